"""File formats: text, tables, rasters, vectors and the results folder."""
