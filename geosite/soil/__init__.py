"""Profiles, soil curves, waves, equivalent-linear response and zone simulation."""
