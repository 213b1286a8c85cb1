"""The steps of a study for any quantity: grids, rasters and polygons on them, kriging. No seismology."""
