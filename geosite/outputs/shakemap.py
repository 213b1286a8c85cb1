"""A Vs30 grid for ShakeMap."""

import math

import numpy as np
import xarray as xr

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.crs import LON_LAT, centre_of, wrap_longitude
from geosite.grid.raster import nearest
from geosite.grid.sites import Sites
from geosite.io.rasters import InputRaster, open_raster
from geosite.outputs.result import Result

_MOST_CELLS = 25_000_000
_METRES_PER_DEGREE = 111_200
_STEPS_PER_DEGREE = 36_000  # the spacing is a whole number of tenths of an arc-second
_ROWS_AT_ONCE = 128


def _nodes(vs30: InputRaster) -> tuple[Floats, Floats]:
    """Longitudes and latitudes about as fine as the map."""
    lon, lat = vs30.extent.in_crs(LON_LAT)
    lon = wrap_longitude(lon, centre_of(lon, lat)[0] - 180)
    finest_step = math.sqrt(np.ptp(lon) * np.ptp(lat) / _MOST_CELLS)
    wanted_step = max(vs30.transform.a / _METRES_PER_DEGREE, finest_step)
    step = math.ceil(wanted_step * _STEPS_PER_DEGREE) / _STEPS_PER_DEGREE

    def spanning(degrees: Floats) -> Floats:
        return step * np.arange(math.floor(degrees.min() / step), math.ceil(degrees.max() / step) + 1)

    return spanning(lon), spanning(lat)


def shakemap_grid(result: Result) -> xr.Dataset:
    """In the layout of a GMT grid."""
    if "vs30" not in result.maps:
        raise InputError("these results have no Vs30 map, as none of their layers carries Vs30. Export to openquake.")
    vs30 = open_raster(result.maps.vs30, "vs30")
    lon, lat = _nodes(vs30)
    strips = [
        nearest(vs30, Sites(np.tile(lon, rows.size), np.repeat(rows, lon.size), LON_LAT)).astype(np.float32)
        for rows in np.array_split(lat, math.ceil(lat.size / _ROWS_AT_ONCE))
    ]
    values = np.concatenate(strips).reshape(lat.size, lon.size)
    return xr.Dataset(
        {"z": (("y", "x"), values, {"long_name": "Vs30", "units": "m/s"})},
        coords={"x": ("x", lon, {"units": "degrees_east"}), "y": ("y", lat, {"units": "degrees_north"})},
        attrs={"Conventions": "COARDS", "title": result.maps.attrs["title"]},
    )
