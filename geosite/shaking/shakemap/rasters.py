"""Shaking as rasters of median and sigma: one raster with a band for each measure, or a raster for each."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, listing
from geosite.grid.grid import Window
from geosite.grid.raster import OnCellsOf, Raster
from geosite.io.choices import choices_of
from geosite.io.rasters.opening import InputRaster, band_names, open_raster
from geosite.io.text import label_of
from geosite.shaking.maps import MIXED_UNITS
from geosite.shaking.measure import PGV, Measure
from geosite.shaking.recordings.column_names import model_unit
from geosite.shaking.shakemap.mapped import LARGEST_SIGMA, MotionUnit, ShakeMap, require_possible

_STATE_THE_UNIT = 'State its unit with shakemap_unit under [scenario]: "g", "%g", "cm/s2", "m/s2" or "ln(g)"'


@dataclass(frozen=True, eq=False)
class _LnMotion(OnCellsOf[InputRaster]):
    """A user's raster as ln of g or cm/s."""

    unit: MotionUnit

    def read(self, window: Window) -> Floats:
        return self.unit.ln_motion(self.source.read(window))


def _measure_named(name: str) -> Measure | None:
    """A bare whole number is more likely the band's number than its period."""
    try:
        return None if re.fullmatch(r"\d+", name.strip()) else Measure.parse(name)
    except InputError:
        return None


def _named_bands(source: Any, key: str) -> dict[Measure, InputRaster]:
    role = f"[scenario] {key}"
    names = band_names(source, role)
    if names == [""] and isinstance(source, Path):
        names = [source.stem]
    measures = [measure for measure in map(_measure_named, names) if measure is not None]
    if len(set(measures)) < len(names):
        raise InputError(
            f"{label_of(source, role)}: its bands are not each named for a measure, as PGA and SA(1.0) are. Say which "
            f'is which, as in {key} = {{ PGA = "pga.tif", "SA(1.0)" = {{ file = "spectra.tif", band = 2 }} }}.'
        )
    if len(measures) == 1 or choices_of(source).band is not None:
        return {measures[0]: open_raster(source, role)}
    return {measure: open_raster(source, role, band=number) for number, measure in enumerate(measures, 1)}


def _rasters(source: Any, key: str) -> dict[Measure, InputRaster]:
    if not isinstance(source, dict):
        return _named_bands(source, key)
    return {Measure.parse(name): open_raster(raster, f"[scenario] {key} {name}") for name, raster in source.items()}


def _label(rasters: dict[Measure, InputRaster]) -> str:
    return listing(dict.fromkeys(raster.label for raster in rasters.values()), most=3)


def _unit_name(raster: InputRaster, measure: Measure, stated: str | None) -> str:
    """Empty if nothing states it. The study's unit is that of the accelerations, and outranks the raster's own."""
    if stated is not None and measure != PGV:
        return stated
    if raster.unit == MIXED_UNITS:
        return model_unit(measure)
    if stated is not None and MotionUnit.parse(raster.unit, PGV) is None:
        return "ln(cm/s)" if stated.startswith("ln") else "cm/s"
    return raster.unit


def _ln_median(raster: InputRaster, measure: Measure, unit_name: str) -> _LnMotion:
    if raster.band.attrs.get("sigma_of"):
        raise InputError(f"{raster.label} holds a sigma. Give it as shakemap_sigma, and the median as shakemap.")
    unit = MotionUnit.parse(unit_name or model_unit(measure), measure)
    if unit is None:
        raise InputError(f'{raster.label} is in "{unit_name}", which is no unit of {measure}. {_STATE_THE_UNIT}.')
    weakest, strongest = raster.value_range(raster.extent)
    if not unit.is_logarithmic and (weakest < 0 or strongest == 0):
        raise InputError(
            f"{raster.label}: {measure} runs from {weakest:g} to {strongest:g}. If these are logarithms, add "
            'shakemap_unit = "ln(g)" under [scenario]; if the lowest marks gaps, give it as the file\'s nodata.'
        )
    require_possible(raster.label, measure, unit.ln_motion(np.array([strongest]))[0], _STATE_THE_UNIT)
    return _LnMotion(raster, unit)


def read_shakemap_rasters(source: Any, unit: str | None) -> ShakeMap:
    """Without sigmas. `source` is a raster with named bands, or a dict of rasters by the names of their measures."""
    rasters = _rasters(source, "shakemap")
    unit_names = {measure: _unit_name(raster, measure, unit) for measure, raster in rasters.items()}
    return ShakeMap(
        label=_label(rasters),
        ln_medians={measure: _ln_median(raster, measure, unit_names[measure]) for measure, raster in rasters.items()},
        sigmas={},
        is_unit_assumed=not all(unit_names.values()),
    )


def read_sigma_rasters(source: Any, shakemap: ShakeMap) -> tuple[dict[Measure, Raster | float], str]:
    """The sigmas of a ShakeMap's measures, and what messages call them."""
    if not isinstance(source, dict) and len(shakemap.measures) == 1 and len(band_names(source)) == 1:
        source = {str(shakemap.measures[0]): source}  # there is no doubt which it is
    rasters = _rasters(source, "shakemap_sigma")
    if idle := [measure for measure in rasters if measure not in shakemap.ln_medians]:
        raise InputError(f"shakemap_sigma has {listing(idle)}, which {shakemap.label} lacks. Give the same measures.")
    for measure, raster in rasters.items():
        least, most = raster.value_range(raster.extent)
        if least < 0 or most > LARGEST_SIGMA:
            raise InputError(
                f"{raster.label}: the sigma of {measure} runs from {least:g} to {most:g}. Give the standard deviation "
                "of the natural logarithm, which is about 0.6, and declare any nodata."
            )
        if not raster.extent.overlaps(shakemap.extent):
            raise InputError(f"{raster.label} ({raster.extent.place}) misses {shakemap.label}. Check its CRS.")
    return dict(rasters), _label(rasters)
