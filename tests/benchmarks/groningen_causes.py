"""Why Table 5 of Bahrampouri et al. (2019) is reproduced only in part: one thing is changed at a time.

The quick trials have sigma_MRD of the 19 median profiles, against Table 4's max f1. The one at full size takes four
minutes beyond the benchmark "groningen", whose analyses it uses again if GEOSITE_KEEP_RUNS names its folder.
"""

from dataclasses import replace
from functools import partial
from unittest.mock import patch

import numpy as np

from geosite.examples import groningen
from geosite.soil.columns.curve_scatter import nine_points
from geosite.soil.zones.resume_keys import batch_key, campaign_key, profile_key
from geosite.soil.zones.run_statistics import spread
from geosite.soil.zones.runs import MEDIAN, Batch, ZoneRuns, batches, run_batch
from tests.benchmarks.groningen import PARAMETERS, keeping_runner, parameters_of, show, simulation, tabled_parameters

SHALLOW_M = 30


def shallow_damping_draws(profile, *_):
    """The nine points, with deeper layers' damping held at its median."""
    draws = nine_points(len(profile.soils))
    return replace(draws, damping=np.where(profile.velocities.top_m < SHALLOW_M, draws.damping, 0))


def with_shallow_damping_scatter(study, runs, runner):
    """Only the batches with drawn curves are run again."""
    of_campaign = f"damping varied to {SHALLOW_M} m, {campaign_key(study.campaign)}"
    changed = {}
    for zone, profile in study.profiles.items():
        drawn = [batch for batch in batches(zone, study.campaign, with_curves=True) if batch.drawn_curves]
        jobs = [
            (batch_key(of_campaign, profile_key(profile), batch), partial(run_batch, profile, study.campaign, batch))
            for batch in drawn
        ]
        with patch("geosite.soil.zones.runs._curve_draws", shallow_damping_draws):
            on_median_profile, *on_random_profiles = runner(jobs)
        changed[zone] = ZoneRuns(
            gm_vs=runs[zone].gm_vs,
            gm=runs[zone].gm,
            mrd_gm=on_median_profile[None],
            mrd_vs=np.stack(on_random_profiles),
        )
    return changed


def without_peat():
    """Clay takes the place of the peat, with the same velocity and weight."""
    layers = groningen.profiles()
    is_peat = layers["model"].str.endswith("peat")
    layers.loc[is_peat, ["model", "pi", "pi_sd", "ocr", "k0"]] = ["darendeli", 30, 10, 2, 0.8]
    return layers


def quick_trial(name, study):
    sigmas = []
    for zone, profile in study.profiles.items():
        analyses = run_batch(profile, study.campaign, Batch(zone, MEDIAN, drawn_curves=True, all_motions=False))
        sigmas.append(spread(analyses[None], study.campaign))
    parameters = parameters_of(sigmas, study.measures)
    show(name, [*parameters.corrwith(groningen.table_4()["f1_max"]), *parameters.mean()])


def full_trial(name, study, runs):
    tables = study.fitted(runs).tables
    parameters = tabled_parameters(tables, study.measures)
    show(name, [*parameters.corrwith(tables["site_response"]["f1_max"]), *parameters.mean()])


def main():
    print("Correlations with max f1, then means, of", ", ".join(PARAMETERS))
    study = simulation()
    with keeping_runner() as runner:
        quick_trial("quick: nothing changed", study)
        quick_trial("quick: stronger motions, 300 bar", simulation(stress_bar=300))
        quick_trial("quick: fewer high frequencies, kappa 0.06 s", simulation(kappa_s=0.06))
        quick_trial("quick: clay in place of peat", simulation(profiles=without_peat()))
        shallow = with_shallow_damping_scatter(study, study.runs(runner), runner)
        full_trial(f"damping varied in the top {SHALLOW_M} m only", study, shallow)
