"""The tests of whether, and in which edges, conditions differ."""
