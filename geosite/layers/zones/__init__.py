"""The zones layer."""
