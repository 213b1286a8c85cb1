"""The bands of a map that is an xarray, with their legends."""

import math

import numpy as np
import xarray as xr

from geosite._arrays import Floats
from geosite.grid.maps import Map, band_names
from geosite.io.rasters.opening import open_raster
from geosite.library.like import grid_of
from geosite.outputs.bands import Band, band_legends


def _holds_plain_values(array: xr.DataArray) -> bool:
    """With NaN for nodata, and nothing to unpack."""
    has_code = array.rio.nodata is not None and not np.isnan(array.rio.nodata)
    return not has_code and not {"scale_factor", "add_offset"} & set(array.attrs)


def _thinned_with_extremes(array: xr.DataArray, side: int) -> tuple[xr.DataArray, Floats | None]:
    """Every n-th cell. The extremes, where given, count the cells between too, as the legend of a GeoTIFF does."""
    from dask.base import compute

    step = math.ceil(max(array.shape[-2:]) / side)
    thinned = array.thin(x=min(step, array.sizes["x"] // 2 or 1), y=min(step, array.sizes["y"] // 2 or 1))
    if step == 1 or not _holds_plain_values(array):
        return thinned.compute(), None
    known = np.isfinite(array)
    least = array.where(known, np.inf).min(("y", "x"), skipna=False)
    most = array.where(known, -np.inf).max(("y", "x"), skipna=False)
    thinned, least, most = compute(thinned, least, most)  # in one pass over a lazy map
    return thinned.compute(), np.column_stack([least, most])


def bands_of_array(described: Map, array: xr.DataArray, side: int) -> list[Band]:
    """From an array that is `north_up`, which is computed now. Pictures are at most `side` cells across."""
    thinned, extremes = _thinned_with_extremes(array, side)
    names = band_names(described)
    rasters = [open_raster(thinned, described.name, band=number) for number in range(1, len(names) + 1)]
    planes = [raster.read((slice(0, raster.shape[0]), slice(0, raster.shape[1]))) for raster in rasters]
    if extremes is None:
        extremes = np.array([[np.fmin.reduce(plane, axis=None), np.fmax.reduce(plane, axis=None)] for plane in planes])
    grid = grid_of(array)
    return [
        Band(map=described, name=name, grid=grid, legend=legend, read=plane.copy)
        for name, legend, plane in zip(names, band_legends(described, extremes), planes, strict=True)
    ]
