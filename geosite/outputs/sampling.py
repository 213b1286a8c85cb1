"""The values of finished maps at sites."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geosite.errors import InputError, warn
from geosite.grid.crs import LON_LAT
from geosite.grid.raster import nearest
from geosite.grid.sites import Sites
from geosite.io.points import locate
from geosite.io.rasters import open_raster
from geosite.io.table import read_table
from geosite.outputs.bands import main_maps


def values_at(folder: Path, sites: Sites) -> pd.DataFrame:
    """A column for each band of the main maps: the value of the cell that holds the site."""
    columns = {}
    for name, sheets in main_maps(folder).items():
        for sheet in sheets:
            values = pd.Series(nearest(open_raster(sheet.path, name, band=sheet.band), sites))
            labelled = values.map({value: label for value, _, label in sheet.legend}) if sheet.classed else values
            columns[name if sheet.name == name else f"{name}_{sheet.name}"] = labelled
    return pd.DataFrame(columns)


def sample(folder: Path, source: Any, crs: Any = None) -> pd.DataFrame:
    """Every row of a table of points, with the maps' values beside it."""
    table = read_table(source, "the points", crs=crs)
    points = locate(table, crs)
    values = values_at(folder, points.sites(LON_LAT)).set_axis(points.table.row_numbers)
    outside = values.isna().all(axis=1).to_numpy()
    if outside.all():
        raise InputError(
            f"{table.label} ({points.extent.place}) lies outside the maps. Check its coordinates and --crs."
        )
    if outside.any():
        warn(f"{table.label}, {points.table.rows_where(outside)}: the maps have no data there.")
    names = [f"{name}_given" if name in values else name for name in table.header]
    given = pd.DataFrame(np.array(table.cells), table.row_numbers, names)
    if table.geometry is not None:
        values = values.assign(**dict(zip(("site_lon", "site_lat"), points.sites(LON_LAT).xy.T, strict=True)))
    return given.join(values)
