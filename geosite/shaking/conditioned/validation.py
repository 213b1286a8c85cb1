"""How well conditioned shaking predicts the stations that it was not shown."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from geosite._arrays import Floats, Ints
from geosite.geostats.intervals import Z_95
from geosite.geostats.same_site import site_groups
from geosite.geostats.samples import position_groups
from geosite.grid.sites import Sites
from geosite.shaking.conditioned.correction import Correction
from geosite.shaking.conditioned.residuals import Residuals
from geosite.shaking.measure import Measure

COLUMNS = ["measure", "n", "rmse", "rmse_model", "bias", "bias_model", "mean_z2", "mean_z2_model", "coverage_95"]
_TOGETHER_WITHIN_M = 1000.0  # two agencies' positions of one instrument can be hundreds of metres apart
_FOLDS = 10
_FOLDS_OF_MANY = 5
_MANY_PLACES = 500


def station_folds(sites: Sites) -> Ints:
    """A label for each station. Close stations share one, and up to ten places are left out one at a time."""
    place = position_groups(sites.x, sites.y, _TOGETHER_WITHIN_M)
    if np.bincount(place).max() > len(sites) / _FOLDS:  # a dense network chains into one place
        place = site_groups(sites.x, sites.y, _TOGETHER_WITHIN_M)
    place_count = place.max() + 1
    fold_count = _FOLDS if place_count < _MANY_PLACES else _FOLDS_OF_MANY
    return np.random.default_rng(0).permutation(place_count)[place] % fold_count


@dataclass(frozen=True, eq=False, kw_only=True)
class LeftOut:
    """The residual of one recorded measure at each station, as the other folds predict it. NaN if there are none."""

    measure: Measure
    residuals: Residuals
    mean: Floats
    variance: Floats

    @classmethod
    def of(
        cls, measure: Measure, residuals: Residuals, fit: Callable[[Measure, Residuals], Correction] = Correction.of
    ) -> "LeftOut":
        """A fold loses all its periods, and everything is fitted again without it."""
        row = residuals.measures.index(measure)
        fold = station_folds(residuals.sites)
        mean, variance = np.full((2, len(residuals)), np.nan)
        for label in np.unique(fold[~np.isnan(residuals.values[row])]):
            is_held = fold == label
            if not is_held.all():
                held = residuals.take(is_held)
                correction = fit(measure, residuals.take(~is_held))
                answer = correction.at(held.sites, held.expected.trend[row], held.expected.within[row])
                mean[is_held], variance[is_held] = answer
        return cls(measure=measure, residuals=residuals, mean=mean, variance=variance)

    @property
    def row(self) -> int:
        return self.residuals.measures.index(self.measure)

    @property
    def error(self) -> Floats:
        """ln of recorded over predicted."""
        return self.residuals.values[self.row] - self.mean

    @property
    def z(self) -> Floats:
        return self.error / np.sqrt(self.variance + self.residuals.error_variance[self.row])

    def scores(self) -> dict[str, object]:
        """A row of the table, beside the same scores of the model alone."""
        residuals = self.residuals
        known = ~np.isnan(residuals.values[self.row])
        error = self.error[known]
        z = self.z[known]
        model_error = residuals.values[self.row, known]
        model_variance = (residuals.expected.sigma**2 + residuals.error_variance)[self.row, known]
        return {
            "measure": str(self.measure),
            "n": int(known.sum()),
            "rmse": np.sqrt(np.mean(error**2)),
            "rmse_model": np.sqrt(np.mean(model_error**2)),
            "bias": error.mean(),
            "bias_model": model_error.mean(),
            "mean_z2": np.mean(z**2),
            "mean_z2_model": np.mean(model_error**2 / model_variance),
            "coverage_95": np.nan if np.isnan(z).any() else np.mean(np.abs(z) <= Z_95),
        }


def validation_table(left_out: list[LeftOut]) -> pd.DataFrame:
    return pd.DataFrame([each.scores() for each in left_out], columns=COLUMNS)
