"""The grid that a library function answers on, and its answer as lazy xarray."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from affine import Affine

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.grid.grid import Grid
from geosite.grid.sites import Sites
from geosite.grid.tiled import TiledMaps, Variable
from geosite.io.arguments import path_or_data
from geosite.io.places import is_table_or_vectors
from geosite.io.rasters.arrays import ArrayBand, with_y_and_x_last
from geosite.io.rasters.opening import InputRaster, open_raster
from geosite.io.stated_crs import MissingCrsError
from geosite.io.text import label_of

if TYPE_CHECKING:
    import xarray as xr

TILE_CELLS = 256
_MOST_TILES = 4096  # dask takes seconds to describe many more
_LARGEST_TILE_CELLS = 2048
_LARGEST_EXACT_CODE = 2**24  # in single precision


def open_like(like: Any, crs: Any = None) -> InputRaster:
    """The first band of a raster file, a DataArray or a Dataset, of which only the cells matter."""
    import xarray as xr

    if isinstance(like, xr.Dataset):
        if not like.data_vars:
            raise InputError("like: the Dataset has no variable. Give a raster, or a grid from geosite.make_grid.")
        like = max(like.data_vars.values(), key=lambda array: array.ndim)
    if isinstance(like, xr.DataArray):
        like = with_y_and_x_last(like, "like")
        like = like.isel(dict.fromkeys(like.dims[:-2], 0))
    return open_raster(path_or_data(like), "like", crs=crs, band=1)


def grid_of_raster(raster: InputRaster) -> Grid:
    if raster.transform.b != 0 or raster.transform.d != 0:
        raise InputError(f"{raster.label} is rotated, so it cannot be a grid. Make one with geosite.make_grid.")
    coordinates = raster.band.coordinates if isinstance(raster.band, ArrayBand) else None
    return Grid(raster.crs, raster.transform, raster.shape, coordinates)


def grid_of(like: Any) -> Grid:
    """The cells of a raster file, a DataArray or a Dataset, in its own CRS."""
    like = path_or_data(like)
    if is_table_or_vectors(like):
        raise InputError(f"{label_of(like, 'like')} is not a raster. Make a grid over it with geosite.make_grid.")
    try:
        return grid_of_raster(open_like(like))
    except MissingCrsError:
        raise InputError(
            f"{label_of(like, 'like')} has no CRS. Give it one with rio.write_crs, "
            'or make the grid with geosite.make_grid(like=..., crs="EPSG:...").'
        ) from None


def tile_cells(grid: Grid) -> int:
    side = TILE_CELLS
    while grid.size > _MOST_TILES * side**2 and side < _LARGEST_TILE_CELLS:
        side *= 2
    return side


def _coordinates(grid: Grid) -> tuple[Floats, Floats]:
    """Those of `like`, or those that rioxarray gives a file, to the last bit: xarray aligns only equal coordinates."""
    if grid.coordinates is not None:
        return grid.coordinates
    centres = grid.transform @ Affine.translation(0.5, 0.5)
    height, width = grid.shape
    return centres.c + centres.a * np.arange(width), centres.f + centres.e * np.arange(height)


def lazy_dataset(
    grid: Grid, variables: dict[str, Variable], coords: dict[str, list[Any]] | None = None
) -> "xr.Dataset":
    """Variables that are computed together, a tile at a time, when they are used."""
    dataset = TiledMaps(grid, variables, coords or {}, tile_cells(grid), None).dataset()
    x, y = _coordinates(grid)
    return dataset.assign_coords(x=("x", x, dataset.x.attrs), y=("y", y, dataset.y.attrs))


def lazy_array(grid: Grid, name: str, compute: Callable[[Sites], Floats], **attrs: Any) -> "xr.DataArray":
    # Named last, because a Dataset cannot hold a variable that is called x or y.
    return lazy_dataset(grid, {"values": Variable((), attrs, compute)})["values"].rename(name)


def lazy_zeros(grid: Grid, name: str, **attrs: Any) -> "xr.DataArray":
    return lazy_array(grid, name, lambda sites: np.zeros(len(sites)), **attrs)


def warn_of_rounded_codes(label: str, values: Floats) -> None:
    """Maps are in single precision, which can merge long identifiers."""
    large = values[np.abs(values) > _LARGEST_EXACT_CODE]
    if np.all(large == np.round(large)) and np.any(large != large.astype(np.float32)):
        warn(f"{label} holds whole numbers beyond {_LARGEST_EXACT_CODE:,}, which are rounded to about 7 digits.")
