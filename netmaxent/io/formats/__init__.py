"""The file formats that say what they hold."""
