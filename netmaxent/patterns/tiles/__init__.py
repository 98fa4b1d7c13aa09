"""Tiles: mining closed itemsets, and ranking the tiles that they span."""
