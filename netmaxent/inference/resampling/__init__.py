"""The Monte Carlo loop that all tests share, and the workers that run it."""
