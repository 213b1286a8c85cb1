import numpy as np
import pytest
from numpy.testing import assert_allclose

from geosite.geostats.kriging import LocalKriging, OrdinaryKriging
from geosite.geostats.reml import fit_matern
from geosite.geostats.samples import Samples
from geosite.geostats.variogram import Matern
from tests.support import gaussian_field


def towns(random, count):
    """Most stations in a few clusters, and the rest scattered."""
    centres = random.uniform(2e4, 8e4, (4, 2))[random.integers(4, size=count)]
    scattered = random.random((count, 1)) < 0.3
    return np.where(scattered, random.uniform(0, 1e5, (count, 2)), centres + random.normal(0, 2000, (count, 2)))


@pytest.fixture(scope="module", params=[(0.5, 0.02), (1.5, 0.4)])
def field(request):
    random = np.random.default_rng(0)
    model = Matern(sill=1.0, range_m=20_000, smoothness=request.param[0], nugget=request.param[1])
    xy = towns(random, 3600)
    values = gaussian_field(random, xy, model)
    return model, Samples.of(*xy[:3000].T, values[:3000]), xy[3000:].T, values[3000:]


def test_it_is_nearly_as_good_as_exact_kriging_and_as_honest(field):
    model, samples, (x, y), truth = field
    exact, local = (
        OrdinaryKriging(samples, model).predict(x, y),
        LocalKriging(samples, fit_matern(samples)).predict(x, y),
    )
    assert np.std(local[0] - truth) < 1.02 * np.std(exact[0] - truth)
    assert 0.8 < np.mean((local[0] - truth) ** 2 / local[1]) < 1.25


def test_it_has_no_seams_and_no_regard_for_tiles(field):
    model, samples = field[:2]
    local, x, y = LocalKriging(samples, model), np.linspace(-2e4, 1.2e5, 14_000), np.array([31_000.0])
    mean = local.predict_lattice(x, y)[0][0]
    departure = mean - OrdinaryKriging(samples, model).predict_lattice(x, y)[0][0]
    assert np.abs(np.diff(departure)).max() < 0.01  # in a step of 10 m
    assert_allclose(np.hstack([local.predict_lattice(part, y)[0][0] for part in np.split(x, 7)]), mean, atol=1e-9)


def test_stations_left_out_agree_with_exact_kriging(field):
    model, samples = field[:2]
    x, y = samples.x[::10], samples.y[::10]
    exact, local = (method(samples, model).predict_blind(x, y, 1.0) for method in (OrdinaryKriging, LocalKriging))
    assert np.mean((local[0] - exact[0]) ** 2 / exact[1]) < 0.02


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
