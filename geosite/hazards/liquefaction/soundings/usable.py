"""The soundings that a map can use: those near it that have a water table from their file or from the study."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, collect_warnings, listing, warn
from geosite.grid.grid import Grid
from geosite.grid.raster import nearest
from geosite.grid.sites import Sites
from geosite.hazards.liquefaction.procedure.triggering import Sounding
from geosite.hazards.liquefaction.soundings.located import Soundings, warn_of_left_out
from geosite.io.numbers_in_words import counted
from geosite.io.rasters.opening import open_raster
from geosite.io.rasters.units import in_unit
from geosite.library.overlap import near_the_map

_DEEPEST_M = 500
_REMEDY = "Give water_table_m, its depth: a number, or a raster that covers the soundings."


@dataclass(frozen=True, eq=False, kw_only=True)
class UsableSoundings:
    """`unused` pairs the name of each of the others with its reason."""

    names: np.ndarray
    sites: Sites
    soundings: list[Sounding]
    unused: list[tuple[str, str]]


def _water_table_m(source: Any, sites: Sites) -> Floats:
    if source is None or (isinstance(source, int | float) and not isinstance(source, bool)):
        return np.full(len(sites), np.nan if source is None else float(source))
    raster = open_raster(source, "[liquefaction] water_table_m")
    depth_m = in_unit(raster, "m")
    if depth_m is not raster:
        warn(f"{depth_m.label} is converted to metres.")
    return nearest(depth_m, sites)


def usable_soundings(read: Soundings, water_table_m: Any, grid: Grid) -> UsableSoundings:
    """A sounding's own water table comes before the study's `water_table_m`."""
    with collect_warnings():  # it tells of rows, and here they go by name
        points, sites = near_the_map(read.points, grid)
    names = np.array(points.table.texts(read.id_column), dtype=object)
    far = sorted(set(read.by_name) - set(names))
    own_m = np.array([read.by_name[name].water_table_m for name in names])
    water_m = np.where(np.isnan(own_m), _water_table_m(water_table_m, sites), own_m)
    if water_table_m is not None and (count := (~np.isnan(own_m)).sum()):
        with_own = counted(count, "sounding gives its", "soundings give their")
        warn(f"[liquefaction]: {with_own} own water table, which counts before water_table_m.")
    has_water = (water_m >= 0) & (water_m < _DEEPEST_M)
    if not has_water.any():
        raise InputError(f"[liquefaction]: the water table is missing or above ground at {listing(names)}. {_REMEDY}")
    unused = [
        *read.left_out,
        *((name, "It lies over 100 km outside the map. Check its position and its CRS.") for name in far),
        *((name, f"Its water table is missing or above ground. {_REMEDY}") for name in names[~has_water]),
    ]
    warn_of_left_out(unused)
    soundings = [
        replace(read.by_name[name], water_table_m=depth_m)
        for name, depth_m in zip(names[has_water], water_m[has_water].tolist(), strict=True)
    ]
    return UsableSoundings(names=names[has_water], sites=sites.take(has_water), soundings=soundings, unused=unused)
