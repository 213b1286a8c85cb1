"""Any gridded DataArray as a styled Cloud Optimized GeoTIFF."""

import os
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import accumulate, pairwise
from pathlib import Path

import numpy as np
import xarray as xr

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.grid.grid import Grid, Window, windows
from geosite.grid.maps import Ramp
from geosite.io.geotiff.writing import CLASS_NODATA, FLOAT_NODATA
from geosite.io.scratch_raster import ScratchRaster
from geosite.io.sidecars import remove_sidecars
from geosite.io.writing import whole_files, writing_to
from geosite.jobs.lazy import computed_values
from geosite.jobs.workers import started_workers
from geosite.library.like import grid_of
from geosite.outputs.catalogue import map_of, north_up
from geosite.outputs.raster_file import RasterFile

_WINDOW_SIDE = 1024
_KEPT_ATTRS = ("classes", "quantity", "sigma_of", "synthetic", "source", "reference_vs30_mps", "motion")


def _require_array(array: object) -> xr.DataArray:
    if isinstance(array, xr.Dataset):
        raise InputError(f"a Dataset holds several maps ({listing(array.data_vars)}). Write one of them at a time.")
    if not isinstance(array, xr.DataArray) or array.dtype.kind not in "biuf":
        raise InputError(f"this {type(array).__name__} is not a map of numbers. Give a DataArray on a grid.")
    return array


def _spans(chunk_sizes: tuple[int, ...]) -> list[slice]:
    """A selection can leave chunks that are empty."""
    return [slice(start, stop) for start, stop in pairwise(accumulate(chunk_sizes, initial=0)) if stop > start]


def _windows(array: xr.DataArray, grid: Grid) -> list[Window]:
    """A lazy array's own chunks, so that none is computed twice."""
    if array.chunks is None:
        return list(windows(*grid.whole, _WINDOW_SIDE, _WINDOW_SIDE))
    rows, columns = map(_spans, array.chunks[-2:])
    return [(row, column) for row in rows for column in columns]


def _values(array: xr.DataArray, window: Window) -> Floats:
    stored = computed_values(array[..., window[0], window[1]])
    values = stored.astype(float) * array.attrs.get("scale_factor", 1.0) + array.attrs.get("add_offset", 0.0)
    values[~np.isfinite(values) | (stored == array.rio.nodata)] = np.nan
    return values


def _fit_bytes(values: Floats) -> bool:
    known = values[~np.isnan(values)]
    return bool(((known >= 0) & (known < CLASS_NODATA) & (known == np.rint(known))).all())


def _write(file: RasterFile, array: xr.DataArray, grid: Grid) -> None:
    tags = {key: array.attrs[key] for key in _KEPT_ATTRS if key in array.attrs}
    float_dtype = "float32" if np.can_cast(array.dtype, np.float32) else "float64"
    parts = _windows(array, grid)
    threads = 1 if array.chunks is None else None  # values that are at hand need not travel to a cluster
    with (
        started_workers(threads, None) as workers,
        closing(ScratchRaster(file.path.parent, file.map.plane_count, grid.shape, float_dtype)) as computed,
    ):
        for number, values in workers.each(partial(_values, array), parts):
            if (values == FLOAT_NODATA).any():
                warn(f"{file.path.name}: cells of {FLOAT_NODATA:g} are written as nodata.")
                values[values == FLOAT_NODATA] = np.nan
            if file.is_of_bytes and not _fit_bytes(values):  # arithmetic keeps the attributes that name classes
                warn(f"{file.path.name}: the array names classes, but has other values. It is written as numbers.")
                file = replace(file, map=replace(file.map, colours=Ramp("viridis")))
                tags.pop("classes", None)
            computed.write(parts[number], values.reshape(-1, *values.shape[-2:]))
        file.write(grid, tags, computed)


def write_geotiff(array: xr.DataArray, path: str | os.PathLike[str], *, title: str | None = None) -> Path:
    """Write a map as a Cloud Optimized GeoTIFF, with a QGIS style beside it.

    A lazy array is computed a tile at a time, so it may be larger than memory. The file takes the place of an earlier
    one only when it is complete.

    Parameters
    ----------
    array : xarray.DataArray
        A grid with a CRS, and at most one more dimension, whose labels name the bands. Its `units` attribute becomes
        the bands' unit, and the classes from `rasterize` keep their names.
    path : path
        The file, ending in .tif or .tiff. The style has the same name with the ending .qml.
    title : str, optional
        For the file's metadata. By default, the array's `long_name` or its name.

    Returns
    -------
    pathlib.Path
        The file. NaN is written as nodata: -9999, or 255 for classes.

    Examples
    --------
    >>> import geosite, tempfile
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=1000)
    >>> depth_m = (grid + 12).assign_attrs(units="m")
    >>> geosite.write_geotiff(depth_m, f"{tempfile.mkdtemp()}/depth.tif").with_suffix(".qml").exists()
    True
    """
    array = north_up(_require_array(array))
    grid = grid_of(array)
    described = map_of(array)
    with writing_to(path) as target:
        if target.suffix.lower() not in (".tif", ".tiff"):
            raise InputError(f"{target} is not the name of a GeoTIFF. End it with .tif.")
        with whole_files(target.parent) as scratch:
            _write(RasterFile(described, scratch / target.name, title or described.long_name), array, grid)
        remove_sidecars(target.parent, [target.name])
    return target
