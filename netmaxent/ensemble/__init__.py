"""A model on positions: θ as a sum of terms, its forced cells, sums over all cells, and draws."""
