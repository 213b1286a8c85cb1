"""Building footprints: mending their outlines, and measuring their plans."""

import numpy as np
import shapely
from pyproj import CRS

from geosite._arrays import Floats, Ints, Mask
from geosite.grid.crs import GEOD, LON_LAT, transform
from geosite.hazards.damage.buildings.remarks import Remarks

_NEARLY_ALL = 0.95  # of an area


def mended_outlines(shapes: np.ndarray, remarks: Remarks) -> np.ndarray:
    """One valid polygon for each shape, or None."""
    geometry = shapes.copy()
    invalid = ~shapely.is_valid(geometry) & ~shapely.is_missing(geometry)
    # The default method would turn the overlap of two parts into a hole.
    geometry[invalid] = shapely.make_valid(geometry[invalid], method="structure")
    members, feature = shapely.get_parts(geometry, return_index=True)
    parts, member = shapely.get_parts(members, return_index=True)
    feature = feature[member]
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


def plans_of(outlines: np.ndarray, crs: CRS) -> tuple[Floats, Floats, Floats]:
    """Length, width and true azimuth of the tightest rectangle, shrunk to the footprint's area."""
    plans = np.full((3, outlines.size), np.nan)
    known = ~shapely.is_missing(outlines)
    if not known.any():
        return plans[0], plans[1], plans[2]
    rings = shapely.get_exterior_ring(shapely.oriented_envelope(outlines[known]))
    x, y = np.moveaxis(np.array([shapely.get_coordinates(shapely.get_point(rings, i)) for i in range(3)]), 2, 0)
    lon, lat = transform(crs, LON_LAT, x, y)
    azimuths, _, sides = GEOD.inv(lon[:2], lat[:2], lon[1:], lat[1:])
    shrink = np.sqrt(shapely.area(outlines[known]) / np.hypot(np.diff(x, axis=0), np.diff(y, axis=0)).prod(axis=0))
    plans[:, known] = (
        sides.max(axis=0) * shrink,
        sides.min(axis=0) * shrink,
        np.where(sides[0] >= sides[1], *azimuths) % 180,
    )
    return plans[0], plans[1], plans[2]
