"""Each zone's amplification as a function of the rock motion: geosite's fitted form, and Groningen's published ones."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geosite._arrays import Floats, Ints
from geosite.shaking.coefficients import Coefficients
from geosite.shaking.measure import Measure
from geosite.soil.zones.intensity_model import high_share

Parameters = dict[str, Floats]
LinearTerm = Callable[[Parameters, float, Floats], Floats]  # of the parameters, the magnitude and ln distance in km

GRONINGEN_ROCK_MPS = 1490.0
GRONINGEN_FARTHEST_KM = 60.0
_FITTED = ("f1", "f2", "f3", "sigma_low", "sigma_high", "rock_low", "rock_high", "rock_max")


def fitted_f1(p: Parameters, magnitude: float, ln_distance: Floats) -> Floats:
    return p["f1"]


def _far_share(ln_distance: Floats) -> Floats:
    return (ln_distance - np.log(3)) / np.log(20)


def groningen_v5_f1(p: Parameters, magnitude: float, ln_distance: Floats) -> Floats:
    """V5 and V6 of the field's model (Bommer et al.), as TNO's hazard model applies them."""
    hinge = p["m1"] - (p["m1"] - p["m2"]) * _far_share(ln_distance)
    return p["a0"] + p["a1"] * ln_distance + (p["b0"] + p["b1"] * ln_distance) * np.minimum(magnitude - hinge, 0)


def groningen_v7_f1(p: Parameters, magnitude: float, ln_distance: Floats) -> Floats:
    hinge = p["ma"] + (p["mb"] - p["ma"]) * np.clip(_far_share(ln_distance), 0, 1)
    below = np.minimum(magnitude, hinge)
    by_distance = p["a0"] + p["a1"] * ln_distance + p["a2"] * (ln_distance - np.log(p["rref"])) ** 2
    by_magnitude = p["b2"] * (below - p["mref2"]) ** 2 + p["a3"] * np.maximum(magnitude - hinge, 0)
    return by_distance + by_magnitude + (p["b0"] + p["b1"] * ln_distance) * (below - hinge)


@dataclass(frozen=True, eq=False)
class ZoneModel:
    """Each parameter of `coefficients` is an array over `zones`, with a last NaN for no zone."""

    zones: list[str]
    coefficients: Coefficients
    f1: LinearTerm
    reference_vs30_mps: float
    synthetic: bool = False

    @classmethod
    def fitted(
        cls, label: str, table: pd.DataFrame, measures: tuple[Measure, ...], *, rock_mps: float, synthetic: bool
    ) -> "ZoneModel":
        zones = sorted(set(table["zone"]))
        rows = {}
        for measure in measures:
            by_zone = table[table["measure"] == str(measure)].set_index("zone").loc[zones]
            rows[measure] = {name: np.append(by_zone[name], np.nan) for name in _FITTED}
        return cls(zones, Coefficients(label, rows), fitted_f1, rock_mps, synthetic)

    @property
    def needs_earthquake(self) -> bool:
        return self.f1 is not fitted_f1

    def amplification(
        self, measure: Measure, zone: Ints, rock: Floats, magnitude: float, distance_km: Floats
    ) -> tuple[Floats, Floats]:
        """ln AF and its standard deviation, each linear in log period between the table's."""
        mean, sigma = np.zeros((2, zone.size))
        for weight, row in self.coefficients.around(measure):
            p = {name: np.asarray(values)[zone] for name, values in row.items()}
            ln_af = self.f1(p, magnitude, np.log(distance_km)) + p["f2"] * np.log1p(rock / p["f3"])
            mean += weight * (np.clip(ln_af, np.log(p["af_min"]), np.log(p["af_max"])) if "af_min" in p else ln_af)
            share = high_share(rock, p["rock_low"], p["rock_high"])
            sigma += weight * (p["sigma_low"] + share * (p["sigma_high"] - p["sigma_low"]))
        return mean, sigma
