"""The fit of each node's sum and sum of squares."""
