"""Whether a raster holds what the study takes it for."""

from dataclasses import replace

import numpy as np

from geosite.errors import InputError, warn
from geosite.grid.crs import in_metres
from geosite.grid.extent import Extent
from geosite.io.rasters import InputRaster

_FOOT_M = 0.3048
_STEEPEST = {"m/m": 3.0, "degrees": 90.0, "percent": 3000.0}


def refuse_beyond(raster: InputRaster, extremes: tuple[float, float], limits: tuple[float, float], why: str) -> None:
    for value in extremes:
        if not limits[0] <= value <= limits[1]:
            raw = value / raster.factor
            raise InputError(f"{raster.label} holds the value {raw:g}: {why} If it marks gaps, add nodata = {raw:.7g}.")


def elevation_in_metres(raster: InputRaster, area: Extent, unit: str | None) -> tuple[InputRaster, str]:
    """The raster, and its range of heights in words."""
    declared = raster.unit.lower()
    unit = unit or ("ft" if declared in ("ft", "foot", "feet", "us survey foot", "us-ft") else None)
    if unit is None and raster.crs.is_projected and not in_metres(raster.crs) and not declared.startswith("m"):
        raise InputError(
            f'{raster.label}: its CRS is not in metres, so its heights may not be. Add elevation_unit = "m" or "ft".'
        )
    raster = replace(raster, factor=_FOOT_M if unit == "ft" else 1.0)
    low, high = raster.value_range(area)
    if round(low / raster.factor) in (-999, -9999):
        refuse_beyond(raster, (low, low), (0, 0), "a usual fill value.")
    refuse_beyond(raster, (low, high), (-11_000, 9_000), "no height on Earth.")
    if low <= 0 <= high:
        at_zero, cells = np.sum([(np.sum(values == 0), values.size) for values in raster.scan(area)], axis=0)
        if at_zero > 0.05 * cells:
            warn(
                f"{raster.label}: {at_zero / cells:.0%} of the heights are exactly 0, and are mapped as flat, "
                f"soft ground. "
                "If that is sea, add nodata = 0, and a mask under [grid]."
            )
    if low < -20:
        warn(
            f"{raster.label}: heights go down to {low:.0f} m. Slopes of a sea floor are mapped as if on land; "
            "[grid] mask leaves the sea out."
        )
    if low >= 0 and high <= 3:
        warn(
            f"{raster.label} has heights of only {low:.2g} to {high:.2g} m. If it holds slope, name it with slope, "
            f"not dem."
        )
    return raster, f"heights of {low:.0f} to {high:.0f} m (read as {'feet' if unit == 'ft' else 'metres'})"


def require_slope(raster: InputRaster, area: Extent, unit: str | None) -> None:
    low, high = raster.value_range(area)
    refuse_beyond(raster, (low, low), (0, float("inf")), "a slope cannot be negative.")
    steepest = _STEEPEST["percent" if unit == "m/m" else unit or "m/m"]
    why = f'too steep for {unit or "m/m"}. State slope_unit = "degrees", "percent" or "m/m".'
    refuse_beyond(raster, (high, high), (0, steepest), why)
