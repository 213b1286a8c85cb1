"""The priors that could be otherwise, chosen for each region on the other five, and scored on that region."""

from dataclasses import replace
from itertools import product
from unittest.mock import patch

import numpy as np
import pandas as pd

from geosite.fusion import conditioned_vs30, landscape, vs30_model
from tests.benchmarks._trials import CASE, all_trials, calibration, rmse, with_geosite

CANDIDATES = {"gamma": (0.15, 0.35), "curve": (1e-3, 0.1), "turn": (0.0, 0.6)}
IN_USE = (conditioned_vs30.VS30_HABITS.gamma_mean, conditioned_vs30.TERRAIN_SDS["curve"], landscape._TURN_PER_UNIT)


def scored_under(trials, gamma, curve, turn):
    with (
        patch.object(vs30_model, "VS30_HABITS", replace(conditioned_vs30.VS30_HABITS, gamma_mean=gamma)),
        patch.dict(conditioned_vs30.TERRAIN_SDS, curve=curve),
        patch.object(landscape, "_TURN_PER_UNIT", turn),
    ):
        return pd.concat([trial.scored(with_geosite) for trial in trials], ignore_index=True)


def surprise(scores):
    """Minus the mean log density of the stations left out, by region: it counts both error and sigma."""
    return (np.log(scores.variance) + scores.error2 / scores.variance).groupby(scores.region).mean() / 2


def report(by_priors):
    surprises = pd.DataFrame({priors: surprise(scores) for priors, scores in by_priors.items()})
    chosen = {name: surprises.drop(name).mean().idxmin() for name in surprises.index}
    scores = pd.concat([by_priors[priors].loc[by_priors[priors].region == name] for name, priors in chosen.items()])
    for name, priors in chosen.items():
        print(f"without {name}:", dict(zip(CANDIDATES, priors, strict=True)))
    table = calibration(scores.reset_index(drop=True)).assign(rmse=rmse(scores))
    print(table.sort_index(level=CASE[:2]).round(3).to_string())
    assert set(chosen.values()) == {IN_USE}, "a region chooses other priors than geosite uses"


def main():
    trials = [trial for trial in all_trials() if trial.quantity == "vs30"]
    report({priors: scored_under(trials, *priors) for priors in product(*CANDIDATES.values())})
