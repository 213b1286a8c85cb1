"""A user's raster on another grid."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import xarray as xr

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.grid.averaging import average, cell_size_in
from geosite.grid.extent import Extent
from geosite.grid.grid import Grid
from geosite.grid.raster import bilinear_keeping_gaps, cell_position, nearest
from geosite.grid.sites import Sites
from geosite.grid.tiled import Variable
from geosite.io.arguments import RasterArguments, checked, path_or_data
from geosite.io.numbers_in_words import counted
from geosite.io.rasters.arrays import with_y_and_x_last
from geosite.io.rasters.band import CLASS_ATTRS
from geosite.io.rasters.gaps import Nodata
from geosite.io.rasters.mosaic import mosaic, tiles_of
from geosite.io.rasters.opening import InputRaster, band_names, open_raster
from geosite.library.like import grid_of, lazy_dataset, warn_of_rounded_codes
from geosite.library.overlap import grid_extent, require_overlap

Method = Literal["auto", "nearest", "bilinear", "average"]
RasterSource = str | Path | xr.DataArray

_ROLE = "the raster"
_MUCH_FINER = 1.99  # two of its cells along a cell of the grid, allowing for a projection's scale


class _Arguments(RasterArguments):
    nodata: Nodata = None
    method: Method


@dataclass(frozen=True, eq=False)
class _Regridded:
    """Bands, each with its method, as values at the centres of a grid's cells."""

    rasters: list[InputRaster]
    methods: list[Method]
    grid: Grid

    def at(self, sites: Sites) -> Floats:
        pairs = zip(self.rasters, self.methods, strict=True)
        return np.stack([self._band_at(raster, method, sites) for raster, method in pairs])

    def _band_at(self, raster: InputRaster, method: Method, sites: Sites) -> Floats:
        if method == "average":
            return average(raster, sites, self.grid.transform)
        if method == "nearest":
            return nearest(raster, sites)
        return bilinear_keeping_gaps(raster, sites)


def _band_axis(source: Any) -> tuple[str, list[Any]]:
    """What the dimension of the bands is called, and each band's label."""
    if isinstance(source, Path):
        names = band_names(source)
        are_distinct = all(names) and len(set(names)) == len(names)
        return "band", names if are_distinct else list(range(1, len(names) + 1))
    array = with_y_and_x_last(source, _ROLE)
    if array.ndim == 2:
        return "band", [1]
    dimension = array.dims[0]
    return str(dimension), list(array[dimension].to_numpy())


def _open(source: Any, band: int | None, arguments: RasterArguments) -> InputRaster:
    def open_one(member: Any) -> InputRaster:
        return open_raster(member, _ROLE, crs=arguments.crs, band=band, nodata=arguments.nodata)

    tiles = tiles_of(source)
    if tiles is None:
        return open_one(source)
    return mosaic([open_one(tile) for tile in tiles], f"the mosaic of {counted(len(tiles), 'tile')}")


def _cells_along_a_cell(raster: InputRaster, grid: Grid) -> float:
    """How many of the raster's cells usually lie along a cell of the grid, in the direction that has more."""
    spread = grid.thinned(9)
    sizes = np.maximum(*cell_size_in(raster, spread.sites(spread.whole), grid.transform))
    finite = sizes[np.isfinite(sizes)]
    return float(np.median(finite)) if finite.size else 1.0


def _shares_cells(raster: InputRaster, grid: Grid) -> bool:
    """Whether the grid's cells are the raster's own, so that every method gives the same."""
    if raster.crs != grid.crs:
        return False
    cells = grid.transform
    same_size = np.allclose(np.abs([cells.a, cells.e]), np.abs([raster.transform.a, raster.transform.e]), atol=0)
    first_centre = cell_position(raster, *grid.centres((slice(0, 1), slice(0, 1))))
    return bool(same_size and np.allclose(np.mod(first_centre, 1), 0.5))


def _names_classes(raster: InputRaster) -> bool:
    return any(key in raster.band.attrs for key in CLASS_ATTRS)


def _may_be_codes(raster: InputRaster, area: Extent) -> bool:
    """Whole numbers of no unit. The values are judged, because codes are often stored as floats."""
    if raster.unit.lower() not in ("", "1", "-", "none", "unitless", "class", "code"):
        return False
    largest = 0.0
    for values in raster.sample(area):
        if np.any(values != np.round(values)):
            return False
        largest = max(largest, values.max())
    warn_of_rounded_codes(raster.label, np.array([largest]))
    return True


def _choose_method(wanted: Method, raster: InputRaster, grid: Grid) -> Method:
    if _names_classes(raster):
        if wanted in ("bilinear", "average"):
            raise InputError(f'{raster.label} holds classes, which method="{wanted}" would blend. Use "nearest".')
        return "nearest"
    if wanted != "auto":
        return wanted
    if _shares_cells(raster, grid):
        return "nearest"
    for_a_quantity: Method = "average" if _cells_along_a_cell(raster, grid) >= _MUCH_FINER else "bilinear"
    if _may_be_codes(raster, grid_extent(grid)):
        warn(
            f"{raster.label} holds whole numbers of no unit, which may be classes, so each cell takes the value at "
            f'its centre. Give method="{for_a_quantity}" if it is a quantity, or method="nearest" if not.'
        )
        return "nearest"
    return for_a_quantity


def _common_attrs(rasters: list[InputRaster]) -> dict[str, Any]:
    """Those that hold for every band."""
    first, *others = (raster.band.attrs for raster in rasters)
    return {key: value for key, value in first.items() if all(np.array_equal(value, o.get(key, [])) for o in others)}


def to_grid(
    raster: RasterSource | Sequence[RasterSource],
    *,
    like: RasterSource | xr.Dataset,
    method: Method = "auto",
    band: int | None = None,
    nodata: float | list[float] | dict[str, float] | None = None,
    crs: Any = None,
) -> xr.DataArray:
    """Resample a raster in any CRS to a grid.

    Parameters
    ----------
    raster : path, DataArray, or a list of them
        The raster, or its tiles, or a pattern for them such as ``"tiles/*.tif"``. Its scale, offset and nodata are
        applied. Where tiles overlap, the first with a value counts.
    like : path, DataArray or Dataset
        A raster whose cells the result has, such as a grid from `make_grid`.
    method : {"auto", "nearest", "bilinear", "average"}, default "auto"
        "nearest" takes the value under a cell's centre, "bilinear" interpolates there, and "average" is the mean, by
        area, of those values under the cell that are known. "auto" averages a raster that is at least twice as fine
        as the grid, and interpolates any other. It never blends classes: it takes "nearest" for a raster that names
        its classes and, with a warning, for one that has no unit and in which a sample finds only whole numbers.
    band : int, optional
        The band to read, counted from 1. By default all are read; of tiles with several, one must be named.
    nodata : float, list of float or dict, optional
        What marks gaps, if the raster does not declare it: values, or limits such as ``{"below": 20}``.
    crs : str, int or pyproj.CRS, optional
        The raster's CRS, if it does not declare one.

    Returns
    -------
    xarray.DataArray
        Lazy, in single precision, and NaN where the raster has no value. It keeps the raster's name, units and
        classes, and ``attrs["resampling"]`` is the method used. Several bands lie along the first dimension.

    Examples
    --------
    >>> import geosite
    >>> fine = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=100)
    >>> depth = (fine - 2.5).rename("depth").assign_attrs(units="m")
    >>> coarse = geosite.to_grid(depth, like=geosite.make_grid(like=fine, resolution_m=500))
    >>> coarse.name, coarse.attrs["resampling"], float(coarse.mean())
    ('depth', 'average', -2.5)
    """
    arguments = checked(_Arguments, method=method, band=band, nodata=nodata, crs=crs)
    grid = grid_of(like)
    source = path_or_data(raster)

    dimension, labels = "band", [arguments.band]
    if arguments.band is None and tiles_of(source) is None:
        dimension, labels = _band_axis(source)
    if len(labels) > 1:
        rasters = [_open(source, number, arguments) for number in range(1, len(labels) + 1)]
        coords = {dimension: labels}
    else:
        rasters = [_open(source, arguments.band, arguments)]
        coords = {}
    require_overlap(rasters[0].extent, grid_extent(grid))

    methods = [_choose_method(arguments.method, one, grid) for one in rasters]
    attrs = _common_attrs(rasters) | {"resampling": ", ".join(dict.fromkeys(methods))}
    variable = Variable(tuple(coords), attrs, _Regridded(rasters, methods, grid).at)
    regridded = lazy_dataset(grid, {"values": variable}, coords)["values"]
    regridded.name = source.stem if coords and isinstance(source, Path) else rasters[0].band.name
    return regridded
