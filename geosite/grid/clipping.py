"""The polygons near an area, moved into its CRS."""

import numpy as np
import shapely
from pyproj import CRS

from geosite._arrays import Floats, Ints
from geosite.grid.crs import continuous_longitudes, transform_shapes
from geosite.grid.extent import Extent

_TURNS_DEG = (-360.0, 0.0, 360.0)
_LEAST_REACH_DEG = 1.0
_LEAST_REACH_M = 100_000.0


def clipped_to_reach(polygons: np.ndarray, crs: CRS, area: Extent) -> tuple[np.ndarray, Ints]:
    """The polygons that meet an area's bounding box, and their positions among those given.

    Polygons are kept whole where they can be, as their size settles overlaps. Far parts may not project, and are cut.
    """
    x, y = area.in_crs(crs)
    if not x.size:
        return polygons[:0], np.arange(0)
    if crs.is_geographic:
        if not area.crs.is_geographic:
            x = continuous_longitudes(x)
        box = shapely.union_all([shapely.box(x.min() + turn, y.min(), x.max() + turn, y.max()) for turn in _TURNS_DEG])
        least_reach = _LEAST_REACH_DEG
    else:
        box = shapely.box(x.min(), y.min(), x.max(), y.max())
        least_reach = _LEAST_REACH_M
    near = np.flatnonzero(shapely.intersects(polygons, box))
    polygons = polygons[near]
    reach = box.buffer(max(np.ptp(x), np.ptp(y), least_reach), join_style="mitre")
    far_reaching = ~shapely.within(shapely.envelope(polygons), reach)
    polygons[far_reaching] = shapely.intersection(polygons[far_reaching], reach)
    return polygons, near


def _unwrapped(lon_lat: Floats) -> Floats:
    return np.column_stack([np.unwrap(lon_lat[:, 0], period=360), lon_lat[:, 1]])


def _rejoined_at_180(polygons: np.ndarray) -> np.ndarray:
    """Unprojecting tears a polygon that lies across 180°."""
    west, _, east, _ = shapely.bounds(polygons).T
    polygons = polygons.copy()
    for torn in np.flatnonzero(east - west > 180):
        polygons[torn] = shapely.transform(polygons[torn], _unwrapped)
    return polygons


def _moved_east(polygons: np.ndarray, degrees: float) -> np.ndarray:
    return shapely.transform(polygons, lambda lon_lat: lon_lat + np.array([degrees, 0.0]))


def _at_longitudes_of(area: Extent, polygons: np.ndarray) -> tuple[np.ndarray, Ints]:
    """Each polygon at every whole turn of longitude at which it meets the area, which may count from 0 to 360°."""
    west, _, east, _ = shapely.bounds(polygons).T
    copies, originals = [], []
    for turn in _TURNS_DEG:
        meeting = np.flatnonzero((west + turn <= area.x.max()) & (east + turn >= area.x.min()))
        copies.append(_moved_east(polygons[meeting], turn))
        originals.append(meeting)
    return np.concatenate(copies), np.concatenate(originals)


def polygons_moved_to(area: Extent, polygons: np.ndarray, crs: CRS) -> tuple[np.ndarray, Ints]:
    """Valid polygons, moved to the area's CRS and valid there too, and the position of each among those given."""
    moved = transform_shapes(crs, area.crs, polygons)
    original = np.arange(len(polygons))
    if area.crs.is_geographic:
        if crs.is_projected:
            moved = _rejoined_at_180(moved)
        moved, original = _at_longitudes_of(area, moved)
    if moved is polygons:
        return polygons, original
    invalid = ~shapely.is_valid(moved)
    moved[invalid] = shapely.buffer(moved[invalid], 0)
    return moved, original
