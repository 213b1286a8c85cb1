"""The short cuts on the way to RotD50, against doing all the work."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.signal import resample

from geosite.shaking.records.orbit import peak_in_each_direction
from geosite.shaking.records.oscillator import refined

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
