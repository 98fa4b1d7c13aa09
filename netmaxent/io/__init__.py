"""The input gate, and the readers and writers of files."""
