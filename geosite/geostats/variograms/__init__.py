"""Variograms: their models, their look-up tables, and fitting them to samples."""
