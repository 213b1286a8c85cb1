"""What can be saved of geometry that GEOS refuses to build, such as a polygon with a ring of two points."""

import struct
from io import BytesIO

import numpy as np
import shapely

from geosite._arrays import Floats
from geosite.errors import listing, warn

_POLYGON = 3
_MULTIPOLYGON = 6
_EXTRA_COORDINATES = {0: 0, 1: 1, 2: 1, 3: 2}  # by the thousands of an ISO type: none, Z, M, and both
_OLD_Z_FLAG = 0x80000000


def _integer(stream: BytesIO, order: str) -> int:
    return struct.unpack(f"{order}I", stream.read(4))[0]


def _ring(stream: BytesIO, order: str, dimensions: int) -> Floats:
    size = _integer(stream, order) * dimensions * 8
    return np.frombuffer(stream.read(size), f"{order}f8").reshape(-1, dimensions)[:, :2]


def _encloses(ring: Floats) -> bool:
    return bool(np.isfinite(ring).all()) and len(np.unique(ring, axis=0)) >= 3


def _sound_polygons(stream: BytesIO) -> list[shapely.Polygon]:
    """Those of a polygon or a multipolygon in WKB, closed, and without the rings that enclose nothing."""
    order = "<" if stream.read(1) == b"\x01" else ">"
    code = _integer(stream, order)
    thousands, kind = divmod(code & ~_OLD_Z_FLAG, 1000)
    dimensions = 3 if code & _OLD_Z_FLAG else 2 + _EXTRA_COORDINATES[thousands]
    if kind == _MULTIPOLYGON:
        return [polygon for _ in range(_integer(stream, order)) for polygon in _sound_polygons(stream)]
    if kind != _POLYGON:
        return []
    rings = [_ring(stream, order, dimensions) for _ in range(_integer(stream, order))]
    if not rings or not _encloses(rings[0]):
        return []
    return [shapely.Polygon(rings[0], list(filter(_encloses, rings[1:])))]


def _salvaged(wkb: bytes) -> shapely.Geometry:
    try:
        polygons = _sound_polygons(BytesIO(wkb))
    except (struct.error, ValueError, KeyError):
        polygons = []
    if len(polygons) > 1:
        return shapely.MultiPolygon(polygons)
    return polygons[0] if polygons else shapely.Polygon()


def _warn_of_emptied(label: str, positions: np.ndarray) -> None:
    if positions.size:
        warn(
            f"{label}: the geometry of features {listing(positions + 1)} cannot be read, and is left empty. "
            "Redraw them in a GIS."
        )


def shapes_from_wkb(wkb: np.ndarray, label: str) -> np.ndarray:
    """A shape for each feature, which is empty if none of it can be read. The user is told."""
    shapes = shapely.from_wkb(wkb, on_invalid="ignore")
    broken = np.flatnonzero(shapely.is_missing(shapes) & np.array([bool(each) for each in wkb]))
    for position in broken:
        shapes[position] = _salvaged(wkb[position])
    is_lost = shapely.is_empty(shapes[broken])
    _warn_of_emptied(label, broken[is_lost])
    if not is_lost.all():
        warn(
            f"{label}: features {listing(broken[~is_lost] + 1)} have broken rings. "
            "Open rings were closed, and those that enclose nothing were left out."
        )
    return shapes


def emptied_where_not_finite(shapes: np.ndarray, label: str) -> np.ndarray:
    """Lines and polygons with a vertex that is no number become empty. Readers of points name their own gaps."""
    xy, feature = shapely.get_coordinates(shapes, return_index=True)
    broken = np.unique(feature[~np.isfinite(xy).all(axis=1)])
    broken = broken[shapely.get_dimensions(shapes[broken]) > 0]
    _warn_of_emptied(label, broken)
    shapes = shapes.copy()
    shapes[broken] = shapely.Polygon()
    return shapes
