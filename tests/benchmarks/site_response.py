"""Analyses a second on one core beside pystrata: 50 layers, 4,096 samples, the same tolerance, both run to it."""

from dataclasses import replace

import numpy as np
from threadpoolctl import threadpool_limits

import geosite
from geosite.io.tables.reading import read_table
from geosite.shaking.measure import Measure
from geosite.soil.analysis.equivalent_linear import Settings, analyse
from geosite.soil.analysis.excitation import TimeSeries
from geosite.soil.columns.column import Sublayers
from geosite.soil.columns.soil_tables import soil_profile_from
from tests.benchmarks._timing import timed
from tests.peers import pystrata_motion, pystrata_profile, pystrata_response, soil_table
from tests.support import shared

PERIODS = np.array([0.2, 0.5, 1, 2])
PSA_LIMIT = 0.01
STRAIN_LIMIT = 0.02  # each program stops short of the fixed point, at a place of its own


def compare(table, record, tolerance):
    column = Sublayers(soil_profile_from(read_table(table, ""), {}, None, 0.5), 0, 0.45).column()
    settings = Settings(tolerance=tolerance, max_iterations=60)
    profile, motion = pystrata_profile(table), pystrata_motion(record, 4096)
    seconds = theirs = np.inf
    for _ in range(3):  # in turns, so that a machine whose pace varies treats both alike
        ours, our_turn = timed(lambda: analyse(column, TimeSeries(record, 4096), settings), repeats=20)
        (_, transfer, _), their_turn = timed(
            pystrata_response, profile, motion, tolerance=100 * tolerance, max_iterations=60
        )
        seconds = min(seconds, our_turn)
        theirs = min(theirs, their_turn)
    psa = np.abs(
        ours.intensities(map(Measure.parse, PERIODS)) / motion.calc_osc_accels(1 / PERIODS, 0.05, transfer) - 1
    ).max()
    strain = abs(ours.peak_strain / max(layer.strain_max for layer in profile[:-1]) - 1)
    print(
        f"{record.pga_g:.2f} g, tolerance {tolerance:g}: {1000 * seconds:.1f} ms for {ours.iterations} iterations, "
        f"{theirs / seconds:.0f} times pystrata; PSA differs by {psa:.2%}, peak strain by {strain:.2%}"
    )
    assert ours.converged
    assert psa < PSA_LIMIT
    assert strain < STRAIN_LIMIT


def main():
    (kobe,) = geosite.read_records(shared("records/formats/peer_at2/NIS090.AT2"))
    with threadpool_limits(1):
        for tolerance in (1e-2, 1e-3):
            for pga_g in (0.01, 0.1, 0.4):
                compare(
                    soil_table(50, 1.0),
                    replace(kobe, acceleration_g=kobe.acceleration_g * pga_g / kobe.pga_g),
                    tolerance,
                )
