"""100 fields of PGA at a million buildings, from a model and conditioned on stations; and a fit to many stations."""

import time

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import geosite
from geosite.shaking.conditioned.tables import conditioning_tables
from geosite.shaking.measure import PGA
from geosite.shaking.realisations import ShakingRealisations
from tests.benchmarks._timing import peak_gb, timed
from tests.earthquakes import shaking_of, sites_at, station_table, synthetic_study
from tests.support import UTM

BUILDINGS = 1_000_000
CHECKED_BUILDINGS = 2000
COUNT = 100
MANY_STATIONS = 5000


def scattered(count, seed):
    return sites_at(*np.random.default_rng(seed).uniform(0.1, 19.9, (2, count)))


def recorded_study(count):
    """Its SYNTHETIC recordings are one field of the model."""
    stations = scattered(count, seed=1)
    field = ShakingRealisations(shaking=shaking_of(synthetic_study())[0], measures=(PGA,), count=1, seed=1).at(stations)
    return synthetic_study(station_table(stations, pga_g=np.exp(field[0, 0])), periods=["PGA"])


def report(title, work):
    cpu_start = time.process_time()
    result, seconds = timed(work)
    cpu_seconds = time.process_time() - cpu_start
    print(f"{title}: {seconds:.1f} s ({cpu_seconds:.1f} s of CPU); peak {peak_gb():.2f} GB", flush=True)
    assert cpu_seconds < 60
    assert peak_gb() < 2
    return result


def compare_with_the_map(study, sites, pga_g):
    """The fields must scatter about the median and by the sigma that the study maps in closed form."""
    ln_median, sigma = shaking_of(study)[0].at((PGA,), sites)
    z = (np.log(pga_g) - ln_median) / sigma
    print(f"  in units of the map's sigma, they depart from its median by {z.mean():.3f}, with sd {z.std():.3f}")
    # The sites of a field share an event term, so the sampling error follows the number of fields.
    assert abs(z.mean()) < 2 / COUNT**0.5
    assert abs(z.std() - 1) < 1 / COUNT**0.5


def fields(title, study):
    sites = scattered(BUILDINGS, seed=0)
    buildings = pd.DataFrame({"x": sites.x, "y": sites.y})
    drawn = report(
        f"{COUNT} fields at {BUILDINGS:,} buildings, {title}",
        lambda: geosite.simulate_shaking(study, buildings, count=COUNT, crs=UTM),
    )
    checked = np.linspace(0, BUILDINGS - 1, CHECKED_BUILDINGS).astype(int)
    compare_with_the_map(study, sites.take(checked), drawn.to_numpy()[:, 0, checked])


def main():
    fields("model", synthetic_study(periods=["PGA"]))
    fields("300 stations", recorded_study(300))
    with threadpool_limits(1):
        study = recorded_study(MANY_STATIONS)
        tables = report(
            f"{MANY_STATIONS:,} stations, fitted and validated",
            lambda: conditioning_tables(shaking_of(study)[0], (PGA,)),
        )
    print(tables["shaking_validation"].round(2).to_string(index=False))
    print(tables["shaking_fit"].round(2).to_string(index=False))
    scores = tables["shaking_validation"]
    assert (scores["rmse"] < scores["rmse_model"]).all()
    assert scores["mean_z2"].between(0.7, 1.5).all()
