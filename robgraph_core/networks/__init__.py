"""Graphs with names and groups, and what can be read from them."""
