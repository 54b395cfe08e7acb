"""Two or more sets of samples: how conditions differ, and what replicates."""
