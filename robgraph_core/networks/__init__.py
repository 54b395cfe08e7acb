"""What is measured on a fitted graph: centrality, overlap, known pairs, and its tables."""
