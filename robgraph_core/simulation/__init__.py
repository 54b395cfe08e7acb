"""Data with a known graph, its contamination, and studies of how well the graph is recovered."""
