"""How well each layer, and their fusion, predict stations that they were not shown."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from geosite._arrays import Floats, Ints
from geosite.errors import InputError, warn
from geosite.fusion.amplification_model import CalibratedModel
from geosite.fusion.vs30_model import Vs30Model
from geosite.geostats.intervals import Z_95
from geosite.geostats.same_site import site_groups
from geosite.grid.crs import LON_LAT
from geosite.grid.sites import Sites
from geosite.io.numbers_in_words import counted
from geosite.library.estimate import SAME_SITE_M, Dropped, Estimate
from geosite.library.kriged import MOST_STATIONS_TO_REFIT

COLUMNS = ["measure", "layer", "n", "rmse", "mean_z2", "coverage_95"]
FUSED = "fused"
MEAN_ONLY = "mean_only"
_LEAST_VARIANCE = 1e-12
_MOST_SINGLE_FOLDS = 300
_SCATTERED_FOLDS = 50

Model = CalibratedModel | Vs30Model
Track = Callable[[list[int]], Iterable[int]]  # passes the folds through, to show progress


@dataclass(frozen=True)
class Truth:
    """Measured ln values, a row per measure and a column per station."""

    measures: list[str]
    stations: Sites
    values: Floats
    error_variance: Floats | float = 0.0
    names: np.ndarray | str = ""  # of the stations, where they are known


def _estimates(model: Model, sites: Sites) -> dict[str, Estimate]:
    """Each layer's by its name, and the fused one."""
    estimators = {**model.by_layer, FUSED: model.fused}
    return {name: estimator.at(sites) for name, estimator in estimators.items()}


def _sum_over_other_folds(values: Floats, fold: Ints) -> Floats:
    return np.stack([row.sum() - np.bincount(fold, weights=row)[fold] for row in values])


def _mean_only(truth: Truth, fold: Ints) -> Estimate:
    """The mean of the other folds, with the variance of a new value about it."""
    known = ~np.isnan(truth.values)
    values = np.nan_to_num(truth.values)
    count = _sum_over_other_folds(known.astype(float), fold)
    count[count <= 1] = np.nan
    total = _sum_over_other_folds(values, fold)
    squares = _sum_over_other_folds(values**2, fold)
    sample_variance = (squares - total**2 / count) / (count - 1)
    return Estimate(total / count, sample_variance * (1 + 1 / count))


def _scores(error: Floats, variance: Floats) -> dict[str, float]:
    squared_z = error**2 / np.maximum(variance, _LEAST_VARIANCE)
    return {
        "n": error.size,
        "rmse": np.sqrt(np.mean(error**2)),
        "mean_z2": squared_z.mean(),
        "coverage_95": np.mean(squared_z <= Z_95**2),
    }


def _score_table(truth: Truth, estimates: dict[str, Estimate], fold: Ints) -> pd.DataFrame:
    """A row for each measure and estimate, and one for the stations' plain mean, which a map has to beat."""
    estimates = estimates | {MEAN_ONLY: _mean_only(truth, fold)}
    rows = []
    for row, measure in enumerate(truth.measures):
        for name, estimate in estimates.items():
            error = estimate.mean[row] - truth.values[row]
            variance = estimate.total_variance[row]
            if name != MEAN_ONLY:  # the scatter about the plain mean already holds the errors of measurement
                variance = variance + truth.error_variance
            known = ~np.isnan(error)
            if known.any():
                rows.append({"measure": measure, "layer": name, **_scores(error[known], variance[known])})
    return pd.DataFrame(rows, columns=COLUMNS)


@dataclass(frozen=True, eq=False, kw_only=True)
class LeftOut:
    """What each layer, and their fusion, predicted at stations whose fold they were not shown."""

    truth: Truth
    estimates: dict[str, Estimate]
    fold: Ints

    def scores(self) -> pd.DataFrame:
        return _score_table(self.truth, self.estimates, self.fold)

    def stations(self) -> pd.DataFrame:
        """A row for each measure and station that the fused map is scored on. Values are in their own units."""
        truth = self.truth
        fused = self.estimates[FUSED]
        lon, lat = truth.stations.in_crs(LON_LAT)
        parts = []
        for row, measure in enumerate(truth.measures):
            columns = {
                "measure": measure,
                "station": truth.names,
                "lon": lon,
                "lat": lat,
                "observed": np.exp(truth.values[row]),
                "left_out": np.exp(fused.mean[row]),
                "left_out_sigma": np.sqrt(fused.total_variance[row] + truth.error_variance),
            }
            parts.append(pd.DataFrame(columns).dropna(subset=["observed", "left_out"]))
        return pd.concat(parts, ignore_index=True)


def _predict_by_refitting(
    model: Model, truth: Truth, fold: Ints, dropped_in: Callable[[int], Dropped], track: Track
) -> LeftOut:
    """Each fold is predicted by a model that is fitted without it."""
    shape = truth.values.shape
    left_out = {name: Estimate(np.full(shape, np.nan), np.full(shape, np.nan)) for name in [*model.by_layer, FUSED]}
    for label in track(np.unique(fold).tolist()):
        held = fold == label
        refitted = model.without(dropped_in(label))
        for name, estimate in _estimates(refitted, truth.stations.take(held)).items():
            left_out[name].mean[:, held] = estimate.mean
            left_out[name].variance[:, held] = estimate.total_variance
    return LeftOut(truth=truth, estimates=left_out, fold=fold)


def _near(xy: Floats) -> Dropped:
    tree = KDTree(xy)
    return lambda positions: tree.query(positions)[0] <= SAME_SITE_M


def leave_one_out(model: Model, truth: Truth, track: Track = iter) -> LeftOut:
    """Each station, with any other at its site, is taken out of everything and then predicted."""
    stations = truth.stations
    fold = site_groups(stations.x, stations.y, SAME_SITE_M)
    if isinstance(model, Vs30Model) and fold.max() >= MOST_STATIONS_TO_REFIT:
        # One station of so many hardly moves a variogram, so kriging alone is done without it.
        return LeftOut(truth=truth, estimates=_estimates(model, model.blind_stations), fold=fold)
    if fold.max() >= _MOST_SINGLE_FOLDS:
        warn(
            f"With {len(stations)} observing stations, validation leaves out 1 in {_SCATTERED_FOLDS} at a time, "
            "not one."
        )
        shuffled_labels = np.random.default_rng(0).permutation(fold.max() + 1)
        fold = shuffled_labels[fold] % _SCATTERED_FOLDS
    return _predict_by_refitting(model, truth, fold, lambda label: _near(stations.xy[fold == label]), track)


def leave_blocks_out(model: Model, truth: Truth, block_m: float, track: Track = iter) -> LeftOut:
    """All stations in each square block are taken out together: the test of a map far from its stations."""
    blocks, fold = np.unique(truth.stations.xy // block_m, axis=0, return_inverse=True)
    if not 2 <= len(blocks) <= _MOST_SINGLE_FOLDS:
        raise InputError(
            f"[validation] block_km = {block_m / 1000:g} puts the stations in {counted(len(blocks), 'block')}. "
            f"Choose a size that gives 2 to {_MOST_SINGLE_FOLDS}."
        )

    def dropped_in(label: int) -> Dropped:
        near = _near(truth.stations.xy[fold == label])
        return lambda positions: (positions // block_m == blocks[label]).all(axis=1) | near(positions)

    return _predict_by_refitting(model, truth, fold, dropped_in, track)
