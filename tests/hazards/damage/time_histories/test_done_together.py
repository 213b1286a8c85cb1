"""Work that is gathered into one step, or shared among threads, gives what it does piece by piece."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import numpy as np
from numpy.testing import assert_allclose, assert_array_equal

import geosite
from geosite._cached import cached_property
from geosite.hazards.damage.assumptions.typology import Kinds
from geosite.hazards.damage.structures.backbone import Backbone
from geosite.hazards.damage.time_histories.motions import MotionPair, Motions
from geosite.jobs.progress import Progress
from geosite.jobs.resumable import ResumableRunner
from geosite.jobs.workers import Workers
from tests.hazards.damage.test_closed_forms import TYPOLOGY


def synthetic_pair(dt_s, seed, **more):
    north, east = (geosite.simulate_record(5, 10, dt_s=dt_s, seed=seed + turn) for turn in (0, 1))
    return MotionPair(north, east, **more)


def test_parameters_drawn_together_take_the_same_random_stream():
    zeros = np.zeros(30, dtype=int)
    kinds = Kinds(
        building_class=np.arange(30) % 3,
        floors=zeros,
        code_level=zeros,
        sector=zeros,
        year=np.linspace(1850, 2020, 30),
        storeys=zeros + 3,
        range_width=np.ones(30),
    )
    parameters = ("storey_height_m", "damping", "drift_slight")
    singly, together = (TYPOLOGY.drawing(kinds, np.random.default_rng(1)) for _ in range(2))
    together.take_together(parameters)
    for parameter in (*parameters, "drift_complete"):
        assert_array_equal(together(parameter), singly(parameter))


def test_each_oscillator_is_shaken_by_its_own_pair():
    pairs = [synthetic_pair(0.01, 0), synthetic_pair(0.005, 2, matched_ln_spectrum_g=np.zeros(160))]
    ones = np.ones(12)
    backbone = Backbone(
        period_s=np.geomspace(0.05, 2, 12),
        yield_m=1e-4 * ones,
        overstrength=1.3 * ones,
        strength_m=2e-4 * ones,
        ultimate_m=4e-4 * ones,
        residual_m=8e-4 * ones,
        residual_share=0.5 * ones,
        participation=ones,
        mechanism_storeys=ones,
        peak_drift_share=ones,
    )
    own = np.arange(12) % 2
    motions = Motions(pairs=pairs, own=own, azimuth_deg=30 * ones, scale=ones)
    times_s = np.array([1.5, 2.0])
    by_pair = [pair.peak_roof_m(backbone, 0.05 * ones, 30 * ones, ones) for pair in pairs]
    assert_allclose(motions.peak_roof_m(backbone, 0.05 * ones), np.choose(own, by_pair), rtol=1e-12)
    by_pair = [pair.roof_m(backbone, 0.05 * ones, 30 * ones, ones, times_s) for pair in pairs]
    assert_allclose(motions.roof_m(backbone, 0.05 * ones, times_s), np.choose(own[:, None], by_pair), rtol=1e-12)


def test_short_steps_stay_in_this_process_and_leave_no_files(tmp_path):
    runner = ResumableRunner("", tmp_path, Workers(2, client="never used"), Progress(shown=False))
    pair = synthetic_pair(0.02, 0)
    assert_allclose(pair.with_spectrum(runner.map_here).ln_spectrum_g, pair.ln_spectrum_g, atol=1e-10)
    assert not any(tmp_path.iterdir())


def test_two_threads_fill_cached_properties_at_once():
    both_inside = Barrier(2, timeout=30)

    class Meeting:
        @cached_property
        def place(self):
            return both_inside.wait()

    meetings = [Meeting(), Meeting()]
    with ThreadPoolExecutor(2) as pool:
        places = list(pool.map(lambda meeting: meeting.place, meetings))
    assert sorted(places) == [0, 1]
    assert [meeting.place for meeting in meetings] == places
