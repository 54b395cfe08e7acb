"""The files and tables that someone gives, and the role of each."""
