"""The layer of slope and geologic era, for Europe."""
