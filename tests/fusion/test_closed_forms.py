"""Weighting, calibration and validation, each by itself and against a closed form."""

from types import SimpleNamespace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from geosite.fusion.amplification_model import CalibratedModel, UncalibratedModel
from geosite.fusion.calibration import Calibrated
from geosite.fusion.validation import Truth, leave_blocks_out, leave_one_out
from geosite.fusion.vs30_model import Vs30Model
from geosite.fusion.weighting import Fusion, error_correlation
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import Matern
from geosite.grid.sites import Sites
from geosite.layers.layer import OwnAmplification
from geosite.library.kriged import MOST_STATIONS_TO_REFIT, KrigedField, KrigedValues
from geosite.shaking.measure import PGA
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from geosite.shaking.scenario import WEAK_MOTION
from geosite.study.loading import load_study
from geosite.study.plan import make_plan
from tests.fusion.stand_ins import METRES, Listed, layer, observed, posts
from tests.support import stations, study

# Stations a kilometre apart are unrelated, so kriging gives a station its own value, and elsewhere the mean.
UNRELATED = Matern(sill=0.04, range_m=1.0, smoothness=0.5, nugget=0.0)
RANDOM = np.random.default_rng(0)
X = RANDOM.normal(6, 0.4, 12)
Y = 4 - 0.6 * X + RANDOM.normal(0, 0.1, 12)


def kriged_model(values):
    sites = posts(len(values))
    samples = Samples.of(sites.x, sites.y, values)
    kriged = layer(
        KrigedValues([KrigedField(samples, UNRELATED)], 0.0), measured_ln_vs30=samples, ln_vs30_variogram=UNRELATED
    )
    model = Vs30Model((kriged,), METRES, conditioned=True)
    return model, Truth(["vs30"], model.stations, values[None])


def deleted_predictions(x, y, at):
    return np.array([np.polyval(np.polyfit(np.delete(x, i), np.delete(y, i), 1), at[i]) for i in range(len(x))])


def cosine(first, second):
    return first @ second / np.linalg.norm(first) / np.linalg.norm(second)


def test_a_stations_error_variance_is_the_square_of_its_sd():
    keys = study({"kind": "vs30", "stations": stations(10).assign(error=0.2), "sd_ln_column": "error"})
    (bound,) = make_plan(*load_study(keys)).evidence.layers
    assert_allclose(bound.measured_ln_vs30.error_variance, 0.04)


def test_tapering_multiplies_precision_by_support():
    members = [Listed(0, variance=1, support=0.1), Listed(1, variance=4, support=0.8)]
    assert_allclose(Fusion(members, tapered=True).weights(posts(1)).ravel(), [1 / 3, 2 / 3])
    assert_allclose(Fusion(members).weights(posts(1)).ravel(), [0.8, 0.2])


@pytest.mark.parametrize(("conditioned", "expected"), [(True, 0.8), (False, 0.5)])
def test_only_the_conditioned_method_tapers(conditioned, expected):
    members = {"far": Listed(0, support=0.25), "near": Listed(1)}
    layers = tuple(layer(each, name, amplification=OwnAmplification(values=each)) for name, each in members.items())
    vs30 = Vs30Model(layers, METRES, conditioned)
    context = SimpleNamespace(measures=(PGA,), scenario=WEAK_MOTION)
    amplification = UncalibratedModel.of(layers, BOORE_ATKINSON, context, vs30, dict.fromkeys(members))
    assert_allclose(vs30.fused.at(posts(1)).mean, expected)
    assert_allclose(amplification.fused.at(posts(1)).mean, expected)


def test_error_correlation_is_the_cosine_of_the_standardised_errors():
    def correlation(first, second, sd=1.0):
        estimates = [Listed(first * sd, sd**2).at(posts(len(first))), Listed(second).at(posts(len(first)))]
        matrix = error_correlation(estimates, np.zeros((1, len(first))))[:, :, 0]
        assert matrix[0, 1] == matrix[1, 0]
        return matrix[0, 1]

    ones = np.ones(8)
    mostly_ones = np.array([1, 1, 1, 1, 1, 1, -1, -1])
    assert correlation(ones, mostly_ones, sd=np.arange(1, 9)) == pytest.approx(0.5)
    assert correlation(ones, -mostly_ones) == 0
    assert correlation(ones[3:], mostly_ones[3:]) == 1  # five stations are too few to tell


def test_fused_vs30_narrows_as_far_as_the_stations_show_errors_to_differ():
    sites = posts(8)
    first = Listed(0, blind_mean=np.ones(8))
    second = Listed(0, blind_mean=[1, 1, 1, 1, 1, 1, -1, -1])
    layers = (layer(first, "a", measured_ln_vs30=Samples.of(sites.x, sites.y, np.zeros(8))), layer(second, "b"))
    assert_allclose(Vs30Model(layers, METRES, conditioned=False).fused.at(sites).variance, (1 + 0.5) / 2)


def test_calibrated_layers_are_fused_with_the_correlation_of_their_left_out_errors():
    predictors = {"a": X, "b": np.sin(np.arange(12))}
    layers = tuple(layer(Listed(x), name) for name, x in predictors.items())
    model = CalibratedModel(
        vs30=Vs30Model(layers, METRES, False), observations=observed(Y), measures=(PGA,), site_model=BOORE_ATKINSON
    )
    sds = [np.sqrt(member.at(posts(12)).variance[0]) for member in model.by_layer.values()]
    errors = [(deleted_predictions(x, Y, x) - Y) / sd for x, sd in zip(predictors.values(), sds, strict=True)]
    assert 0 < cosine(*errors) < 0.9
    assert model.weighted.correlation[0, 1, 0] == pytest.approx(cosine(*errors), rel=1e-5)


@pytest.mark.parametrize("published", [True, False])
def test_the_kriging_variance_of_the_predictor_enters_the_regressions(published):
    """The moments of b0 + b1 x + e, which Thompson et al. (2011), Eq. 6-8, sample with b0 and b1 independent."""
    x_variance = 0.09
    (b1, b0), covariance = np.polyfit(X, Y, 1, cov=True)
    scatter = np.sum((Y - b0 - b1 * X) ** 2) / (len(X) - 2)
    of_product = (b1**2 + covariance[0, 0]) * (X**2 + x_variance) - (b1 * X) ** 2
    expected = scatter + covariance[1, 1] + of_product + (0 if published else 2 * X * covariance[0, 1])
    calibrated = Calibrated.fit(layer(Listed(X, x_variance), error="kriged"), observed(Y), published=published)
    assert_allclose(calibrated.at(posts(12)).mean[0], b0 + b1 * X)
    assert_allclose(calibrated.at(posts(12)).variance[0], expected)


def test_a_station_left_out_is_in_neither_the_line_nor_the_predictor():
    calibrated = Calibrated.fit(layer(Listed(X)), observed(Y), published=False)
    assert_allclose(calibrated.left_out().mean[0], deleted_predictions(X, Y, at=X))
    shifted = Calibrated.fit(layer(Listed(X, blind_mean=X + 0.5)), observed(Y), published=False)
    assert_allclose(shifted.left_out().mean - calibrated.left_out().mean, 0.5 * np.polyfit(X, Y, 1)[0])


def test_scores_of_known_errors():
    z = np.array([0.5, -1.5, 1.95, -1.97, 3.0])
    model = Vs30Model((layer(Listed(0.5 * z, variance=0.09, shared_variance=0.07)),), METRES, conditioned=False)
    truth = Truth(["vs30"], posts(5), np.zeros((1, 5)), error_variance=0.09)
    scores = leave_one_out(model, truth).scores().set_index("layer").loc["fused"]
    assert scores["coverage_95"] == 3 / 5
    assert scores["mean_z2"] == pytest.approx(np.mean(z**2))
    assert scores["rmse"] == pytest.approx(0.5 * np.sqrt(np.mean(z**2)))


@pytest.mark.parametrize("count", [8, MOST_STATIONS_TO_REFIT + 5], ids=["refitted", "kriged blind"])
def test_leave_one_out_never_sees_its_own_station(count):
    values = np.random.default_rng(1).normal(6, 0.2, count)
    scores = leave_one_out(*kriged_model(values)).scores()
    assert_allclose(scores["rmse"], values.std() * count / (count - 1), rtol=1e-6)


def test_a_block_left_out_is_predicted_from_the_other_blocks():
    values = np.array([5.0, 5.2, 5.4, 6.0, 6.1, 6.5])
    errors = values - np.repeat([6.2, 5.2], 3)
    scores = leave_blocks_out(*kriged_model(values), block_m=3000).scores()
    assert_allclose(scores["rmse"], np.sqrt(np.mean(errors**2)), rtol=1e-6)


def test_a_second_station_at_the_site_and_all_else_in_the_block_are_left_out_too():
    sites = Sites(np.array([0.0, 10, 1000, 3000, 3500]), np.zeros(5), METRES)
    samples = Samples.of(sites.x, sites.y, [1, 2, 3, 5, 7])
    model = Vs30Model((layer(KrigedValues([KrigedField(samples, UNRELATED)], 0.0)),), METRES, conditioned=False)
    truth = Truth(["vs30"], sites.take(np.array([0, 3])), np.zeros((1, 2)))
    singly = np.array([np.mean([3, 5, 7]), np.mean([1, 2, 3, 7])])
    by_block = np.array([np.mean([5, 7]), np.mean([1, 2, 3])])
    assert_allclose(leave_one_out(model, truth).scores()["rmse"], np.sqrt(np.mean(singly**2)), rtol=1e-4)
    assert_allclose(leave_blocks_out(model, truth, 2000).scores()["rmse"], np.sqrt(np.mean(by_block**2)), rtol=1e-4)


def test_the_plain_mean_is_scored_with_its_prediction_variance():
    scores = leave_one_out(*kriged_model(X)).scores().set_index("layer")
    others = np.array([np.delete(X, i) for i in range(12)])
    squared_z = (X - others.mean(axis=1)) ** 2 / (others.var(axis=1, ddof=1) * (1 + 1 / 11))
    assert scores.loc["mean_only", "mean_z2"] == pytest.approx(squared_z.mean())


def test_only_the_scatter_that_all_members_share_escapes_averaging():
    members = [Listed(0, variance=2, shared_variance=1), Listed(0, variance=0, shared_variance=3)]
    assert_allclose(Fusion(members, np.eye(2)[:, :, None]).at(posts(1)).total_variance, 1 + 2 / 2)


def test_only_spread_beyond_the_expected_is_added():
    # Two independent values of variance 1 are expected to spread about their mean with variance 0.5.
    fused = Fusion([Listed([-0.5, -2]), Listed([0.5, 2])], np.eye(2)[:, :, None]).at(posts(2))
    assert_allclose(fused.variance[0], [0.5, 0.5 + (4 - 0.5)])


def test_a_fusion_has_the_support_of_its_best_member_that_is_present():
    fused = Fusion([Listed(0, support=0.2), Listed([0, np.nan], support=0.9)]).at(posts(2))
    assert_allclose(fused.support[0], [0.9, 0.2])


def test_a_proportional_predictor_keeps_only_an_intercept_that_the_stations_show():
    scatter = Y - np.polyval(np.polyfit(X, Y, 1), X)
    proportional = layer(Listed(X), proportional=True)
    for intercept, expected in [(0.01, 0), (4, 4)]:
        (line,) = Calibrated.fit(proportional, observed(intercept - 0.6 * X + scatter), published=True).lines
        assert line.b0 == pytest.approx(expected)


def test_extrapolation_counts_both_ends_and_not_the_gaps():
    calibrated = Calibrated.fit(layer(Listed([*X, 0, 9, 9, np.nan])), observed(Y), published=True)
    assert calibrated.share_extrapolated(posts(16)) == 3 / 15
