"""A layer's predictor regressed on observed amplification: Thompson et al. (2011), Eq. 3-8."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from geosite._arrays import Floats, Mask
from geosite.errors import InputError, warn
from geosite.fusion.observations import Observations
from geosite.geostats.regression import Line, correlation
from geosite.geostats.variograms.reml import FEWEST_STATIONS
from geosite.grid.crs import LON_LAT
from geosite.grid.sites import Sites
from geosite.io.numbers_in_words import agreeing, counted
from geosite.layers.layer import Layer
from geosite.library.estimate import SAME_SITE_M, Estimate, Estimator
from geosite.shaking.measure import Measure

_FEWEST_TO_FIT = 4
_LEAST_MEASURED_SHARE = 0.2
_INSIGNIFICANT_P = 0.3
_ROUNDING = 1e-9
CORRELATION_COLUMNS = ["measure", "layer", "n", "r", "p_value", "b0", "b1", "s"]


def _for_each_measure(values: Floats, measure_count: int) -> Floats:
    """A predictor may have one row that serves every measure."""
    return np.broadcast_to(values, (measure_count, values.shape[1]))


def _where_observed(x: Floats, observations: Observations) -> Floats:
    """Measure by station: the predictor, or NaN where that station did not observe that measure."""
    return np.where(np.isnan(observations.ln_amplification), np.nan, x)


def _in_regression(layer: Layer, observations: Observations) -> Mask:
    """Thompson et al. (2011), Eq. 6, regress on measured predictors. Kriged ones serve if few stations have both."""
    sites = observations.sites
    fields = layer.predictor.values.kriged_fields
    if fields and len(fields[0].samples):
        distance_m, _ = KDTree(fields[0].samples.xy).query(sites.xy)
        measured = distance_m <= SAME_SITE_M
        pairs_by_measure = (measured & ~np.isnan(observations.ln_amplification)).sum(axis=1)
        if pairs_by_measure.min() >= max(FEWEST_STATIONS, _LEAST_MEASURED_SHARE * len(sites)):
            return measured
    return np.full(len(sites), True)


def _fit_line(x: Floats, y: Floats, weights: Floats, *, proportional: bool) -> Line | None:
    """Where theory gives no intercept, one that the stations do not support is dropped."""
    known = ~np.isnan(x)
    if known.sum() < _FEWEST_TO_FIT:
        return None
    line = Line.fit(x[known], y[known], weights[known])
    intercept_p = line.solution.p_values[0]
    if proportional and intercept_p > _INSIGNIFICANT_P and x[known].any():
        return Line.fit(x[known], y[known], weights[known], intercept=False)
    return line


@dataclass(frozen=True, eq=False, kw_only=True)
class Calibrated(Estimator):
    """A line per measure; None where validation has left too few stations.

    `published` is a study's method = "published": the procedure of Thompson et al. (2011), with nothing added.
    """

    layer: Layer
    observations: Observations
    paired_x: Floats  # the predictor at the stations, NaN where a station is not in the regression
    weights: Floats
    lines: list[Line | None]
    published: bool

    @classmethod
    def fit(cls, layer: Layer, observations: Observations, *, published: bool) -> "Calibrated":
        predictor = layer.predictor.values.at(observations.sites)
        y = observations.ln_amplification
        paired_x = np.where(_in_regression(layer, observations), _where_observed(predictor.mean, observations), np.nan)
        weights = 1 / predictor.variance if layer.predictor.error == "weights" else np.ones_like(predictor.mean)
        weights = _for_each_measure(weights, len(y))
        proportional = layer.predictor.proportional
        lines = [_fit_line(paired_x[row], y[row], weights[row], proportional=proportional) for row in range(len(y))]
        return cls(
            layer=layer, observations=observations, paired_x=paired_x, weights=weights, lines=lines, published=published
        )

    @cached_property
    def mapped_lines(self) -> list[Line | None]:
        """A line on which stiffer ground amplifies more fits an accident of the stations; it would invert the map."""
        sign = self.layer.predictor.expected_sign
        if self.published or not isinstance(sign, int):  # a sign that changes with period is only a tendency
            return self.lines
        lines = list(self.lines)
        for row, (line, x) in enumerate(zip(lines, self.paired_x, strict=True)):
            if line is not None and line.b1 * sign < 0:
                constant_x = np.where(np.isnan(x), np.nan, 0.0)  # gives a level line through the same stations
                y = self.observations.ln_amplification[row]
                lines[row] = _fit_line(constant_x, y, self.weights[row], proportional=False)
        return lines

    def _estimate(self, sites: Sites) -> Estimate:
        predictor = self.layer.predictor.values.at(sites)
        error = self.layer.predictor.error
        x = _for_each_measure(predictor.mean, len(self.lines))
        x_variance = _for_each_measure(predictor.variance, len(self.lines))
        mean = np.full(x.shape, np.nan)
        variance = np.full(x.shape, np.nan)
        for row, line in enumerate(self.mapped_lines):
            if line is not None:
                mean[row], variance[row] = line.predict(
                    x[row],
                    x_variance=x_variance[row] if error == "kriged" else 0.0,
                    weights=1 / x_variance[row] if error == "weights" else None,
                    independent_coefficients=self.published and error == "kriged",
                )
        return Estimate(mean, variance)

    def left_out(self) -> Estimate:
        """At each observing station, from the line fitted without it and the predictor kriged without it."""
        blind = self.at(self.observations.sites.blinded())
        mean = blind.mean.copy()
        for row, (line, x) in enumerate(zip(self.mapped_lines, self.paired_x, strict=True)):
            if line is not None:
                own_pull = line.solution.deleted_residuals - line.solution.residuals  # of each station on the line
                mean[row, ~np.isnan(x)] -= own_pull
        return Estimate(mean, blind.variance)

    def share_extrapolated(self, sites: Sites) -> float:
        """The share of the layer's area where its predictor is beyond that of every station."""
        x = self.layer.predictor.values.at(sites).mean
        below = x < np.nanmin(self.paired_x, axis=1, keepdims=True) - _ROUNDING
        above = x > np.nanmax(self.paired_x, axis=1, keepdims=True) + _ROUNDING
        extrapolated = (below | above).any(axis=0)
        covered = ~np.isnan(x[0])
        return float(extrapolated.sum() / max(covered.sum(), 1))

    def correlations(self, measures: tuple[Measure, ...]) -> pd.DataFrame:
        """This layer's rows of correlations.csv."""
        rows = []
        signs = np.broadcast_to(self.layer.predictor.expected_sign, len(measures))
        for row, (measure, line, x) in enumerate(zip(measures, self.lines, self.paired_x, strict=True)):
            known = ~np.isnan(x)
            if line is not None:
                r, p_value = correlation(x[known], self.observations.ln_amplification[row, known], signs[row])
                rows.append((str(measure), self.layer.name, int(known.sum()), r, p_value, line.b0, line.b1, line.s))
        return pd.DataFrame(rows, columns=CORRELATION_COLUMNS)

    def stations(self, measures: tuple[Measure, ...]) -> pd.DataFrame:
        """This layer's rows of correlation_stations.csv: the points of each regression, in their own units."""
        observations = self.observations
        lon, lat = observations.sites.in_crs(LON_LAT)
        parts = []
        for measure, x, y in zip(measures, self.paired_x, observations.ln_amplification, strict=True):
            columns = {
                "measure": str(measure),
                "layer": self.layer.name,
                "station": observations.names,
                "lon": lon,
                "lat": lat,
                "quantity": self.layer.predictor.quantity,
                "predictor": np.exp(x),
                "observed": np.exp(y),
            }
            parts.append(pd.DataFrame(columns).dropna(subset="predictor"))
        return pd.concat(parts, ignore_index=True)


def require_calibratable(layer: Layer, observations: Observations) -> None:
    """Refuse a layer that cannot be regressed on the observations, and warn of stations that it leaves out."""
    subject = f'{observations.label} and layer "{layer.name}"'
    if fields := layer.predictor.values.kriged_fields:  # it covers every station, and asking it would fit it
        apart = KDTree(fields[0].samples.xy).query(observations.sites.xy)[0] > SAME_SITE_M
        if apart.any():
            left_out = agreeing(apart.sum(), "leaves it out", "leaves them out")
            regressed = "uses kriged values there" if _in_regression(layer, observations).all() else left_out
            warn(
                f"{subject}: {apart.sum():,} of {counted(apart.size, 'observing station')} "
                f"{agreeing(apart.sum(), 'is', 'are')} not the layer's; its regression {regressed}."
            )
        return
    x = layer.predictor.values.at(observations.sites).mean
    if uncovered := np.isnan(x).all(axis=0).sum():
        warn(
            f"{subject}: the layer has no data at {uncovered:,} of {counted(x.shape[1], 'station')}, "
            f"and is calibrated without {agreeing(uncovered, 'it', 'them')}."
        )
    for paired in _where_observed(x, observations):
        known = paired[~np.isnan(paired)]
        if known.size < FEWEST_STATIONS:
            raise InputError(
                f"{subject}: too few stations, {known.size}, lie where the layer has data; a regression needs "
                f"{FEWEST_STATIONS}. Add stations, or remove the layer."
            )
        if np.ptp(known) <= _ROUNDING:
            raise InputError(
                f"{subject}: the layer is constant at the stations, so it cannot be calibrated. Remove it."
            )
