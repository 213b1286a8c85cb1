"""Amplification of zones: its simulation, the fitted model, and tables of it."""
