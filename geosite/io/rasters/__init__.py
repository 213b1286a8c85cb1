"""Reading rasters, from files or DataArrays: their bands, gaps, units and values."""
