"""Pictures of a network: where nodes go, how they look, and files that show them."""
