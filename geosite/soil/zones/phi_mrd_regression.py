"""phi_MRD for zones whose curves were not varied, from the zones whose curves were."""

from dataclasses import fields

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import listing, warn
from geosite.geostats.regression import Line, correlation
from geosite.shaking.measure import Measure
from geosite.soil.zones.phi_mrd import Shape

_PROXY_PERIOD_S = {"PGA": 0.01, "PGV": 1.0}  # where these lie on the shapes of phi_MRD
_PREDICTORS = ("f1_max", "vs5_mps", "vs10_mps", "vs30_mps")


def _periods_s(measures: tuple[Measure, ...]) -> Floats:
    return np.array([_PROXY_PERIOD_S.get(measure.kind, measure.period_s) for measure in measures])


def shape_lines(phi_mrd: dict[str, Floats], measures: tuple[Measure, ...], overview: pd.DataFrame) -> pd.DataFrame:
    """Each parameter of the zones' shapes as a line in max f1, and its correlation with each predictor.

    These are Fig. 13 and Table 5 of Bahrampouri et al. (2019).
    """
    is_spectral = np.array([measure.kind == "SA" for measure in measures])
    periods_s = _periods_s(measures)[is_spectral]
    shapes = [Shape.of(periods_s, low[is_spectral], high[is_spectral]) for low, high in phi_mrd.values()]
    zones = overview.set_index("zone").loc[list(phi_mrd)]
    rows = []
    for parameter in fields(Shape):
        values = np.array([getattr(shape, parameter.name) for shape in shapes])
        line = Line.fit(zones["f1_max"].to_numpy(), values)
        row = {"parameter": parameter.name, "n": len(shapes), "b0": line.b0, "b1": line.b1, "s": line.s}
        for predictor in _PREDICTORS:
            row[f"r_{predictor}"] = correlation(zones[predictor].to_numpy(), values, 1)[0]
        rows.append(row)
    return pd.DataFrame(rows)


def regressed_phi_mrd(
    lines: pd.DataFrame, measures: tuple[Measure, ...], f1_max: dict[str, float], curve_zones: list[str]
) -> dict[str, Floats]:
    """For each zone of `f1_max` that is not among the `curve_zones`: a row for low and one for high intensity."""
    other_zones = [zone for zone in f1_max if zone not in curve_zones]
    fitted_on = [f1_max[zone] for zone in curve_zones]
    if beyond := [zone for zone in other_zones if not min(fitted_on) <= f1_max[zone] <= max(fitted_on)]:
        warn(
            f"[site_response]: phi_MRD is extrapolated to zones {listing(beyond)}. "
            "Add the softest and stiffest to curve_zones."
        )

    def shape_of(zone: str) -> Shape:
        return Shape(**{line.parameter: line.b0 + line.b1 * f1_max[zone] for line in lines.itertuples()})

    return {zone: shape_of(zone).at(_periods_s(measures)) for zone in other_zones}
