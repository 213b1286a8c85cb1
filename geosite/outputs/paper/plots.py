"""Maps on paper."""

import os
from collections.abc import Iterable
from dataclasses import replace
from numbers import Real
from typing import Any

import geopandas as gpd
import shapely
from matplotlib.figure import Figure

from geosite.errors import InputError, listing, warn
from geosite.grid.crs import wrap_longitude
from geosite.grid.extent import Extent
from geosite.grid.grid import Grid
from geosite.grid.hillshade import Hillshade, Topography
from geosite.io.arguments import path_or_data
from geosite.io.rasters.values import elevation_in_metres
from geosite.io.results_folder import file_stem
from geosite.io.tables.points import locate
from geosite.io.tables.reading import read_table
from geosite.io.text import as_source
from geosite.io.writing import whole_files, writing_to
from geosite.library.like import grid_of
from geosite.library.overlap import require_overlap
from geosite.library.terrain import open_dem
from geosite.outputs.array_bands import bands_of_array
from geosite.outputs.captions import SYNTHETIC_ENDING, UNTITLED
from geosite.outputs.context import MapContext
from geosite.outputs.map_set import MapSet, MapSource, map_set
from geosite.outputs.paper.figure import Setting, map_figure
from geosite.outputs.result import Result, context_of

_SIDE = 1600
_FORMATS = ("png", "pdf", "svg")
_WIDTHS_MM = (60, 400)
_MM_PER_INCH = 25.4


def _check_arguments(format: str, title: object, points_label: object, width_mm: float) -> None:
    if format not in _FORMATS:
        raise InputError(f'format is "{format}". Give one of {", ".join(_FORMATS)}.')
    for name, text in {"title": title, "points_label": points_label}.items():
        if not isinstance(text, str | None):
            raise InputError(f"{name} is {text!r}. Give text.")
    if not isinstance(width_mm, Real) or not _WIDTHS_MM[0] <= width_mm <= _WIDTHS_MM[1]:
        raise InputError(f"width_mm is {width_mm!r}. Give a number from {_WIDTHS_MM[0]} to {_WIDTHS_MM[1]}.")


def _points_on(grid: Grid, points: Any) -> gpd.GeoSeries:
    table = read_table(as_source(points), "the points")
    located = locate(table)
    x, y = located.sites(grid.crs).xy.T
    if grid.crs.is_geographic:
        x = wrap_longitude(x, west=grid.bounds[0])
    on_the_map = shapely.intersects_xy(shapely.box(*grid.bounds), x, y)
    if not on_the_map.any():
        raise InputError(f"{table.label} ({located.extent.place}) lies outside the maps. Check its coordinates.")
    return gpd.GeoSeries.from_xy(x[on_the_map], y[on_the_map], crs=grid.crs)


def _hillshade_on(grid: Grid, dem: Any) -> Hillshade | None:
    area = Extent.of_cells("the map", grid.crs, grid.transform, grid.shape)
    raster = open_dem(path_or_data(dem), "the DEM")
    require_overlap(raster.extent, area)
    heights, _ = elevation_in_metres(raster, area, None)
    hillshade = Topography(heights, is_dem=True).hillshade(grid)
    if hillshade is None:
        warn(f"{raster.label} has too few cells on the map to show its relief. Give a finer DEM.")
    return hillshade


def _own_setting(found: MapSet, width_mm: float) -> Setting:
    """What the maps bring with them."""
    title = found.title.removesuffix(SYNTHETIC_ENDING)  # the figure says so in a line of its own
    return Setting(
        title=None if title in ("", UNTITLED) else title,
        width_inches=width_mm / _MM_PER_INCH,
        context=MapContext() if found.result is None else context_of(found.result),
        synthetic=found.synthetic,
    )


def _with_zones(setting: Setting, result: Result) -> Setting:
    buildings, zones = result.buildings, result.severe_damage_zones
    return replace(
        setting,
        footprints=None if buildings is None else buildings.geometry,
        zones=None if zones is None else zones.geometry,
    )


def plot(
    results: MapSource,
    maps: str | Iterable[str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    format: str = "png",
    title: str | None = None,
    points: Any = None,
    points_label: str | None = None,
    dem: Any = None,
    width_mm: float = 90,
) -> dict[str, Figure]:
    """Draw maps, each band as a figure that is fit for a paper.

    A figure has longitude and latitude, a scale bar, an arrow to the north, and its key beneath the map. A study's
    maps also show its hillshade, stations and rupture. The label of a colour bar comes from an array's `long_name`
    and `units`.

    Parameters
    ----------
    results : Result, path, xarray.Dataset or xarray.DataArray
        A study's results or their folder, any gridded xarray with a CRS, or a raster file.
    maps : str or list of str, optional
        Which maps, such as "sigma". By default, all.
    out : path, optional
        A folder to save the figures in. Without it, nothing is written.
    format : {"png", "pdf", "svg"}, default "png"
        That of the files. A PNG has 300 dots per inch, and in the others text stays text.
    title : str, optional
        Above each map; "" gives none. By default the study's title, or else the name of the quantity.
    points : path, pandas.DataFrame or geopandas.GeoDataFrame, optional
        Places to mark: a table with longitude and latitude, or a layer of points in any CRS.
    points_label : str, optional
        What the key calls the points. Without it they are not in the key.
    dem : path or xarray.DataArray, optional
        Heights in any CRS, whose relief shades the maps in place of a study's own.
    width_mm : float, default 90
        The width of each figure, from 60 to 400. The default is a journal's column; text is 7 points at any width.

    Returns
    -------
    dict of matplotlib.figure.Figure
        Each by the name that its file has, without the ending. Its first axes hold the map, in the map's own CRS,
        and count in kilometres where that is in metres.

    Examples
    --------
    >>> import geosite
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=1000)
    >>> layer = {"kind": "vs30", "raster": grid + 300, "sd_ln": 0.3, "synthetic": True}
    >>> study = {"layer": [layer], "amplification": {"periods": [1.0]}}
    >>> list(geosite.plot(geosite.run(study), ["amplification", "vs30"]))
    ['amplification_sa_1_0', 'vs30']
    >>> import pandas as pd
    >>> wells = pd.DataFrame({"lon": [7.63, 7.68], "lat": [45.02, 45.07]})
    >>> depth = (grid + 12).rename("depth").assign_attrs(long_name="Depth to rock", units="m")
    >>> geosite.plot(depth, title="Turin", points=wells, points_label="Well")["depth"].axes[0].get_title()
    'Turin'
    """
    _check_arguments(format, title, points_label, width_mm)
    found = map_set(results)
    by_name = {each.name: each for each in found.maps}
    wanted = [maps] if isinstance(maps, str) else list(maps or by_name)
    if unknown := [name for name in wanted if name not in by_name]:
        raise InputError(f"there is no map {listing(unknown)}. Choose from {', '.join(by_name)}.")
    setting = _own_setting(found, width_mm)
    grid = grid_of(found.arrays[wanted[0]])
    if title is not None:
        setting = replace(setting, title=title)
    if points is not None:
        setting = replace(setting, points=_points_on(grid, points), points_label=points_label or "")
    if dem is not None:
        setting = replace(setting, context=replace(setting.context, hillshade=_hillshade_on(grid, dem)))
    figures = {}
    for name in wanted:
        of_map = _with_zones(setting, found.result) if found.result is not None and by_name[name].leads else setting
        for band in bands_of_array(by_name[name], found.arrays[name], _SIDE):
            stem = file_stem(name if band.map.bands is None else f"{name} {band.name}")
            figures[stem] = map_figure(band, of_map)
    if out is not None:
        with writing_to(out) as folder, whole_files(folder) as scratch:
            for stem, figure in figures.items():
                figure.savefig(scratch / f"{stem}.{format}")
    return figures
