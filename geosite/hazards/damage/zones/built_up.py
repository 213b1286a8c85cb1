"""The built-up area: buildings with the streets and yards between them, but no rivers, parks or fields.

It is a morphological closing on a lattice of its own, whatever the study's grid. The lattice is fixed to the origin of
the CRS and is worked in tiles, so that empty country costs nothing.
"""

from itertools import pairwise

import contourpy
import numpy as np
import shapely
from affine import Affine
from rasterio.features import rasterize
from scipy import ndimage
from scipy.spatial import KDTree

from geosite._arrays import Floats, Ints, Mask
from geosite.grid.polygons import GDAL_LOCK
from geosite.hazards.damage.zones.described import FEWEST_BUILDINGS

_CELL_SIZES_M = np.array([15.0, 30.0, 45.0, 60.0, 75.0])
_NEIGHBOURS = 4  # by whose distance the spacing of buildings is judged
_MOST_JUDGED = 20_000
_REACH_CELLS = 3.2  # gaps of up to about twice this are closed
_EDGE_DEPTH_CELLS = 1.9  # how far the edge is drawn back from that reach
_ROUNDING_CELLS = 1.0
_SMALLEST_OPEN_SPACE_CELLS = 60
_TILE_CELLS = 128
_HALO_CELLS = 14  # beyond this, no building bears on a tile's edge
_LAND_PER_BUILDING_M2 = 500.0  # of a row that stands for many: 20 buildings a hectare


def distinct(xy: Floats) -> tuple[Floats, Ints]:
    """The different positions, by x and then by y, and each row's place among them."""
    positions, place = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)  # far quicker than by rows
    return np.column_stack([positions.real, positions.imag]), place


def _cell_size_m(xy: Floats) -> float:
    """Coarser where most buildings stand far apart, as in a sample, or every house would be a zone of its own."""
    positions, _ = distinct(xy)
    if len(positions) < FEWEST_BUILDINGS:
        return _CELL_SIZES_M[0]
    judged = positions[:: len(positions) // _MOST_JUDGED + 1]
    distances_m, _ = KDTree(positions, balanced_tree=False).query(judged, [_NEIGHBOURS + 1])  # the first is itself
    return _CELL_SIZES_M[np.abs(_CELL_SIZES_M - np.median(distances_m) / 2).argmin()]


def _discs_of_crowded_cells(cells: Floats, buildings: Floats, cell_m: float) -> np.ndarray:
    """Where one position stands for many buildings, the land that they would take."""
    radius_m = np.sqrt(buildings * _LAND_PER_BUILDING_M2 / np.pi)
    crowded = radius_m > 2 * cell_m
    return shapely.buffer(shapely.points((cells[crowded] + 0.5) * cell_m), radius_m[crowded])


def _large_footprints(outlines: np.ndarray, cell_m: float) -> np.ndarray:
    """Those that could stick out of the margin around their centre."""
    west, south, east, north = shapely.bounds(outlines).T
    return outlines[np.maximum(east - west, north - south) > 2 * cell_m]


def _as_geojson(shapes: np.ndarray) -> list[dict[str, object]]:
    """Without their courtyards. This is several times quicker than asking each shape."""
    rings = shapely.get_exterior_ring(shapely.get_parts(shapes))
    x, y = shapely.get_coordinates(rings).T.tolist()
    corners = list(zip(x, y, strict=True))  # lists would keep the garbage collector busy
    ends = np.cumsum(shapely.get_num_coordinates(rings)).tolist()
    spans = pairwise([0, *ends])
    return [{"type": "Polygon", "coordinates": [corners[start:end]]} for start, end in spans if end > start]


class _Lattice:
    """The cells that hold a building's centre, or part of a large footprint, or of the land of a crowded position."""

    def __init__(self, xy: Floats, counts: Floats, outlines: np.ndarray) -> None:
        self.cell_m = _cell_size_m(xy)
        cells, cell_of_row = distinct(np.floor(xy / self.cell_m))
        self._cells = cells.astype(int)
        self._columns = self._cells[:, 0].copy()
        # The outline of a row of many buildings may be a whole district, fields and all.
        footprints = _large_footprints(outlines[counts <= 1], self.cell_m)
        discs = _discs_of_crowded_cells(cells, np.bincount(cell_of_row, counts), self.cell_m)
        self._shapes = shapely.STRtree(np.concatenate([footprints, discs]))

    def tiles(self) -> Ints:
        """The column and row of each tile that has anything built within its halo."""
        of_shapes = shapely.bounds(self._shapes.geometries) / self.cell_m
        boxes = np.vstack([np.hstack([self._cells, self._cells + 1]), of_shapes])
        with_halo = boxes + _HALO_CELLS * np.array([-1, -1, 1, 1])
        spans = set(zip(*np.floor(with_halo / _TILE_CELLS).astype(int).T, strict=True))
        tiles = {
            (column, row)
            for west, south, east, north in spans
            for column in range(west, east + 1)
            for row in range(south, north + 1)
        }
        return np.array(sorted(tiles))

    def built(self, corner: Ints, side: int) -> Mask:
        """A square of cells from its south-west corner, with the rows running north."""
        built = np.zeros((side, side), np.uint8)
        near = self._shapes.query(shapely.box(*corner * self.cell_m, *(corner + side) * self.cell_m))
        if near.size:
            cells = Affine.scale(self.cell_m) @ Affine.translation(*corner)
            shapes = _as_geojson(self._shapes.geometries[near])
            with GDAL_LOCK:
                rasterize(shapes, out=built, transform=cells)
        start, stop = np.searchsorted(self._columns, [corner[0], corner[0] + side])
        column, row = (self._cells[start:stop] - corner).T
        inside = (row >= 0) & (row < side)
        built[row[inside], column[inside]] = 1
        return built > 0


def _distance_cells(targets: Mask, most: float) -> Floats:
    """From each cell to the nearest target, or `most` if that is nearer.

    Squares of distances add up along the two axes, so a few shifts along each find it, far sooner than a full search.
    """
    squares = np.where(targets, 0, np.ceil(most**2)).astype(np.int16)
    for _ in ("rows", "columns"):
        nearest = squares.copy()
        for shift in range(1, int(most) + 1):
            np.minimum(nearest[shift:], squares[:-shift] + shift**2, out=nearest[shift:])
            np.minimum(nearest[:-shift], squares[shift:] + shift**2, out=nearest[:-shift])
        squares = nearest.T
    return np.minimum(np.sqrt(squares, dtype=float), most)


def _depth_cells(built: Mask) -> Floats:
    """How deep each cell lies within the land that is in reach of a building."""
    out_of_reach = _distance_cells(built, most=_REACH_CELLS) == _REACH_CELLS
    depth = _distance_cells(out_of_reach, most=2 * _EDGE_DEPTH_CELLS)
    return ndimage.gaussian_filter(depth, _ROUNDING_CELLS)


def _pieces_in_tile(lattice: _Lattice, tile: Ints) -> list[shapely.Polygon]:
    """Tiles share their outermost cells, so that their pieces meet exactly."""
    corner = tile * _TILE_CELLS
    built = lattice.built(corner - _HALO_CELLS, _TILE_CELLS + 1 + 2 * _HALO_CELLS)
    depth = _depth_cells(built)[_HALO_CELLS:-_HALO_CELLS, _HALO_CELLS:-_HALO_CELLS]
    x, y = (corner[:, None] + np.arange(_TILE_CELLS + 1) + 0.5) * lattice.cell_m
    contours = contourpy.contour_generator(x, y, depth, fill_type="OuterOffset")
    pieces = []
    for points, offsets in zip(*contours.filled(_EDGE_DEPTH_CELLS, np.inf), strict=True):
        shell, *holes = np.split(np.round(points, 3), offsets[1:-1])
        pieces.append(shapely.Polygon(shell, holes))
    return pieces


def _joined(polygons: np.ndarray) -> np.ndarray:
    return shapely.get_parts(shapely.disjoint_subset_union_all(polygons))


def _without_holes_under(area_m2: float, settlement: shapely.Polygon) -> shapely.Polygon:
    """A square or a large yard belongs to its neighbourhood."""
    if not settlement.interiors:
        return settlement
    kept = [ring for ring in settlement.interiors if shapely.Polygon(ring).area >= area_m2]
    return shapely.Polygon(settlement.exterior, kept)


def settlements(xy: Floats, counts: Floats, outlines: np.ndarray) -> np.ndarray:
    """The separate polygons of the built-up area, which hold every position. All is in metres."""
    lattice = _Lattice(xy, counts, outlines)
    pieces = np.array([piece for tile in lattice.tiles() for piece in _pieces_in_tile(lattice, tile)])
    whole = _joined(shapely.make_valid(pieces, method="structure", keep_collapsed=False))
    smallest_m2 = _SMALLEST_OPEN_SPACE_CELLS * lattice.cell_m**2
    filled = np.array([_without_holes_under(smallest_m2, settlement) for settlement in whole])
    return _joined(filled)  # a filled hole may have held an island
