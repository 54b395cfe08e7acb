"""Sparse graph estimators, and the path of their solutions over λ."""
