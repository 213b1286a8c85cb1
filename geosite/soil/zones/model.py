"""Each zone's amplification as a function of the rock motion: geosite's fitted form, and Groningen's published ones."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.shaking.coefficients import Coefficients
from geosite.shaking.measure import Measure
from geosite.shaking.rock.reference_rock import rock_model
from geosite.shaking.rock.stochastic import StochasticModel
from geosite.soil.zones.intensity_model import high_share

Parameters = dict[str, Floats]
LinearTerm = Callable[[Parameters, float, Floats], Floats]  # of the parameters, the magnitude and ln distance in km

GRONINGEN_ROCK_MPS = 1490.0
GRONINGEN_FARTHEST_KM = 60.0

# Below, `p` holds the parameters by the names of their tables' columns.


def fitted_f1(p: Parameters, magnitude: float, ln_distance: Floats) -> Floats:
    """geosite's own form, in which weak motion is amplified alike in every earthquake."""
    return p["f1"]


def _far_share(ln_distance: Floats) -> Floats:
    """0 at 3 km and 1 at 60 km."""
    return (ln_distance - np.log(3)) / np.log(20)


def groningen_v5_f1(p: Parameters, magnitude: float, ln_distance: Floats) -> Floats:
    """V5 and V6 of the Groningen field's model (Bommer et al.), as TNO's hazard model applies them."""
    hinge = p["m1"] - (p["m1"] - p["m2"]) * _far_share(ln_distance)
    by_distance = p["a0"] + p["a1"] * ln_distance
    magnitude_slope = p["b0"] + p["b1"] * ln_distance
    return by_distance + magnitude_slope * np.minimum(magnitude - hinge, 0)


def groningen_v7_f1(p: Parameters, magnitude: float, ln_distance: Floats) -> Floats:
    """V7 of the Groningen field's model (Bommer et al.), which adds curvature, and a slope above the hinge."""
    hinge = p["ma"] + (p["mb"] - p["ma"]) * np.clip(_far_share(ln_distance), 0, 1)
    up_to_hinge = np.minimum(magnitude, hinge)
    by_distance = p["a0"] + p["a1"] * ln_distance + p["a2"] * (ln_distance - np.log(p["rref"])) ** 2
    by_magnitude = p["b2"] * (up_to_hinge - p["mref2"]) ** 2 + p["a3"] * np.maximum(magnitude - hinge, 0)
    magnitude_slope = p["b0"] + p["b1"] * ln_distance
    return by_distance + by_magnitude + magnitude_slope * (up_to_hinge - hinge)


def with_no_zone(by_zone: Floats | list[float]) -> Floats:
    """A parameter as a `ZoneModel` holds it: zone number -1, which is no zone, finds NaN."""
    return np.append(by_zone, np.nan)


def stochastic_on(half_space_mps: float, *, kappa_s: float, stress_bar: float) -> StochasticModel:
    """The model of synthetic motions, on whichever of its two hard rocks is nearer to the half-space."""
    return rock_model(2000 if half_space_mps < 2500 else 3000, kappa_s, stress_bar)


@dataclass(frozen=True, eq=False)
class ZoneModel:
    """Each parameter of `coefficients` is an array over `zones`, with a last NaN for no zone.

    `stochastic` is the model of rock motion that a saved model was simulated with, if its table says.
    """

    zones: list[str]
    coefficients: Coefficients
    f1: LinearTerm
    reference_vs30_mps: float
    synthetic: bool = False
    stochastic: StochasticModel | None = None

    @classmethod
    def fitted(
        cls,
        label: str,
        by_zone: dict[str, Parameters],
        measures: tuple[Measure, ...],
        *,
        reference_vs30_mps: float,
        synthetic: bool,
    ) -> "ZoneModel":
        """A model of geosite's own form, from each zone's parameters, which are arrays over `measures`."""
        zones = sorted(by_zone)
        names = list(by_zone[zones[0]])
        rows = {
            measure: {name: with_no_zone([by_zone[zone][name][place] for zone in zones]) for name in names}
            for place, measure in enumerate(measures)
        }
        return cls(
            zones=zones,
            coefficients=Coefficients(label, rows),
            f1=fitted_f1,
            reference_vs30_mps=reference_vs30_mps,
            synthetic=synthetic,
        )

    @property
    def needs_earthquake(self) -> bool:
        return self.f1 is not fitted_f1

    def amplification(
        self, measure: Measure, zone: Ints, rock: Floats, magnitude: float, distance_km: Floats
    ) -> tuple[Floats, Floats]:
        """ln AF and its standard deviation at sites, by Bahrampouri et al. (2019), Eq. 2-3.

        `zone` is each site's place in `zones`, or -1. Between the model's periods both are linear in log period.
        """
        mean = np.zeros(zone.size)
        sigma = np.zeros(zone.size)
        for weight, row in self.coefficients.around(measure):
            p = {name: np.asarray(values)[zone] for name, values in row.items()}
            ln_af = self.f1(p, magnitude, np.log(distance_km)) + p["f2"] * np.log1p(rock / p["f3"])
            if "af_min" in p:
                ln_af = np.clip(ln_af, np.log(p["af_min"]), np.log(p["af_max"]))
            share = high_share(rock, p["rock_low"], p["rock_high"])
            mean += weight * ln_af
            sigma += weight * (p["sigma_low"] + share * (p["sigma_high"] - p["sigma_low"]))
        return mean, sigma
