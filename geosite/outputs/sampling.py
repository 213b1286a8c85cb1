"""The values of maps at sites."""

import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from geosite.errors import InputError, warn
from geosite.grid.crs import LON_LAT
from geosite.grid.maps import Classes, Map, band_names
from geosite.grid.raster import Raster, nearest
from geosite.grid.sites import Sites
from geosite.io.netcdf.stored_bands import stored_bands
from geosite.io.tables.own_columns import own_columns
from geosite.io.tables.points import locate
from geosite.io.tables.reading import read_table
from geosite.io.text import as_source
from geosite.outputs.own_maps import maps_with_bands
from geosite.outputs.stored_record import reading_results

if TYPE_CHECKING:
    from geosite.outputs.map_set import MapSet, MapSource


def _columns(maps: list[Map], open_band: Callable[[str, int], Raster], sites: Sites) -> pd.DataFrame:
    columns = {}
    for each in maps:
        for number, band in enumerate(band_names(each), 1):
            values = pd.Series(nearest(open_band(each.name, number), sites))
            if isinstance(each.colours, Classes):
                values = values.map(each.colours.by_value)
            columns[each.name if each.bands is None else f"{each.name}_{band}"] = values
    return pd.DataFrame(columns)


def values_at(maps: "MapSet", sites: Sites) -> pd.DataFrame:
    """A column for each band: the value of the cell that holds the site, or the label of its class."""
    return _columns(maps.maps, maps.band, sites)


def _stored_values_at(folder: Path, sites: Sites) -> pd.DataFrame:
    """The same from a results folder, whose tables and buildings stay unread."""
    with reading_results(folder) as manifest, stored_bands(folder / "study.nc") as stored:
        maps = maps_with_bands(stored.bands_by_map, stored.labels("layer"), manifest["synthetic"])
        return _columns(maps, stored.band, sites)


def _open_maps(results: "MapSource") -> tuple[Callable[[Sites], pd.DataFrame], bool]:
    """What reads the maps at sites, and whether they are synthetic."""
    if isinstance(results, str | os.PathLike) and Path(results).is_dir():
        with reading_results(Path(results)) as manifest:
            return partial(_stored_values_at, Path(results)), bool(manifest["synthetic"])
    from geosite.outputs.map_set import map_set  # brings xarray with it

    maps = map_set(results)
    return partial(values_at, maps), maps.synthetic


def _given_name(name: str, added: list[str], header: list[str]) -> str:
    """A table that was sampled before has both `vs30` and `vs30_given`."""
    if name not in added:
        return name
    while name in added or name in header:
        name += "_given"
    return name


def sample(results: "MapSource", points: Any, *, crs: Any = None, layer: str | None = None) -> pd.DataFrame:
    """Read maps at sites.

    Parameters
    ----------
    results : Result, path, xarray.Dataset or xarray.DataArray
        A study's results or their folder, any gridded xarray with a CRS, or a raster file.
    points : path, pandas.DataFrame or geopandas.GeoDataFrame
        A table with positions, or a layer of points, in any CRS.
    crs : str or pyproj.CRS, optional
        That of the table's x and y, if they are not degrees.
    layer : str, optional
        The sheet or layer, if the file has several.

    Returns
    -------
    pandas.DataFrame
        Every row of `points`, with a column for each band of each map, in the map's own unit. A value is that of the
        cell that holds the site. The columns of `points` come back unchanged, those of a CSV file as text. One with
        the name of a map gets the ending `_given`.

    Examples
    --------
    >>> import geosite
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=1000)
    >>> layer = {"kind": "vs30", "raster": grid + 300, "sd_ln": 0.3, "synthetic": True}
    >>> study = {"layer": [layer], "amplification": {"periods": [1.0]}}
    >>> import pandas as pd
    >>> sites = pd.DataFrame({"name": ["school"], "lon": [7.65], "lat": [45.05]})
    >>> geosite.sample(geosite.run(study), sites)[["name", "vs30", "amplification_SA(1.0)"]].round(2)
         name   vs30  amplification_SA(1.0)
    0  school  300.0                   1.92
    """
    read_at, synthetic = _open_maps(results)
    source = as_source(points)
    table = read_table(source, "the points", crs=crs, layer=layer)
    located = locate(table, crs)
    sites = located.sites(LON_LAT)
    values = read_at(sites).set_axis(located.table.row_numbers)
    outside = values.isna().all(axis=1).to_numpy()
    if outside.all():
        raise InputError(
            f"{table.label} ({located.extent.place}) lies outside the maps. Check its coordinates and crs."
        )
    if outside.any():
        warn(f"{table.label}, {located.table.rows_where(outside)}: the maps have no data there.")
    if table.geometry is not None:
        values = values.assign(site_lon=sites.x, site_lat=sites.y)
    added = [*values.columns, "synthetic"] if synthetic else list(values.columns)
    names = [_given_name(name, added, table.header) for name in table.header]
    given = own_columns(table, source, layer).set_axis(names, axis=1)
    sampled = given.join(values).reset_index(drop=True)
    if synthetic:
        sampled["synthetic"] = True
    sampled.attrs["given_columns"] = names  # the command prints every digit of these
    return sampled
