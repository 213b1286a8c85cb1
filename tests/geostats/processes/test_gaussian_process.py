"""The Gaussian process with a trend under priors, nested fields and a varying scale, against dense algebra."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal

from geosite.geostats.processes.gaussian_process import GaussianProcess
from geosite.geostats.processes.local_process import LocalProcess
from geosite.geostats.processes.nested_model import Beliefs, Parameters, _Block, amplitudes, fit_nested, nested_prior
from geosite.geostats.processes.places import Places
from geosite.geostats.samples import Samples

TRUE = Parameters(*np.log([0.25, 1500, 0.12, 0.15, 12_000, 0.1]), gamma=0.4)
BELIEFS = Beliefs(
    coefficient_sd=np.array([0.5, 0.3, 0.0]),
    grouped=np.array([False, False, True]),
    gamma_mean=0.0,
    gamma_sd=0.5,
    usual_sd=0.3,
)
PRIOR = nested_prior(TRUE, BELIEFS, kind_columns=2)


def covariate(x):
    return 1.4 * np.sin(x / 4000)


def kind(y):
    angle = 0.5 * np.cos(y / 5000)
    return np.column_stack([np.cos(angle), np.sin(angle)])


def places(x, y):
    trend = np.column_stack([np.sin(x / 9000 + y / 7000), np.cos(y / 3000)])
    return Places(x, y, trend, amplitudes(TRUE, covariate(x), kind(y)))


def dense_covariance(at):
    """Written from the model's equation, with the trend's prior as one more term."""
    xy = np.column_stack([at.x, at.y])
    distance_m = cdist(xy, xy)
    scale = np.exp(0.4 * covariate(at.x))
    short = np.outer(scale, scale) * (0.25**2 * np.exp(-distance_m / 1500) + 0.12**2 * np.eye(len(at)))
    long = 0.15**2 * np.exp(-distance_m / 12_000)
    drift = np.column_stack([np.ones(len(at)), at.trend]) * [0.5, 0.3, 0.1]
    return (short + long) * (kind(at.y) @ kind(at.y).T) + drift @ drift.T


def drawn(count, seed=0, side_m=40_000):
    random = np.random.default_rng(seed)
    at = places(*random.uniform(0, side_m, (2, count)))
    errors = random.choice([0.0, 0.01], count)
    values = np.linalg.cholesky(dense_covariance(at) + np.diag(errors)) @ random.normal(size=count)
    return replace(Samples(at.x, at.y, values, errors), trend=at.trend, amplitudes=at.amplitudes)


@given(st.integers(0, 10_000), st.integers(1, 40))
@settings(max_examples=15, deadline=None, derandomize=True)
def test_mean_and_variance_are_those_of_the_dense_solution(seed, count):
    everything = drawn(count + 5, seed)
    seen = everything.take(np.arange(count))
    covariance = dense_covariance(Places.of(everything))
    gain = np.linalg.solve(covariance[:count, :count] + np.diag(seen.error_variance), covariance[:count]).T
    mean, variance = GaussianProcess(seen, PRIOR).at(Places.of(everything))
    assert_allclose(mean, gain @ seen.values, atol=1e-6)
    assert_allclose(variance, np.diag(covariance - gain @ covariance[:count]), atol=1e-6)


def test_leaving_out_equals_solving_again():
    samples = drawn(40)
    mean, variance = GaussianProcess(samples, PRIOR).blind_at(Places.of(samples), within_m=3000)
    for row, distance_m in enumerate(cdist(samples.xy, samples.xy)):
        again = GaussianProcess(samples.take(distance_m > 3000), PRIOR).at(Places.of(samples.take(np.array([row]))))
        assert_allclose([mean[row], variance[row]], np.ravel(again), atol=1e-8)


def test_the_short_cut_on_a_lattice_changes_nothing():
    process = GaussianProcess(drawn(1000), PRIOR)
    cells = places(*(axis.ravel() for axis in np.meshgrid(9000 + 20.0 * np.arange(70), 9000 - 20.0 * np.arange(40))))
    assert_allclose(process.on_lattice(cells, width=70), process.at(cells), atol=1e-6)


@pytest.mark.parametrize("west", [9000.0, -20_000.0], ids=["among the samples", "with none near"])
def test_the_short_cut_holds_with_few_samples_and_on_ragged_patches(west):
    process = GaussianProcess(drawn(90), PRIOR)
    x, y = np.meshgrid(west + 60.0 * np.arange(131), 9000 + 60.0 * np.arange(65))
    cells = places(x.ravel(), y.ravel())
    assert_allclose(process.on_lattice(cells, width=131), process.at(cells), atol=1e-8)


def test_local_systems_agree_with_one_system_and_leave_no_seam():
    samples = drawn(1500)
    line = places(np.linspace(2000, 38_000, 3000), np.full(3000, 20_000.0))
    mean, variance = GaussianProcess(samples, PRIOR).at(line)
    local_mean, local_variance = LocalProcess(samples, PRIOR).at(line)
    assert np.all(np.abs(local_mean - mean) < 0.15 * np.sqrt(variance))
    assert_allclose(local_variance, variance, rtol=0.03)
    assert np.abs(np.diff(local_mean - mean)).max() < 1e-3


def test_the_fit_climbs_the_marginal_likelihood():
    samples = drawn(50)
    block = _Block(samples, covariate(samples.x), kind(samples.y), BELIEFS)
    covariance = dense_covariance(Places.of(samples)) + np.diag(samples.error_variance)
    expected = multivariate_normal(cov=covariance).logpdf(samples.values) + 25 * np.log(2 * np.pi)
    assert block.evaluate(TRUE).ln_density == pytest.approx(expected)
    slopes = approx_fprime(np.array(TRUE), lambda at: block.evaluate(Parameters(*at)).ln_density, 1e-6)
    assert_allclose(block.evaluate(TRUE).gradient, slopes, atol=1e-3)


def test_the_fit_recovers_the_parameters_that_many_samples_were_drawn_with():
    samples = drawn(600, side_m=25_000)
    fitted = fit_nested(samples, covariate(samples.x), kind(samples.y), BELIEFS)
    assert fitted.gamma == pytest.approx(TRUE.gamma, abs=0.08)
    assert fitted.ln_short_sd == pytest.approx(TRUE.ln_short_sd, abs=0.2)
    assert fitted.ln_nugget_sd == pytest.approx(TRUE.ln_nugget_sd, abs=0.3)
    assert fitted.ln_short_range_m == pytest.approx(TRUE.ln_short_range_m, abs=0.5)
