"""Intensity measures, records, earthquakes, ground-motion models and reference rock."""
