"""Whether a raster holds what it is taken for."""

from dataclasses import replace
from typing import NoReturn

import numpy as np

from geosite.errors import InputError, warn
from geosite.grid.crs import in_metres
from geosite.grid.extent import Extent
from geosite.io.rasters import InputRaster

_FOOT_M = 0.3048
_NAMES_OF_FEET = ("ft", "foot", "feet", "us survey foot", "us-ft")
_USUAL_FILL_VALUES = (-999, -9999)
_HEIGHTS_ON_EARTH_M = (-11_000, 9_000)
# A raster of no stated unit that is steeper than 3 is more likely in degrees or percent than a cliff in m/m.
_STEEPEST = {None: 3.0, "m/m": 3000.0, "degrees": 90.0, "percent": 3000.0}


def _refuse(raster: InputRaster, value: float, why: str) -> NoReturn:
    stored = value / raster.factor
    raise InputError(f"{raster.label} holds the value {stored:g}: {why} If it marks gaps, add nodata = {stored:.7g}.")


def refuse_beyond(raster: InputRaster, extremes: tuple[float, float], limits: tuple[float, float], why: str) -> None:
    least, most = limits
    for value in extremes:
        if not least <= value <= most:
            _refuse(raster, value, why)


def require_heights(raster: InputRaster, low_m: float, high_m: float) -> None:
    if round(low_m / raster.factor) in _USUAL_FILL_VALUES:
        _refuse(raster, low_m, "a usual fill value.")
    refuse_beyond(raster, (low_m, high_m), _HEIGHTS_ON_EARTH_M, "no height on Earth.")


def _is_in_feet(raster: InputRaster, stated_unit: str | None) -> bool:
    if stated_unit is not None:
        return stated_unit == "ft"
    declared_unit = raster.unit.lower()
    if declared_unit in _NAMES_OF_FEET:
        return True
    if raster.crs.is_projected and not in_metres(raster.crs) and not declared_unit.startswith("m"):
        raise InputError(
            f'{raster.label}: its CRS is not in metres, so its heights may not be. Add elevation_unit = "m" or "ft".'
        )
    return False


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
    in_feet = _is_in_feet(raster, unit)
    raster = replace(raster, factor=_FOOT_M if in_feet else 1.0)
    low_m, high_m = raster.value_range(area)
    require_heights(raster, low_m, high_m)
    _warn_of_odd_heights(raster, area, low_m, high_m)
    return raster, f"heights of {low_m:.0f} to {high_m:.0f} m (read as {'feet' if in_feet else 'metres'})"


def require_slope(raster: InputRaster, area: Extent, unit: str | None) -> None:
    low, high = raster.value_range(area)
    if low < 0:
        _refuse(raster, low, "a slope cannot be negative.")
    if high > _STEEPEST[unit]:
        _refuse(raster, high, f'too steep for {unit or "m/m"}. State slope_unit = "degrees", "percent" or "m/m".')
