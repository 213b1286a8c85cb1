"""Which polygon holds each site."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from affine import Affine
from pyproj import CRS
from rasterio.enums import MergeAlg
from rasterio.features import rasterize

from geosite._arrays import Floats, Ints
from geosite.grid.crs import apply_affine
from geosite.grid.grid import Grid, bounds_of, window_shape, window_transform, windows
from geosite.grid.sites import Sites

NO_POLYGON = -1
GDAL_LOCK = threading.Lock()  # rasterio swaps the process's warning filters while it hands an array to GDAL

_PREPARED_LOCK = threading.Lock()  # GEOS indexes a prepared polygon as it is used, which two threads must not do
_EDGE_NUDGE_M = np.array([1.3e-6, -0.7e-6])  # a site on an edge falls the same way in every tile
_DEGREE_M = 111_000.0
_SEARCHED_SIDE = 1024
_BURNT_AT_ONCE = 10_000  # as GeoJSON, a polygon takes some kilobytes

_Shapes = list[tuple[dict[str, object], int]]


def _edge_nudge(crs: CRS) -> Floats:
    return _EDGE_NUDGE_M / _DEGREE_M if crs.is_geographic else _EDGE_NUDGE_M


def _with_margin(grid: Grid) -> tuple[float, float, float, float]:
    """The bounds, with one more cell all round."""
    height, width = grid.shape
    return bounds_of(grid.transform @ Affine.translation(-1, -1), (height + 2, width + 2))


def _hull_of_centres(grid: Grid) -> shapely.Geometry:
    height, width = grid.shape
    corners = [grid.transform @ (column, row) for column in (0.5, width - 0.5) for row in (0.5, height - 0.5)]
    return shapely.MultiPoint(corners).convex_hull


def _cells_within(polygons: np.ndarray, grid: Grid) -> Sites:
    """For each polygon, the centre of the cell that is nearest to a point inside it."""
    height, width = grid.shape
    x, y = shapely.get_coordinates(shapely.point_on_surface(polygons)).T
    column, row = apply_affine(~grid.transform, x, y)
    column = np.floor(column).clip(0, width - 1) + 0.5
    row = np.floor(row).clip(0, height - 1) + 0.5
    x, y = apply_affine(grid.transform, column, row)
    return Sites(x, y, grid.crs)


def _split(items: list[Any], counts: Ints) -> list[list[Any]]:
    ends = np.cumsum(counts).tolist()
    return [items[start:end] for start, end in pairwise([0, *ends])]


@dataclass(frozen=True, slots=True)
class _Ring:
    """A sequence of vertices. A tuple for each, all alive at once, would keep the garbage collector busy."""

    x: list[float]
    y: list[float]

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, number: int) -> tuple[float, float]:
        return self.x[number], self.y[number]

    def __iter__(self) -> Iterator[tuple[float, float]]:
        return zip(self.x, self.y, strict=True)


def _numbered_shapes(pieces: np.ndarray, numbers: Ints) -> _Shapes:
    """Each part that has an area, as GeoJSON with its piece's number. rasterio would copy it a vertex at a time."""
    members, piece_of_member = shapely.get_parts(pieces, return_index=True)
    parts, member_of_part = shapely.get_parts(members, return_index=True)  # a collection may hold a multipolygon
    has_area = shapely.area(parts) > 0
    rings, part_of_ring = shapely.get_rings(parts[has_area], return_index=True)
    x, y = shapely.get_coordinates(rings).T.tolist()
    vertex_counts = shapely.get_num_coordinates(rings)
    vertices_by_ring = list(map(_Ring, _split(x, vertex_counts), _split(y, vertex_counts)))
    rings_by_part = _split(vertices_by_ring, np.bincount(part_of_ring))
    polygons: list[dict[str, object]] = [{"type": "Polygon", "coordinates": each} for each in rings_by_part]
    return list(zip(polygons, numbers[piece_of_member[member_of_part[has_area]]].tolist(), strict=True))


def _burn(shapes: _Shapes, grid: Grid, merge: MergeAlg = MergeAlg.replace) -> Ints:
    """The number of the last shape that holds each cell's centre, unless another way to `merge` them is given."""
    if not shapes:
        return np.full(grid.shape, NO_POLYGON)
    nudged = Affine.translation(*_edge_nudge(grid.crs)) @ grid.transform
    with GDAL_LOCK:
        return rasterize(
            shapes, out_shape=grid.shape, transform=nudged, fill=NO_POLYGON, merge_alg=merge, dtype="int32"
        )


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
            return self._labels_on(Grid(sites.crs, *sites.tile)).ravel()
        x, y = (sites.xy + _edge_nudge(sites.crs)).T
        site, polygon = self._tree.query(shapely.points(x, y))  # by their bounding boxes
        candidates = self._polygons[polygon]
        with _PREPARED_LOCK:
            shapely.prepare(candidates)  # once for each; a site is then tested against a few edges, and not all
            inside = shapely.intersects_xy(candidates, x[site], y[site])
        smallest = np.full(len(sites), NO_POLYGON)
        np.maximum.at(smallest, site[inside], polygon[inside])  # a later polygon is a smaller one
        return self._labels_of(smallest)

    def share_contested(self, grid: Grid) -> float:
        """The share of the grid's cells whose smallest and largest polygon differ in label."""
        shapes = self._shapes_on(grid, self._near(grid))
        shapes_at_cell = _burn([(shape, 1) for shape, _ in shapes], grid, MergeAlg.add) - NO_POLYGON
        if shapes_at_cell.max() <= 1:  # as on most maps
            return 0.0
        of_smallest = self._labels_of(_burn(shapes, grid))
        of_largest = self._labels_of(_burn(shapes[::-1], grid))
        return float(np.mean(of_smallest != of_largest))

    def labels_without_a_cell(self, grid: Grid, among: Ints) -> Ints:
        """Those of some labels whose polygons reach in between the centres of the grid's cells, but count at none."""
        sought = self._tree.query(_hull_of_centres(grid), predicate="intersects")
        sought = sought[np.isin(self._labels[sought], among)]
        # Most labels are found at once, in the cell at the heart of one of their polygons.
        hearts = _cells_within(self._polygons[sought], grid)
        sought = sought[~np.isin(self._labels[sought], self.labels_at(hearts))]
        for window in windows(*grid.whole, _SEARCHED_SIDE, _SEARCHED_SIDE):
            if not sought.size:
                break
            tile = Grid(grid.crs, window_transform(grid.transform, window), window_shape(window))
            if shapely.intersects(shapely.box(*tile.bounds), self._polygons[sought]).any():
                sought = sought[~np.isin(self._labels[sought], self._labels_on(tile))]
        return np.unique(self._labels[sought])

    def _labels_of(self, polygon: Ints) -> Ints:
        labels = np.full(polygon.shape, NO_POLYGON)
        held = polygon != NO_POLYGON
        labels[held] = self._labels[polygon[held]]
        return labels

    def _near(self, grid: Grid) -> Ints:
        """The polygons that may reach the grid, with the largest first."""
        return np.sort(self._tree.query(shapely.box(*_with_margin(grid))))

    def _shapes_on(self, grid: Grid, numbers: Ints) -> _Shapes:
        """Some polygons, cut to the grid."""
        return _numbered_shapes(shapely.clip_by_rect(self._polygons[numbers], *_with_margin(grid)), numbers)

    def _labels_on(self, grid: Grid) -> Ints:
        near = self._near(grid)
        smallest = np.full(grid.shape, NO_POLYGON, np.int32)
        for numbers in np.array_split(near, near.size // _BURNT_AT_ONCE + 1):
            np.maximum(smallest, _burn(self._shapes_on(grid, numbers), grid), out=smallest)  # a later one is smaller
        return self._labels_of(smallest)
