"""Three layers, five periods and 200 stations to finished files, beside the first release.

CASES chooses among 2.5 and 25, in millions of cells. The larger needs 15 GB of free disk.
"""

import tempfile
from pathlib import Path

from tests.benchmarks._release import both_versions, chosen_cases, compare_runs
from tests.support import SIDE, stations, study, three_layers

CASES = ("2.5", "25")
WARM_UP = "0.01"


def write_inputs(folder):
    """Gives the layers, which name the files."""
    slope, geology, measured = three_layers(stations(200))
    slope["dem"].rio.to_raster(folder / "dem.tif")
    geology["polygons"].to_file(folder / "geology.gpkg")
    measured["stations"].to_file(folder / "stations.gpkg")
    return [
        slope | {"dem": folder / "dem.tif"},
        geology | {"polygons": folder / "geology.gpkg"},
        measured | {"stations": folder / "stations.gpkg"},
    ]


def main():
    with tempfile.TemporaryDirectory() as name:
        layers = write_inputs(Path(name))

        def run_case(version, millions):
            grid = {"resolution_m": SIDE / (1e6 * float(millions)) ** 0.5}
            keys = study(*layers, grid=grid, periods=["PGA", 0.2, 0.5, 1, 4])
            return version.run_study(keys, f"{millions}/results")

        ours, released = both_versions(Path(name))
        for version in (ours, released):
            run_case(version, WARM_UP)  # compiles the modules and the kernels
        for case in chosen_cases(CASES, usual=CASES):
            compare_runs(case, run_case, ours, released)
