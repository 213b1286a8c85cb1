import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import j0

from geosite.geostats.processes.kriging import LocalKriging
from geosite.geostats.random_fields.simulation import Realisations
from geosite.geostats.random_fields.spectrum import WavenumberSpectrum
from geosite.geostats.random_fields.waves import Waves
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import Gaussian, Matern, MaternSum, Spherical


@given(st.floats(0.25, 10), st.floats(5, 1e6))
def test_the_spectrum_of_a_matern_equals_its_closed_form(smoothness, range_m):
    spectrum = WavenumberSpectrum.of(Matern(sill=2.0, range_m=range_m, smoothness=smoothness))
    share_above = (1 + (spectrum.wavenumbers * range_m) ** 2 / (16 * smoothness)) ** -smoothness
    assert_allclose(np.cumsum(spectrum.shares)[:-1], 1 - share_above[:-1], atol=2e-3)


@pytest.mark.parametrize(
    "model",
    [
        Spherical(sill=1.0, range_m=3000),
        Gaussian(sill=1.0, range_m=3000),
        MaternSum(((0.3, 200.0, 0.25), (0.7, 50_000.0, 2.5)), nugget=0.1),
    ],
)
def test_the_spectrum_gives_back_the_variogram_even_at_short_lags(model):
    spectrum, lags = WavenumberSpectrum.of(model), np.geomspace(3, 20_000, 30)
    semivariance = (1 - j0(np.outer(lags, spectrum.wavenumbers))) @ spectrum.shares
    assert_allclose(semivariance, 1 - model.covariance(lags), rtol=0.005)


def test_waves_equal_their_sum_of_cosines_at_points_and_on_a_lattice():
    model = Matern(sill=1.0, range_m=3000, smoothness=0.5)
    waves = Waves.draw(model, WavenumberSpectrum.of(model), np.random.default_rng(0))
    columns, rows = 5e5 + 30.0 * np.arange(7), 4e6 - 30.0 * np.arange(5)
    x, y = (axis.ravel() for axis in np.meshgrid(columns, rows))
    turns = np.outer(x, waves.x_frequency) + np.outer(y, waves.y_frequency) + waves.phase
    expected = np.cos(2 * np.pi * turns) @ waves.amplitude
    assert_allclose(waves.at(x, y), expected, atol=1e-7)
    assert_allclose(waves.on_lattice(columns, rows).ravel(), expected, atol=1e-7)


def test_local_kriging_conditions_realisations_as_well():
    random = np.random.default_rng(0)
    model = Matern(sill=1.0, range_m=8000, smoothness=0.5, nugget=0.2)
    samples = Samples.of(*random.uniform(0, 30_000, (2, 500)), random.normal(size=500))
    kriging = LocalKriging(samples, model)
    realisations = Realisations(kriging, WavenumberSpectrum.of(model), seed=0, numbers=range(100))
    assert_allclose(realisations.at(samples.x, samples.y) - samples.values, 0, atol=1e-6)
    x, y = random.uniform(0, 30_000, (2, 300))
    mean, variance = kriging.predict(x, y)
    assert np.mean((realisations.at(x, y) - mean) ** 2 / variance) == pytest.approx(1, abs=0.04)
