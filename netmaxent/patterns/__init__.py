"""Tiles and dense subgraphs, ranked by compression ratio."""
