"""What the first run after installing costs beyond a later one, where it waits for numba to compile kernels."""

import tempfile
from pathlib import Path

from tests.benchmarks._release import CHECKOUT, Version, chosen_cases

TURNS = 3
RESPOND = """
import geosite
profile = geosite.Profile([20, 0], [200, 800], damping=0.02)
soil = {"model": "darendeli", "pi": 15, "ocr": 1}
geosite.respond(profile, geosite.simulate_record(6.0, 20.0), soils=soil).intensities([1.0])
"""
CASES = {
    "respond": ["-c", RESPOND],
    "turin": ["-m", "geosite", "demo", "turin", "--quiet"],
    "liquefaction": ["-m", "geosite", "demo", "liquefaction", "--quiet"],
}


def first_and_later_s(arguments):
    """Two runs in folders of their own, with one cache that starts empty."""
    with tempfile.TemporaryDirectory() as name:
        seconds = []
        for run in ("first", "later"):
            ours = Version(CHECKOUT, Path(name) / run)
            ours.folder.mkdir()
            seconds.append(ours.python(*arguments, NUMBA_CACHE_DIR=f"{name}/cache").wall_s)
        return seconds


def main():
    for case in chosen_cases(CASES, usual=CASES):
        turns = [first_and_later_s(CASES[case]) for _ in range(TURNS)]
        first_s, later_s = sorted(turns, key=lambda seconds: seconds[0] - seconds[1])[TURNS // 2]
        print(f"{case}: a first run takes {first_s:.1f} s, {first_s - later_s:.1f} s more than a later one", flush=True)
