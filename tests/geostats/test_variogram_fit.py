from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from scipy.spatial.distance import cdist, pdist
from scipy.stats import multivariate_normal

from geosite.geostats.averaging import averaged_variogram
from geosite.geostats.empirical import empirical_variogram
from geosite.geostats.kriging import OrdinaryKriging
from geosite.geostats.reml import fit_matern
from geosite.geostats.samples import Samples
from geosite.geostats.variogram import Matern
from tests.support import gaussian_field

TRUE = Matern(sill=1.0, range_m=6000, smoothness=1.0, nugget=0.2)


def simulate(count, seed=0, error_variance=0.0):
    random = np.random.default_rng(seed)
    xy = random.uniform(0, 30_000, (count, 2))
    noise = np.sqrt(error_variance) * random.standard_normal(count)
    return Samples(*xy.T.copy(), 5 + gaussian_field(random, xy, TRUE) + noise, error_variance + np.zeros(count))


def gamma(model, lags):
    return model.sill + model.nugget - model.covariance(np.array(lags, dtype=float))


def test_the_fit_maximises_the_likelihood_of_contrasts():
    samples = simulate(150)
    contrasts = null_space(np.ones((1, 150))).T

    def likelihood(model):
        covariance = model.covariance(cdist(samples.xy, samples.xy)) + model.nugget * np.eye(150)
        return multivariate_normal(cov=contrasts @ covariance @ contrasts.T).logpdf(contrasts @ samples.values)

    best = fit_matern(samples)
    for key in ("sill", "range_m", "nugget"):
        for factor in (0.9, 1.1):
            assert likelihood(replace(best, **{key: factor * getattr(best, key)})) < likelihood(best) + 1e-3
    assert likelihood(best) >= likelihood(TRUE)


@pytest.mark.parametrize("error_variance", [0.0, np.linspace(0, 0.6, 900)])
def test_a_known_variogram_is_recovered(error_variance):
    lags = [500, 1500, 4000]
    assert_allclose(gamma(fit_matern(simulate(900, 1, error_variance)), lags), gamma(TRUE, lags), rtol=0.2)


def test_averaging_keeps_variances_honest_with_few_stations():
    z2 = {averaged_variogram: [], fit_matern: []}
    for seed in range(60):
        samples = simulate(55, seed)
        seen, unseen = samples.take(np.arange(15)), samples.take(np.arange(15, 55))
        for fit, scores in z2.items():
            mean, variance = OrdinaryKriging(seen, fit(seen)).predict(unseen.x, unseen.y)
            scores.append(np.mean((mean - unseen.values) ** 2 / variance))
    assert 0.8 < np.mean(z2[averaged_variogram]) < 1.2
    assert np.mean(z2[fit_matern]) > np.mean(z2[averaged_variogram])


def test_quadrature_with_tiny_errors_equals_the_closed_form():
    samples = simulate(30)
    noisy = replace(samples, error_variance=np.full(30, 1e-9))
    assert_allclose(
        gamma(averaged_variogram(noisy), [100, 5000]), gamma(averaged_variogram(samples), [100, 5000]), rtol=1e-3
    )


def test_the_empirical_variogram_is_half_the_mean_squared_difference():
    samples = simulate(80)
    table = empirical_variogram(samples.x, samples.y, samples.values)
    first = pdist(samples.xy) < 2 * table["lag_m"][0]
    assert table["pairs"][0] == first.sum()
    assert table["semivariance"][0] == pytest.approx(np.mean(pdist(samples.values[:, None])[first] ** 2) / 2)
