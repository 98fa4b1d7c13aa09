"""A model on positions: its parameters, groups and forced cells."""
