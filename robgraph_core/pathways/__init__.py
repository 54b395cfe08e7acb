"""Open collections of gene sets, and which of their genes a table measures."""
