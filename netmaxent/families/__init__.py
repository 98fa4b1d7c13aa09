"""The laws of one cell."""
