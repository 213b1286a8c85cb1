"""A whole city with every file, as a fresh process: Turin's footprints, 20 draws, 2 directions and a Friuli record.

CASES chooses among town (3,000 footprints) and city (128,000), which run beside the first release, and million, which
this checkout runs alone. The usual one is city. The building model differs from the release's, so the values are not
compared; but this checkout must write every file that the release writes.
"""

import math
import tempfile
from pathlib import Path

import geopandas as gpd
import pyogrio

from tests.benchmarks._release import both_versions, chosen_cases, compare_runs
from tests.support import turin_study

# A few footprints cannot be analysed.
FOOTPRINTS = {"town": 3000, "city": 128_300, "million": 1_000_000}
WARM_UP_FOOTPRINTS = 50
SPACING_M = (1800, 2200)  # a little over the centre's width and height
SMALLEST_M2 = 6


def write_footprints(count, path):
    """The centre's real footprints, laid side by side. A copy at a time, so that this process stays small."""
    centre = gpd.read_file(turin_study()["damage"]["buildings"]).to_crs(32632)
    centre = centre[centre.area > SMALLEST_M2]
    copies = math.ceil(count / len(centre))
    side = math.ceil(math.sqrt(copies))
    for copy in range(copies):
        row, column = divmod(copy, side)
        moved = centre.translate(SPACING_M[0] * (column - side // 2), SPACING_M[1] * (row - side // 2))
        centre.set_geometry(moved)[: count - copy * len(centre)].to_file(path, mode="a" if copy else "w")


def run_case(version, case):
    study = turin_study(buildings=version.folder.parent / f"{case}.gpkg", realisations=20)
    return version.run_study(study, f"{case}/results")


def analysed_buildings(version, case):
    path = version.folder / case / "results" / "buildings.gpkg"
    return pyogrio.read_dataframe(path, columns=["p_slight"], read_geometry=False)["p_slight"].count()


def run_alone(case, ours):
    cost = run_case(ours, case)
    disk_mb = sum(ours.file_sizes(case).values()) / 1e6
    print(f"{case}: {cost.wall_s:.0f} s, {cost.processor_s:.0f} processor s, {cost.peak_gb:.2f} GB, {disk_mb:.0f} MB")


def main():
    cases = chosen_cases(FOOTPRINTS, usual=["city"])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        ours, released = both_versions(folder)
        write_footprints(WARM_UP_FOOTPRINTS, folder / "warm-up.gpkg")
        for version in (ours, released):
            run_case(version, "warm-up")  # compiles the modules and the kernels
        for case in cases:
            write_footprints(FOOTPRINTS[case], folder / f"{case}.gpkg")
            if case == "million":
                run_alone(case, ours)
            else:
                compare_runs(case, run_case, ours, released)
            print(f"  {analysed_buildings(ours, case):,} buildings were analysed", flush=True)
