"""The cyclic load that a record puts on a soil profile, depth by depth."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from geosite._arrays import Floats
from geosite.hazards.liquefaction.procedure import cycles
from geosite.shaking.records.record import Record
from geosite.soil.analysis.equivalent_linear import TRUSTED_STRAIN, Settings, analyse
from geosite.soil.analysis.excitation import excitation_of
from geosite.soil.columns.column import Column, SoilProfile, Sublayers
from geosite.soil.columns.default_strength import column_with_default_strength


@lru_cache(maxsize=4)
def _column(soil: SoilProfile, default_strength: bool) -> Column:
    """Green & Lee use the curves as published; the damping cap is that of Bahrampouri et al. (2019)."""
    sublayers = Sublayers(soil, damping_cap=np.inf)
    return column_with_default_strength(sublayers) if default_strength else sublayers.column()


@dataclass(frozen=True)
class CyclicLoad:
    """Arrays over depths.

    `stress_kpa` is that of the uniform cycles: over the vertical effective stress, it is the CSR of Green & Lee, Eq. 2.
    """

    stress_kpa: Floats
    cycles: Floats
    miner_cycles: Floats
    trusted: bool

    @property
    def msf(self) -> Floats:
        return cycles.msf_of_cycles(self.cycles)

    @classmethod
    def of(
        cls, soil: SoilProfile, outcrop: Record, depths_m: Floats, *, default_strength: bool = False
    ) -> "CyclicLoad":
        response = analyse(_column(soil, default_strength), excitation_of(outcrop, soil.travel_time_s), Settings())
        strain, stress_kpa = response._histories_at(depths_m)
        return cls(
            stress_kpa=cycles.REFERENCE_SHARE * np.abs(stress_kpa).max(axis=1),
            cycles=np.array([cycles.richart_newmark_cycles(history) for history in strain]),
            miner_cycles=np.array([cycles.palmgren_miner_cycles(history) for history in stress_kpa]),
            trusted=response.converged and response.peak_strain <= TRUSTED_STRAIN,
        )
