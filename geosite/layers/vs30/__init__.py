"""The vs30 layer."""
