"""Records from data in memory: graphs, arrays, data frames and Python's own collections."""
