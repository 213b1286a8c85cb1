from dataclasses import replace
from itertools import product

import numpy as np
import pytest
import skgstat
from numpy.testing import assert_allclose
from scipy.linalg import null_space
from scipy.optimize import approx_fprime
from scipy.spatial.distance import cdist, pdist
from scipy.stats import arcsine, multivariate_normal

from geosite.errors import InputError
from geosite.geostats.processes.kriging import OrdinaryKriging
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.averaging import averaged_variogram
from geosite.geostats.variograms.empirical import empirical_variogram
from geosite.geostats.variograms.models import Matern, as_variogram
from geosite.geostats.variograms.reml import _Block, _Logs, fit_matern, range_limits_m
from tests.support import gaussian_field

TRUE = Matern(sill=1.0, range_m=6000, smoothness=1.0, nugget=0.2)


def simulate(count, seed=0, error_variance=0.0):
    random = np.random.default_rng(seed)
    xy = random.uniform(0, 30_000, (count, 2))
    noise = np.sqrt(error_variance) * random.standard_normal(count)
    return Samples(*xy.T.copy(), 5 + gaussian_field(random, xy, TRUE) + noise, error_variance + np.zeros(count))


def gamma(model, lags):
    return model.sill + model.nugget - model.covariance(np.array(lags, dtype=float))


def with_trend(samples, columns):
    """The samples with a trend in that many columns, and the contrasts that no such trend changes."""
    trend = np.column_stack([samples.x / 10_000, np.sin(samples.y / 3000)])[:, :columns]
    contrasts = null_space(np.column_stack([np.ones(len(samples)), trend]).T).T
    return replace(samples, values=samples.values + 4 * trend.sum(axis=1), trend=trend if columns else None), contrasts


@pytest.mark.parametrize("columns", [0, 2])
def test_the_fit_maximises_the_likelihood_of_contrasts(columns):
    samples, contrasts = with_trend(simulate(80), columns)

    def likelihood(model):
        covariance = model.covariance(cdist(samples.xy, samples.xy)) + model.nugget * np.eye(80)
        return multivariate_normal(cov=contrasts @ covariance @ contrasts.T).logpdf(contrasts @ samples.values)

    best = fit_matern(samples)
    for key in ("sill", "range_m", "nugget"):
        for factor in (0.95, 1.05):
            assert likelihood(replace(best, **{key: factor * getattr(best, key)})) < likelihood(best) + 1e-3
    assert likelihood(best) >= likelihood(TRUE)


@pytest.mark.parametrize("columns", [0, 2])
def test_the_gradient_is_the_slope_of_the_likelihood(columns):
    block = _Block(with_trend(simulate(60, error_variance=np.linspace(0, 0.3, 60)), columns)[0])
    logs = _Logs(*np.log([1.5, 0.2, 4000, 0.8]))
    assert block.evaluate(logs.model).ln_density == pytest.approx(block.ln_density(logs.model))
    slopes = approx_fprime(np.array(logs), lambda at: block.ln_density(_Logs(*at).model), 1e-6)
    assert_allclose(block.evaluate(logs.model).gradient, slopes, atol=1e-3)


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


@pytest.mark.parametrize("columns", [0, 2])
def test_the_average_equals_a_plain_sum_over_the_likelihood_of_contrasts(columns):
    samples, contrasts = with_trend(simulate(14), columns)
    totals, lags = np.geomspace(1e-3, 1e5, 300), np.array([300.0, 3000.0, 20_000.0])
    edges = np.array([0, 2e-4, 0.002, 0.01, 0.04, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 1])
    nuggets = list(zip((edges[1:] + edges[:-1]) / 2, np.diff(arcsine.cdf(edges)), strict=True))
    sums, weights = 0.0, 0.0
    for range_m, smoothness in product(np.geomspace(*range_limits_m(samples), 10), (0.25, 0.5, 1.0, 2.5)):
        for share, prior in nuggets:
            model = Matern(sill=1 - share, nugget=share, range_m=range_m, smoothness=smoothness)
            unit = contrasts @ (model.covariance(cdist(samples.xy, samples.xy)) + share * np.eye(14)) @ contrasts.T
            misfit = samples.values @ contrasts.T @ np.linalg.solve(unit, contrasts @ samples.values)
            likelihood = np.exp(-misfit / totals / 2) / np.sqrt(np.linalg.det(unit) * totals ** len(unit))
            sums += prior * (likelihood @ totals) * gamma(model, lags)
            weights += prior * likelihood.sum()
    assert_allclose(gamma(averaged_variogram(samples), lags), sums / weights, rtol=1e-4)


@pytest.mark.parametrize("columns", [0, 2])
@pytest.mark.parametrize("gone", [[0], [7, 20], [29], list(range(3, 13)), list(range(15))])
def test_a_fold_that_shares_the_work_of_all_stations_learns_nothing_from_those_left_out(columns, gone):
    whole, _ = with_trend(simulate(30), columns)
    fold = whole.take(np.delete(np.arange(30), gone))
    lags = [100, 3000, 20_000]
    assert_allclose(gamma(averaged_variogram(fold, whole.xy), lags), gamma(averaged_variogram(fold), lags), rtol=1e-7)


@pytest.mark.parametrize("kept", [np.arange(1, 31), np.arange(30), np.arange(29, 0, -1)])
def test_a_fold_may_part_two_repeats_of_a_position_or_change_their_order(kept):
    whole = simulate(30).take(np.append(np.arange(30), 0))
    fold = whole.take(kept)
    assert_allclose(gamma(averaged_variogram(fold, whole.xy), [100]), gamma(averaged_variogram(fold), [100]), rtol=1e-7)


@pytest.mark.parametrize("nearest_m", [0, 1e-3, 0.05, 1, 100])
@pytest.mark.parametrize("smoothness", [0.25, 2.5])
def test_the_fit_sees_true_correlations_however_near_or_far_the_stations(nearest_m, smoothness):
    samples = Samples.of([0, nearest_m, 5000, 1e6], np.zeros(4), np.arange(4))
    true = replace(TRUE, smoothness=smoothness).covariance(pdist(samples.xy))
    assert_allclose(_Block(samples)._correlation(TRUE.range_m, smoothness), true, atol=1e-6)


def test_the_average_leaves_stated_errors_out_of_the_variogram():
    """Errors that dwarf the field must not be taken for a nugget, whatever the unit of the values."""
    samples = simulate(25, error_variance=np.tile([0, 0, 0, 0, 100.0], 5))
    in_tenths = replace(samples, values=10 * samples.values, error_variance=100 * samples.error_variance)
    found = gamma(averaged_variogram(samples), [500, 5000])
    assert_allclose(gamma(averaged_variogram(in_tenths), [500, 5000]), 100 * found, rtol=1e-6)
    assert (found < 3 * gamma(TRUE, [500, 5000]).max()).all()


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


@pytest.mark.parametrize("on_a_lattice", [False, True])
def test_the_empirical_variogram_is_that_of_scikit_gstat(on_a_lattice):
    samples = simulate(49)
    xy = samples.xy
    if on_a_lattice:  # pairs then fall on the very edges of lags
        xy = np.array([(300.0 * column, 400.0 * row) for column in range(7) for row in range(7)])
    peer = skgstat.Variogram(xy, samples.values, n_lags=12, fit_method=None, maxlag=None)
    peer.maxlag = np.hypot(*np.ptp(xy, axis=0)) / 2
    filled = peer.bin_count > 0
    table = empirical_variogram(*xy.T, samples.values)
    assert table["pairs"].tolist() == peer.bin_count[filled].tolist()
    assert_allclose(table["lag_m"], (peer.bins - peer.bins[0] / 2)[filled])
    assert_allclose(table["semivariance"], peer.experimental[filled])


def test_a_directional_variogram_is_refused():
    samples = simulate(30)
    directional = skgstat.DirectionalVariogram(samples.xy, samples.values)
    with pytest.raises(InputError, match="one direction only"):
        as_variogram(directional)
