"""Zones at the paper's size, and the checks of its short cuts: the nine-point rule, and Eq. 5."""

from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

from geosite.examples import groningen
from geosite.jobs.progress import Progress
from geosite.jobs.resumable import run_jobs
from geosite.jobs.workers import Workers
from geosite.shaking.measure import Measure
from geosite.soil.zones.fit import flattened, spread, table_1
from geosite.soil.zones.intensity_model import fit_intensity_model
from geosite.soil.zones.runs import MEDIAN, Batch, run_batch
from geosite.soil.zones.simulation import Simulation, SiteResponseKeys
from tests.benchmarks._timing import peak_gb, timed

RUNNER = partial(run_jobs, "", None, Workers(2), Progress(shown=False))
SHOWN = [Measure.parse(period) for period in ("PGA", 0.1, 0.3, 0.6, 1, 3)]


def simulation(zone, **keys):
    profiles = groningen.profiles().query("zone == @zone")
    return Simulation.of(SiteResponseKeys(profiles=profiles, water_table_m=1, **keys), ())


def show(name, values, study):
    columns = [study.measures.index(measure) for measure in SHOWN]
    print(
        f"  {name:34}", "  |  ".join(" ".join(f"{value:.2f}" for value in row[columns]) for row in values), flush=True
    )


def at_the_papers_size():
    tables, seconds = timed(simulation(620, curve_zones=()).tables, RUNNER)
    print(f"zone 620, 108 motions by 50 profiles to 800 m: {seconds:.0f} s, {peak_gb():.2f} GB")
    print(tables["site_response"].to_string(index=False))


def short_cuts(zone):
    study = simulation(zone, motions=30, realisations=20, max_frequency_hz=10)
    campaign, name = study.campaign, str(zone)
    runs = study.runs(RUNNER)
    thresholds = study.thresholds(runs)
    parts = table_1(
        runs[name], fit_intensity_model(*flattened(runs[name].gm_vs, campaign), thresholds), campaign, thresholds
    )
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
    show("sigma, all varied together", fit_intensity_model(*flattened(*joint), thresholds).sigma, study)
    show("phi_MRD", parts["phi_mrd"], study)


def main():
    with threadpool_limits(1):
        at_the_papers_size()
        short_cuts(620)
        short_cuts(3115)
