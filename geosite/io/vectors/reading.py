"""Vector files and GeoDataFrames."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from geosite._arrays import Floats, Ints
from geosite.errors import InputError, listing, warn
from geosite.grid.clipping import clipped_to_reach, polygons_moved_to
from geosite.grid.crs import continuous_longitudes
from geosite.grid.extent import Extent
from geosite.io.choices import choices_of, refuse_units
from geosite.io.numbers_in_words import counted
from geosite.io.stated_crs import STATE_THE_CRS, MissingCrsError, resolve_crs
from geosite.io.vectors.broken_shapes import emptied_where_not_finite
from geosite.io.vectors.files import PARQUET_SUFFIXES, read_vector_file

VECTOR_SUFFIXES = {".gpkg", ".shp", ".zip", ".geojson", ".json", ".fgb", ".gdb", ".gml", ".kml", ".sqlite"}
VECTOR_SUFFIXES |= PARQUET_SUFFIXES
_MOST_VERTICES = 50_000_000
_OUTLINE_POINTS = 200
_VERTICES_OF_A_SMALL_SHAPE = 50
_POINTS_PER_LINE = 500_000


def _crs_that_fits(shapes: np.ndarray, label: str, own: CRS | None, stated: Any) -> CRS:
    _, south, _, north = shapely.bounds(shapes).T
    could_be_degrees = not (np.abs([south, north]) > 90.001).any()
    if could_be_degrees:
        return resolve_crs(label, own, stated)
    if own is not None and own.is_geographic:
        own = None  # GeoJSON claims degrees whatever it holds
    if own or stated:
        resolved = resolve_crs(label, own, stated)
        if not resolved.is_geographic:
            return resolved
    raise MissingCrsError(
        f"{label} has no CRS that fits its coordinates, which are not longitude and latitude in that order. "
        f"{STATE_THE_CRS}."
    )


def read_vectors(source: Any, label: str, *, crs: Any = None, layer: str | None = None) -> gpd.GeoDataFrame:
    """A copy in two dimensions, with a CRS. A feature that cannot be read has an empty geometry, and is named."""
    refuse_units(source, "Remove it, and end each column's name with its unit.")
    choices = choices_of(source)
    if choices.band is not None:
        raise InputError(f"{label} is read as vector data, which has no bands. Remove band.")
    crs = choices.crs or crs
    if isinstance(source, gpd.GeoSeries):
        source = source.to_frame("geometry")
    features = read_vector_file(source, choices.layer or layer) if isinstance(source, Path) else source
    if not isinstance(features, gpd.GeoDataFrame) or features.active_geometry_name is None:
        raise InputError(f"{label} has no geometry. Give a vector file or a GeoDataFrame.")
    vertices = shapely.get_num_coordinates(features.geometry.to_numpy()).sum()
    if vertices > _MOST_VERTICES:
        raise InputError(f"{label} has {vertices:,} vertices; the limit is {_MOST_VERTICES:,}. Clip or simplify it.")
    shapes = emptied_where_not_finite(features.geometry.to_numpy(), label)
    has_more = shapely.get_coordinate_dimension(shapes) > 2
    shapes[has_more] = shapely.force_2d(shapes[has_more])
    attributes = features.drop(columns=features.geometry.name)
    return gpd.GeoDataFrame(attributes, geometry=shapes, crs=_crs_that_fits(shapes, label, features.crs, crs))


def _repaired(shapes: np.ndarray, label: str) -> np.ndarray:
    shapes = shapes.copy()
    invalid = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    if invalid.any():
        # The default method would turn the overlap of two parts into a hole.
        shapes[invalid] = shapely.make_valid(shapes[invalid], method="structure")
        numbers = listing(np.flatnonzero(invalid) + 1)
        repaired = counted(invalid.sum(), "invalid polygon was", "invalid polygons were")
        warn(f"{label}: {repaired} repaired (features {numbers}).")
    return shapes


def _single_polygons(shapes: np.ndarray, label: str) -> tuple[np.ndarray, Ints]:
    """Valid single polygons, and the position of the feature that each came from."""
    # Twice, because a repair can give a collection that holds a multipolygon.
    members, feature_of_member = shapely.get_parts(_repaired(shapes, label), return_index=True)
    parts, member_of_part = shapely.get_parts(members, return_index=True)
    has_area = shapely.area(parts) > 0
    if not has_area.any():
        raise InputError(f"{label} holds no polygons. Give a layer of polygons, not of points or lines.")
    feature = feature_of_member[member_of_part[has_area]]
    lacking = np.setdiff1d(np.arange(len(shapes)), feature)
    if lacking.size:
        without_area = counted(lacking.size, "feature has no area and was", "features have no area and were")
        warn(f"{label}: {without_area} left out (features {listing(lacking + 1)}).")
    return parts[has_area], feature


def _outer_vertices(shapes: np.ndarray) -> Floats:
    """Those of each shape's convex hull. A small shape gives them all, which is quicker."""
    is_large = shapely.get_num_coordinates(shapes) > _VERTICES_OF_A_SMALL_SHAPE
    return shapely.get_coordinates(np.concatenate([shapes[~is_large], shapely.convex_hull(shapes[is_large])]))


def _hull_of(x: Floats, y: Floats) -> shapely.Geometry:
    """By way of lines through the points, which are far lighter than millions of single points."""
    if x.size == 1:
        return shapely.Point(x[0], y[0])
    blocks = x.size // _POINTS_PER_LINE + 1
    lines = map(shapely.linestrings, np.array_split(x, blocks), np.array_split(y, blocks))
    return shapely.GeometryCollection([line.convex_hull for line in lines]).convex_hull


def vector_extent(features: gpd.GeoDataFrame, label: str) -> Extent:
    """Points along the features' convex hull, and its centre."""
    x, y = _outer_vertices(features.geometry.to_numpy()).T
    if len(features) and not x.size:
        raise InputError(f"{label}: no feature has a geometry that can be read. Export it again from a GIS.")
    if not x.size:
        raise InputError(f"{label} holds no features. Check the file, or the layer named.")
    if features.crs.is_geographic:
        x = continuous_longitudes(x)
    hull = _hull_of(x, y)
    outline = shapely.segmentize(hull, hull.length / _OUTLINE_POINTS + 1e-9)
    x, y = shapely.get_coordinates([outline, hull.centroid]).T
    return Extent(label, features.crs, x, y)


def polygons_in(features: gpd.GeoDataFrame, label: str, area: Extent) -> tuple[np.ndarray, Ints]:
    """Valid polygons in and around an area, in its CRS, and the position of the feature that each came from."""
    polygons, feature = _single_polygons(features.geometry.to_numpy(), label)
    polygons, near = clipped_to_reach(polygons, features.crs, area)
    if not near.size:
        raise InputError(f"{label} does not overlap the map. Check its CRS and the bounds.")
    polygons, moved = polygons_moved_to(area, polygons, features.crs)
    return polygons, feature[near][moved]
