"""The Modules page's panels."""
