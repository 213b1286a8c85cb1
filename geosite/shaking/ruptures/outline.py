"""The ground that lies above a rupture, from its segments as they are drawn."""

from collections.abc import Iterator

import numpy as np
import shapely
from pyproj import CRS

from geosite._arrays import Floats
from geosite.grid.crs import continuous_longitudes


def _paths(shape: shapely.Geometry) -> Iterator[Floats]:
    """The vertices of each ring, line and point. No ring is a hole: ShakeMap writes segments as rings."""
    if shape.is_empty:
        return
    if hasattr(shape, "geoms"):
        for part in shape.geoms:
            yield from _paths(part)
    elif isinstance(shape, shapely.Polygon):
        for ring in shapely.get_rings(shape):
            yield from _paths(ring)
    else:
        yield shapely.get_coordinates(shape)


def _without_a_jump_at_180(lon_lat: Floats) -> Floats:
    return np.column_stack([continuous_longitudes(lon_lat[:, 0]), lon_lat[:, 1]])


def _segment(vertices: Floats) -> list[shapely.Geometry]:
    """A path, which is all that shows of a vertical fault, and whatever it encloses."""
    if (vertices == vertices[0]).all():
        return [shapely.Point(vertices[0])]
    path = shapely.LineString(vertices)
    if not path.is_closed:
        return [path]
    return [path, *shapely.polygonize([shapely.node(path)]).geoms]


def surface_projection(shape: shapely.Geometry, crs: CRS) -> shapely.Geometry:
    """Everything above any segment. Segments may overlap, twist, stand upright or cross 180°."""
    if crs.is_geographic:
        shape = shapely.transform(shape, _without_a_jump_at_180)
    pieces = [piece for vertices in _paths(shape) for piece in _segment(vertices)]
    return pieces[0] if len(pieces) == 1 else shapely.GeometryCollection(pieces)
