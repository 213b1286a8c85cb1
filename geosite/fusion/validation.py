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
from geosite.geostats.samples import position_groups
from geosite.grid.sites import Sites
from geosite.library.estimate import SAME_SITE_M, Dropped, Estimate
from geosite.library.kriged import MOST_STATIONS_TO_REFIT

COLUMNS = ["measure", "layer", "n", "rmse", "mean_z2", "coverage_95"]
FUSED, MEAN_ONLY = "fused", "mean_only"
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


def _ask(model: Model, sites: Sites) -> dict[str, Estimate]:
    return {name: member.at(sites) for name, member in [*model.by_layer.items(), (FUSED, model.fused)]}


def _mean_only(truth: Truth, fold: Ints) -> Estimate:
    """The mean of the other folds, with the variance of a new value about it."""
    known = ~np.isnan(truth.values)
    values = np.nan_to_num(truth.values)
    count, total, squares = (
        np.stack([row.sum() - np.bincount(fold, row)[fold] for row in part])
        for part in (1.0 * known, values, values**2)
    )
    count = np.where(count > 1, count, np.nan)
    return Estimate(total / count, (squares - total**2 / count) / (count - 1) * (1 + 1 / count))


def _score(truth: Truth, estimates: dict[str, Estimate], fold: Ints) -> pd.DataFrame:
    rows = []
    for row, measure in enumerate(truth.measures):
        for name, estimate in (estimates | {MEAN_ONLY: _mean_only(truth, fold)}).items():
            error = estimate.mean[row] - truth.values[row]
            variance = estimate.total_variance[row] + (0.0 if name == MEAN_ONLY else truth.error_variance)
            known = ~np.isnan(error)
            if known.any():
                z2 = error[known] ** 2 / np.maximum(variance[known], 1e-12)
                rmse = np.sqrt(np.mean(error[known] ** 2))
                rows.append((measure, name, int(known.sum()), rmse, z2.mean(), np.mean(z2 <= 1.959964**2)))
    return pd.DataFrame(rows, columns=COLUMNS)


def _refit(model: Model, truth: Truth, fold: Ints, dropped_in: Callable[[int], Dropped], track: Track) -> pd.DataFrame:
    names = [*model.by_layer, FUSED]
    mean, variance = np.full((2, len(names), *truth.values.shape), np.nan)
    for label in track(np.unique(fold).tolist()):
        held = fold == label
        for i, estimate in enumerate(_ask(model.without(dropped_in(label)), truth.stations.take(held)).values()):
            mean[i][:, held], variance[i][:, held] = estimate.mean, estimate.total_variance
    return _score(truth, {name: Estimate(mean[i], variance[i]) for i, name in enumerate(names)}, fold)


def _near(xy: Floats) -> Dropped:
    tree = KDTree(xy)
    return lambda positions: tree.query(positions)[0] <= SAME_SITE_M


def leave_one_out(model: Model, truth: Truth, track: Track = iter) -> pd.DataFrame:
    """Each station, with any other at its site, is taken out of everything and then predicted."""
    stations = truth.stations
    fold = position_groups(stations.x, stations.y, SAME_SITE_M)
    if isinstance(model, Vs30Model) and fold.max() >= MOST_STATIONS_TO_REFIT:
        return _score(truth, _ask(model, model.blind_stations), fold)
    if fold.max() >= _MOST_SINGLE_FOLDS:
        warn(
            f"With {len(stations)} observing stations, validation leaves out 1 in {_SCATTERED_FOLDS} at a time, "
            f"not one."
        )
        fold = np.random.default_rng(0).permutation(fold.max() + 1)[fold] % _SCATTERED_FOLDS
    return _refit(model, truth, fold, lambda label: _near(stations.xy[fold == label]), track)


def leave_blocks_out(model: Model, truth: Truth, block_m: float, track: Track = iter) -> pd.DataFrame:
    """All stations in each square block are taken out together: the test of a map far from its stations."""
    blocks, fold = np.unique(truth.stations.xy // block_m, axis=0, return_inverse=True)
    if not 2 <= len(blocks) <= _MOST_SINGLE_FOLDS:
        raise InputError(
            f"[validation] block_km = {block_m / 1000:g} puts the stations in {len(blocks)} blocks. "
            f"Choose a size that gives 2 to {_MOST_SINGLE_FOLDS}."
        )

    def dropped_in(label: int) -> Dropped:
        near = _near(truth.stations.xy[fold == label])
        return lambda positions: (positions // block_m == blocks[label]).all(axis=1) | near(positions)

    return _refit(model, truth, fold, dropped_in, track)
