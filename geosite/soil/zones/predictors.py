"""What phi_MRD may follow in a zone's ground: the site characteristics of Bahrampouri et al. (2019), Tables 4 and 5."""

import numpy as np

from geosite.io.tables.table import Table
from geosite.soil.columns.column import SoilProfile

CLAY_FROM_PI = 7  # where Boulanger & Idriss (2006) take a soil to behave as a clay
_SLOW_MPS = 100


def ground_predictors(profile: SoilProfile, rows: Table) -> dict[str, float]:
    """By the names of their columns. `rows` are those that the profile was read from."""
    layers = profile.velocities
    is_slow = layers.vs_mps[:-1] < _SLOW_MPS
    return {
        "vs5_mps": layers.average_vs_mps(5),
        "vs10_mps": layers.average_vs_mps(10),
        "vs30_mps": layers.average_vs_mps(30),
        "clay_thickness_m": _clay_thickness_m(profile, rows),
        "slow_thickness_m": float(layers.thickness_m[:-1][is_slow].sum()),
    }


def _clay_thickness_m(profile: SoilProfile, rows: Table) -> float:
    """A layer is clay by its plasticity, whatever its curves. A table without plasticities does not say: NaN."""
    column = rows.find("pi", "pi(_percent)?|plasticity_index")
    if column is None:
        return np.nan
    is_clay = rows.numbers(column)[:-1] >= CLAY_FROM_PI
    return float(profile.velocities.thickness_m[:-1][is_clay].sum())
