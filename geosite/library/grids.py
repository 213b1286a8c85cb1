"""The grid of a study or of `make_grid`: as stated, and otherwise as suits the inputs."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator
from pyproj import CRS

from geosite.errors import InputError, concerning, warn
from geosite.grid.crs import LON_LAT, crs_name, distortion, in_metres, metric_crs_for, parse_crs
from geosite.grid.extent import Extent
from geosite.grid.grid import Bounds, Grid
from geosite.io.rasters.opening import InputRaster, open_raster
from geosite.io.section import Input, Number, Positive, Section
from geosite.library.overlap import REACH_M, grid_extent, require_joined, require_overlap

_USUAL_SIDE_CELLS = 1000
_ROUND_CELLS_M = np.array([10, 20, 25, 50, 100, 200, 250, 500, 1000, 2000, 5000])
MOST_DISTORTION = 0.1
NOTABLE_DISTORTION = 0.02
_LEAST_MARGIN_M = 500.0


class GridKeys(Section):
    section: ClassVar[str] = "[grid] "  # how messages introduce these keys

    crs: object = None
    resolution_m: Positive | None = None
    bounds: tuple[Number, Number, Number, Number] | None = None
    like: Input = None
    mask: Input = None
    tile_cells: Annotated[int, Field(ge=16, le=2048)] = 256

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.refuse_beside("like", "crs", "resolution_m", "bounds")
        if self.bounds is not None and not _are_degrees(self.bounds):
            raise ValueError("bounds must be [west, south, east, north], in degrees")
        return self


def _are_degrees(bounds: Bounds) -> bool:
    west, south, east, north = bounds
    on_the_globe = -90 <= south < north <= 90 and min(west, east) >= -180 and max(west, east) <= 360
    crosses_180 = west > 90 and east < -90
    return on_the_globe and (west < east or crosses_180)


def _require_metric(crs: CRS, subject: str) -> None:
    if not in_metres(crs):
        raise InputError(
            f"{subject}: {crs_name(crs)} is not in metres, as the map's grid must be. "
            "Leave it out, or give a projected CRS such as a UTM zone."
        )


def is_north_up(raster: InputRaster) -> bool:
    cells = raster.transform
    return cells.b == 0 and cells.d == 0 and cells.a > 0 and cells.e < 0


def _cells_of_like(keys: GridKeys) -> Grid:
    raster = open_raster(keys.like, "[grid] like", band=1)
    _require_metric(raster.crs, f"[grid] like, {raster.label}")
    if not is_north_up(raster):
        raise InputError(f"[grid] like, {raster.label}: its rows do not run from north to south. Use bounds instead.")
    return Grid(raster.crs, raster.transform, raster.shape)


def _to_be_covered(keys: GridKeys, extents: list[Extent], focus: Extent | None) -> list[Extent]:
    if keys.bounds is not None:
        west, south, east, north = keys.bounds
        if east < west:  # across 180°
            east += 360
        return [Extent.of_box(f"{keys.section}bounds", LON_LAT, (west, south, east, north))]
    if focus is not None:
        return [focus]
    if not extents:
        raise InputError("no layer says where the map lies. Add bounds under [grid].")
    require_joined(extents)
    return [extent for extent in extents if extent.has_area] or extents


def _choose_crs(keys: GridKeys, covered: list[Extent], preferred: list[CRS]) -> CRS:
    lon, lat = np.hstack([extent.in_crs(LON_LAT) for extent in covered])
    if not lon.size:
        raise InputError(f"{covered[0].label} lies nowhere on the globe. Check its CRS.")
    fitting = metric_crs_for(lon, lat, preferred)
    if distortion(fitting, lon, lat) > MOST_DISTORTION:
        stray = np.hypot(lon - np.median(lon), lat - np.median(lat)).argmax()
        raise InputError(
            f"{', '.join(extent.label for extent in covered)}: too wide an area for one metric grid. "
            f"Give smaller {keys.section}bounds, or mend the stray point at lon {lon[stray]:g}, lat {lat[stray]:g}."
        )
    if keys.crs is None:
        return fitting
    key = f"{keys.section}crs"
    with concerning(key):
        stated = parse_crs(keys.crs)
    _require_metric(stated, key)
    if not np.isfinite(distortion(stated, lon, lat)):
        raise InputError(f"{key}: {crs_name(stated)} does not reach the area to be mapped. Leave it out.")
    return stated


def _bounds_around(covered: list[Extent], crs: CRS) -> Bounds:
    """Points get a margin, which an area does not need."""
    x, y = np.hstack([extent.in_crs(crs) for extent in covered])
    margin_m = 0.0 if covered[0].has_area else max(0.1 * np.ptp(x), 0.1 * np.ptp(y), _LEAST_MARGIN_M)
    return x.min() - margin_m, y.min() - margin_m, x.max() + margin_m, y.max() + margin_m


def _choose_cells(crs: CRS, bounds: Bounds, resolution_m: float | None, rasters: list[InputRaster]) -> Grid:
    """An input's own cells if they are near the size wanted, which saves resampling it."""
    west, south, east, north = bounds
    usual_m = max(east - west, north - south) / _USUAL_SIDE_CELLS
    for raster in rasters:
        cells = raster.transform
        size_suits = np.isclose(cells.a, resolution_m) if resolution_m else usual_m / 3 <= cells.a <= 2 * usual_m
        are_square = cells.is_rectilinear and np.isclose(cells.a, abs(cells.e))
        if size_suits and are_square and raster.crs == crs:
            return Grid.covering(crs, bounds, cells.a, origin=(cells.c, cells.f))
    nearest_round = np.abs(np.log(_ROUND_CELLS_M / usual_m)).argmin()
    return Grid.covering(crs, bounds, resolution_m or float(_ROUND_CELLS_M[nearest_round]))


def _within_reach(stations: Extent, grid: Grid) -> bool:
    x, y = stations.in_crs(grid.crs)
    if not x.size:
        return False
    reach = Extent.of_box("", grid.crs, (x.min() - REACH_M, y.min() - REACH_M, x.max() + REACH_M, y.max() + REACH_M))
    return reach.overlaps(grid_extent(grid))


def warn_of_distortion(grid: Grid) -> None:
    stretch = distortion(grid.crs, *grid_extent(grid).in_crs(LON_LAT))
    if stretch > NOTABLE_DISTORTION:
        warn(
            f"{crs_name(grid.crs)} distorts distances here by up to {stretch:.0%}; "
            "cell sizes and ranges are in its metres."
        )


def choose_grid(keys: GridKeys, extents: list[Extent], rasters: list[InputRaster], focus: Extent | None) -> Grid:
    """A metric, north-up grid over the stated bounds, or else over `focus`, or else over all the inputs' extents."""
    if keys.like is not None:
        grid = _cells_of_like(keys)
    else:
        covered = _to_be_covered(keys, extents, focus)
        crs = _choose_crs(keys, covered, preferred=[extent.crs for extent in extents])
        grid = _choose_cells(crs, _bounds_around(covered, crs), keys.resolution_m, rasters)
    area = grid_extent(grid)
    for extent in extents:
        # A small map may lie beside its stations; how far beside is for the layer to judge.
        if extent.has_area or not _within_reach(extent, grid):
            require_overlap(extent, area)
    warn_of_distortion(grid)
    return grid
