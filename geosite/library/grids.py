"""The grid of a study: as stated, and otherwise as suits its inputs."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from pyproj import CRS

from geosite.errors import InputError, concerning, warn
from geosite.grid.crs import LON_LAT, crs_name, distortion, in_metres, metric_crs_for, parse_crs
from geosite.grid.extent import Extent
from geosite.grid.grid import Bounds, Grid
from geosite.io.rasters import InputRaster, open_raster
from geosite.io.section import Input, Number, Positive, Section
from geosite.library.kriged import REACH_M

_USUAL_SIDE_CELLS = 1000
_ROUND_CELLS_M = np.array([10, 20, 25, 50, 100, 200, 250, 500, 1000, 2000, 5000])
_MOST_DISTORTION = 0.1
_CHECK = "Check their CRS, and that longitude and latitude are not swapped."


class GridKeys(Section):
    crs: object = None
    resolution_m: Positive | None = None
    bounds: tuple[Number, Number, Number, Number] | None = None
    like: Input = None
    mask: Input = None
    tile_cells: Annotated[int, Field(ge=16, le=2048)] = 256

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.refuse_beside("like", "crs", "resolution_m", "bounds")
        if self.bounds is not None:
            west, south, east, north = self.bounds
            crosses_180 = west > 90 and east < -90
            if not (
                -90 <= south < north <= 90
                and min(west, east) >= -180
                and max(west, east) <= 360
                and (west < east or crosses_180)
            ):
                raise ValueError("bounds must be [west, south, east, north], in degrees")
        return self


def _require_overlap(extents: list[Extent]) -> None:
    """Every input must be joined to the first by a chain of overlaps."""
    joined, rest = extents[:1], extents[1:]
    while rest:
        touching = [any(extent.overlaps(other) for other in joined) for extent in rest]
        if not any(touching):
            raise InputError(
                f"{rest[0].label} ({rest[0].place}) and {joined[0].label} ({joined[0].place}) do not overlap. {_CHECK}"
            )
        joined += [extent for extent, touches in zip(rest, touching, strict=True) if touches]
        rest = [extent for extent, touches in zip(rest, touching, strict=True) if not touches]


def _require_metric(crs: CRS, subject: str) -> None:
    if not in_metres(crs):
        raise InputError(
            f"{subject}: {crs_name(crs)} is not in metres, as the map's grid must be. "
            "Leave the key out, or give a projected CRS such as a UTM zone."
        )


def _like(keys: GridKeys) -> Grid:
    raster = open_raster(keys.like, "[grid] like", band=1)
    _require_metric(raster.crs, f"[grid] like, {raster.label}")
    cells = raster.transform
    if cells.b or cells.d or cells.a <= 0 or cells.e >= 0:
        raise InputError(f"[grid] like, {raster.label}: its rows do not run from north to south. Use bounds instead.")
    return Grid(raster.crs, cells, raster.shape)


def _cells(crs: CRS, bounds: Bounds, resolution_m: float | None, rasters: list[InputRaster]) -> Grid:
    """An input's own cells if they are near the size wanted, which saves resampling it."""
    wanted_m = max(bounds[2] - bounds[0], bounds[3] - bounds[1]) / _USUAL_SIDE_CELLS
    for raster in rasters:
        cells = raster.transform
        suits = np.isclose(cells.a, resolution_m) if resolution_m else wanted_m / 3 <= cells.a <= 2 * wanted_m
        if suits and raster.crs == crs and cells.is_rectilinear and np.isclose(cells.a, abs(cells.e)):
            return Grid.covering(crs, bounds, cells.a, origin=(cells.c, cells.f))
    rounded_m = float(_ROUND_CELLS_M[np.abs(np.log(_ROUND_CELLS_M / wanted_m)).argmin()])
    return Grid.covering(crs, bounds, resolution_m or rounded_m)


def _to_be_covered(keys: GridKeys, extents: list[Extent], focus: Extent | None) -> list[Extent]:
    if keys.bounds is not None:
        west, south, east, north = keys.bounds
        return [Extent.of_box("[grid] bounds", LON_LAT, (west, south, east + 360 * (east < west), north))]
    if focus is not None:
        return [focus]
    if not extents:
        raise InputError("no layer says where the map lies. Add bounds under [grid].")
    _require_overlap(extents)
    return [extent for extent in extents if extent.has_area] or extents


def _stated_or_fitting(
    keys: GridKeys, covered: list[Extent], extents: list[Extent], rasters: list[InputRaster]
) -> Grid:
    lon, lat = np.hstack([extent.in_crs(LON_LAT) for extent in covered])
    if not lon.size:
        raise InputError(f"{covered[0].label} lies nowhere on the globe. Check its CRS.")
    crs = metric_crs_for(lon, lat, [extent.crs for extent in extents])
    if distortion(crs, lon, lat) > _MOST_DISTORTION:
        stray = np.hypot(lon - np.median(lon), lat - np.median(lat)).argmax()
        raise InputError(
            f"{', '.join(extent.label for extent in covered)}: too wide an area for one metric grid. "
            f"Give smaller bounds under [grid], or mend the stray point at lon {lon[stray]:g}, lat {lat[stray]:g}."
        )
    if keys.crs is not None:
        with concerning("[grid] crs"):
            crs = parse_crs(keys.crs)
        _require_metric(crs, "[grid] crs")
        if not np.isfinite(distortion(crs, lon, lat)):
            raise InputError(f"[grid] crs: {crs_name(crs)} does not reach the study's area. Leave the key out.")
    x, y = np.hstack([extent.in_crs(crs) for extent in covered])
    margin = 0.0 if covered[0].has_area else max(0.1 * max(np.ptp(x), np.ptp(y)), 500.0)
    return _cells(
        crs, (x.min() - margin, y.min() - margin, x.max() + margin, y.max() + margin), keys.resolution_m, rasters
    )


def grid_extent(grid: Grid) -> Extent:
    return Extent.of_cells("the map", grid.crs, grid.transform, grid.shape)


def choose_grid(keys: GridKeys, extents: list[Extent], rasters: list[InputRaster], focus: Extent | None) -> Grid:
    if keys.like is not None:
        grid = _like(keys)
    else:
        grid = _stated_or_fitting(keys, _to_be_covered(keys, extents, focus), extents, rasters)
    area = grid_extent(grid)
    for extent in extents:
        # A small map may lie beside its stations; how far beside is for the layer to judge.
        if not extent.overlaps(area) and (extent.has_area or not _within_reach(extent, grid)):
            raise InputError(f"{extent.label} ({extent.place}) and the map ({area.place}) do not overlap. {_CHECK}")
    if (stretch := distortion(grid.crs, *area.in_crs(LON_LAT))) > 0.02:
        warn(
            f"{crs_name(grid.crs)} distorts distances here by up to {stretch:.0%}; "
            f"cell sizes and ranges are in its metres."
        )
    return grid


def _within_reach(stations: Extent, grid: Grid) -> bool:
    x, y = stations.in_crs(grid.crs)
    if not x.size:
        return False
    reach = Extent.of_box("", grid.crs, (x.min() - REACH_M, y.min() - REACH_M, x.max() + REACH_M, y.max() + REACH_M))
    return reach.overlaps(grid_extent(grid))
