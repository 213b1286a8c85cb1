"""The fast kernels in single precision, against plain arithmetic in double precision."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import fft

from geosite.soil.analysis.drive import Drive, Frequencies
from geosite.soil.analysis.excitation import RANDOM_FREQUENCIES_HZ
from geosite.soil.analysis.fast_waves import ShakenLayers
from geosite.soil.analysis.fourier_peaks import FourierPeaks
from geosite.soil.analysis.waves import complex_velocity, vertical_waves


@settings(max_examples=60, deadline=None, derandomize=True)
@given(samples=st.integers(2, 9000), rows=st.integers(0, 5))
def test_peaks_are_those_of_the_inverse_transform(samples, rows):
    size = fft.next_fast_len(samples, real=True)
    real, imaginary = np.random.default_rng(samples).normal(size=(2, rows, size // 2 + 1))
    spectra = real + 1j * imaginary
    assert_allclose(FourierPeaks(size)(spectra), np.abs(fft.irfft(spectra, size)).max(axis=1), rtol=1e-5)


@pytest.mark.parametrize("size", [75, 80, 81, 90, 96, 100, 125, 128, 135])
def test_a_peak_is_found_at_every_sample_of_a_short_series(size):
    heights = np.linspace(-1, -2, size)
    assert_allclose(FourierPeaks(size)(fft.rfft(np.diag(heights))), -heights, rtol=1e-5)


def test_a_weak_row_beside_a_strong_one_keeps_its_peak():
    series = np.random.default_rng(0).normal(size=(2, 4800)) * [[1], [300]]
    assert_allclose(FourierPeaks(4800)(fft.rfft(series)), np.abs(series).max(axis=1), rtol=1e-4)


def test_a_size_with_a_large_prime_factor_is_refused():
    with pytest.raises(ValueError, match="prime factor"):
        FourierPeaks(140)(np.ones((1, 71), complex))


def assert_waves_agree(frequencies_hz, thickness_m, vs_mps, damping):
    velocity = complex_velocity(vs_mps, np.full(vs_mps.size, damping))
    spectrum = 1 / (1 + 1j * frequencies_hz)
    layers = {
        "thickness_m": thickness_m,
        "density": np.full(vs_mps.size, 1800.0),
        "strain_layers": np.arange(thickness_m.size),
        "within": False,
    }
    single = ShakenLayers(Drive(Frequencies(frequencies_hz), spectrum), **layers).waves(
        vs_mps, np.full(vs_mps.size, damping)
    )
    double = vertical_waves(frequencies_hz, spectrum, velocity=velocity, **layers)
    assert single.strains.dtype == np.complex64
    assert_allclose(single.transfer, double.transfer, rtol=1e-4, atol=1e-6)
    error = np.linalg.norm(single.strains - double.strains, axis=1) / np.linalg.norm(double.strains, axis=1)
    assert error.max() < 1e-4


@settings(max_examples=60, deadline=None, derandomize=True)
@given(stretches=st.lists(st.integers(1, 70), max_size=5), first=st.integers(16, 40))
def test_frequencies_may_change_their_spacing_anywhere(stretches, first):
    counts = [first, *stretches]
    steps_hz = np.random.default_rng(counts).uniform(0.01, 0.2, len(counts))
    frequencies_hz = np.cumsum(np.repeat(steps_hz, counts))
    assert_waves_agree(frequencies_hz, np.array([3.0, 8.0, 20.0]), np.array([120.0, 200, 350, 800]), 0.03)


@pytest.mark.parametrize(
    "frequencies_hz",
    [fft.rfftfreq(1024, 0.01), RANDOM_FREQUENCIES_HZ, np.geomspace(0.05, 50, 257)],
    ids=["even", "even by chunks", "uneven"],
)
@pytest.mark.parametrize(("count", "damping"), [(1, 0.005), (50, 0.01), (400, 0.15)])
def test_waves_are_those_of_double_precision(frequencies_hz, count, damping):
    random = np.random.default_rng(count)
    vs_mps = np.linspace(100, 900, count + 1) * random.lognormal(0, 0.3, count + 1)
    assert_waves_agree(frequencies_hz, random.uniform(0.1, 4, count), vs_mps, damping)


def test_a_stack_of_contrasts_does_not_overflow():
    vs_mps = np.tile([100.0, 1000.0], 50)
    thickness_m = vs_mps[:-1] / 40  # each a quarter of a wavelength at 10 Hz, where the stack is a mirror
    drive = Drive(Frequencies(np.linspace(0.01, 10.0, 40)), np.ones(40, complex))
    layers = ShakenLayers(
        drive, thickness_m=thickness_m, density=np.full(100, 1800.0), strain_layers=np.arange(99), within=False
    )
    waves = layers.waves(vs_mps, np.full(100, 0.01))
    assert np.isfinite(waves.strains).all()
    assert 0 < abs(waves.transfer[-1]) < 1e-40
