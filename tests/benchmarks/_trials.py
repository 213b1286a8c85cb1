"""One fold of one region, ready for any method to predict."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geosite.fusion.evidence import Evidence
from geosite.grid.sites import Sites
from geosite.study.loading import load_study
from geosite.study.plan import make_plan
from tests import regions

KINDS = ("random", "block")


@dataclass(frozen=True)
class Trial:
    region: str
    quantity: str
    kind: str
    evidence: Evidence  # without the stations held out
    seen_xy: np.ndarray
    seen_values: np.ndarray
    held_xy: np.ndarray
    held_values: np.ndarray

    def sites(self, xy):
        return Sites(xy[:, 0].copy(), xy[:, 1].copy(), self.evidence.context.grid.crs)

    def scored(self, method):
        """A row for each station held out."""
        mean, variance = method(self)
        _, vs30 = self.evidence.fit(conditioned=True)
        columns = {
            "region": self.region,
            "quantity": self.quantity,
            "folds": self.kind,
            "error2": (np.asarray(mean) - self.held_values) ** 2,
            "variance": np.abs(np.asarray(variance)),
            "steepness": vs30.landscape.terrain(self.sites(self.held_xy)).steepness,
        }
        return pd.DataFrame(columns)


def all_trials(seed=0):
    for place in map(regions.region, regions.NAMES):
        for quantity, table in (("vs30", place.stations), ("amplification", place.observed)):
            if table is None:
                continue
            xy = place.xy(table)
            values = np.log(table.vs30.to_numpy()) if quantity == "vs30" else table.iloc[:, -1].to_numpy()
            for kind in KINDS:
                for held, study in regions.trials(place, quantity, kind, seed):
                    yield Trial(
                        region=place.name,
                        quantity=quantity,
                        kind=kind,
                        evidence=make_plan(*load_study(study)).evidence,
                        seen_xy=xy[~held],
                        seen_values=values[~held],
                        held_xy=xy[held],
                        held_values=values[held],
                    )


def with_geosite(trial):
    amplification, vs30 = trial.evidence.fit(conditioned=True)
    estimate = (vs30 if trial.quantity == "vs30" else amplification).fused.at(trial.sites(trial.held_xy))
    return estimate.mean[0], estimate.total_variance[0]


CASE = ["quantity", "folds", "region"]


def rmse(scores):
    return scores.groupby(CASE, sort=False).error2.mean() ** 0.5


def calibration(scores):
    """Mean z², overall and in each third of the stations by the steepness around them."""
    scores = scores.assign(z2=scores.error2 / scores.variance)
    rank = scores.groupby(CASE).steepness.rank(method="first", pct=True)
    third = pd.cut(rank, [0, 1 / 3, 2 / 3, 1], labels=["flattest", "middle", "steepest"]).astype(str)
    table = scores.groupby([*CASE, third], sort=False).z2.mean().unstack()[["flattest", "middle", "steepest"]]
    return table.assign(all=scores.groupby(CASE, sort=False).z2.mean())
