"""Building footprints: mending their outlines, and measuring their plans."""

import numpy as np
import shapely
from pyproj import CRS

from geosite._arrays import Floats, Ints, Mask
from geosite.grid.crs import GEOD, LON_LAT, transform
from geosite.hazards.damage.buildings.remarks import Remarks

_NEARLY_ALL = 0.95  # of an area
_OUTLINES_PER_BLOCK = 20_000
_POINTS_OF_A_RECTANGLE = 5  # the last closes its ring


def _parts_of(shapes: np.ndarray) -> tuple[np.ndarray, Ints]:
    """Single shapes, and the place of the shape that each came from. Those that are single already are not copied."""
    parts = shapes
    feature = np.arange(shapes.size)
    while (is_multiple := shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        members, owner = shapely.get_parts(parts[is_multiple], return_index=True)
        parts = np.concatenate([parts[~is_multiple], members])
        feature = np.concatenate([feature[~is_multiple], feature[is_multiple][owner]])
    is_there = ~shapely.is_missing(parts)
    return parts[is_there], feature[is_there]


def mended_outlines(shapes: np.ndarray, remarks: Remarks) -> np.ndarray:
    """One valid polygon for each shape, or None."""
    geometry = shapes.copy()
    invalid = ~shapely.is_valid(geometry) & ~shapely.is_missing(geometry)
    # The default method would turn the overlap of two parts into a hole.
    geometry[invalid] = shapely.make_valid(geometry[invalid], method="structure")
    parts, feature = _parts_of(geometry)
    area = shapely.area(parts)
    by_size = np.argsort(area, kind="stable")[np.sum(area <= 0) :]
    outlines = np.full(len(shapes), None, dtype=object)
    outlines[feature[by_size]] = parts[by_size]  # a feature's largest part comes last, and stays
    remarks.note(invalid, "an invalid outline was repaired")
    remarks.note(np.bincount(feature[by_size], minlength=len(shapes)) > 1, "of several parts, the largest was analysed")
    return outlines


def _repeats(outlines: np.ndarray, among: Mask) -> tuple[Ints, Ints]:
    """Footprints that all but coincide with an earlier one, and that one."""
    shapes = np.where(among, outlines, np.array(None))
    later, earlier = shapely.STRtree(shapes).query(shapely.point_on_surface(shapes), predicate="intersects")
    later, earlier = later[later > earlier], earlier[later > earlier]
    shared_m2 = shapely.area(shapely.intersection(shapes[later], shapes[earlier]))
    same = shared_m2 > _NEARLY_ALL * np.maximum(shapely.area(shapes[later]), shapely.area(shapes[earlier]))
    return later[same], earlier[same]


def exclude_copies(outlines: np.ndarray, is_part: Mask, remarks: Remarks) -> Ints:
    """Leaves out repeats, and parts that lie in an outline. Returns each footprint's largest copy, or else itself."""
    footprints = np.arange(outlines.size)
    wholes = np.where(remarks.analysed & ~is_part, outlines, np.array(None))
    part_centres = shapely.point_on_surface(np.where(is_part, outlines, np.array(None)))
    parts, their_wholes = shapely.STRtree(wholes).query(part_centres, predicate="intersects")
    remarks.exclude(np.isin(footprints, parts), "it is a part of another footprint")
    repeats, their_firsts = _repeats(outlines, remarks.analysed)
    remarks.exclude(np.isin(footprints, repeats), "it repeats an earlier footprint")

    copies = np.concatenate([parts, repeats])
    originals = np.concatenate([their_wholes, their_firsts])
    by_size = np.argsort(shapely.area(outlines[copies]), kind="stable")
    largest_copy = footprints.copy()
    largest_copy[originals[by_size]] = copies[by_size]  # the largest comes last, and stays
    return largest_copy


def _three_corners(outlines: np.ndarray) -> Floats:
    """Of the tightest rectangles, by outline, corner and axis. A block at a time, as rectangles are heavy to hold."""
    blocks = np.array_split(outlines, outlines.size // _OUTLINES_PER_BLOCK + 1)
    rings = [shapely.get_coordinates(shapely.oriented_envelope(block)) for block in blocks]
    return np.concatenate(rings).reshape(outlines.size, _POINTS_OF_A_RECTANGLE, 2)[:, :3]


def plans_of(outlines: np.ndarray, crs: CRS) -> tuple[Floats, Floats, Floats]:
    """Length, width and true azimuth of the tightest rectangle, shrunk to the footprint's area."""
    plans = np.full((3, outlines.size), np.nan)
    known = ~shapely.is_missing(outlines)
    if not known.any():
        return plans[0], plans[1], plans[2]
    x, y = _three_corners(outlines[known]).T
    lon, lat = transform(crs, LON_LAT, x, y)
    azimuths, _, sides = GEOD.inv(lon[:2], lat[:2], lon[1:], lat[1:])
    shrink = np.sqrt(shapely.area(outlines[known]) / np.hypot(np.diff(x, axis=0), np.diff(y, axis=0)).prod(axis=0))
    plans[:, known] = (
        sides.max(axis=0) * shrink,
        sides.min(axis=0) * shrink,
        np.where(sides[0] >= sides[1], *azimuths) % 180,
    )
    return plans[0], plans[1], plans[2]
