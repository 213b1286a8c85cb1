"""The ground-motion model of Boore & Atkinson (2008), for shallow earthquakes in active regions.

ln Y = F_M + F_D + F_lin + F_nl: magnitude scaling, distance scaling, and the linear and nonlinear site terms.
"""

import numpy as np

from geosite._arrays import Floats
from geosite.shaking.coefficients import Coefficients, Row, packaged
from geosite.shaking.measure import Measure
from geosite.shaking.models.model import FIRM_ROCK_MPS, GroundMotionModel, SourceToSite
from geosite.shaking.models.regions import ACTIVE_CRUST

_LN_V1, _LN_V2, _LN_V_REF = np.log([180.0, 300.0, FIRM_ROCK_MPS])  # where the nonlinear slope is b1, b2 and zero
_REFERENCE_MAGNITUDE = 4.5
_REFERENCE_DISTANCE_KM = 1.0


def _magnitude_scaling(row: Row, earthquake: SourceToSite) -> Floats:
    by_mechanism = earthquake.by_mechanism(
        unspecified=row["e1"], strike_slip=row["e2"], normal=row["e3"], reverse=row["e4"]
    )
    past_hinge = np.asarray(earthquake.magnitude) - row["Mh"]
    below_hinge = row["e5"] * past_hinge + row["e6"] * past_hinge**2
    return by_mechanism + np.where(past_hinge <= 0, below_hinge, row["e7"] * past_hinge)


def _distance_scaling(row: Row, earthquake: SourceToSite) -> Floats:
    distance_km = np.sqrt(np.square(earthquake.rjb_km) + row["h"] ** 2)
    spreading_rate = row["c1"] + row["c2"] * (earthquake.magnitude - _REFERENCE_MAGNITUDE)
    spreading = spreading_rate * np.log(distance_km / _REFERENCE_DISTANCE_KM)
    return spreading + row["c3"] * (distance_km - _REFERENCE_DISTANCE_KM)


def _intensity(ln_rock_pga_g: Floats) -> Floats:
    """F_nl over its slope: ln(0.06/0.1) below 0.03 g, ln(PGA/0.1) above 0.09 g, and a cubic that joins the two."""
    if np.all(ln_rock_pga_g <= np.log(0.03)):  # as in every study of weak motion
        return np.broadcast_to(np.log(0.06 / 0.1), np.shape(ln_rock_pga_g))
    span = np.log(0.09 / 0.03)
    rise = np.log(0.09 / 0.06)
    past_linear = np.maximum(ln_rock_pga_g - np.log(0.03), 0.0)
    of_square = (3 * rise - span) / span**2
    of_cube = -(2 * rise - span) / span**3
    cubic = np.log(0.06 / 0.1) + past_linear**2 * (of_square + of_cube * past_linear)
    return np.where(past_linear > span, ln_rock_pga_g - np.log(0.1), cubic)


class BooreAtkinson(GroundMotionModel):
    citation = "Boore & Atkinson (2008)"
    coefficients = Coefficients.of(citation, packaged("boore_atkinson_2008.csv"))
    region = ACTIVE_CRUST
    vs30_range_mps = (180.0, 1300.0)
    magnitude_range = (5.0, 8.0)
    farthest_km = 200.0

    def ln_rock_motion(self, measure: Measure, earthquake: SourceToSite) -> Floats:
        weighted = [
            weight * (_magnitude_scaling(row, earthquake) + _distance_scaling(row, earthquake))
            for weight, row in self.coefficients.around(measure)
        ]
        return np.sum(weighted, axis=0)

    def tau_and_phi(self, measure: Measure, earthquake: SourceToSite) -> tuple[Floats, Floats]:
        row = self.coefficients.at(measure)
        unspecified = np.isnan(np.asarray(earthquake.rake_deg))
        tau = np.where(unspecified, float(row["tau_u"]), float(row["tau_m"]))
        return tau, np.asarray(row["sigma"])

    def ln_site_terms(self, measures: tuple[Measure, ...], ln_vs30: Floats, ln_rock_pga_g: Floats) -> Floats:
        linear = ln_vs30 - np.log(self.reference_vs30_mps)
        intensity = _intensity(ln_rock_pga_g)
        under_v1 = np.clip((_LN_V2 - ln_vs30) / (_LN_V2 - _LN_V1), 0.0, 1.0)
        under_v2 = np.clip((_LN_V_REF - ln_vs30) / (_LN_V_REF - _LN_V2), 0.0, 1.0)
        terms = np.stack(np.broadcast_arrays(linear, intensity * under_v1, intensity * (under_v2 - under_v1)))
        coefficients = [[row["blin"], row["b1"], row["b2"]] for row in map(self.coefficients.at, measures)]
        return np.tensordot(coefficients, terms, axes=1)

    def linear_slopes(self, measures: tuple[Measure, ...]) -> Floats:
        """The change of ln amplification with ln Vs30 in the linear site term."""
        return np.array([self.coefficients.at(measure)["blin"] for measure in measures])


BOORE_ATKINSON = BooreAtkinson()
