"""Ways to choose λ, and the stability of the edges that result."""
