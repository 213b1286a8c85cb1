"""The CRS in which distances between points are true metres, whatever the CRS of the map."""

from collections.abc import Callable

import numpy as np
from pyproj import CRS

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.grid.crs import LON_LAT, centre_of, crs_name, distortion, equidistant_from, metric_crs_for, transform
from geosite.grid.grid import Grid
from geosite.grid.sites import Sites
from geosite.io.tables.points import Points
from geosite.library.grids import MOST_DISTORTION, NOTABLE_DISTORTION
from geosite.library.overlap import grid_extent, near_the_map

_NOTABLE_TURN_DEG = 5.0


def within_reach(points: Points, grid: Grid) -> Points:
    """The points that are near enough to inform a map in any CRS, by a study's rule."""
    area = grid_extent(grid)
    lon, lat = area.in_crs(LON_LAT)
    if not lon.size:
        raise InputError("like lies nowhere on the globe. Check its CRS.")
    crs = metric_crs_for(lon, lat, [grid.crs])
    x, y = area.in_crs(crs)
    near, _ = near_the_map(points, Grid.covering(crs, (x.min(), y.min(), x.max(), y.max()), cell_m=1.0))
    return near


def crs_for_distances(points: Points, grid: Grid | None) -> CRS:
    """The map's CRS or the points' own, if true to 1 % at the points; otherwise UTM or a local projection."""
    table = points.table
    lon, lat = transform(points.crs, LON_LAT, points.x, points.y)
    table.refuse(~np.isfinite(lon + lat), "lies nowhere on the globe. Check the position and the CRS.")
    crs = metric_crs_for(lon, lat, [points.crs] if grid is None else [grid.crs, points.crs])
    if grid is not None and crs != grid.crs and distortion(crs, *grid_extent(grid).in_crs(LON_LAT)) > MOST_DISTORTION:
        crs = equidistant_from(*centre_of(lon, lat))  # unlike a UTM zone, it reaches the whole of a very wide map
    stretch = distortion(crs, lon, lat)
    if stretch > MOST_DISTORTION:
        stray = np.hypot(lon - np.median(lon), lat - np.median(lat)).argmax()
        raise InputError(
            f"{table.label}: the points span too wide an area to measure distances on one plane. "
            f"Split the region, or mend the stray point in row {table.row_numbers[stray]}."
        )
    if stretch > NOTABLE_DISTORTION:
        warn(f"{table.label}: the points span so wide an area that distances are off by up to {stretch:.0%}.")
    return crs


def warn_if_north_is_turned(sites: Sites) -> None:
    """An azimuth counts from the y axis, which in some projections is far from true north."""
    lon, lat = centre_of(*sites.in_crs(LON_LAT))
    x, y = transform(LON_LAT, sites.crs, np.array([lon, lon]), np.array([lat - 1e-4, lat]))
    north_deg = np.degrees(np.arctan2(x[1] - x[0], y[1] - y[0]))
    if abs(north_deg) > _NOTABLE_TURN_DEG:
        warn(
            f"azimuth_deg counts from the grid north of {crs_name(sites.crs)}. "
            f"If yours counts from true north, add {north_deg:.0f}° to it."
        )


def ask_in(crs: CRS, cells: Sites, question: Callable[[Sites], Floats]) -> Floats:
    """Rows of answers at a map's cells, asked at their positions in `crs`; NaN at cells that are off the globe."""
    if cells.crs == crs:
        return question(cells)
    x, y = cells.in_crs(crs)
    placed = np.isfinite(x) & np.isfinite(y)
    answers = question(Sites(x[placed], y[placed], crs))
    everywhere = np.full((len(answers), len(cells)), np.nan)
    everywhere[:, placed] = answers
    return everywhere
