"""Liquefaction: soundings, triggering, directivity, and the map of the potential index."""
