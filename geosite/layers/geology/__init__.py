"""The geology layer."""
