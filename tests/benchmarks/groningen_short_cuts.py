"""The short cuts of Bahrampouri et al. (2019): the nine-point rule, and Eq. 5."""

from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from geosite.examples import groningen
from geosite.jobs.progress import Progress
from geosite.jobs.resumable import ResumableRunner
from geosite.jobs.workers import Workers
from geosite.shaking.measure import Measure
from geosite.soil.zones.error_terms import ErrorTerms
from geosite.soil.zones.run_statistics import fit_run, spread
from geosite.soil.zones.runs import MEDIAN, Batch, run_batch
from tests.benchmarks.groningen import simulation

RUNNER = ResumableRunner("", None, Workers(2), Progress(shown=False))
SHOWN = [Measure.parse(period) for period in ("PGA", 0.1, 0.3, 0.6, 1, 3)]


def show(name, values, study):
    columns = [study.measures.index(measure) for measure in SHOWN]
    print(
        f"  {name:34}", "  |  ".join(" ".join(f"{value:.2f}" for value in row[columns]) for row in values), flush=True
    )


def short_cuts(zone):
    study = simulation(profiles=groningen.profiles().query("zone == @zone"), motions=30, realisations=20)
    campaign, name = study.campaign, str(zone)
    runs = study.runs(RUNNER)
    thresholds = study.thresholds(runs)
    fit = fit_run(runs[name].gm_vs, campaign, thresholds)
    parts = ErrorTerms.of(runs[name], fit, campaign, thresholds).table_1()
    print(f"zone {zone}: {', '.join(map(str, SHOWN))}; low intensity | high intensity")
    show("sigma_MRD, nine points", parts["sigma_mrd"], study)

    def sampled(count, batches, **how):
        drawn = replace(campaign, randomisation=replace(campaign.randomisation, curve_samples=count, **how))
        jobs = [("", partial(run_batch, study.profiles[name], drawn, batch)) for batch in batches]
        return np.stack(RUNNER(jobs)), drawn

    fixed = [Batch(name, MEDIAN, drawn_curves=True, all_motions=False)]
    show("sigma_MRD, 250 samples", spread(*sampled(250, fixed)), study)
    show("sigma_MRD, partial correlation", spread(*sampled(250, fixed, partial_correlation=True)), study)
    show("sigma, Eq. 5", parts["sigma"], study)
    joint = sampled(6, [Batch(name, i, drawn_curves=True, all_motions=True) for i in range(20)])
    show("sigma, all varied together", fit_run(*joint, thresholds).sigma, study)
    show("phi_MRD", parts["phi_mrd"], study)


def main():
    with threadpool_limits(1):
        short_cuts(620)
        short_cuts(3115)
