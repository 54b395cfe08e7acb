"""A table of measurements: its groups, its preparation, and checks of its data."""
