"""Where an earthquake broke: its keys, its files in each format, and the ground above it."""
