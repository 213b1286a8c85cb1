"""Where each row stands: on its footprint, at a point, or somewhere in an area such as a census tract."""

from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS

from geosite._arrays import Floats, Mask
from geosite.errors import InputError
from geosite.grid.sites import Sites
from geosite.hazards.damage.buildings.footprints import mended_outlines
from geosite.hazards.damage.buildings.remarks import Remarks
from geosite.io.tables.table import Table

_LARGEST_FOOTPRINT_AMONG_AREAS_M2 = 10_000
_ON_A_FOOTPRINT_M = 0.5


@dataclass(frozen=True, eq=False, kw_only=True)
class Places:
    """For every row, in a metric CRS. A row has a footprint, or an area, or only its centre; the rest is None."""

    footprints: np.ndarray
    areas: np.ndarray
    centres: Sites  # NaN for a row that is nowhere

    @property
    def has_footprint(self) -> Mask:
        return ~shapely.is_missing(self.footprints)


def _only(shapes: np.ndarray, which: Mask) -> np.ndarray:
    return np.where(which, shapes, np.array(None))


def _middles(shapes: np.ndarray) -> np.ndarray:
    """A point on each shape. A single point serves as it is, which spares a copy."""
    is_single_point = shapely.get_type_id(shapes) == shapely.GeometryType.POINT
    return np.where(is_single_point, shapes, shapely.point_on_surface(_only(shapes, ~is_single_point)))


def _are_areas(polygons: np.ndarray, counts: Floats) -> Mask:
    """A footprint is one building. Among areas, though, some happen to hold one building, or none."""
    is_polygon = ~shapely.is_missing(polygons)
    are_areas = is_polygon & (counts > 0) & (counts != 1)
    if not are_areas.any():
        return are_areas
    if are_areas.sum() >= np.sum(is_polygon & (counts == 1)):
        return is_polygon
    return are_areas | (shapely.area(polygons) > _LARGEST_FOOTPRINT_AMONG_AREAS_M2)


def _exclude_stray_points(points: np.ndarray, footprints: np.ndarray, table: Table, remarks: Remarks) -> None:
    """Beside footprints, a point may be a door, an address or a shop."""
    is_point = ~shapely.is_missing(points)
    is_footprint = ~shapely.is_missing(footprints)
    if not (is_point.any() and is_footprint.any()):
        return
    on_one, _ = shapely.STRtree(footprints).query(points, predicate="dwithin", distance=_ON_A_FOOTPRINT_M)
    remarks.exclude(np.isin(np.arange(points.size), on_one), "it is a point on a footprint, and no second building")
    for column in table.matching("building"):  # OpenStreetMap's tag
        tagged = table.each_text(column, bool, bool)
        if tagged[is_footprint].any():
            remarks.exclude(is_point & ~tagged, f"it is a point with nothing under {column}")


def read_places(table: Table, counts: Floats, crs: CRS, remarks: Remarks) -> Places:
    shapes = table.geometry.to_crs(crs).to_numpy().copy()
    shapes[~np.isfinite(shapely.bounds(shapes)).all(axis=1)] = None
    is_point = shapely.get_dimensions(shapes) == 0
    polygons = mended_outlines(_only(shapes, ~is_point), remarks)
    is_nowhere = shapely.is_missing(polygons) & ~is_point
    if is_nowhere.all():
        raise InputError(f"{table.label} holds no polygons or points. Give the buildings' footprints or positions.")
    remarks.exclude(is_nowhere, "the geometry is empty, or not a polygon or a point")
    remarks.note(is_point & (shapely.get_num_coordinates(shapes) > 1), "of several points, the middle one was analysed")

    are_areas = _are_areas(polygons, counts)
    remarks.note(are_areas, "a polygon with a count is an area, whose buildings all take the shaking at its middle")
    footprints = _only(polygons, ~are_areas)
    centres = _middles(np.where(is_point, shapes, polygons))
    _exclude_stray_points(_only(centres, is_point & (counts == 1)), footprints, table, remarks)
    return Places(
        footprints=footprints,
        areas=_only(polygons, are_areas),
        centres=Sites(shapely.get_x(centres), shapely.get_y(centres), crs),
    )
