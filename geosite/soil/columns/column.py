"""A profile of soils, and the column of thin layers with curves that an analysis takes."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite._cached import cached_property
from geosite.errors import InputError
from geosite.shaking.measure import G_MPS2
from geosite.soil.columns.curve_scatter import STRENGTH_SD_LN, curve_sigmas, lognormal
from geosite.soil.columns.curves import STRAINS, Curves, Linear, SoilModel, reaching_strength
from geosite.soil.profile import Profile, depth_integral

_WATER_KGM3 = 1000.0
_LEAST_STRESS_KPA = 1.0  # the curves' damping grows without bound toward zero stress
_MOST_SUBLAYERS = 2000


@dataclass(frozen=True)
class Soil:
    """What a layer is made of. NaN is not given. `index_sd` pairs the model's properties with their uncertainty."""

    model: SoilModel
    k0: float = 0.5
    mean_stress_kpa: float = np.nan
    strength_kpa: float = np.nan
    sd_ln_vs: float = np.nan
    index_sd: tuple[tuple[str, float], ...] = ()


@dataclass(frozen=True, eq=False)
class SoilProfile:
    """The last layer is the half-space, which stays linear."""

    velocities: Profile
    soils: tuple[Soil, ...]
    water_table_m: float = np.inf

    @property
    def travel_time_s(self) -> float:
        """From the half-space to the surface."""
        return float(np.sum(self.velocities.thickness_m[:-1] / self.velocities.vs_mps[:-1]))

    def vertical_effective_stress_kpa(self, depth_m: Floats) -> Floats:
        ground_kgm2 = depth_integral(self.velocities, self.velocities.density_kgm3, depth_m)
        water_kgm2 = _WATER_KGM3 * np.maximum(depth_m - self.water_table_m, 0)
        return (ground_kgm2 - water_kgm2) * G_MPS2 / 1000


@dataclass(frozen=True, eq=False)
class Column:
    """Arrays over thin layers; all but `thickness_m` end with the half-space. Curves are given at STRAINS."""

    thickness_m: Floats
    vs_mps: Floats
    density_kgm3: Floats
    modulus: Floats
    damping: Floats

    @cached_property
    def nonlinear(self) -> Ints:
        """The layers above the half-space whose modulus or damping changes with strain."""
        return np.flatnonzero((_varies(self.modulus) | _varies(self.damping))[:-1])

    @cached_property
    def nonlinear_curves(self) -> Floats:
        """Their modulus and then their damping, each by layer and strain."""
        return np.array([self.modulus[self.nonlinear], self.damping[self.nonlinear]])

    @property
    def top_m(self) -> Floats:
        return np.concatenate([[0.0], np.cumsum(self.thickness_m)])

    def layer_at(self, depths_m: Floats) -> Ints:
        """On a boundary, the layer below it; but never the half-space."""
        return np.minimum(np.searchsorted(self.top_m, depths_m, "right") - 1, self.thickness_m.size - 1)


def _varies(curves: Floats) -> Mask:
    return np.ptp(curves, axis=1) > 0


@dataclass(frozen=True, eq=False)
class Sublayers:
    """A profile cut so that no nonlinear layer is thicker than a quarter of the shortest wavelength of interest."""

    profile: SoilProfile
    max_frequency_hz: float = 25.0
    damping_cap: float = 0.15

    @cached_property
    def parent(self) -> Ints:
        """The profile's layer that each thin layer, and the half-space, belongs to."""
        layers = self.profile.velocities
        quarter_wavelengths = 4 * self.max_frequency_hz * layers.thickness_m[:-1] / layers.vs_mps[:-1]
        cuts = np.maximum(np.ceil(quarter_wavelengths - 1e-9), 1)  # rounding error must not add a sublayer
        is_linear = [isinstance(soil.model, Linear) for soil in self.profile.soils[:-1]]
        counts = np.where(is_linear, 1, cuts).astype(int)
        if counts.sum() > _MOST_SUBLAYERS:
            raise InputError(
                f"the profile needs {counts.sum():,} sublayers. Make deep layers linear, or lower the frequency."
            )
        return np.repeat(np.arange(len(self.profile.soils)), [*counts, 1])

    @cached_property
    def thickness_m(self) -> Floats:
        parent = self.parent[:-1]
        sublayers_of_parent = np.bincount(parent)[parent]
        return self.profile.velocities.thickness_m[parent] / sublayers_of_parent

    def _of_soils(self, name: str) -> Floats:
        """A property of each thin layer's soil."""
        return np.array([getattr(soil, name) for soil in self.profile.soils])[self.parent]

    @cached_property
    def mean_stress_kpa(self) -> Floats:
        """In the middle of each thin layer, and at the top of the half-space."""
        middle_m = np.cumsum(self.thickness_m) - self.thickness_m / 2
        vertical_kpa = self.profile.vertical_effective_stress_kpa(np.append(middle_m, self.thickness_m.sum()))
        from_weight_kpa = vertical_kpa * (1 + 2 * self._of_soils("k0")) / 3
        stated_kpa = self._of_soils("mean_stress_kpa")
        return np.maximum(np.where(np.isnan(stated_kpa), from_weight_kpa, stated_kpa), _LEAST_STRESS_KPA)

    def _by_soil(self, curves_of: Callable[[Soil, Floats], Curves]) -> Curves:
        """Every thin layer's curves, from one call for each distinct soil."""
        soils = self.profile.soils
        first_equal_soil = np.array([soils.index(soil) for soil in soils])[self.parent]
        modulus, damping = np.empty((2, self.parent.size, STRAINS.size))
        for layer in np.unique(first_equal_soil):
            alike = first_equal_soil == layer
            modulus[alike], damping[alike] = curves_of(soils[layer], self.mean_stress_kpa[alike])
        return Curves(modulus, damping)

    @cached_property
    def _mean_curves(self) -> Curves:
        return self._by_soil(lambda soil, stress_kpa: soil.model.curves(stress_kpa))

    @cached_property
    def _sigmas(self) -> Curves:
        def sigmas(soil: Soil, stress_kpa: Floats) -> Curves:
            if isinstance(soil.model, Linear):
                no_scatter = np.zeros((stress_kpa.size, STRAINS.size))
                return Curves(no_scatter, no_scatter)
            return curve_sigmas(soil.model, dict(soil.index_sd), stress_kpa)

        return self._by_soil(sigmas)

    def _drawn_modulus(self, deviate: Floats) -> Floats:
        drawn = lognormal(self._mean_curves.modulus, self._sigmas.modulus, deviate[:, None])
        never_rising = np.minimum.accumulate(np.minimum(drawn, 1), axis=1)
        stress_never_falling = np.maximum.accumulate(never_rising * STRAINS, axis=1) / STRAINS
        has_scatter = self._sigmas.modulus.any(axis=1, keepdims=True)
        return np.where(has_scatter, stress_never_falling, self._mean_curves.modulus)

    def _drawn_damping(self, deviate: Floats) -> Floats:
        drawn = lognormal(self._mean_curves.damping, self._sigmas.damping, deviate[:, None])
        drawn[-1] = self._mean_curves.damping[-1]  # the half-space is not varied
        return drawn

    def column(self, deviates: tuple[Floats, Floats] | None = None) -> Column:
        """With the models' own curves, or those at standard normal deviates of each layer's modulus and damping."""
        vs_mps = self.profile.velocities.vs_mps[self.parent]
        density_kgm3 = self.profile.velocities.density_kgm3[self.parent]
        strength_kpa = self._of_soils("strength_kpa")
        modulus, damping = self._mean_curves
        if deviates is not None:
            modulus_deviate, damping_deviate = (by_layer[self.parent] for by_layer in deviates)
            modulus = self._drawn_modulus(modulus_deviate)
            damping = self._drawn_damping(damping_deviate)
            strength_kpa = strength_kpa * np.exp(STRENGTH_SD_LN * modulus_deviate)
        if not np.isnan(strength_kpa).all():
            gmax_pa = density_kgm3 * vs_mps**2
            modulus = reaching_strength(modulus, 1000 * strength_kpa / gmax_pa)
        # A constant damping is the user's own number, and is not capped.
        cap = np.where(_varies(self._mean_curves.damping), self.damping_cap, np.inf)
        return Column(
            thickness_m=self.thickness_m,
            vs_mps=vs_mps,
            density_kgm3=density_kgm3,
            modulus=modulus,
            damping=np.minimum(damping, cap[:, None]),
        )
