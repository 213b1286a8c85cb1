"""The grid that a library function answers on, and its answer as lazy xarray."""

from collections.abc import Callable
from typing import Any

import xarray as xr

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.grid import Grid
from geosite.grid.sites import Sites
from geosite.grid.tiled import TiledMaps, Variable
from geosite.io.rasters import open_raster
from geosite.io.text import as_source

TILE_CELLS = 256


def grid_of(like: Any) -> Grid:
    """The cells of a raster file, a DataArray or a Dataset, in its own CRS."""
    if isinstance(like, xr.Dataset):
        if not like.data_vars:
            raise InputError("like: the Dataset has no variable. Give a raster, or a grid from geosite.make_grid.")
        like = max(like.data_vars.values(), key=lambda array: array.ndim)
    raster = open_raster(as_source(like), "like", band=1)
    return Grid(raster.crs, raster.transform, raster.shape)


def lazy_dataset(grid: Grid, variables: dict[str, Variable], coords: dict[str, list[Any]] | None = None) -> xr.Dataset:
    """Variables that are computed together, a tile at a time, when they are used."""
    return TiledMaps(grid, variables, coords or {}, TILE_CELLS, None).dataset()


def lazy_array(grid: Grid, name: str, compute: Callable[[Sites], Floats], **attrs: Any) -> xr.DataArray:
    return lazy_dataset(grid, {name: Variable((), attrs, compute)})[name]
