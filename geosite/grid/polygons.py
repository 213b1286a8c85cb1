"""Which polygon holds each site."""

import threading

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS
from rasterio.features import rasterize

from geosite._arrays import Floats, Ints
from geosite.grid.grid import Grid, bounds_of
from geosite.grid.sites import Sites

NO_POLYGON = -1
GDAL_LOCK = threading.Lock()  # rasterio swaps the process's warning filters while it hands an array to GDAL

_EDGE_NUDGE_M = np.array([1.3e-6, -0.7e-6])  # a site on an edge falls the same way in every tile
_DEGREE_M = 111_000.0


def _edge_nudge(crs: CRS) -> Floats:
    return _EDGE_NUDGE_M / _DEGREE_M if crs.is_geographic else _EDGE_NUDGE_M


class PolygonIndex:
    """Polygons in the sites' CRS, each with a label. Where they overlap, the smaller one counts."""

    def __init__(self, polygons: np.ndarray, labels: Ints) -> None:
        largest_first = np.argsort(-shapely.area(polygons), kind="stable")
        self._polygons = polygons[largest_first]
        self._labels = labels[largest_first]
        self._tree = shapely.STRtree(self._polygons)

    def labels_at(self, sites: Sites) -> Ints:
        """NO_POLYGON where there is none."""
        if sites.tile is not None:
            return self._labels_of(self._burn(Grid(sites.crs, *sites.tile)).ravel())
        points = shapely.points(sites.xy + _edge_nudge(sites.crs))
        site, polygon = self._tree.query(points, predicate="intersects")
        smallest = np.full(len(sites), NO_POLYGON)
        np.maximum.at(smallest, site, polygon)  # a later polygon is a smaller one
        return self._labels_of(smallest)

    def share_contested(self, grid: Grid) -> float:
        """The share of the grid's cells whose smallest and largest polygon differ in label."""
        of_smallest = self._labels_of(self._burn(grid))
        of_largest = self._labels_of(self._burn(grid, largest_on_top=True))
        return float(np.mean(of_smallest != of_largest))

    def _labels_of(self, polygon: Ints) -> Ints:
        labels = np.full(polygon.shape, NO_POLYGON)
        held = polygon != NO_POLYGON
        labels[held] = self._labels[polygon[held]]
        return labels

    def _burn(self, grid: Grid, *, largest_on_top: bool = False) -> Ints:
        """The number of the polygon at each cell's centre."""
        height, width = grid.shape
        with_margin = bounds_of(grid.transform @ Affine.translation(-1, -1), (height + 2, width + 2))
        drawing_order = np.sort(self._tree.query(shapely.box(*with_margin)))
        if largest_on_top:
            drawing_order = drawing_order[::-1]
        pieces = shapely.clip_by_rect(self._polygons[drawing_order], *with_margin)
        shapes = [(piece, int(number)) for piece, number in zip(pieces, drawing_order, strict=True) if piece.area > 0]
        if not shapes:
            return np.full(grid.shape, NO_POLYGON)
        nudged = Affine.translation(*_edge_nudge(grid.crs)) @ grid.transform
        with GDAL_LOCK:
            return rasterize(shapes, out_shape=grid.shape, transform=nudged, fill=NO_POLYGON, dtype="int32")
