"""Sums of a function over the cells, in time linear in the groups and in the open pairs of blocks."""
