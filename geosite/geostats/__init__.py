"""Variograms, kriging, simulation and regression. Nothing here knows about earthquakes."""
