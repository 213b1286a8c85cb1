"""The method `conditioned`: the layers are the prior of one Gaussian process, and the stations correct it."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geosite.fusion.amplification_model import CalibratedModel
from geosite.fusion.conditioned_vs30 import VS30_HABITS
from geosite.fusion.validation import Truth, leave_one_out
from geosite.fusion.vs30_model import Vs30Model
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import Matern
from geosite.layers.layer import Terrain
from geosite.library.kriged import MOST_STATIONS_TO_REFIT, KrigedValues
from geosite.shaking.measure import PGA
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from tests.fusion.stand_ins import METRES, Listed, layer, observed, posts


def stations(values, at=None, **roles):
    sites = posts(len(values)) if at is None else posts(max(at) + 1).take(np.array(at))
    samples = Samples.of(sites.x, sites.y, values)
    return layer(KrigedValues.of(sites, np.array([values])), "stations", measured_ln_vs30=samples, **roles)


def conditioned(*layers):
    return Vs30Model(layers, METRES, conditioned=True)


def terrain_of(steepness):
    def terrain(sites):
        values = Listed(steepness).at(sites).mean[0]
        return Terrain(steepness=values, height=values, stiffness=np.zeros(len(sites)))

    return terrain


def noise(count, sd, seed=0):
    return np.random.default_rng(seed).normal(0, sd, count)


@given(st.integers(0, 10_000), st.integers(6, 30))
@settings(max_examples=15, deadline=None, derandomize=True)
def test_stations_rule_where_they_stand_and_no_cell_passes_what_is_measured_or_mapped(seed, count):
    random = np.random.default_rng(seed)
    mapped = random.uniform(5, 7, 2 * count)
    at = np.sort(random.choice(2 * count, count, replace=False))
    measured = mapped[at] + random.normal(random.uniform(-1, 1), 0.3, count)
    model = conditioned(layer(Listed(mapped, 0.2), "proxy"), stations(measured, at))
    sites = posts(2 * count)
    estimate = model.fused.at(sites)
    assert_allclose(estimate.mean[0, at], measured, atol=1e-5)
    assert_allclose(estimate.variance[0, at], 0.03**2, atol=1e-5)
    assert np.all(estimate.mean[0] <= np.maximum(measured.max(), mapped) + 1e-9)
    assert np.all(estimate.mean[0] >= np.minimum(measured.min(), mapped) - 1e-9)
    weights = model.weights(sites)
    assert_allclose(sum(weights.values()), 1)
    assert_allclose(weights["stations"][0, at], 1, atol=1e-5)


def test_stiff_stations_on_soft_ground_do_not_lift_the_rock_beside_them():
    proxy = layer(Listed([5.0] * 12 + [7.0], 0.2), "proxy", terrain=terrain_of(0.0))
    model = conditioned(proxy, stations(6 + noise(12, 0.1)))
    assert_allclose(model.fused.at(posts(13)).mean[0, -1], 7)


def test_a_users_variogram_gives_the_dense_solution_with_a_level_under_its_prior():
    variogram = Matern(sill=0.05, range_m=6000, smoothness=0.5, nugget=0.01)
    at = [0, 1, 3, 4, 7, 9, 10, 12]
    measured = 6.2 + noise(8, 0.2)
    model = conditioned(stations(measured, at, ln_vs30_variogram=variogram), layer(Listed(np.nan), "absent"))
    estimate = model.fused.at(posts(13))

    x = 1000.0 * np.arange(13)
    covariance = variogram.covariance(np.abs(x[:, None] - x)) + 0.01 * np.eye(13) + VS30_HABITS.level_sd**2
    covariance += 0.1**2  # the curve of height, which is one more constant on terrain that is everywhere unknown
    gain = np.linalg.solve(covariance[np.ix_(at, at)], covariance[at]).T
    assert_allclose(estimate.mean[0], measured.mean() + gain @ (measured - measured.mean()), atol=1e-4)
    variance = np.diag(covariance - gain @ covariance[at])
    assert_allclose(estimate.variance[0], np.maximum(variance, 0.03**2), atol=1e-4)


def test_sigma_follows_the_scatter_of_plains_and_of_hills():
    steepness = np.tile([-1.0, -1.0, 1.0, 1.0], 100)
    truth = 6 + noise(400, 1) * np.where(steepness > 0, 0.4, 0.1)
    proxy = layer(Listed(6.0, 0.2), "proxy", terrain=terrain_of(steepness))
    model = conditioned(proxy, stations(truth[::2], range(0, 400, 2)))
    sigma = np.sqrt(model.fused.at(posts(400)).variance[0, 1::2])
    assert np.median(sigma[0::2]) == pytest.approx(0.1, rel=0.25)
    assert np.median(sigma[1::2]) == pytest.approx(0.4, rel=0.25)


def test_on_terrain_that_no_station_stands_on_the_layers_give_value_and_sigma():
    proxy = layer(Listed([6.0] * 31 + [6.5], 0.25), "proxy", terrain=terrain_of([-1.5] * 31 + [2.0]))
    model = conditioned(proxy, stations(5.2 + noise(30, 0.05)))
    corrected = model.corrected.at(posts(32))
    assert_allclose(corrected.unlike[-2:], [0, 1])
    assert_allclose(corrected.mean[-2:], [5.2, 6.5], atol=0.05)
    assert corrected.variance[-2] < 0.15**2
    assert corrected.variance[-1] == pytest.approx(0.25)


def test_a_unit_without_stations_gets_its_own_sigma_and_one_with_them_their_departure():
    unit = np.array([0, 1] * 21 + [2])
    proxy = layer(Listed(6.0, 0.3), "geology", units=lambda sites: unit[(sites.x // 1000).astype(int)])
    model = conditioned(proxy, stations(np.where(unit[:40], 6.3, 5.7) + noise(40, 0.05)))
    corrected = model.corrected.at(posts(43))
    assert_allclose(corrected.mean[40:42], [5.7, 6.3], atol=0.05)
    assert_allclose(corrected.unlike[40:], [0, 0, 1])
    assert corrected.variance[42] == pytest.approx(0.3)


@pytest.mark.parametrize("count", [30, MOST_STATIONS_TO_REFIT + 5], ids=["refitted", "blind"])
def test_validation_cannot_predict_pure_noise(count):
    values = 6 + noise(count, 0.2)
    model = conditioned(layer(Listed(6.0, 0.2), "proxy"), stations(values))
    scores = leave_one_out(model, Truth(["vs30"], model.stations, values[None])).scores().set_index("layer")
    assert scores.rmse["fused"] == pytest.approx(scores.rmse["mean_only"], rel=0.12)
    assert 0.6 < scores.mean_z2["fused"] < 1.3


def amplification(vs30, values):
    model = conditioned(replace(layer(vs30), terrain=terrain_of(0.0)))
    return CalibratedModel(vs30=model, observations=observed(values), measures=(PGA,), site_model=BOORE_ATKINSON)


def test_observations_correct_the_site_models_slope_and_are_not_reproduced_as_exact():
    ln_vs30 = 6 + noise(61, 0.4, seed=1)
    values = 0.5 - 0.9 * (ln_vs30[:60] - 6) + noise(60, 0.1)
    estimate = amplification(Listed(ln_vs30, 0.1), values).fused.at(posts(61))
    assert np.polyfit(ln_vs30, estimate.mean[0], 1)[0] == pytest.approx(-0.9, abs=0.1)  # the site model has -0.36
    assert np.std(estimate.mean[0, :60] - values) > 0.02


def test_amplification_is_less_sure_where_vs30_is_less_sure_than_at_the_stations():
    ln_vs30 = np.append(6 + noise(60, 0.4, seed=1), np.full(200, 6.0))
    values = 0.5 - 0.9 * (ln_vs30[:60] - 6) + noise(60, 0.1)
    variance = amplification(Listed(ln_vs30, [0.01] * 259 + [0.26]), values).fused.at(posts(260)).variance[0]
    assert variance[-1] - variance[-2] == pytest.approx(0.9**2 * 0.25, rel=0.2)


def test_stations_that_two_layers_list_count_once():
    first = stations(6 + noise(20, 0.2))
    listed = first.measured_ln_vs30
    again = replace(first, name="again", measured_ln_vs30=replace(listed, x=listed.x + 3, values=listed.values + 0.001))
    once, twice = (conditioned(*layers).fused.at(posts(25)) for layers in ([first], [first, again]))
    assert_allclose(twice.variance, once.variance)


def test_stations_weigh_most_beside_them_and_the_prior_far_from_them():
    variogram = Matern(sill=0.05, range_m=6000, smoothness=0.5)
    measured = stations(6 + noise(30, 0.2), range(0, 600, 20), ln_vs30_variogram=variogram)
    weights = conditioned(layer(Listed(6.0, 0.2), "proxy"), measured).weights(posts(111))
    assert weights["stations"][0, 101] == pytest.approx(np.exp(-np.sqrt(8) / 6), abs=0.02)
    assert weights["proxy"][0, 110] > 0.95
