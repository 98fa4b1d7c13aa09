"""The public null models, the ways to fit them, and their file."""
