"""study.nc: writing it, and reading it as a lazy Dataset or as plain rasters."""
