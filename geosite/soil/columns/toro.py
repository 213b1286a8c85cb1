"""Random layering and velocities about a profile, by Toro (1995)."""

from dataclasses import dataclass, replace

import numpy as np

from geosite._arrays import Floats
from geosite.soil.columns.column import SoilProfile
from geosite.soil.profile import Profile

_TRUNCATION_SIGMAS = 2.0
_SLOWEST_MPS = 10.0

# Layer boundaries per metre: rate · (depth + offset)^power.
_RATE = 1.98
_OFFSET_M = 10.86
_POWER = -0.89


@dataclass(frozen=True)
class ToroModel:
    """The scatter of ln Vs, and its correlation: `rho_0` decays over `delta_m`, and `rho_200` holds at 200 m deep."""

    sd_ln: float
    rho_0: float
    delta_m: float
    rho_200: float
    power: float

    def interlayer_correlation(self, profile: Profile) -> Floats:
        """Each layer's with the one above; 0 for the first, and for the half-space."""
        middle_m = (profile.top_m[:-1] + profile.top_m[1:]) / 2
        depth_of_pair_m = (middle_m[:-1] + middle_m[1:]) / 2
        by_depth = self.rho_200 * np.minimum(depth_of_pair_m / 200, 1) ** self.power
        by_distance = self.rho_0 * np.exp(-np.diff(middle_m) / self.delta_m)
        return np.concatenate([[0.0], (1 - by_depth) * by_distance + by_depth, [0.0]])


# By USGS site class, as tabulated in pystrata 0.5: A is over 750 m/s, B 360-750, C 180-360 and D under 180.
TORO_MODELS = {
    "A": ToroModel(sd_ln=0.36, rho_0=0.95, delta_m=3.4, rho_200=0.42, power=0.063),
    "B": ToroModel(sd_ln=0.27, rho_0=0.97, delta_m=3.8, rho_200=1.00, power=0.293),
    "C": ToroModel(sd_ln=0.31, rho_0=0.99, delta_m=3.9, rho_200=0.98, power=0.344),
    "D": ToroModel(sd_ln=0.37, rho_0=0.00, delta_m=5.0, rho_200=0.50, power=0.744),
}


def _random_boundaries_m(bottom_m: float, random: np.random.Generator) -> Floats:
    """A Poisson process that thins with depth: it is uniform in (depth + offset)^(power + 1), its rate's integral."""
    exponent = _POWER + 1
    start, end = (np.array([0.0, bottom_m]) + _OFFSET_M) ** exponent
    count = random.poisson(_RATE / exponent * (end - start))
    return np.sort(random.uniform(start, end, count)) ** (1 / exponent) - _OFFSET_M


def random_layering(profile: SoilProfile, random: np.random.Generator) -> SoilProfile:
    """New layers above the same half-space. Each is made of the old layer at its middle."""
    old = profile.velocities
    half_space_top_m = old.top_m[-1]
    top_m = np.concatenate([[0.0], _random_boundaries_m(half_space_top_m, random), [half_space_top_m]])
    middle_m = (top_m[:-1] + top_m[1:]) / 2
    half_space = len(profile.soils) - 1
    old_layer = np.append(np.searchsorted(old.top_m, middle_m) - 1, half_space)
    layers = Profile(np.diff(top_m, append=np.inf), old.vs_mps[old_layer], density_kgm3=old.density_kgm3[old_layer])
    return replace(profile, velocities=layers, soils=tuple(profile.soils[layer] for layer in old_layer))


def random_velocities(profile: SoilProfile, model: ToroModel, random: np.random.Generator) -> SoilProfile:
    """Lognormal, correlated from layer to layer, and held within two sigmas. The half-space stays as it is."""
    old = profile.velocities
    deviates = random.standard_normal(len(profile.soils))
    for layer, with_above in enumerate(model.interlayer_correlation(old)):
        deviates[layer] = with_above * deviates[layer - 1] + np.sqrt(1 - with_above**2) * deviates[layer]
    deviates[-1] = 0.0
    sd_ln = np.nan_to_num([soil.sd_ln_vs for soil in profile.soils], nan=model.sd_ln)
    vs_mps = old.vs_mps * np.exp(sd_ln * np.clip(deviates, -_TRUNCATION_SIGMAS, _TRUNCATION_SIGMAS))
    vs_mps = np.clip(vs_mps, _SLOWEST_MPS, old.vs_mps.max())
    return replace(profile, velocities=replace(old, vs_mps=vs_mps))
