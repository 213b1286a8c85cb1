"""Whole runs as fresh processes, from the command to the last file, beside the first release.

CASES=demo,parkfield chooses among demo, parkfield and canterbury. The values of the two versions are not compared,
since the estimates have been improved; but this checkout must write every file that the release writes.
"""

import shutil
import tempfile
from pathlib import Path

from tests.benchmarks._release import both_versions, chosen_cases, compare_runs, middle_costs, print_row
from tests.support import canterbury_study, parkfield_study, shared

STUDIES = {
    "parkfield": parkfield_study,
    "canterbury": lambda: canterbury_study(shared("canterbury/vs30_points.csv")),
}
CASES = ("demo", *STUDIES)
TURNS = 5
# What `check` and `sample` cannot do without.
LIBRARIES = "import typer, pydantic, pandas, pyproj, shapely, rasterio"


def run_case(version, case):
    if case == "demo":
        shutil.rmtree(version.folder / case, ignore_errors=True)
        return version.geosite("demo", "--quiet", "--out", case)
    return version.run_study(STUDIES[case](), f"{case}/results")


def compare_quick_command(arguments, ours, released):
    costs = middle_costs(lambda: ours.geosite(*arguments), lambda: released.geosite(*arguments), TURNS)
    print_row(f"{arguments[0]}, wall time", *(cost.wall_s for cost in costs), "s")


def run_without_caches(version):
    """The demo as after installing: pip has compiled the modules, but numba and matplotlib have stored nothing."""
    with tempfile.TemporaryDirectory() as empty:
        return version.geosite("demo", "--quiet", "--out", f"{empty}/demo", NUMBA_CACHE_DIR=empty, MPLCONFIGDIR=empty)


def measure_starting(ours, released):
    compare_quick_command(["check", "demo/study.toml"], ours, released)
    compare_quick_command(["sample", "demo/results", "demo/stations.csv"], ours, released)
    print(f"  {LIBRARIES}: {min(ours.python('-c', LIBRARIES).wall_s for _ in range(TURNS)):.2f} s")
    first, later = middle_costs(lambda: run_without_caches(ours), lambda: run_case(ours, "demo"), TURNS)
    print(f"  a first run takes {first.wall_s:.2f} s, and a later one {later.wall_s:.2f} s", flush=True)


def main():
    cases = chosen_cases(CASES, usual=CASES)
    with tempfile.TemporaryDirectory() as name:
        ours, released = both_versions(Path(name))
        for version in (ours, released):
            version.geosite("demo", "--quiet", "--out", "warm-up")  # compiles the modules and the kernels
        for case in cases:
            compare_runs(case, run_case, ours, released, TURNS)
            if case == "demo":
                measure_starting(ours, released)
