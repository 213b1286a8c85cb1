"""`make_grid`: a grid for the other functions to answer on."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd

from geosite.errors import InputError
from geosite.grid.crs import in_metres, parse_crs
from geosite.grid.grid import Grid
from geosite.io.arguments import checked, path_or_data
from geosite.io.places import is_table_or_vectors, place_of
from geosite.io.stated_crs import MissingCrsError
from geosite.library.grids import GridKeys, choose_grid, is_north_up, warn_of_distortion
from geosite.library.like import grid_of_raster, lazy_zeros, open_like

if TYPE_CHECKING:
    import xarray as xr

_MOST_LAZY_CELLS = 10**11
_MOST_LAZY_SIDE = 10**7


class _GridArguments(GridKeys):
    section: ClassVar[str] = ""


def _grid_over(like: Any, keys: GridKeys, crs_of_like: Any, layer: str | None) -> Grid:
    if is_table_or_vectors(like):
        return choose_grid(keys, [place_of(like, "like", crs=crs_of_like, layer=layer)], [], None)
    raster = open_like(like, crs_of_like)
    in_wanted_crs = in_metres(raster.crs) and (keys.crs is None or parse_crs(keys.crs) == raster.crs)
    if keys.resolution_m is None and in_wanted_crs and is_north_up(raster):
        grid = grid_of_raster(raster)
        warn_of_distortion(grid)
        return grid
    return choose_grid(keys, [raster.extent], [raster], None)


def make_grid(
    *,
    bounds: tuple[float, float, float, float] | None = None,
    resolution_m: float | None = None,
    crs: Any = None,
    like: "str | Path | xr.DataArray | xr.Dataset | pd.DataFrame | None" = None,
    layer: str | None = None,
) -> "xr.DataArray":
    """Make a north-up grid in metres, to give as ``like`` to the other functions.

    The grid is chosen as that of a study is. Give either `bounds` or `like`.

    Parameters
    ----------
    bounds : tuple of float, optional
        West, south, east and north, in degrees of WGS 84, whatever `crs` is.
    resolution_m : float, optional
        The side of a cell, in metres. By default it is a round size that gives about 1000 cells along the longer side.
    crs : str, int or pyproj.CRS, optional
        The grid's CRS, which must be in metres. By default it is the CRS of `like` if that keeps distances within 1 %,
        or else a UTM zone or a local projection. A `like` that has no CRS of its own is taken to be in this one.
    like : path, DataArray, Dataset, GeoDataFrame or DataFrame, optional
        A raster, polygons, points or a table with positions, in any CRS, which the grid is to cover. Points get a
        margin of a tenth of their extent, and at least 500 m. A north-up raster in metres keeps its own cells,
        unless `resolution_m` or `crs` asks for others.
    layer : str, optional
        The layer or sheet of `like`, if the file has several.

    Returns
    -------
    xarray.DataArray
        Lazy zeros with dimensions ``y`` and ``x``, and the CRS and transform under ``.rio``.

    Examples
    --------
    >>> import geosite
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=100)
    >>> grid.rio.crs.to_epsg(), grid.rio.resolution()
    (32632, (100.0, -100.0))
    """
    keys = checked(_GridArguments, bounds=bounds, resolution_m=resolution_m, crs=crs)
    if (bounds is None) == (like is None):
        raise InputError("give exactly one of bounds and like.")
    if like is None:
        grid = choose_grid(keys, [], [], None)
    else:
        try:
            grid = _grid_over(path_or_data(like), keys, crs_of_like=None, layer=layer)
        except MissingCrsError:
            if crs is None:
                raise
            grid = _grid_over(path_or_data(like), keys, crs_of_like=crs, layer=layer)
    if grid.size > _MOST_LAZY_CELLS or max(grid.shape) > _MOST_LAZY_SIDE:
        raise InputError(
            f"a grid of {grid.shape[1]:,} by {grid.shape[0]:,} cells is too large. "
            "Raise resolution_m, which is in metres, or narrow the bounds."
        )
    return lazy_zeros(grid, "grid")
