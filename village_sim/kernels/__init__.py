"""Numba kernels for movement, contacts and infection: arrays in, arrays out."""
