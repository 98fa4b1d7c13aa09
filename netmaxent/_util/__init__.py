"""Checks, seeds, progress bars, printed tables and the decorator for kernels."""
