"""The short cuts on the way to response spectra and RotD50, against doing all the work."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import lsim, resample

from geosite.shaking.records.orbit import peak_in_each_direction
from geosite.shaking.records.oscillator import peak_pseudo_accelerations, refined

ANGLES = np.radians(np.arange(180))


def assert_peaks_are_those_of_every_point(orbit):
    rotated = np.outer(np.cos(ANGLES), orbit[0]) + np.outer(np.sin(ANGLES), orbit[1])
    assert_allclose(peak_in_each_direction(orbit), np.abs(rotated).max(axis=1), atol=1e-12 * np.abs(orbit).max())


@settings(max_examples=80, deadline=None, derandomize=True)
@given(
    count=st.integers(1, 6000),
    roundness=st.sampled_from([0, 1e-15, 1e-8, 0.01, 0.3, 1]),
    turn_deg=st.integers(0, 179),
)
def test_peaks_of_round_and_thin_orbits(count, roundness, turn_deg):
    along, across = np.random.default_rng(count).normal(size=(2, count))
    points = (along + 1j * roundness * across) * np.exp(1j * np.radians(turn_deg))
    assert_peaks_are_those_of_every_point(np.array([points.real, points.imag]))


def test_peaks_of_a_circle_and_of_no_motion():
    phase = np.linspace(0, 20, 3000)
    assert_peaks_are_those_of_every_point(np.array([np.cos(phase), np.sin(phase)]))
    assert_peaks_are_those_of_every_point(np.zeros((2, 10)))


@pytest.mark.parametrize("factor", [1, 2, 3, 7, 32])
@pytest.mark.parametrize("padded_count", [135, 200])
def test_refinement_is_fourier_interpolation(factor, padded_count):
    count = padded_count - 64
    samples = np.random.default_rng(0).normal(size=(2, count))
    expected = resample(np.pad(samples, [(0, 0), (0, 64)]), factor * padded_count, axis=1)
    assert_allclose(refined(samples, factor), expected[:, : factor * (count + 1)], atol=1e-12)


def test_oscillators_that_step_together_equal_scipys():
    ground = np.random.default_rng(0).normal(size=300)
    periods_s = np.geomspace(0.05, 5, 9)
    time_s = 0.01 * np.arange(ground.size)
    responses = [lsim(([w**2], [1, 0.1 * w, w**2]), ground, time_s)[1] for w in 2 * np.pi / periods_s]
    assert_allclose(peak_pseudo_accelerations(ground, 0.01, periods_s, 0.05), np.abs(responses).max(axis=1), rtol=1e-8)
