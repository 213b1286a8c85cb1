import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geosite
from geosite.hazards.damage.city import motion_pair
from geosite.hazards.damage.structures.backbone import Backbone
from geosite.hazards.damage.time_histories.motions import MotionPair
from geosite.hazards.damage.time_histories.oscillators import Oscillators
from geosite.hazards.damage.time_histories.takeda import forces_along
from geosite.shaking.records.oscillator import refined
from tests.opensees import LEVEL, WEAKENING, hysteretic, level, opensees, oscillator_peak
from tests.support import friuli_files

MOTION = geosite.simulate_record(6, 15, kappa_s=0.04, dt_s=0.01)


def oscillators(periods_s, yield_g):
    ones = np.ones(len(periods_s))
    yield_m = yield_g * 9.80665 * (np.array(periods_s) / (2 * np.pi)) ** 2
    corners = {"yield_m": yield_m, "strength_m": 2.6 * yield_m, "ultimate_m": 4 * yield_m, "residual_m": 8 * yield_m}
    units = dict.fromkeys(["residual_share", "participation", "mechanism_storeys", "peak_drift_share"], ones)
    return Backbone(period_s=np.array(periods_s), overstrength=1.3 * ones, **corners, **units), ones


def shaken(load, phase_step, shape, inner_loops=True, steps_per_sample=1):
    """One oscillator's peak, and its displacement at each sample."""
    alone = Oscillators(
        weights=np.array([[1.0, 0]]),
        phase_step=np.array([phase_step]),
        damping=np.array([0.05]),
        shapes=shape[None],
        steps_per_sample=np.array([steps_per_sample]),
        inner_loops=inner_loops,
    )
    (peak,), (path,) = alone.respond(np.stack([load, load]), np.arange(load.size))
    return peak, path


def test_a_cycle_worked_by_hand():
    # The backbone passes through (1, 1) and (3, 1.5).
    k4, k2 = 4**-0.4, 2**-0.4
    zero_1 = 4 - 1.5 / k4  # unloading from the peak (4, 1.5); reloading aims at (-1, -1)
    zero_2 = -2 + 1.25 / k2  # unloading from (-2, -1.25); reloading aims at (4, 1.5)
    inner = 1.5 * (3 - zero_2) / (4 - zero_2)  # given up at 3
    zero_3 = 3 - inner / k4  # reloading aims at (-2, -1.25)
    at_0 = -1.25 * zero_3 / (zero_3 + 2)  # given up at 0
    zero_4 = -at_0 / k2  # reloading aims at the inner point (3, inner), and from there at the peak
    cycle = [
        (0.5, 0.5),
        (2, 1.25),
        (4, 1.5),
        (3, 1.5 - k4),
        (3.5, 1.5 - k4 / 2),
        (0, -zero_1 / (zero_1 + 1)),
        (-2, -1.25),
        (3, inner),
        (0, at_0),
        (2, inner * (2 - zero_4) / (3 - zero_4)),
        (3.5, (inner + 1.5) / 2),
        (6, 1.5),
    ]
    path, expected = np.array(cycle, dtype=float).T.copy()
    assert_allclose(forces_along(path, level(1.5, 3.0)), expected)
    assert forces_along(path, level(1.5, 3.0), False)[9] == pytest.approx(1.5 * (2 - zero_4) / (4 - zero_4))


@given(st.lists(st.floats(-8, 8), min_size=2, max_size=30), st.floats(1.05, 2), st.floats(1.4, 3), st.floats(0.1, 1))
def test_loops_are_symmetric_bounded_and_free_of_the_step(turns, strength, ductility, residual_share):
    full_at = ductility * strength
    shape = np.array([strength, full_at, full_at + 1, full_at + 3, residual_share * strength])
    turns = np.array([0, *turns])
    path = np.interp(np.arange(100 * turns.size - 99) / 100, np.arange(turns.size), turns)
    forces = forces_along(path, shape)
    assert_allclose(forces[::100], -forces_along(-turns, shape), atol=1e-7)
    assert np.abs(forces).max() <= strength + 1e-9
    assert (
        np.cumsum(np.diff(path) * (forces[1:] + forces[:-1])) > -1e-3
    ).all()  # it never gives back more work than it took


@pytest.mark.parametrize("shape", [LEVEL, WEAKENING])
def test_loops_without_inner_ones_equal_opensees(shape):
    path, ops = (
        np.sin(np.arange(3000) / 30) * np.interp(np.arange(3000), [0, 900, 1400, 3000], [0, 5, 1, 6]),
        opensees(),
    )
    hysteretic(ops, 1.0, shape)
    ops.testUniaxialMaterial(1)
    expected = np.array([ops.setStrain(u) or ops.getStress() for u in path])
    # In the step that passes zero force, OpenSees can keep the old sign; it is back on the branch a step later.
    forces = forces_along(path, shape, False)
    crossing = np.diff(np.sign(forces), prepend=0) != 0
    assert crossing.sum() < 40
    assert_allclose(forces[~crossing], expected[~crossing], atol=1e-6)


@pytest.mark.parametrize("reduction", [2, 5])
@pytest.mark.parametrize("period_s", [0.15, 0.5, 1.5])
@pytest.mark.parametrize("shape", [LEVEL, WEAKENING])
def test_peaks_equal_opensees(shape, period_s, reduction, tmp_path):
    record = geosite.read_records(friuli_files()[0])[0]
    load, dt_s = refined(record.acceleration_g[:3000], 4) * reduction / record.psa_g([period_s])[0], record.dt_s / 4
    ours, _ = shaken(load, 2 * np.pi * dt_s / period_s, shape, inner_loops=False)
    assert ours > 1.5
    assert ours == pytest.approx(oscillator_peak(load, dt_s, period_s, 0.05, shape, tmp_path), rel=0.02)


@pytest.mark.parametrize("azimuth_deg", [0, 60])
def test_the_elastic_limit_is_the_response_spectrum(azimuth_deg):
    pair, periods_s = motion_pair(friuli_files()), np.geomspace(0.04, 6, 40)
    backbone, ones = oscillators(periods_s, 10.0)
    psa_g = 10 * pair.peak_roof_m(backbone, 0.05 * ones, azimuth_deg * ones, ones) / backbone.yield_m
    assert_allclose(psa_g, geosite.rotate(pair.north, pair.east, azimuth_deg).psa_g(periods_s), rtol=0.005)


@pytest.mark.parametrize("reduction", [1.5, 3, 6])
def test_halving_the_step_changes_peaks_by_under_one_percent(reduction):
    periods_s = np.geomspace(0.03, 4, 60)  # from a stiff one-storey building up
    for pair in (motion_pair(friuli_files()), MotionPair(MOTION, MOTION)):
        backbone, ones = oscillators(periods_s, pair.north.psa_g(periods_s) / reduction)
        usual, finer = (pair.peak_roof_m(backbone, 0.05 * ones, 0 * ones, ones, finer=factor) for factor in (1, 2))
        assert_allclose(usual, finer, rtol=0.01)


@pytest.mark.parametrize("shape", [LEVEL, WEAKENING])
def test_energy_balances(shape):
    load, step = refined(MOTION.acceleration_g, 4) * 4 / MOTION.psa_g([0.5])[0], 2 * np.pi * 0.0025 / 0.5
    peak, path = shaken(load, step, shape)
    assert peak > 2
    velocity = np.gradient(path, step)
    put_in, viscous, stored = (
        np.cumsum(force * velocity) * step for force in (-load, 0.1 * velocity, forces_along(path, shape))
    )
    assert_allclose(velocity**2 / 2 + viscous + stored, put_in, atol=0.005 * put_in[-1])
    assert stored[-1] > 0.3 * put_in[-1]


def test_steps_between_samples_equal_a_record_of_straight_lines():
    load = MOTION.acceleration_g * 4 / MOTION.psa_g([0.3])[0]
    lines = np.interp(np.arange(3 * load.size) / 3, np.arange(load.size + 1), [*load, 0])
    phase_step = 2 * np.pi * 0.01 / 3 / 0.3
    stepped, path = shaken(load, phase_step, WEAKENING, steps_per_sample=3)
    along_lines, finer_path = shaken(lines, phase_step, WEAKENING)
    assert stepped > 3 and stepped == pytest.approx(along_lines)
    assert_allclose(path, finer_path[::3], atol=1e-8)


def test_an_oscillator_moves_among_others_as_it_does_alone():
    """More than fill a batch, in no order. The record stops at its height, so some peak after its end."""
    random, count = np.random.default_rng(0), 150
    load = MOTION.acceleration_g[: np.abs(MOTION.acceleration_g).argmax()] / MOTION.psa_g([0.5])[0]
    many = Oscillators(
        weights=np.c_[random.uniform(0.2, 8, count), np.zeros(count)],
        phase_step=random.uniform(0.01, 0.1, count),
        damping=np.full(count, 0.05),
        shapes=np.array([LEVEL, WEAKENING])[random.integers(2, size=count)],
        steps_per_sample=random.choice([1, 3], count),
    )
    peaks, paths = many.respond(np.stack([load, load]), np.arange(load.size))
    assert peaks.min() < 1 and peaks.max() > 6 and (peaks > 1.1 * np.abs(paths).max(axis=1)).any()
    for i in range(count):
        peak, path = shaken(
            many.weights[i, 0] * load, many.phase_step[i], many.shapes[i], steps_per_sample=many.steps_per_sample[i]
        )
        assert peaks[i] == pytest.approx(peak)
        assert_allclose(paths[i], path, atol=1e-8)


@settings(max_examples=15)
@given(st.integers(0, 10**6), st.floats(0, 1.5))
def test_leaving_once_settled_changes_no_peak(seed, aftershock):
    """A second shock, weaker or stronger, follows a lull. Oscillators that are watched to the end never leave."""
    random, count = np.random.default_rng(seed), 200
    shock = np.stack([MOTION.acceleration_g, np.roll(MOTION.acceleration_g, 37)]) / MOTION.psa_g([0.5])[0]
    ground = np.hstack([shock, np.zeros((2, 500)), aftershock * shock[::-1]])
    many = Oscillators(
        weights=random.normal(size=(count, 2)) * random.lognormal(size=(count, 1)),
        phase_step=random.uniform(0.01, 0.1, count),
        damping=random.choice([0, 0.02, 0.05, 0.2], count),
        shapes=np.array([LEVEL, WEAKENING])[random.integers(2, size=count)],
        steps_per_sample=random.choice([1, 2], count),
    )
    peaks, _ = many.respond(ground)
    of_whole_motion, _ = many.respond(ground, np.array([np.iinfo(np.int32).max]))
    assert peaks.min() < 1 < peaks.max()
    assert np.array_equal(peaks, of_whole_motion)
