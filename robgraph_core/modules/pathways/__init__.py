"""Open collections of gene sets, and the matching of genes to them."""
