"""A whole study of 100,000 stations on a million cells, and local beside exact kriging where that can be run."""

import tempfile

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter, map_coordinates

import geosite
from geosite.geostats.processes.kriging import LocalKriging, OrdinaryKriging
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.reml import fit_matern
from tests.benchmarks._timing import peak_gb, timed
from tests.support import SOUTH, UTM, WEST, raster, study

STATIONS = 100_000
CELL_M = 100.0
EXACT_STATIONS = 6000
HELD_STATIONS = 5000


def synthetic_stations(count):
    random = np.random.default_rng(0)
    scales = [gaussian_filter(random.standard_normal((1000, 1000)), cells, mode="wrap") for cells in (3, 12, 50)]
    east, north = random.uniform(0, 1e5, (2, count))
    ln_vs30 = map_coordinates(sum(0.15 * s / s.std() for s in scales), [east / 100, north / 100], mode="grid-wrap")
    return WEST + east, SOUTH + north, 6 + ln_vs30 + random.normal(0, 0.05, count)


def whole_study(x, y, ln_vs30):
    layer = {"kind": "vs30", "stations": pd.DataFrame({"x": x, "y": y, "vs30": np.exp(ln_vs30)}), "crs": UTM}
    keys = study(layer, grid={"like": raster(lambda east, north: 0, cell=CELL_M, side=1e5)})
    with tempfile.TemporaryDirectory() as folder:
        result, seconds = timed(geosite.run, keys, out=folder)
    row = result.validation.query("layer == 'fused'").iloc[0]
    print(
        f"{x.size:,} stations: {seconds:.0f} s, {peak_gb():.2f} GB; left out, RMSE {row.rmse:.3f}, "
        f"mean z2 {row.mean_z2:.2f}"
    )
    assert row.rmse < ln_vs30.std()
    assert 0.8 < row.mean_z2 < 1.25


def local_beside_exact(x, y, ln_vs30):
    seen = slice(EXACT_STATIONS)
    held = slice(-HELD_STATIONS, None)
    samples = Samples.of(x[seen], y[seen], ln_vs30[seen])
    model = fit_matern(samples)
    exact, local = (
        np.std(method(samples, model).predict(x[held], y[held])[0] - ln_vs30[held])
        for method in (OrdinaryKriging, LocalKriging)
    )
    print(f"{EXACT_STATIONS:,} stations: local RMSE is {local / exact:.4f} times the exact one")
    assert abs(local / exact - 1) < 0.001


def main():
    stations = synthetic_stations(STATIONS)
    whole_study(*stations)
    local_beside_exact(*stations)
