"""Features as a GeoPackage."""

from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
from pandas.api.types import infer_dtype

from geosite.grid.crs import crs_code

_FIRST_GDAL_TO_WRITE_ARROW = (3, 8)
_RESERVED_NAMES = ("fid", "geom", "geometry")
_PLAIN_TYPES = ("bool", "boolean", "int8", "int16", "int32", "int64", "float32", "float64", "str", "string")


def _is_plain(column: pd.Series) -> bool:
    if str(column.name).casefold() in _RESERVED_NAMES:
        return False
    if column.dtype == object:
        return infer_dtype(column) in ("string", "empty")
    return column.dtype.name.lower() in _PLAIN_TYPES


def _suits_arrow(features: gpd.GeoDataFrame) -> bool:
    """Arrow writes a city in under half of the time, but would give dates, lists and the like other types."""
    columns = (column for name, column in features.items() if name != features.geometry.name)
    return pyogrio.__gdal_version__ >= _FIRST_GDAL_TO_WRITE_ARROW and all(map(_is_plain, columns))


def _with_epsg_code(features: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """pyogrio writes a CRS as its code. The search for that is slow, and a run has made it already."""
    if features.crs is None or not (code := crs_code(features.crs)).startswith("EPSG:"):
        return features
    return features.assign(**{features.geometry.name: features.geometry.set_crs(code, allow_override=True)})


def write_geopackage(features: gpd.GeoDataFrame, path: Path, title: str, *, keep_points: bool = False) -> None:
    """Shapes are written as their multiple kinds, but for a layer of single points with `keep_points`."""
    as_multiple = not (keep_points and features.geom_type.dropna().eq("Point").all())
    features = _with_epsg_code(features)
    use_arrow = _suits_arrow(features)
    if use_arrow:  # which finds no type in a column of nulls alone
        features = features.astype({name: "string" for name, dtype in features.dtypes.items() if dtype == "object"})
    try:
        # Version 1.2, because QGIS 3.22 warns of later ones.
        options = {"dataset_options": {"VERSION": "1.2"}, "layer_options": {"DESCRIPTION": title}}
        features.to_file(
            path, layer=path.stem, promote_to_multi=as_multiple, index=False, use_arrow=use_arrow, **options
        )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(str(error)) from None
