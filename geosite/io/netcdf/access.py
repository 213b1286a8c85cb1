"""What the writer and the readers of NetCDF files share."""

# The netCDF library is not safe in threads, and others may be reading a user's file through xarray.
from xarray.backends.netCDF4_ import NETCDF4_PYTHON_LOCK as NETCDF_LOCK

__all__ = ["BAND_KEY", "NETCDF_LOCK"]

BAND_KEY = "band_labels"  # the attribute that says what each band is, as a GIS shows only its number
