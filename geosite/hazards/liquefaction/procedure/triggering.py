"""Resistance to liquefaction from soundings, and the simplified procedure's load. Stresses are in kPa."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from geosite._arrays import Floats
from geosite.hazards.liquefaction.procedure import equations
from geosite.hazards.liquefaction.procedure.equations import ATMOSPHERE_KPA
from geosite.hazards.liquefaction.procedure.scatter import BLOW_SCATTER, CONE_SCATTER, Scatter
from geosite.hazards.liquefaction.procedure.strains import blow_strain, cone_strain

INDEX_DEPTH_M = 20.0
_WATER_KNM3 = 9.81
_PREDRILLED_KNM3 = 17.0
_CLAY_LIKE_IC = 2.6


@dataclass(frozen=True, eq=False)
class Sounding(ABC):
    """Readings at rising depths. `unit_weight_knm3` holds from the reading above; NaN is not given."""

    depth_m: Floats
    unit_weight_knm3: Floats
    water_table_m: float
    scatter: ClassVar[Scatter]

    @property
    @abstractmethod
    def _unit_weight_knm3(self) -> Floats: ...

    @property
    @abstractmethod
    def clean_sand(self) -> Floats:
        """The normalised resistance of an equivalent clean sand."""

    @property
    @abstractmethod
    def _crr_75(self) -> Floats: ...

    @abstractmethod
    def _depth_over_msf(self, magnitude: float) -> Floats:
        """The stress reduction with depth, over the magnitude scaling factor."""

    @abstractmethod
    def _strain(self, factor_of_safety: Floats) -> Floats: ...

    @cached_property
    def total_stress(self) -> Floats:
        return np.cumsum(np.diff(self.depth_m, prepend=0) * self._unit_weight_knm3)

    @cached_property
    def effective_stress(self) -> Floats:
        return self.total_stress - _WATER_KNM3 * np.maximum(self.depth_m - self.water_table_m, 0)

    @cached_property
    def crr_75(self) -> Floats:
        """At M 7.5 and the reading's own stress. NaN where the soil is dry, clay-like or too dense."""
        return np.where(self.depth_m >= self.water_table_m, self._crr_75, np.nan)

    def csr_75(self, pga_g: float, magnitude: float) -> Floats:
        """The cyclic stress ratio of Seed & Idriss (1971), brought to M 7.5."""
        reduction = self._depth_over_msf(magnitude)
        return equations.cyclic_stress_ratio(pga_g, self.total_stress, self.effective_stress, reduction)

    @cached_property
    def edges_m(self) -> Floats:
        """Each reading stands for the soil halfway to its neighbours."""
        depth_m = np.pad(self.depth_m, 1, mode="reflect", reflect_type="odd")
        return np.maximum((depth_m[:-1] + depth_m[1:]) / 2, 0)

    @cached_property
    def _summed_edges_m(self) -> Floats:
        """LPI, LSN and settlement are all sums over the soil between the water table and 20 m."""
        return np.clip(self.edges_m, min(self.water_table_m, INDEX_DEPTH_M), INDEX_DEPTH_M)

    def potential_index(self, csr_75: Floats) -> Floats:
        """The liquefaction potential index of Iwasaki et al. (1978), for each row of loads."""
        depth_m = self._summed_edges_m
        weights = np.diff(10 * depth_m - depth_m**2 / 4)  # 10 - z / 2, integrated over each reading's soil
        severity = np.fmax(1 - self._crr_75 / csr_75, 0)  # 0 where the soil cannot liquefy
        return severity @ weights

    def volumetric_strain(self, csr_75: Floats) -> Floats:
        """At each reading, as a fraction; 0 where the soil is dry, clay-like or too dense."""
        return self._strain(self.crr_75 / csr_75)

    def _settlements_mm(self, csr_75: Floats) -> Floats:
        """Of each reading's soil. A dry reading counts for the part of its soil that is under water."""
        return 1000 * self._strain(self._crr_75 / csr_75) * np.diff(self._summed_edges_m)

    def settlement_mm(self, csr_75: Floats) -> float:
        """Of level ground with no building on it."""
        return float(self._settlements_mm(csr_75).sum())

    def severity_number(self, csr_75: Floats) -> float:
        """LSN of van Ballegooy et al. (2014): each layer's settlement in mm, over the depth of its middle in m."""
        middles_m = (self._summed_edges_m[:-1] + self._summed_edges_m[1:]) / 2
        return float(self._settlements_mm(csr_75) @ (1 / np.maximum(middles_m, 1e-9)))


@dataclass(frozen=True, eq=False)
class ConeSounding(Sounding):
    """Boulanger & Idriss (2014), with the soil type of Robertson & Wride (1998)."""

    qc: Floats
    qt: Floats
    fs: Floats
    scatter = CONE_SCATTER

    @cached_property
    def _unit_weight_knm3(self) -> Floats:
        """Robertson & Cabal (2010), where none is given."""
        friction_percent = np.maximum(100 * self.fs / self.qt, 0.1)
        over_water = 0.27 * np.log10(friction_percent) + 0.36 * np.log10(self.qt / ATMOSPHERE_KPA) + 1.236
        estimate = np.append(_PREDRILLED_KNM3, _WATER_KNM3 * np.clip(over_water[1:], 1.5, 4))
        return np.where(np.isnan(self.unit_weight_knm3), estimate, self.unit_weight_knm3)

    @cached_property
    def soil_type_index(self) -> Floats:
        """Ic of Robertson & Wride (1998), whose stress exponent is 1 for clay, 0.5 for sand and 0.75 between."""
        net = np.maximum(self.qt - self.total_stress, 1e-6)
        friction = 1.22 + np.log10(np.maximum(100 * self.fs / net, 0.1))

        def index(power: float) -> Floats:
            resistance = net / ATMOSPHERE_KPA * (ATMOSPHERE_KPA / self.effective_stress) ** power
            return np.hypot(3.47 - np.log10(np.maximum(resistance, 1)), friction)

        as_clay = index(1.0)
        as_sand = index(0.5)
        return np.select([as_clay >= _CLAY_LIKE_IC, as_sand <= _CLAY_LIKE_IC], [as_clay, as_sand], index(0.75))

    @cached_property
    def clean_sand(self) -> Floats:
        """qc1Ncs of Boulanger & Idriss (2014). Its stress exponent depends on itself, so it is iterated."""
        fines_percent = np.clip(80 * self.soil_type_index - 137, 0, 100)
        of_fines = np.exp(1.63 - 9.7 / (fines_percent + 2) - (15.7 / (fines_percent + 2)) ** 2)
        clean = self.qc / ATMOSPHERE_KPA
        for _ in range(30):
            power = 1.338 - 0.249 * np.clip(clean, 21, 254) ** 0.264
            normalised = np.minimum((ATMOSPHERE_KPA / self.effective_stress) ** power, 1.7) * self.qc / ATMOSPHERE_KPA
            clean = normalised + (11.9 + normalised / 14.6) * of_fines
        return clean

    @property
    def _crr_75(self) -> Floats:
        of_sand = equations.cone_crr_75(self.clean_sand, self.effective_stress)
        return np.where(self.soil_type_index <= _CLAY_LIKE_IC, of_sand, np.nan)

    def _depth_over_msf(self, magnitude: float) -> Floats:
        return equations.cone_rd(self.depth_m, magnitude) / equations.cone_msf(self.clean_sand, magnitude)

    def _strain(self, factor_of_safety: Floats) -> Floats:
        return cone_strain(factor_of_safety, self.clean_sand)


def rod_correction(length_m: Floats) -> Floats:
    """C_R of Youd et al. (2001), Table 2."""
    return np.array([0.75, 0.8, 0.85, 0.95, 1.0])[np.searchsorted([3, 4, 6, 10], length_m, "right")]


@dataclass(frozen=True, eq=False)
class BlowSounding(Sounding):
    """Youd et al. (2001). `blows` is N60, or (N1)60 if `normalised`."""

    blows: Floats
    normalised: bool
    fines_percent: Floats
    clay_like: np.ndarray
    scatter = BLOW_SCATTER

    @property
    def _unit_weight_knm3(self) -> Floats:
        return self.unit_weight_knm3

    @cached_property
    def _n1_60(self) -> Floats:
        if self.normalised:
            return self.blows
        return self.blows * np.minimum(np.sqrt(ATMOSPHERE_KPA / self.effective_stress), 1.7)

    @cached_property
    def clean_sand(self) -> Floats:
        fines = np.maximum(self.fines_percent, 5)
        n = self._n1_60
        between = np.exp(1.76 - 190 / fines**2) + (0.99 + fines**1.5 / 1000) * n
        return np.select([fines <= 5, fines < 35], [n, between], 5 + 1.2 * n)

    @property
    def _crr_75(self) -> Floats:
        of_sand = equations.blow_crr_75(self.clean_sand, self._n1_60, self.effective_stress)
        return np.where(self.clay_like, np.nan, of_sand)

    def _depth_over_msf(self, magnitude: float) -> Floats:
        return equations.blow_rd(self.depth_m) / equations.blow_msf(magnitude)

    def _strain(self, factor_of_safety: Floats) -> Floats:
        return blow_strain(factor_of_safety, self.clean_sand)
