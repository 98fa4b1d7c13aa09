"""Random networks: independent cells, Markov chains, and draws on Dask."""
