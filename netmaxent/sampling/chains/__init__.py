"""Markov chains that keep the degrees exactly."""
