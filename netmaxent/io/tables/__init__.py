"""Delimited text and data frames: the dialect, the header, and what the table is."""
