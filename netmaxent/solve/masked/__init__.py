"""Fits with forbidden pairs or a baseline. `fit` runs the steps, on the sums of `ensemble.split`."""
