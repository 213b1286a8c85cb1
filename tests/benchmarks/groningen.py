"""All 19 zones of Bahrampouri et al. (2019) at the paper's size, beside its Table 5.

It takes a quarter of an hour on one core. If GEOSITE_KEEP_RUNS names a folder, the analyses are kept there: a stopped
run then goes on, and a finished one prints its tables again without simulating.
"""

import os
import tempfile
from contextlib import contextmanager
from dataclasses import astuple, replace
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from geosite.examples import groningen
from geosite.jobs.progress import Progress
from geosite.jobs.resumable import ResumableRunner
from geosite.jobs.workers import Workers
from geosite.soil.zones.intensity_model import Thresholds
from geosite.soil.zones.phi_mrd_regression import shape_of
from geosite.soil.zones.simulation import Simulation, SiteResponseKeys
from tests.benchmarks._timing import peak_gb, timed
from tests.support import shared

# Toro's random layers are some 6 m thick at the surface, and would lose the metre of peat or make it as thick.
KEYS = {"method": "rvt", "random_layering": False, "max_frequency_hz": 10, "tolerance": 0.01, "water_table_m": 1}

PARAMETERS = ["theta_1", "theta_2", "theta_3", "theta_4", "theta_5", "period_4"]
TABLE_5 = {
    "vs30_mps": [-0.711, -0.749, -0.723, -0.684, -0.589, -0.789],
    "vs10_mps": [-0.785, -0.833, -0.862, -0.807, -0.763, -0.857],
    "vs5_mps": [-0.832, -0.771, -0.825, -0.854, -0.837, -0.824],
    "clay_thickness_m": [0.206, 0.169, 0.140, -0.028, 0.253, 0.190],
    "slow_thickness_m": [0.497, 0.433, 0.415, 0.486, 0.388, 0.493],
    "f1_max": [0.802, 0.866, 0.910, 0.810, 0.730, 0.900],
}


def simulation(**changes):
    keys = {"profiles": groningen.profiles(), "curves": groningen.peat_curves(), "synthetic": True} | KEYS | changes
    return Simulation.of(SiteResponseKeys(**keys), ())


def show(name, values):
    print(f"  {name:44}", " ".join(f"{value:6.2f}" for value in values), flush=True)


def parameters_of(phi_mrd_by_zone, measures):
    """Zone by parameter, with the period itself in place of its log, as Table 5 has it."""
    shapes = np.array([astuple(shape_of(phi_mrd, measures)) for phi_mrd in phi_mrd_by_zone])
    shapes[:, -1] = np.exp(shapes[:, -1])
    return pd.DataFrame(shapes, columns=PARAMETERS)


def tabled_parameters(tables, measures, column="phi_mrd"):
    zones = tables["zone_uncertainty"].groupby("zone", sort=False)[column]
    return parameters_of([values.to_numpy().reshape(2, -1) for _, values in zones], measures)


def the_fields_thresholds(measures):
    """f3, Sa1 and Sa2 of V5 of the field's model, which are the same in all zones."""
    by_period = pd.read_csv(shared("groningen/af_parameters_v5.csv")).query("T > 0").groupby("T").first()
    ln_periods = np.log([max(measure.period_s, 0.01) for measure in measures])
    f3, low, high = (
        np.exp(np.interp(ln_periods, np.log(by_period.index), np.log(by_period[name])))
        for name in ("f3", "Sa_low", "Sa_high")
    )
    return Thresholds(f3=f3, low=low, high=high)


def beside_the_paper(study, tables):
    overview = tables["site_response"]
    print(overview.to_string(index=False))
    misfit = overview["f1_max"] - groningen.table_4()["f1_max"]
    r = overview["f1_max"].corr(groningen.table_4()["f1_max"])
    print(f"max f1 against Table 4: r {r:.2f}, mean {misfit.mean():+.2f}, rms {np.sqrt((misfit**2).mean()):.2f}")
    rhos = tables["zone_uncertainty"].filter(like="rho_").to_numpy()
    print(f"{rhos.size} correlations of error terms, from {rhos.min():.2f} to {rhos.max():.2f}")

    parameters = tabled_parameters(tables, study.measures)
    print("Table 5:", ", ".join(PARAMETERS))
    for predictor, published in TABLE_5.items():
        show(predictor, parameters.corrwith(overview[predictor]))
        show("  published", published)
    show("mean over the zones", parameters.mean())
    show("standard deviation", parameters.std())


def other_readings(study, runs, tables):
    """The last row of Table 5 again, from the same analyses."""
    f1_max = tables["site_response"]["f1_max"]
    parameters = tabled_parameters(tables, study.measures)

    def show_refitted(name, refitted):
        show(name, tabled_parameters(refitted, study.measures).corrwith(refitted["site_response"]["f1_max"]))

    print("Correlations with max f1:")
    show("Table 4's own max f1", parameters.corrwith(groningen.table_4()["f1_max"]))
    on_median_profile = tables["zone_medians"].query("varied == 'gm'").groupby("zone", sort=False)["f1"].max()
    show("max f1 of the median profile", parameters.corrwith(on_median_profile.reset_index(drop=True)))
    show("sigma_MRD in place of phi_MRD", tabled_parameters(tables, study.measures, "sigma_mrd").corrwith(f1_max))
    for name, half in (("first", slice(25)), ("last", slice(25, None))):
        halved = {zone: replace(run, gm_vs=run.gm_vs[half], mrd_vs=run.mrd_vs[half]) for zone, run in runs.items()}
        show_refitted(f"the {name} 25 profiles", study.fitted(halved).tables)
    random = np.random.default_rng(0)
    subsets = [parameters.sample(7, random_state=random).corrwith(f1_max) for _ in range(500)]
    show("7 zones at random, 5th percentile", np.nanquantile(subsets, 0.05, axis=0))
    show("7 zones at random, 95th percentile", np.nanquantile(subsets, 0.95, axis=0))
    show_refitted("the field's f3, Sa1 and Sa2", study.fitted(runs, the_fields_thresholds(study.measures)).tables)


@contextmanager
def keeping_runner():
    """It runs no batch twice."""
    with tempfile.TemporaryDirectory() as for_now, threadpool_limits(1):
        folder = Path(os.environ.get("GEOSITE_KEEP_RUNS", for_now))
        yield ResumableRunner("Groningen", folder, Workers(1), Progress(shown=False))


def main():
    study = simulation()
    print(study.description, flush=True)
    with keeping_runner() as runner:
        runs, seconds = timed(study.runs, runner)
        print(f"{seconds:.0f} s, {peak_gb():.2f} GB")
        tables = study.fitted(runs).tables
        beside_the_paper(study, tables)
        other_readings(study, runs, tables)
