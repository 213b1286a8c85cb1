"""Vector files and GeoDataFrames."""

import warnings
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pyogrio
import shapely

from geosite.errors import InputError, listing, warn
from geosite.grid.crs import centre_of, transform_shapes, wrap_longitude
from geosite.grid.extent import Extent
from geosite.io.stated_crs import resolve_crs
from geosite.io.text import require_file

_PARQUET = {".parquet", ".geoparquet"}
VECTOR_SUFFIXES = _PARQUET | {".gpkg", ".shp", ".zip", ".geojson", ".json", ".fgb", ".gdb", ".gml", ".kml", ".sqlite"}
_MOST_VERTICES = 50_000_000


def _read_file(path: Path, layer: str | None) -> gpd.GeoDataFrame:
    require_file(path)
    if path.suffix.lower() in _PARQUET:
        try:
            return gpd.read_parquet(path)
        except (ValueError, OSError):
            raise InputError(
                f"{path.name} is damaged, or is Parquet without geometry. Export it as GeoParquet."
            ) from None
    try:
        with warnings.catch_warnings(action="ignore"):
            names = [name for name, kind in pyogrio.list_layers(path) if kind is not None]
            if (layer not in names) if layer else len(names) != 1:
                raise InputError(
                    f"{path.name} holds {len(names)} layers with geometry ({listing(names)}). "
                    'Name one of them with layer = "...".'
                )
            return gpd.read_file(path, layer=layer or names[0])
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, shapely.errors.GEOSException):
        raise InputError(
            f"{path.name} cannot be read as vector data. Check that it is whole (a shapefile needs its "
            ".shx and .dbf), or export it again as a GeoPackage."
        ) from None
    except UnicodeDecodeError:
        raise InputError(f"{path.name} is not in the encoding that it declares. Save it as UTF-8.") from None


def read_vectors(source: Any, label: str, *, crs: Any = None, layer: str | None = None) -> gpd.GeoDataFrame:
    """A copy in two dimensions, with a CRS."""
    if isinstance(source, gpd.GeoSeries):
        source = source.to_frame("geometry")
    features = _read_file(source, layer) if isinstance(source, Path) else source
    if not isinstance(features, gpd.GeoDataFrame) or features.active_geometry_name is None:
        raise InputError(f"{label} has no geometry. Give a vector file or a GeoDataFrame.")
    if (vertices := shapely.get_num_coordinates(features.geometry.to_numpy()).sum()) > _MOST_VERTICES:
        raise InputError(f"{label} has {vertices:,} vertices; the limit is {_MOST_VERTICES:,}. Clip or simplify it.")
    shapes = shapely.force_2d(features.geometry.to_numpy())
    own = features.crs
    beyond_degrees = (np.abs(shapely.bounds(shapes)[:, 1::2]) > 90.001).any()
    if own is not None and own.is_geographic and beyond_degrees:
        own = None  # GeoJSON claims degrees whatever it holds
    resolved = resolve_crs(label, own, crs) if own or crs or not beyond_degrees else None
    if resolved is None or (resolved.is_geographic and beyond_degrees):
        raise InputError(
            f"{label} has no CRS that fits its coordinates, which are not longitude and latitude in that order. "
            'State it in the study, beside the file: crs = "EPSG:...".'
        )
    return gpd.GeoDataFrame(features.drop(columns=features.geometry.name), geometry=shapes, crs=resolved)


def _polygon_parts(shapes: gpd.GeoSeries, label: str) -> tuple[np.ndarray, np.ndarray]:
    """Valid single polygons, and the position of the feature that each came from."""
    geometry = shapes.to_numpy().copy()
    invalid = ~shapely.is_valid(geometry) & ~shapely.is_missing(geometry)
    if invalid.any():
        geometry[invalid] = shapely.make_valid(geometry[invalid])
        warn(
            f"{label}: {invalid.sum()} invalid polygons were repaired (features "
            f"{listing(np.flatnonzero(invalid) + 1)})."
        )
    members, feature = shapely.get_parts(geometry, return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    areal = shapely.area(parts) > 0
    parts, feature = parts[areal], feature[member[areal]]
    if not parts.size:
        raise InputError(f"{label} holds no polygons. Give a layer of polygons, not of points or lines.")
    if (lacking := np.setdiff1d(np.arange(len(shapes)), feature)).size:
        warn(f"{label}: {lacking.size} features have no area and were left out (features {listing(lacking + 1)}).")
    return parts, feature


def vector_extent(features: gpd.GeoDataFrame, label: str) -> Extent:
    corners = shapely.get_coordinates(shapely.convex_hull(features.geometry.to_numpy()))
    if not corners.size:
        raise InputError(f"{label} holds no features. Check the file, or the layer named.")
    if features.crs.is_geographic:
        corners[:, 0] = wrap_longitude(corners[:, 0], centre_of(*corners.T)[0] - 180)
    hull = shapely.multipoints(corners).convex_hull
    outline = shapely.get_coordinates(shapely.segmentize(hull, hull.length / 200 + 1e-9))
    return Extent(label, features.crs, *np.vstack([outline, shapely.get_coordinates(hull.centroid)]).T)


def polygons_in(features: gpd.GeoDataFrame, label: str, area: Extent) -> tuple[np.ndarray, np.ndarray]:
    """Valid polygons in and around an area, in its CRS, and the position of the feature that each came from."""
    parts, feature = _polygon_parts(features.geometry, label)
    x, y = area.in_crs(features.crs)
    turns = [0.0]
    if features.crs.is_geographic:
        x, turns = wrap_longitude(x, centre_of(x, y)[0] - 180), [-360.0, 0.0, 360.0]
    # Whole polygons are kept where they can be, as their size settles overlaps; far parts may not project.
    margin = max(np.ptp(x), np.ptp(y), 1.0 if features.crs.is_geographic else 1e5)
    box = shapely.union_all([shapely.box(x.min() + turn, y.min(), x.max() + turn, y.max()) for turn in turns])
    near = shapely.intersects(parts, box)
    parts, feature, reach = parts[near], feature[near], box.buffer(margin, join_style="mitre")
    far_reaching = ~shapely.within(shapely.envelope(parts), reach)
    parts[far_reaching] = shapely.intersection(parts[far_reaching], reach)
    parts = transform_shapes(features.crs, area.crs, parts)
    invalid = ~shapely.is_valid(parts)
    parts[invalid] = shapely.buffer(parts[invalid], 0)
    if not parts.size:
        raise InputError(f"{label} does not overlap the map. Check its CRS and the bounds.")
    return parts, feature


def write_geopackage(features: gpd.GeoDataFrame, path: Path, title: str) -> None:
    try:
        # Version 1.2, because QGIS 3.22 warns of later ones.
        options = {"dataset_options": {"VERSION": "1.2"}, "layer_options": {"DESCRIPTION": title}}
        features.to_file(path, layer=path.stem, promote_to_multi=True, index=False, **options)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(str(error)) from None
