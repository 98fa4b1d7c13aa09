"""Dense subgraphs, found by local search."""
