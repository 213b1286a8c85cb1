"""A study's buildings as features: from a vector file, a table with positions, or OpenQuake's exposure model."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.crs import LON_LAT
from geosite.grid.extent import Extent
from geosite.hazards.damage.buildings.openquake_exposure import is_exposure_model, read_exposure_model
from geosite.hazards.damage.keys import DamageKeys
from geosite.io.choices import choices_of
from geosite.io.tables import attribute_tables
from geosite.io.tables.points import has_positions, locate
from geosite.io.tables.position_columns import WKT_COLUMN
from geosite.io.tables.reading import fill_values_of, read_table, table_of_features
from geosite.io.tables.table import Table
from geosite.io.text import label_of
from geosite.io.vectors.reading import read_vectors, vector_extent

_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm", ".xls", ".ods"}
_WKT_OF_SEVERAL_POINTS = re.compile(r"\s*((MULTI)?POLYGON|MULTIPOINT)\b", re.IGNORECASE)
_LISTS = (list, tuple, np.ndarray)
_TEXTS_TRIED_FIRST = 100
_CODE = r"0\d|\d{16}"  # how a text begins that a number would spoil


@dataclass(frozen=True, eq=False, kw_only=True)
class BuildingFile:
    """The same rows as features for the results, and as a table to be read."""

    keys: DamageKeys  # with the columns that the file itself names
    features: gpd.GeoDataFrame
    table: Table
    value_factors: Floats | None = None  # that make totals of values by building or by area

    @property
    def extent(self) -> Extent:
        """Points get a margin around them, unless polygons span the same ground."""
        extent = vector_extent(self.features, self.table.label)
        shapes = self.features.geometry.to_numpy()
        polygons = shapes[shapely.get_dimensions(shapes) > 0]
        if polygons.size and np.array_equal(shapely.total_bounds(polygons), shapely.total_bounds(shapes)):
            return extent
        return replace(extent, has_area=False)


def _gdal_finds_shapes(path: Path) -> bool:
    """As it does in a CSV file with a column called WKT."""
    try:
        return any(kind for _, kind in pyogrio.list_layers(path))
    except (pyogrio.errors.DataSourceError, UnicodeDecodeError):
        return False


def _is_table(source: Any, layer: str | None) -> bool:
    if not isinstance(source, Path):
        return isinstance(source, pd.DataFrame) and not isinstance(source, gpd.GeoDataFrame)
    if source.suffix.lower() == ".dbf" and source.with_suffix(".shp").exists():
        return False
    if source.suffix.lower() in _TABLE_SUFFIXES:
        return source.suffix.lower() not in (".csv", ".tsv") or not _gdal_finds_shapes(source)
    return attribute_tables.attribute_table(source, choices_of(source).layer or layer) is not None


def _column_of_shapes(table: Table) -> str | None:
    for column in table.matching(f"{WKT_COLUMN}|footprint"):
        if any(map(_WKT_OF_SEVERAL_POINTS.match, table.texts(column))):
            return column
    return None


def _shapes_in(table: Table, column: str, crs: Any) -> gpd.GeoSeries:
    texts = np.array(table.texts(column), dtype=object)
    shapes = shapely.from_wkt(np.where(texts == "", np.array(None), texts), on_invalid="ignore")
    table.refuse((texts != "") & shapely.is_missing(shapes), f"{column} is not well-known text. Export it again.")
    could_be_degrees = np.nanmax(np.abs(shapely.bounds(shapes))) <= 360
    crs = table.crs or crs or (LON_LAT if could_be_degrees else None)
    return read_vectors(gpd.GeoSeries(shapes), table.label, crs=crs).geometry


def _geometry_of(table: Table, crs: Any) -> gpd.GeoSeries:
    """None for a row without a position."""
    if column := _column_of_shapes(table):
        return _shapes_in(table, column, crs)
    if not has_positions(table):
        raise InputError(
            f"{table.label} has no positions: its columns are {table.nearest('longitude latitude lon lat')}. "
            "Give each row its lon and lat, or x and y, or join the table to the polygons of its areas in a GIS."
        )
    points = locate(table, crs)
    shapes = np.full(len(table), None, dtype=object)
    shapes[np.isin(table.row_numbers, points.table.row_numbers)] = shapely.points(points.x, points.y)
    return gpd.GeoSeries(shapes, crs=points.crs)


def _distinct_names(header: list[str]) -> list[str]:
    names: list[str] = []
    for place, name in enumerate(header, start=1):
        is_free = name and name != "geometry" and name not in names
        names.append(name if is_free else f"{name or 'column'}_{place}")
    return names


def _as_numbers(texts: pd.Series, *, semicolons: bool) -> pd.Series | None:
    """None unless all are plain numbers, or empty."""
    numbers = pd.to_numeric(texts, errors="coerce")
    is_numeric = (numbers.notna() | (texts == "")).all() and not texts.str.match(_CODE).any()
    may_group_digits = semicolons and texts.str.contains(r"\.\d{3}$").any()
    return numbers if is_numeric and not may_group_digits else None


def _typed(cells: np.ndarray, *, semicolons: bool) -> pd.Series:
    """A column as numbers where all its cells are plain numbers, and otherwise as text."""
    texts = pd.Series(cells, dtype="str").fillna("")
    if _as_numbers(texts[:_TEXTS_TRIED_FIRST], semicolons=semicolons) is None:
        return texts
    which, distinct = pd.factorize(texts)
    numbers = _as_numbers(pd.Series(distinct), semicolons=semicolons)
    return texts if numbers is None else pd.Series(numbers.to_numpy()[which])


def _as_one_value(cell: Any) -> Any:
    return ";".join(map(str, cell)) if isinstance(cell, _LISTS) else cell


def _with_plain_cells(table: Table, keys: DamageKeys) -> Table:
    """Without the fill values that the study states, and with lists, such as Overture's, as text."""
    cells = table.cells
    if any(issubclass(kind, _LISTS) for kind in set(map(type, cells.flat))):
        cells = np.frompyfunc(_as_one_value, 1, 1)(cells)
    if fill_values := fill_values_of(keys.buildings):
        is_fill = pd.DataFrame(cells).apply(pd.to_numeric, errors="coerce").isin(fill_values).to_numpy(dtype=bool)
        cells = np.where(is_fill, np.array(None), cells)
    return replace(table, cells=cells)


def _from_table(table: Table, keys: DamageKeys) -> BuildingFile:
    geometry = _geometry_of(table, keys.crs)
    names = _distinct_names(table.header)
    typed = {
        name: _typed(column, semicolons=table.semicolons) for name, column in zip(names, table.cells.T, strict=True)
    }
    return BuildingFile(
        keys=keys,
        features=gpd.GeoDataFrame(typed, geometry=geometry, copy=False),
        table=_with_plain_cells(replace(table, geometry=geometry), keys),
    )


def read_building_file(keys: DamageKeys) -> BuildingFile:
    source = keys.buildings
    if is_exposure_model(source):
        model = read_exposure_model(source, keys)
        return replace(_from_table(model.table, model.keys), value_factors=model.value_factors)
    if _is_table(source, keys.layer):
        return _from_table(read_table(source, "the buildings", layer=keys.layer), keys)
    label = label_of(source, "the buildings")
    features = read_vectors(source, label, crs=keys.crs, layer=keys.layer).reset_index(drop=True)
    if features.empty:
        raise InputError(f"{label} holds no features. Check the file, or the layer named.")
    return BuildingFile(keys=keys, features=features, table=_with_plain_cells(table_of_features(features, label), keys))
