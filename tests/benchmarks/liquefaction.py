"""Liquefaction beside what happened: Alameda in 1989, 250 case histories, and Darfield's PGA in Canterbury."""

import numpy as np
import pandas as pd
from scipy.stats import mannwhitneyu

import geosite
from geosite.grid.crs import LON_LAT
from geosite.grid.sites import Sites
from geosite.shaking.measure import PGA
from tests.earthquakes import gem_study, shaking_of
from tests.liquefaction_cases import alameda_soundings, case_histories
from tests.support import shared

VS30_OF_CHRISTCHURCH_MPS = 200.0


def area_under_roc(score, liquefied):
    """The chance that a site which liquefied scores higher than one which did not."""
    return mannwhitneyu(score[liquefied], score[~liquefied]).statistic / (liquefied.sum() * (~liquefied).sum())


def alameda():
    table = alameda_soundings()
    labelled = table.dropna(subset="liquefied_1989")
    right = (labelled["lpi"] > 5) == (labelled["liquefied_1989"] == "yes")
    print(f"Alameda: {right.sum()} of {len(right)} model-labelled soundings on the right side of LPI 5")
    print(
        labelled[["liquefied_1989", "pga_g", "pga_sigma", "lpi", "p_over_5", "lsn", "settlement_mm"]]
        .round(2)
        .to_string()
    )
    assert right.sum() >= 10
    for column in ("lsn", "settlement_mm"):
        apart = (table[column] / table[f"{column}_liquepy"] - 1).replace(np.inf, np.nan).dropna()
        print(
            f"{column} over liquepy's: median {apart.median():+.1%}, median size {apart.abs().median():.1%}, "
            f"{(apart.abs() <= 0.05).sum()} of {len(apart)} within 5 %, from {apart.min():+.1%} to {apart.max():+.1%}"
        )
        assert apart.abs().median() < 0.05


def histories():
    cases, found = case_histories()
    liquefied = cases["liquefied"]
    for column in ("csr", "crr"):
        apart = (found[column] / cases[column] - 1).abs()
        print(f"Case histories, {column}: median {apart.median():.1%} apart, 95 % within {apart.quantile(0.95):.1%}")
        assert apart.quantile(0.9) < 0.015
    triggered = found["factor_of_safety"] < 1
    print(f"caught {triggered[liquefied].sum()} of {liquefied.sum()}", end="; ")
    print(f"false alarms {triggered[~liquefied].sum()} of {(~liquefied).sum()}")
    chance = found["p_triggering"]
    print(f"Brier score {((chance - liquefied) ** 2).mean():.3f}; of the mean alone {liquefied.var(ddof=0):.3f}")
    bins = pd.DataFrame({"predicted": chance, "observed": liquefied}).groupby(
        pd.cut(chance, [0, 0.1, 0.3, 0.7, 0.9, 1], include_lowest=True), observed=True
    )
    print(bins.mean().round(2).assign(cases=bins.size()))
    assert triggered[liquefied].sum() >= 175
    assert abs(chance.mean() - liquefied.mean()) < 0.05


def darfield():
    """No Vs30 comes with the sites, so the whole plain has one."""
    observed = pd.read_csv(shared("liquefaction/canterbury_2010/observed_2010.csv"))
    liquefied = observed["liquefied"].to_numpy() == 1
    ln_theirs = np.log(observed["pga_g"].to_numpy())
    sites = Sites(observed["lon"].to_numpy(), observed["lat"].to_numpy(), LON_LAT)
    print(f"Darfield: {len(observed):,} sites, of which {liquefied.sum():,} liquefied")
    print(f"the data set: median {observed['pga_g'].median():.3f} g, sd of ln {ln_theirs.std():.2f}", end=", ")
    print(f"AUC {area_under_roc(ln_theirs, liquefied):.2f}")
    study = gem_study("Darfield", ["PGA"], "boore_2014")
    area = observed[["lon", "lat"]].agg(["min", "max"]).to_numpy() + np.array([[-0.02], [0.02]])
    plain = geosite.make_grid(bounds=tuple(area.ravel()), resolution_m=1000) + VS30_OF_CHRISTCHURCH_MPS
    study["layer"] = [{"kind": "vs30", "raster": plain, "sd_ln": 0.3, "synthetic": True}]
    conditioned, _ = shaking_of(study)
    biases = {}
    for name, shaking in {"the model alone": conditioned.unconditioned, "conditioned": conditioned}.items():
        (ln_pga,), (sigma,) = shaking.at((PGA,), sites)
        apart = ln_pga - ln_theirs
        biases[name] = abs(apart.mean())
        print(
            f"{name}: median {np.exp(np.median(ln_pga)):.3f} g, bias {apart.mean():+.2f}, scatter {apart.std():.2f}, "
            f"correlation {np.corrcoef(ln_pga, ln_theirs)[0, 1]:.2f}, median sigma {np.median(sigma):.2f}, "
            f"AUC {area_under_roc(ln_pga, liquefied):.2f}"
        )
    assert biases["conditioned"] < biases["the model alone"] / 2


def main():
    alameda()
    histories()
    darfield()
