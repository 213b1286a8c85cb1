"""Where a table or a layer of any geometry lies."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from geosite.grid.extent import Extent
from geosite.io.tables.points import locate
from geosite.io.tables.reading import read_table
from geosite.io.text import label_of
from geosite.io.vectors.reading import VECTOR_SUFFIXES, read_vectors, vector_extent

_TABLE_SUFFIXES = {".csv", ".tsv", ".txt", ".tab", ".dat", ".xlsx", ".xlsm", ".xls", ".ods"}


def _is_vectors(source: Any) -> bool:
    if isinstance(source, Path):
        return source.suffix.lower() in VECTOR_SUFFIXES
    return isinstance(source, gpd.GeoDataFrame | gpd.GeoSeries)


def is_table_or_vectors(source: Any) -> bool:
    """A file is judged by its suffix."""
    if isinstance(source, Path) and source.suffix.lower() in _TABLE_SUFFIXES:
        return True
    return isinstance(source, pd.DataFrame) or _is_vectors(source)


def place_of(source: Any, role: str, *, crs: Any = None, layer: str | None = None) -> Extent:
    """The extent of polygons, lines, points or a table with positions."""
    if not _is_vectors(source):
        return locate(read_table(source, role, layer=layer), crs).extent
    label = label_of(source, role)
    features = read_vectors(source, label, crs=crs, layer=layer)
    has_polygons = bool(features.geom_type.isin(["Polygon", "MultiPolygon"]).any())
    return replace(vector_extent(features, label), has_area=has_polygons)
