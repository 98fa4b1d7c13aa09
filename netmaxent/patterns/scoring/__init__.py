"""How surprising a set of cells is under a model, and the greedy order of such sets."""
