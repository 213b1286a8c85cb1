"""Oscillators a second on one core beside OpenSeesPy."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

import geosite
from geosite.hazards.damage.time_histories.oscillators import Oscillators
from tests.benchmarks._timing import timed
from tests.opensees import LEVEL, oscillator_peak
from tests.support import friuli_files

MOST_DIFFERENCE = 0.02  # as in the tests: the two integrate differently


def oscillators(folder):
    record, count = geosite.read_records(friuli_files()[0])[0], 2000
    ground, periods_s, ones = np.tile(record.acceleration_g[:4096], (2, 1)), np.geomspace(0.3, 2, count), np.ones(count)
    weights, steps = np.c_[4 / record.psa_g(periods_s), 0 * ones], 2 * np.pi * record.dt_s / periods_s
    many = Oscillators(
        weights=weights,
        phase_step=steps,
        damping=0.05 * ones,
        shapes=np.tile(LEVEL, (count, 1)),
        steps_per_sample=np.ones(count, int),
    )
    _, ours = timed(many.respond, ground, repeats=3)
    few = range(0, count, 100)
    peaks, theirs = timed(
        lambda: [
            oscillator_peak(weights[i, 0] * ground[0], record.dt_s, periods_s[i], 0.05, LEVEL, folder) for i in few
        ],
        repeats=2,
    )
    matching, _ = replace(many, inner_loops=False).respond(ground)
    difference = np.abs(matching[few] / peaks - 1).max()
    print(
        f"4,096 steps: {1e6 * ours / count:.1f} µs against {1e3 * theirs / len(few):.1f} ms, "
        f"{theirs / len(few) / (ours / count):.0f} times; "
        f"with matching rules peaks differ by at most {difference:.2%}",
        flush=True,
    )
    assert difference < MOST_DIFFERENCE, "the peaks part from those of OpenSeesPy"


def main():
    with tempfile.TemporaryDirectory() as folder:
        oscillators(Path(folder))
