"""500 stations on a million cells, as fresh processes from start to files, beside PyKrige's Matérn kriging alone.

A study fits the variogram, validates, and writes every map and the report. `geosite krige` writes two GeoTIFFs.
PyKrige is given the variogram, and is timed on some of the rows.
"""

import tempfile
from pathlib import Path

import gstools
import numpy as np
import pandas as pd
import rasterio
from pykrige.ok import OrdinaryKriging as PyKrige

from geosite.layers.vs30.kriging import LEAST_LN_VARIANCE
from tests.benchmarks._release import both_versions
from tests.benchmarks._timing import timed
from tests.support import SIDE, stations, study

M_PER_KM = 1000
CELLS_ACROSS = 1000
PEER_ROWS = 20  # its cost is linear in the cells, and its memory too
MOST_DIFFERENCE = 1e-4  # in ln Vs30, and in its sigma: maps are stored rounded


def fitted_variogram(results):
    """That of the layer's own kriging, which is of slowness, in s/km and in GSTools' terms."""
    table = pd.read_csv(results / "variograms.csv")
    fit = table[table["layer"] == "vs30"].iloc[0]
    sill, nugget = fit[["sill", "nugget"]] * M_PER_KM**2
    return gstools.Matern(dim=2, var=sill, len_scale=fit["range_m"] / 4, nu=fit["smoothness"], nugget=nugget)


def first_rows(path):
    """The values, and x and y of their columns and rows."""
    with rasterio.open(path) as file:
        x, _ = file.transform @ (np.arange(file.width) + 0.5, 0.5)
        _, y = file.transform @ (0.5, np.arange(PEER_ROWS) + 0.5)
        return file.read(1)[:PEER_ROWS].astype(float), x, y, file.height


def peer_seconds(points, results):
    """For the whole map. Its rows must agree with the stored ones."""
    vs30, x, y, height = first_rows(results / "layers" / "vs30.vs30.tif")
    sigma, *_ = first_rows(results / "layers" / "vs30.vs30_sigma.tif")
    given = points.geometry.x, points.geometry.y, M_PER_KM / points["vs30"]
    model = fitted_variogram(results)
    (slowness, variance), seconds = timed(lambda: PyKrige(*given, variogram_model=model).execute("grid", x, y))
    peer_sigma = np.sqrt(np.maximum(variance / slowness**2, LEAST_LN_VARIANCE))
    difference = max(np.abs(np.log(vs30 * slowness / M_PER_KM)).max(), np.abs(sigma - peer_sigma).max())
    print(f"{x.size * height:,} cells; the largest difference from PyKrige is {difference:.0e}")
    assert difference < MOST_DIFFERENCE
    return seconds * height / PEER_ROWS


def main():
    points = stations(500)
    cell_m = SIDE / CELLS_ACROSS
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "stations.gpkg"
        points.to_file(path)
        ours, released = both_versions(Path(name))
        bounds = points.to_crs(4326).total_bounds.tolist()
        grid = {"resolution_m": 0.95 * cell_m, "bounds": bounds}  # the stations leave a margin
        keys = study({"kind": "vs30", "stations": path}, grid=grid)
        for version in (ours, released):
            version.run_study(keys | {"grid": {"resolution_m": 500}}, "warm-up")  # compiles modules and kernels
        options = ["--log", f"--resolution={grid['resolution_m']}", f"--bounds={','.join(map(str, bounds))}"]
        costs = {
            "a study": ours.run_study(keys, "results"),
            "a study, in the first release": released.run_study(keys, "results"),
            "geosite krige": ours.geosite("krige", str(path), "vs30", "--out", "kriged", *options),
        }
        seconds = peer_seconds(points, ours.folder / "results")
    for what, cost in costs.items():
        print(f"{what}: {cost.wall_s:.1f} s, {seconds / cost.wall_s:.0f} times as fast as PyKrige's {seconds:.0f} s")
