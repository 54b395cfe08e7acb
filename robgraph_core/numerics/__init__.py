"""Numba's kernels and the array routines that several stages share."""
