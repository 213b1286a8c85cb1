"""Vs30 and amplification at stations left out of six real regions, beside three peers and the first release."""

import numpy as np
import pandas as pd
from pykrige.ok import OrdinaryKriging
from sklearn.ensemble import RandomForestRegressor
from sklearn.linear_model import LinearRegression

from geosite.grid.sites import Sites
from geosite.study.loading import load_study
from geosite.study.plan import make_plan
from tests import regions
from tests.benchmarks._trials import CASE, KINDS, Trial, all_trials, calibration, rmse, with_geosite

# RMSE of commit e81b7ce on these very folds, random and block.
FIRST_RELEASE = {
    ("vs30", "parkfield"): (0.330, 0.337),
    ("vs30", "canterbury"): (0.211, 0.225),
    ("vs30", "sfbay"): (0.560, 0.592),
    ("vs30", "norcal"): (0.318, 0.331),
    ("vs30", "italy"): (0.443, 0.458),
    ("vs30", "nz_north"): (0.319, 0.467),
    ("amplification", "parkfield"): (0.602, 0.592),
    ("amplification", "norcal"): (0.466, 0.532),
    ("amplification", "italy"): (0.496, 0.578),
}


def _kriged(trial, values):
    kriging = OrdinaryKriging(*trial.seen_xy.T, values, "exponential", pseudo_inv=True)
    return kriging.execute("points", *trial.held_xy.T)


def _features(trial: Trial):
    """All that geosite knows of a site, so that the peers lack nothing: for the stations seen, and those held."""
    _, vs30 = trial.evidence.fit(conditioned=True)
    sites = trial.sites(np.vstack([trial.seen_xy, trial.held_xy]))
    columns = list(vars(vs30.landscape.terrain(sites)).values())
    columns += [layer.vs30.at(sites).mean[0] for layer in vs30.layers if layer.units is not None]
    if trial.quantity == "amplification":
        columns.append(vs30.fused.at(sites).mean[0])
    table = pd.DataFrame(np.column_stack(columns)).dropna(axis=1, how="all")
    return np.split(table.fillna(table.mean()).to_numpy(), [len(trial.seen_xy)])


def with_pykrige(trial):
    return _kriged(trial, trial.seen_values)


def with_regression_kriging(trial):
    seen, held = _features(trial)
    line = LinearRegression().fit(seen, trial.seen_values)
    residual, variance = _kriged(trial, trial.seen_values - line.predict(seen))
    return line.predict(held) + residual, variance


def with_forest(trial):
    """Its residuals are those out of the bag."""
    seen, held = _features(trial)
    forest = RandomForestRegressor(100, min_samples_leaf=5, max_features=0.5, oob_score=True, random_state=0)
    forest.fit(seen, trial.seen_values)
    residual, variance = _kriged(trial, trial.seen_values - forest.oob_prediction_)
    return forest.predict(held) + residual, variance


METHODS = {
    "geosite": with_geosite,
    "PyKrige": with_pykrige,
    "regression kriging": with_regression_kriging,
    "forest": with_forest,
}


def without_stations():
    """RMSE of ln Vs30 from the DEM alone."""
    rows = {}
    for place in map(regions.region, regions.NAMES):
        if "dem" not in place.proxies[0]:
            continue
        xy = place.xy(place.stations)
        for model in ("wald_allen", "terrain"):
            study = place.study(place.stations)
            study["layer"][0] = place.proxies[0] | {"model": model}
            plan = make_plan(*load_study(study))
            sites = Sites(*xy.T.copy(), plan.grid.crs)
            error = plan.evidence.layers[0].vs30.at(sites).mean[0] - np.log(place.stations.vs30.to_numpy())
            rows.setdefault(place.name, {})[model] = np.sqrt(np.nanmean(error**2))
    return pd.DataFrame(rows).T


def main():
    by_method = {name: [] for name in METHODS}
    for trial in all_trials():
        for name, method in METHODS.items():
            by_method[name].append(trial.scored(method))
    scores = {name: pd.concat(parts, ignore_index=True) for name, parts in by_method.items()}
    table = pd.DataFrame({name: rmse(rows) for name, rows in scores.items()}).sort_index(level=CASE[:2])
    table["e81b7ce"] = [FIRST_RELEASE[quantity, name][KINDS.index(kind)] for quantity, kind, name in table.index]
    print("RMSE in ln units", table.round(3).to_string(), sep="\n")
    ratios = table.rdiv(table["geosite"], axis=0).drop(columns="geosite")
    mean_ratios = ratios.groupby(CASE[:2]).mean()
    print("geosite's over each, the mean of the regions", mean_ratios.round(3), sep="\n")
    mean_z2 = calibration(scores["geosite"])
    print("geosite's mean z²", mean_z2.round(2).to_string(), sep="\n")
    alone = without_stations()
    print("RMSE without stations", alone.round(3), sep="\n")
    terrain_ratio = (alone.terrain / alone.wald_allen).mean()
    print(f"terrain over Wald & Allen: {terrain_ratio:.3f}")
    assert (mean_ratios < 1).all(axis=None), "a peer predicts better"
    assert mean_z2["all"].round(1).between(0.8, 1.5).all()
    assert terrain_ratio < 1
