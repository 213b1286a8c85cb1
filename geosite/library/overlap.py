"""Inputs must lie where the map does. One that does not usually has a wrong CRS."""

import numpy as np

from geosite.errors import InputError
from geosite.grid.extent import Extent
from geosite.grid.grid import Grid
from geosite.grid.sites import Sites
from geosite.io.tables.points import Points

REACH_M = 100_000.0


def grid_extent(grid: Grid) -> Extent:
    return Extent.of_cells("the map", grid.crs, grid.transform, grid.shape)


def _apart(one: Extent, other: Extent) -> InputError:
    return InputError(
        f"{one.label} ({one.place}) and {other.label} ({other.place}) do not overlap. "
        "Check their CRS, and that longitude and latitude are not swapped."
    )


def require_overlap(extent: Extent, area: Extent) -> None:
    if not extent.overlaps(area):
        raise _apart(extent, area)


def require_joined(extents: list[Extent]) -> None:
    """Every input must be joined to the first by a chain of overlaps."""
    joined = extents[:1]
    rest = extents[1:]
    while rest:
        touching = [any(extent.overlaps(other) for other in joined) for extent in rest]
        if not any(touching):
            raise _apart(rest[0], joined[0])
        joined += [extent for extent, touches in zip(rest, touching, strict=True) if touches]
        rest = [extent for extent, touches in zip(rest, touching, strict=True) if not touches]


def near_the_map(points: Points, grid: Grid) -> tuple[Points, Sites]:
    """Stations outside the map inform it too, unless they are farther than its own size and 100 km."""
    west, south, east, north = grid.bounds
    reach_m = max(REACH_M, east - west, north - south)
    sites = points.sites(grid.crs)
    outside_m = np.max([west - sites.x, sites.x - east, south - sites.y, sites.y - north], axis=0)
    near = outside_m <= reach_m
    return points.leave_out(~near, f"lies over {reach_m / 1000:.0f} km outside the map"), sites.take(near)
