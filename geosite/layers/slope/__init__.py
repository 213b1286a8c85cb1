"""The slope layer."""
