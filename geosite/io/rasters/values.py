"""Whether a raster holds what it is taken for."""

from dataclasses import replace
from pathlib import Path
from typing import NoReturn

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.grid.crs import in_metres
from geosite.grid.extent import Extent
from geosite.io.choices import how_to_choose
from geosite.io.rasters.gaps import Gaps
from geosite.io.rasters.opening import InputRaster
from geosite.io.rasters.units import stated_or_declared

_NAMES_OF_LENGTHS = {"m": "metres", "ft": "feet"}
_MOST_CELLS_SEARCHED = 4_000_000
_USUAL_FILL_VALUES = (-999, -9999)
_HEIGHTS_ON_EARTH_M = (-11_000, 9_000)
# A raster of no stated unit that is steeper than 3 is more likely in degrees or percent than a cliff in m/m.
_STEEPEST = {None: 3.0, "m/m": 3000.0, "degrees": 90.0, "radians": np.pi / 2, "percent": 3000.0}


Limits = tuple[float, float]


def _how_to_give(gaps: Gaps, path: Path | None) -> str:
    if path is not None:
        return f"add nodata = {gaps}, as in {how_to_choose(path, 'nodata', str(gaps))}"
    return f"add nodata = {gaps} to the layer or the call, or set such cells to nodata beforehand"


def _impossible_values(raster: InputRaster, found: float, limits: Limits) -> tuple[Floats, bool]:
    """The distinct ones, in a sample if the raster is large; and whether it has any possible value."""
    least, most = limits
    searched = replace(raster, most_cells_scanned=min(raster.most_cells_scanned, _MOST_CELLS_SEARCHED))
    impossible = [np.array([found])]
    has_possible = False
    for values in searched.scan(raster.extent):
        is_possible = (values >= least) & (values <= most)
        impossible.append(np.unique(values[~is_possible]))
        has_possible |= bool(is_possible.any())
    return np.unique(np.concatenate(impossible)), has_possible


def _refuse(raster: InputRaster, value: float, limits: Limits, why: str) -> NoReturn:
    """Says how to mark as gaps every value beyond the limits, beside the gaps that are marked already."""
    least, most = raster.possible or limits
    impossible, has_possible = _impossible_values(raster, value, (least, most))
    in_own_unit = impossible / raster.factor
    gaps = raster.gaps
    if impossible.size == 1:
        stored = (in_own_unit[0] - raster.band.offset) / raster.band.scale
        remedy = _how_to_give(replace(gaps, fills=(*gaps.fills, stored)), raster.path)
        raise InputError(f"{raster.label} holds the value {in_own_unit[0]:g}: {why} If it marks gaps, {remedy}.")
    span = f"{impossible.size:,} different impossible values, from {in_own_unit[0]:g} to {in_own_unit[-1]:g}"
    if not has_possible:
        raise InputError(f"{raster.label} holds only {span}: {why} Check the file and its unit.")
    if impossible[0] < least:
        gaps = replace(gaps, below=np.ceil(100 * least / raster.factor) / 100)
    if impossible[-1] > most:
        gaps = replace(gaps, above=np.floor(100 * most / raster.factor) / 100)
    raise InputError(f"{raster.label} holds {span}: {why} If they mark gaps, {_how_to_give(gaps, raster.path)}.")


def refuse_beyond(raster: InputRaster, extremes: tuple[float, float], limits: Limits, why: str) -> None:
    least, most = limits
    for value in extremes:
        if not least <= value <= most:
            _refuse(raster, value, limits, why)


def require_heights(raster: InputRaster, low_m: float, high_m: float) -> None:
    if round(low_m / raster.factor) in _USUAL_FILL_VALUES:
        _refuse(raster, low_m, _HEIGHTS_ON_EARTH_M, "a usual fill value.")
    refuse_beyond(raster, (low_m, high_m), _HEIGHTS_ON_EARTH_M, "no height on Earth.")


def _in_metres(raster: InputRaster, stated_unit: str | None) -> tuple[InputRaster, str]:
    """The raster, and the unit that it is read in."""
    unit = stated_or_declared(raster, key="elevation_unit", stated=stated_unit, like="m")
    if unit is not None:
        name = _NAMES_OF_LENGTHS.get(unit.name, unit.name)
        return replace(raster, factor=unit.size), name if stated_unit else f"{name}, which it declares"
    if raster.crs.is_projected and not in_metres(raster.crs):
        raise InputError(
            f'{raster.label}: its CRS is not in metres, so its heights may not be. Add elevation_unit = "m" or "ft".'
        )
    return raster, "metres"


def _share_at_zero(raster: InputRaster, area: Extent) -> float:
    at_zero = 0
    known = 0
    for values in raster.scan(area):
        at_zero += int(np.count_nonzero(values == 0))
        known += values.size
    return at_zero / known


def _warn_of_odd_heights(raster: InputRaster, area: Extent, low_m: float, high_m: float) -> None:
    if low_m <= 0 <= high_m and (share := _share_at_zero(raster, area)) > 0.05:
        warn(
            f"{raster.label}: {share:.0%} of the heights are exactly 0, and are mapped as flat, soft ground. "
            "If that is sea, add nodata = 0, and in a study a mask under [grid]."
        )
    if low_m < -20:
        warn(
            f"{raster.label}: heights go down to {low_m:.0f} m. Slopes of a sea floor are mapped as if on land; "
            "in a study, [grid] mask leaves the sea out."
        )
    if low_m >= 0 and high_m <= 3:
        warn(
            f"{raster.label} has heights of only {low_m:.2g} to {high_m:.2g} m. "
            "If it holds slope, it is no dem; in a study, name it with slope."
        )


def elevation_in_metres(raster: InputRaster, area: Extent, unit: str | None) -> tuple[InputRaster, str]:
    """The raster, and its range of heights in words."""
    raster, read_as = _in_metres(raster, unit)
    low_m, high_m = raster.value_range(area)
    require_heights(raster, low_m, high_m)
    _warn_of_odd_heights(raster, area, low_m, high_m)
    return raster, f"heights of {low_m:.0f} to {high_m:.0f} m (read as {read_as})"


def require_slope(raster: InputRaster, area: Extent, unit: str | None) -> None:
    low, high = raster.value_range(area)
    if low < 0:
        _refuse(raster, low, (0, np.inf), "a slope cannot be negative.")
    if high > _STEEPEST[unit]:
        why = f'too steep for {unit or "m/m"}. State slope_unit = "degrees", "percent" or "m/m".'
        # Values that another unit would explain are not offered as gaps.
        _refuse(raster, high, (0, _STEEPEST["percent"]), why)
