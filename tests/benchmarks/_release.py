"""This checkout and the first release, each run as a fresh process and compared."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

CHECKOUT = Path(__file__).parents[2]
RELEASE = "e81b7ce"
RUN_STUDY = "import geosite, json, sys; geosite.run(json.loads(sys.argv[1]), out=sys.argv[2])"


@dataclass(frozen=True)
class Cost:
    wall_s: float
    processor_s: float
    peak_gb: float


@dataclass(frozen=True)
class Version:
    source: Path
    folder: Path  # where its commands run

    def python(self, *arguments, **variables):
        """What a fresh process costs. Its peak is at least this process's, which is the smaller in a whole run."""
        start = time.perf_counter()
        environment = os.environ | {"PYTHONPATH": str(self.source)} | variables
        environment.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package is compiled
        command = [sys.executable, "-W", "ignore", *arguments]
        with tempfile.TemporaryFile("w+") as said:
            process = subprocess.Popen(command, cwd=self.folder, env=environment, stdout=said, stderr=said)
            _, status, usage = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            said.seek(0)
            assert process.returncode == 0, said.read()
        return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * 1024 / 1e9)

    def geosite(self, *arguments, **variables):
        return self.python("-m", "geosite", *arguments, **variables)

    def run_study(self, study, out):
        return self.python("-c", RUN_STUDY, json.dumps(study, default=str), out)

    def file_sizes(self, case):
        results = self.folder / case / "results"
        return {path.relative_to(results): path.stat().st_size for path in results.rglob("*") if path.is_file()}


def unpacked_release(folder):
    folder.mkdir()
    archive = subprocess.run(["git", "archive", RELEASE, "geosite"], cwd=CHECKOUT, capture_output=True, check=True)
    subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return folder


def both_versions(folder):
    """This checkout and the release, each with a folder of its own."""
    ours = Version(CHECKOUT, folder / "ours")
    released = Version(unpacked_release(folder / "source"), folder / "released")
    ours.folder.mkdir()
    released.folder.mkdir()
    return ours, released


def chosen_cases(known, usual):
    """Those that the environment's CASES names, with commas between them."""
    cases = os.environ.get("CASES", ",".join(usual)).split(",")
    if unknown := set(cases) - set(known):
        sys.exit(f"no case {', '.join(unknown)}; choose from {', '.join(known)}")
    return cases


def print_row(what, ours, released, unit):
    print(f"  {what:<22}{ours:8.2f} {unit:<3}{released:8.2f} {unit:<3}{released / ours:8.2f}", flush=True)


def middle_costs(first, second, turns):
    """The median cost of each of two functions. They take turns, as a shared machine's pace drifts."""
    costs = [(first(), second()) for _ in range(turns)]
    return [sorted(of_one, key=lambda cost: cost.wall_s)[turns // 2] for of_one in zip(*costs, strict=True)]


def compare_runs(case, run, ours, released, turns=1):
    """`run` takes a version and the case, leaves the results in CASE/results, and returns the cost."""
    print(f"{case:<24}{'checkout':>8}{RELEASE:>12}{'ratio':>12}", flush=True)
    our_cost, released_cost = middle_costs(lambda: run(ours, case), lambda: run(released, case), turns)
    our_files, released_files = ours.file_sizes(case), released.file_sizes(case)
    print_row("wall time", our_cost.wall_s, released_cost.wall_s, "s")
    print_row("processor time", our_cost.processor_s, released_cost.processor_s, "s")
    print_row("peak memory", our_cost.peak_gb, released_cost.peak_gb, "GB")
    print_row("disk", sum(our_files.values()) / 1e6, sum(released_files.values()) / 1e6, "MB")
    dropped = released_files.keys() - our_files.keys()
    assert not dropped, f"no longer written: {sorted(map(str, dropped))}"
