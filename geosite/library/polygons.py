"""A user's polygons on a grid."""

import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.grid.extent import Extent
from geosite.grid.grid import Grid
from geosite.grid.polygons import NO_POLYGON, PolygonIndex
from geosite.grid.sites import Sites
from geosite.io.arguments import path_or_data
from geosite.io.numbers_in_words import agreeing, counted
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.io.tables.texts import as_text
from geosite.io.text import label_of
from geosite.io.vectors.reading import polygons_in, read_vectors, vector_extent
from geosite.library.like import grid_of, lazy_array, warn_of_rounded_codes
from geosite.library.overlap import grid_extent, require_overlap

if TYPE_CHECKING:
    import xarray as xr

_KINDS_OF_NUMBER = ("integer", "floating", "mixed-integer-float", "decimal", "boolean")  # as pandas infers them
_MOST_NAMED = 30


def warn_of_no_cell(source: str, names: list[str]) -> None:
    quoted = listing((f'"{name}"' for name in names), _MOST_NAMED)
    warn(
        f"{source}: no cell takes {quoted}, which the map therefore lacks: "
        "each lies between the cells' centres, or under other units. Lower resolution_m."
    )


def mask_polygons(features: gpd.GeoDataFrame, source: str, grid: Grid, area: Extent) -> np.ndarray:
    """The polygons of a mask. Features that get no cell are named."""
    polygons, feature = polygons_in(features, source, area)
    unseen = PolygonIndex(polygons, feature).labels_without_a_cell(grid, among=feature)
    if unseen.size:
        warn(f"{source}: features {listing(unseen + 1)} get no cell of their own in the map. Lower resolution_m.")
    return polygons


def labelled_polygons(
    features: gpd.GeoDataFrame, labels: list[str], source: str, grid: Grid, area: Extent
) -> tuple[PolygonIndex, list[str]]:
    """The polygons in an area, and the distinct labels among them, which the index counts."""
    polygons, feature = polygons_in(features, source, area)
    names, name_of_polygon = np.unique(np.array(labels)[feature], return_inverse=True)
    index = PolygonIndex(polygons, name_of_polygon)

    largest_area = np.zeros(names.size)
    np.maximum.at(largest_area, name_of_polygon, shapely.area(polygons))
    cell_area = abs(grid.transform.determinant)
    if small := names[largest_area < cell_area].tolist():
        warn(
            f"{source}: every polygon of {listing(small, _MOST_NAMED)} is smaller than a cell, and may not show. "
            "Lower resolution_m."
        )
    if unseen := names[index.labels_without_a_cell(grid, among=np.flatnonzero(largest_area >= cell_area))].tolist():
        warn_of_no_cell(source, unseen)
    if contested := index.share_contested(grid.thinned(1000)):
        warn(
            f"{source}: different units overlap on {100 * contested:.2g} % of the map. "
            "The smaller polygon counts there."
        )
    return index, names.tolist()


@dataclass(frozen=True, eq=False)
class _PolygonValues:
    index: PolygonIndex
    value_of_label: Floats

    def at(self, sites: Sites) -> Floats:
        labels = self.index.labels_at(sites)
        return np.where(labels == NO_POLYGON, np.nan, self.value_of_label[labels])


@dataclass(frozen=True)
class _Column:
    """Each feature's label, which is empty if it has none; the value to map for each label; and what that means."""

    labels: list[str]
    value_of: dict[str, float]
    attrs: dict[str, Any]


def _column_of_numbers(table: Table, column: str) -> _Column:
    numbers = table.numbers(column)
    warn_of_rounded_codes(f"{table.label}, {column},", numbers)
    labels = [as_text(number) for number in numbers]
    return _Column(labels, value_of=dict(zip(labels, numbers, strict=True)), attrs={})


def _column_of_names(table: Table, column: str) -> _Column:
    """Codes follow the sorted names of the whole column, so that they are the same on every grid."""
    labels = table.texts(column)
    names = sorted(set(labels) - {""})
    if names and all(re.fullmatch(r"[-+]?[\d.,]+", name) for name in names):
        warn(
            f"{table.label}: {column} holds numbers as text, which are taken as names and mapped as codes from 0. "
            "Convert the column to numbers to map its values."
        )
    attrs = {
        "flag_values": np.arange(len(names), dtype=np.float32),
        "flag_meanings": " ".join(re.sub(r"[^\w.+@-]+", "_", name) for name in names),  # a word each, as CF asks
        "classes": json.dumps(names, ensure_ascii=False),
    }
    return _Column(labels, value_of={name: code for code, name in enumerate(names)}, attrs=attrs)


def _read_column(table: Table, column: str) -> _Column:
    cells = table.cells[:, table.header.index(column)]
    if pd.api.types.infer_dtype(cells[~pd.isna(cells)]) in _KINDS_OF_NUMBER:
        read = _column_of_numbers(table, column)
    else:
        read = _column_of_names(table, column)
    empty = np.array(read.labels) == ""
    if empty.all():
        raise InputError(f"{table.label}: the column {column} is empty. Name another.")
    if empty.any():
        warn(
            f"{table.label}: {counted(empty.sum(), 'polygon has', 'polygons have')} no {column}, "
            f"and {agreeing(empty.sum(), 'is', 'are')} NaN ({table.rows_where(empty)})."
        )
    return read


def rasterize(
    polygons: str | Path | gpd.GeoDataFrame,
    column: str,
    *,
    like: "str | Path | xr.DataArray | xr.Dataset",
    crs: Any = None,
    layer: str | None = None,
) -> "xr.DataArray":
    """Put a column of polygons on a grid.

    A cell takes the value of the polygon that holds its centre. Where polygons overlap, the smaller one counts.

    Parameters
    ----------
    polygons : path or GeoDataFrame
        Polygons in any CRS.
    column : str
        A column of numbers or of names. As in every table, -999, -9999 and -99999 mean that a number is missing.
    like : path, DataArray or Dataset
        A raster whose cells the result has, such as a grid from `make_grid`.
    crs : str, int or pyproj.CRS, optional
        The polygons' CRS, if they do not declare one.
    layer : str, optional
        The layer, if the file has several.

    Returns
    -------
    xarray.DataArray
        Lazy, in single precision, named after the column, and NaN outside the polygons and in those with no value.
        Names become codes, counted from 0 in sorted order. ``attrs["classes"]`` then lists the names as JSON text,
        and ``flag_values`` and ``flag_meanings`` give them as the CF conventions do.

    Examples
    --------
    >>> import geosite
    >>> import geopandas, shapely
    >>> halves = [shapely.box(7.6, 45.0, 7.65, 45.1), shapely.box(7.65, 45.0, 7.7, 45.1)]
    >>> geology = geopandas.GeoDataFrame({"unit": ["sand", "rock"], "vs30": [250, 760]}, geometry=halves, crs=4326)
    >>> grid = geosite.make_grid(like=geology, resolution_m=200)
    >>> float(geosite.rasterize(geology, "vs30", like=grid).max())
    760.0
    >>> geosite.rasterize(geology, "unit", like=grid).attrs["classes"]
    '["rock", "sand"]'
    """
    if not isinstance(column, str):
        raise InputError(f"column: give the name of a column, not {column!r:.60}.")
    if not isinstance(layer, str | None):
        raise InputError(f"layer: give the name of a layer, not {layer!r:.60}.")
    grid = grid_of(like)
    area = grid_extent(grid)
    source = path_or_data(polygons)
    label = label_of(source, "the polygons")
    features = read_vectors(source, label, crs=crs, layer=layer)
    require_overlap(vector_extent(features, label), area)

    table = read_table(features, label)
    name = table.require("the values", key="column", named=column)
    read = _read_column(table, name)
    index, labels_in_area = labelled_polygons(features, read.labels, label, grid, area)
    values = np.array([read.value_of.get(one, np.nan) for one in labels_in_area], dtype=float)
    return lazy_array(grid, name, _PolygonValues(index, values).at, **read.attrs)
