"""Sums of a function of the cells over all pairs of groups."""
