"""Whole runs as fresh processes, from the command to the last file, beside the first release.

CASES=demo,parkfield chooses among demo, parkfield and canterbury. The values of the two versions are not compared,
since the estimates have been improved; but this checkout must write every file that the release writes.
"""

import tempfile
from pathlib import Path

from tests.benchmarks._release import both_versions, chosen_cases, compare_runs, print_row
from tests.support import canterbury_study, parkfield_study, shared

STUDIES = {
    "parkfield": parkfield_study,
    "canterbury": lambda: canterbury_study(shared("canterbury/vs30_points.csv")),
}
CASES = ("demo", *STUDIES)
WARM_UP_GRID = {"resolution_m": 1000}
QUICK_REPEATS = 3


def run_case(version, case):
    if case == "demo":
        return version.geosite("demo", "--quiet", "--out", case)
    study = STUDIES[case]()
    version.run_study(study | {"grid": WARM_UP_GRID}, f"warm-up-{case}")
    return version.run_study(study, f"{case}/results")


def compare_quick_command(arguments, ours, released):
    our_costs = [ours.geosite(*arguments) for _ in range(QUICK_REPEATS)]
    released_costs = [released.geosite(*arguments) for _ in range(QUICK_REPEATS)]
    our_best, released_best = (min(costs, key=lambda cost: cost.wall_s) for costs in (our_costs, released_costs))
    print_row(f"{arguments[0]}, wall time", our_best.wall_s, released_best.wall_s, "s")
    print_row(f"{arguments[0]}, processor time", our_best.processor_s, released_best.processor_s, "s")


def main():
    cases = chosen_cases(CASES, usual=CASES)
    with tempfile.TemporaryDirectory() as name:
        ours, released = both_versions(Path(name))
        for version in (ours, released):
            version.geosite("demo", "--quiet", "--out", "warm-up")  # compiles the modules and the kernels
        for case in cases:
            compare_runs(case, run_case, ours, released)
            if case == "demo":
                compare_quick_command(["check", "demo/study.toml"], ours, released)
                compare_quick_command(["sample", "demo/results", "demo/stations.csv"], ours, released)
