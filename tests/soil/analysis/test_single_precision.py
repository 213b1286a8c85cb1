"""The fast kernels in single precision, against plain arithmetic in double precision."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import fft

from geosite.soil.analysis.excitation import RANDOM_FREQUENCIES_HZ
from geosite.soil.analysis.fourier_peaks import fourier_peaks
from geosite.soil.analysis.waves import complex_velocity, vertical_waves
from geosite.soil.analysis.waves_by_frequency import waves_by_frequency


@settings(max_examples=60, deadline=None, derandomize=True)
@given(samples=st.integers(2, 9000), rows=st.integers(0, 5))
def test_peaks_are_those_of_the_inverse_transform(samples, rows):
    size = fft.next_fast_len(samples, real=True)
    real, imaginary = np.random.default_rng(samples).normal(size=(2, rows, size // 2 + 1))
    spectra = real + 1j * imaginary
    assert_allclose(fourier_peaks(spectra, size), np.abs(fft.irfft(spectra, size)).max(axis=1), rtol=1e-5)


def test_a_weak_row_beside_a_strong_one_keeps_its_peak():
    series = np.random.default_rng(0).normal(size=(2, 4800)) * [[1], [300]]
    assert_allclose(fourier_peaks(fft.rfft(series), 4800), np.abs(series).max(axis=1), rtol=1e-4)


def test_a_size_with_a_large_prime_factor_is_refused():
    with pytest.raises(ValueError, match="prime factor"):
        fourier_peaks(np.ones((1, 8), complex), 14)


def assert_waves_agree(frequencies_hz, thickness_m, vs_mps, damping):
    velocity = complex_velocity(vs_mps, np.full(vs_mps.size, damping))
    spectrum = 1 / (1 + 1j * frequencies_hz)
    layers = {
        "thickness_m": thickness_m,
        "density": np.full(vs_mps.size, 1800.0),
        "strain_layers": np.arange(thickness_m.size),
        "within": False,
    }
    single = vertical_waves(frequencies_hz, spectrum, velocity=velocity, **layers)
    double = waves_by_frequency(frequencies_hz, spectrum, velocity=velocity[:, None] * np.ones(spectrum.size), **layers)
    assert_allclose(single.transfer, double.transfer, rtol=1e-4, atol=1e-6)
    error = np.linalg.norm(single.strains - double.strains, axis=1) / np.linalg.norm(double.strains, axis=1)
    assert error.max() < 1e-4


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
    waves = vertical_waves(
        np.array([0.01, 10.0]),
        np.ones(2, complex),
        thickness_m=thickness_m,
        velocity=complex_velocity(vs_mps, np.full(100, 0.01)),
        density=np.full(100, 1800.0),
        strain_layers=np.arange(99),
        within=False,
    )
    assert np.isfinite(waves.strains).all()
    assert abs(waves.transfer[1]) < 1e-40
