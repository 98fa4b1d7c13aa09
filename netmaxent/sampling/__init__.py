"""Random networks: draws from a model, edge swaps and power-law degrees."""
