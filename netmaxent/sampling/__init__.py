"""Markov chains on networks with exact degrees, and draws that are spread over Dask's workers."""
