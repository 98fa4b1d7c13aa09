"""The built-in statistics of a network."""
