from typing import NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose

from geosite.geostats.processes.kriging import LocalKriging, OrdinaryKriging
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import Matern
from geosite.geostats.variograms.reml import fit_matern
from tests.support import gaussian_field


def towns(random, count):
    """Most stations in a few clusters, and the rest scattered."""
    centres = random.uniform(2e4, 8e4, (4, 2))[random.integers(4, size=count)]
    scattered = random.random((count, 1)) < 0.3
    return np.where(scattered, random.uniform(0, 1e5, (count, 2)), centres + random.normal(0, 2000, (count, 2)))


class Field(NamedTuple):
    samples: Samples
    exact: OrdinaryKriging
    local: LocalKriging
    unseen: Samples


@pytest.fixture(scope="module", params=[(0.5, 0.02), (1.5, 0.4)])
def field(request):
    smoothness, nugget = request.param
    random = np.random.default_rng(0)
    model = Matern(sill=1.0, range_m=20_000, smoothness=smoothness, nugget=nugget)
    xy = towns(random, 3600)
    values = gaussian_field(random, xy, model)
    samples = Samples.of(*xy[:3000].T, values[:3000])
    unseen = Samples.of(*xy[3000:].T, values[3000:])
    return Field(samples, exact=OrdinaryKriging(samples, model), local=LocalKriging(samples, model), unseen=unseen)


def test_it_is_nearly_as_good_as_exact_kriging_and_as_honest(field):
    unseen = field.unseen
    exact_mean, _ = field.exact.predict(unseen.x, unseen.y)
    mean, variance = LocalKriging(field.samples, fit_matern(field.samples)).predict(unseen.x, unseen.y)
    assert np.std(mean - unseen.values) < 1.02 * np.std(exact_mean - unseen.values)
    assert 0.8 < np.mean((mean - unseen.values) ** 2 / variance) < 1.25


def test_it_has_no_seams_and_no_regard_for_tiles(field):
    x = np.linspace(-2e4, 1.2e5, 14_000)
    y = np.full(x.size, 31_000.0)

    def local_mean(columns):
        mean, _ = field.local.predict_lattice(columns, y[:1])
        return mean.ravel()

    mean = local_mean(x)
    (exact_mean,) = field.exact.interpolate(field.samples.values[None], x, y)  # without the costly variance
    assert np.abs(np.diff(mean - exact_mean)).max() < 0.01  # in a step of 10 m
    assert_allclose(np.hstack([local_mean(part) for part in np.split(x, 7)]), mean, atol=1e-9)


def test_stations_left_out_agree_with_exact_kriging(field):
    x, y = field.samples.xy[::10].T
    exact_mean, exact_variance = field.exact.predict_blind(x, y, 1.0)
    local_mean, _ = field.local.predict_blind(x, y, 1.0)
    assert np.mean((local_mean - exact_mean) ** 2 / exact_variance) < 0.02


def test_a_trend_that_is_constant_in_most_neighbourhoods_is_still_followed():
    random = np.random.default_rng(0)
    model = Matern(sill=1.0, range_m=3000, smoothness=0.5, nugget=0.1)
    xy = random.uniform(0, [100_000, 5000], (1300, 2))
    on_rock = 1.0 * (np.abs(xy[:, :1] - 3000) < 1000)
    samples = Samples.of(*xy.T, gaussian_field(random, xy, model) + 8 * on_rock[:, 0], trend=on_rock)
    x, y, trend = np.array([3000.0, 50_000, 90_000]), np.full(3, 2500.0), np.array([[1.0], [0.0], [1.0]])
    exact, local = (method(samples, model).predict(x, y, trend) for method in (OrdinaryKriging, LocalKriging))
    assert (np.abs(local[0] - exact[0]) < np.sqrt(exact[1])).all()
    assert_allclose(local[1][:2], exact[1][:2], rtol=0.02)
