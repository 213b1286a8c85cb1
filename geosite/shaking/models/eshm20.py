"""The model of the 2020 European Seismic Hazard Model (ESHM20) for shallow earthquakes.

It is that of Kotha et al. (2020) as adapted by Weatherill, Kotha & Cotton (2020): the central branch, with the
attenuation of Europe as a whole. Its base is the motion at an average station, so a site term is needed to reach rock.
"""

from functools import partial

import numpy as np

from geosite._arrays import Floats
from geosite.shaking.coefficients import Coefficients, Row, packaged
from geosite.shaking.measure import G_CMPS2, PGV, Measure
from geosite.shaking.models.model import GroundMotionModel, SiteModel, SourceToSite
from geosite.shaking.models.regions import EUROPE

_TABLE = Coefficients.of("ESHM20", packaged("eshm20.csv"))
_ROCK_MPS = 800.0  # measured; ground type A of Eurocode 8
_LN_STIFFEST_MPS = np.log(1100.0)  # the site terms are level beyond it
_HINGE_MAGNITUDE = 5.7
_REFERENCE_MAGNITUDE = 4.5
_REFERENCE_DISTANCE_KM = 30.0
_TAU_MAGNITUDES = (4.5, 5.0, 5.5, 6.5)
_TAU_OF_ACCELERATION = (0.4518, 0.4270, 0.3863, 0.3508)
_TAU_OF_PGV = (0.3733, 0.3639, 0.3434, 0.3236)
_PHI_MAGNITUDES = (5.0, 6.5)


def _magnitude_scaling(row: Row, earthquake: SourceToSite) -> Floats:
    past_hinge = np.asarray(earthquake.magnitude) - _HINGE_MAGNITUDE
    below_hinge = row["b1"] * past_hinge + row["b2"] * past_hinge**2
    return row["e1"] + np.where(past_hinge <= 0, below_hinge, row["b3"] * past_hinge)


def _distance_scaling(row: Row, earthquake: SourceToSite) -> Floats:
    depth_km = np.asarray(earthquake.hypocentre_depth_km)
    effective_depth_km = np.select([depth_km <= 10, depth_km <= 20], [4.0, 8.0], 12.0)
    distance_km = np.hypot(earthquake.rjb_km, effective_depth_km)
    reference_km = np.hypot(_REFERENCE_DISTANCE_KM, effective_depth_km)
    spreading_rate = row["c1"] + row["c2"] * (earthquake.magnitude - _REFERENCE_MAGNITUDE)
    return spreading_rate * np.log(distance_km / reference_km) + row["c3"] * (distance_km - reference_km) / 100


def _ln_base(row: Row, earthquake: SourceToSite) -> Floats:
    """In cm/s², or for PGV in cm/s."""
    return _magnitude_scaling(row, earthquake) + _distance_scaling(row, earthquake)


def ln_rock_over_base(measure: Measure) -> float:
    """The site term of the reference rock."""
    row = _TABLE.at(measure)
    return float(row["d0_obs"] + row["d1_obs"] * np.log(_ROCK_MPS))


class Eshm20(GroundMotionModel):
    """With the site term of measured Vs30, to which a map's own uncertainty of Vs30 is added."""

    citation = "ESHM20 (Weatherill et al. 2020)"
    coefficients = _TABLE
    region = EUROPE
    vs30_range_mps = (150.0, 1500.0)
    reference_vs30_mps = _ROCK_MPS
    magnitude_range = (3.0, 7.4)
    farthest_km = 545.0
    uses_hypocentre = True
    converts_rocks = True
    assumptions = (
        "ESHM20 has the attenuation of Europe as a whole, with no regional adjustment. Its site term is linear, so "
        "it may overstate strong short-period shaking on soft ground. That term also converts between reference "
        "rocks, unless a conversion is named.",
    )

    def ln_rock_motion(self, measure: Measure, earthquake: SourceToSite) -> Floats:
        ln_rock = _TABLE.blend(measure, partial(_ln_base, earthquake=earthquake)) + ln_rock_over_base(measure)
        return ln_rock if measure == PGV else ln_rock - np.log(G_CMPS2)

    def tau_and_phi(self, measure: Measure, earthquake: SourceToSite) -> tuple[Floats, Floats]:
        row = _TABLE.at(measure)
        magnitude = np.asarray(earthquake.magnitude)
        tau = np.interp(magnitude, _TAU_MAGNITUDES, _TAU_OF_PGV if measure == PGV else _TAU_OF_ACCELERATION)
        single_station_phi = np.interp(magnitude, _PHI_MAGNITUDES, [row["phi0_a"], row["phi0_b"]])
        return tau, np.hypot(single_station_phi, row["phi_s2s_obs"])

    def ln_site_terms(self, measures: tuple[Measure, ...], ln_vs30: Floats, ln_rock_pga_g: Floats) -> Floats:
        stiffness = np.minimum(ln_vs30, _LN_STIFFEST_MPS) - np.log(_ROCK_MPS)
        return np.stack([_TABLE.at(measure)["d1_obs"] * stiffness for measure in measures])


class Eshm20Inferred(SiteModel):
    """The site term of Vs30 that is inferred from slope. It is over measured rock, and so is not 1 at 800 m/s."""

    citation = "ESHM20's site term for inferred Vs30 (Weatherill et al. 2020)"
    coefficients = _TABLE
    region = EUROPE
    vs30_range_mps = Eshm20.vs30_range_mps
    reference_vs30_mps = _ROCK_MPS

    def ln_site_terms(self, measures: tuple[Measure, ...], ln_vs30: Floats, ln_rock_pga_g: Floats) -> Floats:
        held = np.minimum(ln_vs30, _LN_STIFFEST_MPS)
        terms = []
        for measure in measures:
            row = _TABLE.at(measure)
            terms.append(row["d0_inf"] + row["d1_inf"] * held - ln_rock_over_base(measure))
        return np.stack(terms)

    def whole_variance(self, measures: tuple[Measure, ...]) -> Floats:
        return np.array([[_TABLE.at(measure)["phi_s2s_inf"] ** 2] for measure in measures])


ESHM20 = Eshm20()
ESHM20_INFERRED = Eshm20Inferred()
