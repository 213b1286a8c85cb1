"""Fields of shaking reproduce its mean, sigma and correlation, however they are asked for."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import geosite
from geosite.shaking.measure import PGA
from geosite.shaking.realisations import ShakingRealisations
from tests.earthquakes import shaking_of, sites_at, synthetic_study
from tests.shaking.conditioned.test_conditioning import (
    ONE_SECOND,
    PGA_WITH_ONE_SECOND,
    covariance,
    recordings,
    scattered,
)
from tests.support import UTM, raster

MEASURES = (PGA, ONE_SECOND)
SITES = sites_at([3.0, 3.01, 4.0, 9.0, 19.0], [4.0, 4.0, 5.0, 8.0, 19.0])
COUNT = 3000
ERROR = 4 / np.sqrt(COUNT)  # four standard errors of a mean, in sigmas, and at least four of a correlation


@pytest.fixture(scope="module")
def model():
    return shaking_of(synthetic_study())[0]


@pytest.fixture(scope="module")
def conditioned(model):
    """Every station has PGA, and a third have 1 s too."""
    pga, one_second = np.random.default_rng(1).normal(0.4, 0.4, (2, 24))
    one_second[8:] = np.nan
    return shaking_of(synthetic_study(recordings(model, scattered(24), pga, one_second)))[0]


def drawn_with_mean_and_sigma(shaking):
    fields = ShakingRealisations(shaking=shaking, measures=MEASURES, count=COUNT, seed=0).at(SITES)
    ln_median, sigma = shaking.at(MEASURES, SITES)
    z = (fields - ln_median) / sigma
    assert z.mean(axis=0) == pytest.approx(0, abs=ERROR)
    assert z.std(axis=0) == pytest.approx(1, abs=ERROR / np.sqrt(2))
    return z


def test_fields_of_a_model(model):
    z = drawn_with_mean_and_sigma(model)
    tau, phi = model.between_and_within(MEASURES, SITES)
    sigma = np.hypot(tau, phi)
    km = cdist(SITES.xy, SITES.xy) / 1000
    for row, (short, long, nugget) in enumerate([(0.29, 0.47, 0.24), (0.33, 0.48, 0.19)]):  # Loth & Baker (2013)
        within = short * np.exp(-3 * km / 20) + long * np.exp(-3 * km / 70) + nugget * (km == 0)
        whole = np.outer(tau[row], tau[row]) + np.outer(phi[row], phi[row]) * within
        assert np.corrcoef(z[:, row].T) == pytest.approx(whole / np.outer(sigma[row], sigma[row]), abs=ERROR)
    assert (z[:, 0] * z[:, 1]).mean(axis=0) == pytest.approx(PGA_WITH_ONE_SECOND, abs=ERROR)
    assert (z[1:, 0, 0] * z[:-1, 0, 0]).mean() == pytest.approx(0, abs=ERROR)  # one field says nothing of the next


def test_conditioned_fields(model, conditioned):
    z = drawn_with_mean_and_sigma(conditioned)
    fit = conditioned.correction(PGA).correlation
    stations = (PGA, conditioned.residuals.sites)
    across = covariance(model, fit, stations, (PGA, SITES))
    explained = across.T @ np.linalg.solve(covariance(model, fit, stations, stations, nugget=True), across)
    left = covariance(model, fit, (PGA, SITES), (PGA, SITES), nugget=True) - explained
    sd = np.sqrt(np.diag(left))
    assert np.corrcoef(z[:, 0].T) == pytest.approx(left / np.outer(sd, sd), abs=ERROR)


def test_fields_of_a_shakemap():
    rasters = {"PGA": raster(lambda east, north: 0.4 - east / 1e5), "SA(1.0)": raster(lambda east, north: 0.2)}
    shaking, _ = shaking_of(synthetic_study(shakemap=rasters, shakemap_sigma=0.35))
    assert shaking.at(MEASURES, SITES)[1] == pytest.approx(0.35)
    z = drawn_with_mean_and_sigma(shaking)
    (between, _), _ = shaking.between_and_within(MEASURES, SITES)
    assert (z[:, 0, 0] * z[:, 0, -1]).mean() > (between[0] / 0.35) ** 2  # far sites share at least the event term


@settings(max_examples=5, deadline=None, derandomize=True)
@given(order=st.permutations(range(5)), cut=st.integers(1, 4), count=st.integers(1, 30))
def test_fields_do_not_depend_on_blocks_order_or_count(model, conditioned, order, cut, count):
    for shaking in (model, conditioned):
        whole = ShakingRealisations(shaking=shaking, measures=MEASURES, count=30, seed=3).at(SITES)
        fewer = ShakingRealisations(shaking=shaking, measures=MEASURES, count=count, seed=3)
        for block in np.split(np.array(order), [cut]):
            np.testing.assert_allclose(
                fewer.at(SITES.take(block)), whole[:count, :, block], atol=1e-5
            )  # single precision


def test_simulate_shaking_keeps_every_row(model):
    points = pd.DataFrame({"x": [SITES.x[0], np.nan, 9e5, SITES.x[3]], "y": [SITES.y[0], 4e6, 4e6, SITES.y[3]]})
    with pytest.warns(geosite.GeositeWarning) as warned:
        fields = geosite.simulate_shaking(synthetic_study(), points, count=3, seed=2, crs=UTM)
    assert any("no shaking there" in str(warning.message) for warning in warned)
    assert fields.isnull().all(["realisation", "measure"]).to_numpy().tolist() == [False, True, True, False]
    expected = ShakingRealisations(shaking=model, measures=MEASURES, count=3, seed=2).at(SITES.take([0, 3]))
    np.testing.assert_allclose(fields[..., [0, 3]], np.exp(expected), rtol=1e-5)


def test_simulate_shaking_takes_footprints_and_a_seed():
    footprints = gpd.GeoDataFrame(geometry=gpd.points_from_xy(SITES.x, SITES.y).buffer(4), crs=UTM).to_crs(4326)
    first, second = (geosite.simulate_shaking(synthetic_study(), footprints, periods=1, seed=seed) for seed in (0, 1))
    assert first.shape == (100, 1, 5)
    assert (first > 0).all() and (first != second).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({"count": 0}, "count"), ({"seed": -1}, "seed"), ({"periods": [3]}, "does not map"), ({"crs": 32633}, "outside")],
)
def test_simulate_shaking_refuses(arguments, message):
    with pytest.raises(geosite.InputError, match=message):
        geosite.simulate_shaking(
            synthetic_study(), pd.DataFrame({"x": SITES.x, "y": SITES.y}), **{"crs": UTM} | arguments
        )
