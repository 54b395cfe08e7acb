"""The method in plain NumPy, written apart from the kernels that are tested against it."""
