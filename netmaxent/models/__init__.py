"""Maximum-entropy models: laws, layouts, forced cells, solvers and storage."""
