"""The inner form of all data, and the conversions into and out of it."""
