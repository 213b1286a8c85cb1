"""The ground above a fault that is given by its trace and dip, by its edges, or by a mesh of points.

Vertices are rows of longitude and latitude.
"""

from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from geosite._arrays import Floats, Ints
from geosite.grid.crs import GEOD, continuous_longitudes

_LONGEST_SIDE_IN_STEPS = 1.5  # the diagonal of a cell is at most 1.42 times its longer side


def _continuous(vertices: Floats) -> Floats:
    return np.column_stack([continuous_longitudes(vertices[:, 0]), vertices[:, 1]])


def strike_deg(trace: Floats) -> float:
    """The azimuth from the first vertex to the last, halfway along."""
    lon, lat = trace[:, :2].T
    outward_deg, _, length_m = GEOD.inv(lon[0], lat[0], lon[-1], lat[-1])
    _, _, back_deg = GEOD.fwd(lon[0], lat[0], outward_deg, length_m / 2)
    return float((back_deg + 180) % 360)


def _moved(trace: Floats, azimuth_deg: float, distance_km: float) -> Floats:
    count = len(trace)
    lon, lat, _ = GEOD.fwd(trace[:, 0], trace[:, 1], np.full(count, azimuth_deg), np.full(count, 1000 * distance_km))
    return np.column_stack([lon, lat])


def below_trace(
    trace: Floats, *, dip_deg: float, towards_deg: float, top_km: float, bottom_km: float
) -> shapely.Geometry:
    """The trace is where the fault, carried upward, meets the surface."""
    if dip_deg == 90:
        return shapely.LineString(trace[:, :2])
    run_per_depth = 1 / np.tan(np.radians(dip_deg))
    top_edge = _moved(trace, towards_deg, top_km * run_per_depth)
    bottom_edge = _moved(trace, towards_deg, bottom_km * run_per_depth)
    top_edge, bottom_edge = np.split(_continuous(np.vstack([top_edge, bottom_edge])), 2)
    corners = np.stack([top_edge[:-1], top_edge[1:], bottom_edge[1:], bottom_edge[:-1]], axis=1)
    return shapely.union_all(shapely.convex_hull(shapely.multipoints(corners)))


def _ring_between(first: Floats, second: Floats) -> shapely.LineString:
    first, second = np.split(_continuous(np.vstack([first, second])), [len(first)])
    runs_the_same_way = np.dot(first[-1] - first[0], second[-1] - second[0]) >= 0
    way_back = second[::-1] if runs_the_same_way else second
    return shapely.LineString(np.vstack([first, way_back, first[:1]]))


def between_edges(edges: list[Floats]) -> shapely.Geometry:
    """A closed line around the strip between each edge and the next."""
    return shapely.GeometryCollection([_ring_between(first, second) for first, second in pairwise(edges)])


def above_mesh(nodes: Floats) -> shapely.Geometry:
    """The cells between neighbouring nodes, in whatever order those come. A curved fault keeps its curve."""
    lon_lat = np.unique(_continuous(nodes), axis=0)
    if len(lon_lat) < 4:
        return shapely.MultiPoint(lon_lat).convex_hull
    xy = (lon_lat - lon_lat.mean(axis=0)) * [np.cos(np.radians(lon_lat[:, 1].mean())), 1]
    triangles = Delaunay(xy, qhull_options="QJ").simplices  # jogged, as an upright fault's nodes are in a line
    sides = np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=-1)
    distinct_sides = np.unique(np.sort(sides.reshape(-1, 2)), axis=0)

    def lengths(ends: Ints) -> Floats:
        return np.linalg.norm(xy[ends[..., 0]] - xy[ends[..., 1]], axis=-1)

    graph = coo_array((lengths(distinct_sides), tuple(distinct_sides.T)), shape=(len(xy), len(xy)))
    steps = minimum_spanning_tree(graph).tocoo()  # the shortest steps that join all nodes
    is_cell = lengths(sides).max(axis=1) <= _LONGEST_SIDE_IN_STEPS * steps.data.max()
    cells = shapely.convex_hull(shapely.multipoints(lon_lat[triangles[is_cell]]))
    links = shapely.linestrings(lon_lat[np.column_stack([steps.row, steps.col])])
    return shapely.union_all([*cells, *links])
