"""A shear strength for soils that state none, so that their curves do not give way at large strain."""

from dataclasses import replace

import numpy as np

from geosite.soil.columns.column import Column, Soil, SoilProfile, Sublayers
from geosite.soil.columns.curves import Darendeli, IshibashiZhang, Linear, reaching_strength

_FRICTION_DEG = 30.0  # of loose sand (Peck et al. 1974)
_CLAY_RATIO = 0.22  # su over the vertical effective stress, of normally consolidated clay (Ladd 1991)
_OCR_POWER = 0.8
_CLAY_FROM_PI = 7.0  # Boulanger & Idriss (2006)
_LEAST_STRENGTH_KPA = 1.0

IN_WORDS = (
    f"the vertical effective stress times tan {_FRICTION_DEG:g}° (loose sand; Peck et al. 1974) or, "
    f"from a plasticity index of {_CLAY_FROM_PI:g}, times {_CLAY_RATIO:g} OCR^{_OCR_POWER:g} (Ladd 1991)"
)


def _lacks_strength(soil: Soil) -> bool:
    return not isinstance(soil.model, Linear) and bool(np.isnan(soil.strength_kpa))


def layers_without_strength(profile: SoilProfile) -> list[int]:
    """The nonlinear layers above the half-space that state no strength, counted from 0."""
    return [layer for layer, soil in enumerate(profile.soils[:-1]) if _lacks_strength(soil)]


def _strength_ratio(soil: Soil) -> float:
    """The default strength over the vertical effective stress; NaN where the soil needs none."""
    if not _lacks_strength(soil):
        return np.nan
    model = soil.model
    if isinstance(model, Darendeli | IshibashiZhang) and model.pi >= _CLAY_FROM_PI:
        ocr = model.ocr if isinstance(model, Darendeli) else 1.0
        return float(_CLAY_RATIO * ocr**_OCR_POWER)
    return float(np.tan(np.radians(_FRICTION_DEG)))


def column_with_default_strength(sublayers: Sublayers) -> Column:
    """The column, with each backbone that states no strength raised toward the default one.

    No backbone is lowered: a layer that is weak only by assumption would shield the soil above it.
    """
    column = sublayers.column()
    profile = sublayers.profile
    ratio = np.array([_strength_ratio(soil) for soil in profile.soils])[sublayers.parent]
    middle_m = column.top_m + np.append(column.thickness_m, 0) / 2
    strength_kpa = np.maximum(ratio * profile.vertical_effective_stress_kpa(middle_m), _LEAST_STRENGTH_KPA)
    gmax_kpa = column.density_kgm3 * column.vs_mps**2 / 1000
    strengthened = reaching_strength(column.modulus, strength_kpa / gmax_kpa)
    return replace(column, modulus=np.maximum(column.modulus, strengthened))
