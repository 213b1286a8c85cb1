"""One reader for every table: a text file, a sheet, a vector file or a DataFrame."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geosite.errors import InputError
from geosite.io.choices import choices_of, refuse_units
from geosite.io.rasters.gaps import Gaps
from geosite.io.tables.attribute_tables import attribute_table
from geosite.io.tables.cells import header_and_body, read_rows
from geosite.io.tables.foreign_formats import refuse_plain_json
from geosite.io.tables.rows import Row
from geosite.io.tables.table import Table
from geosite.io.text import first_bytes, label_of
from geosite.io.vectors.reading import VECTOR_SUFFIXES, read_vectors

_JSON_BYTES_JUDGED = 1_000_000


def table_of_rows(path: Path, rows: list[Row], delimiter: str) -> Table:
    """Of the rows of a text file or a sheet, among which its header is found."""
    header, body = header_and_body(rows, delimiter, path)
    return Table(
        label=path.name,
        header=header,
        cells=np.array([row.cells for row in body], dtype=object),
        row_numbers=np.array([row.number for row in body]),
        folder=path.parent,
        semicolons=delimiter == ";",
    )


def _from_frame(frame: Any, label: str) -> Table:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"{label}: a {type(frame).__name__} is not a table. Give a path or a DataFrame.")
    if frame.index.name is not None and frame.index.name not in frame.columns:
        frame = frame.reset_index()
    if not len(frame):
        raise InputError(f"{label} has no rows. Check how it was made.")
    return Table(
        label=label,
        header=[str(name) for name in frame.columns],
        cells=frame.to_numpy(dtype=object, copy=True),
        row_numbers=np.arange(len(frame)) + 1,
    )


def table_of_features(features: gpd.GeoDataFrame, label: str) -> Table:
    """Of features that `read_vectors` gave."""
    table = _from_frame(features.drop(columns=features.geometry.name), label)
    return replace(table, geometry=features.geometry)


def fill_values_of(source: Any) -> tuple[float, ...]:
    """The numbers that the user says are missing values in a table."""
    gaps = Gaps.of(choices_of(source).nodata)
    if gaps != Gaps(gaps.fills):
        raise InputError(
            f"{source.name} is read as a table, where limits would hold for every column. "
            "Give nodata as a number or a list of numbers."
        )
    return gaps.fills


def read_table(source: Any, role: str, *, crs: Any = None, layer: str | None = None) -> Table:
    """From CSV, TSV, xlsx, a vector file, a DataFrame or a GeoDataFrame; `layer` picks a sheet too."""
    choices = choices_of(source)
    if choices.band is not None:
        raise InputError(f"{source.name} is read as a table, which has no bands. Remove band.")
    refuse_units(source, "Remove it, and end each column's name with its unit.")
    table = _read(source, role, crs=choices.crs or crs, layer=choices.layer or layer)
    return replace(table, crs=choices.crs, fill_values=fill_values_of(source))


def _read(source: Any, role: str, *, crs: Any, layer: str | None) -> Table:
    is_file = isinstance(source, Path)
    if is_file and source.suffix.lower() not in VECTOR_SUFFIXES | {".dbf"}:
        return table_of_rows(source, *read_rows(source, sheet=layer))
    label = label_of(source, role)
    if is_file and source.suffix.lower() == ".json":
        refuse_plain_json(source, first_bytes(source, _JSON_BYTES_JUDGED))
    if is_file and (attributes := attribute_table(source, layer)) is not None:
        return replace(_from_frame(attributes, label), folder=source.parent)
    if not is_file and not hasattr(source, "active_geometry_name"):
        return _from_frame(source, label)
    table = table_of_features(read_vectors(source, label, crs=crs, layer=layer), label)
    return replace(table, folder=source.parent) if is_file else table
