"""Shaking conditioned on recordings, against closed forms, a dense solution and a real earthquake."""

from dataclasses import astuple, replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist
from scipy.stats import multivariate_normal

import geosite
from geosite.geostats.processes.two_ranges import TwoRanges, fit_two_ranges
from geosite.geostats.samples import Samples
from geosite.grid.sites import Sites
from geosite.shaking.conditioned.correction import Correction
from geosite.shaking.conditioned.validation import LeftOut, station_folds
from geosite.shaking.correlation import period_correlation
from geosite.shaking.measure import PGA, PGV, Measure
from tests.earthquakes import laquila_study, shaking_of, sites_at, station_table, synthetic_study

ONE_SECOND = Measure("SA", 1.0)
PGA_WITH_ONE_SECOND = 0.5191  # Baker & Jayaram (2008), by hand
PLACES = sites_at([3.0, 3.2, 10.0, 19.0], [4.0, 4.1, 15.0, 1.0])


@pytest.fixture(scope="module")
def model():
    return shaking_of(synthetic_study())[0]


def scattered(count, seed=0):
    return sites_at(*np.random.default_rng(seed).uniform(0.5, 19.5, (2, count)))


def recordings(model, sites, pga, one_second=np.nan):
    """A table whose residuals are given."""
    (ln_pga, ln_one_second), _ = model.at((PGA, ONE_SECOND), sites)
    table = station_table(sites, pga_g=np.exp(ln_pga + pga), **{"SA(1.0)": np.exp(ln_one_second + one_second)})
    return table.dropna(axis=1, how="all")


def covariance(model, fit, first, second, nugget=False):
    """As docs/method-shaking.md has it, between two pairs of a measure and sites."""
    terms = []
    for measure, sites in (first, second):
        (tau,), (phi,) = model.between_and_within((measure,), sites)
        km = np.hypot(model.scenario.rjb_km(sites), 6)
        terms.append((np.column_stack([tau, 0.2 * np.log(km / 30), 0.0025 * (km - 30)]), phi))
    (trend, phi), (other_trend, other_phi) = terms
    apart = cdist(first[1].xy, second[1].xy)
    field = fit.short_sill * np.exp(-3 * apart / fit.short_range_m) + fit.long_sill * np.exp(
        -3 * apart / fit.long_range_m
    )
    if nugget:
        field += fit.nugget * (apart == 0)
    between_periods = 1.0 if first[0] == second[0] else PGA_WITH_ONE_SECOND
    return between_periods * (trend @ other_trend.T + np.outer(phi, other_phi) * field)


def dense(model, shaking, measure, observed, residuals):
    fit = shaking.correction(measure).correlation
    among = np.block([[covariance(model, fit, a, b, nugget=True) for b in observed] for a in observed])
    across = np.vstack([covariance(model, fit, each, (measure, PLACES)) for each in observed])
    weights = np.linalg.solve(among, across)
    before = np.diag(covariance(model, fit, (measure, PLACES), (measure, PLACES), nugget=True))
    return model.at((measure,), PLACES)[0][0] + residuals @ weights, np.sqrt(before - (weights * across).sum(axis=0))


def test_one_station_in_closed_form(model):
    station = sites_at([3], [4])
    shaking, _ = shaking_of(synthetic_study(recordings(model, station, 0.8)))
    fit = shaking.correction(PGA).correlation
    variance = covariance(model, fit, (PGA, station), (PGA, station), nugget=True).item()
    across = covariance(model, fit, (PGA, station), (PGA, PLACES))[0]
    before = np.diag(covariance(model, fit, (PGA, PLACES), (PGA, PLACES), nugget=True))
    (ln_median,), (sigma,) = shaking.at((PGA,), PLACES)
    assert ln_median - model.at((PGA,), PLACES)[0][0] == pytest.approx(0.8 * across / variance, abs=1e-6)
    assert sigma**2 == pytest.approx(before - across**2 / variance, abs=1e-6)
    assert (fit.short_range_m, fit.long_range_m) == (20e3, 70e3)  # one station says nothing of a range


def test_two_stations_in_closed_form(model):
    stations = sites_at([3, 8], [4, 9])
    shaking, _ = shaking_of(synthetic_study(recordings(model, stations, np.array([0.8, -0.3]))))
    fit = shaking.correction(PGA).correlation
    (a, b), (_, d) = covariance(model, fit, (PGA, stations), (PGA, stations), nugget=True)
    first, second = covariance(model, fit, (PGA, stations), (PGA, PLACES))
    weights = np.array([d * first - b * second, a * second - b * first]) / (a * d - b**2)
    before = np.diag(covariance(model, fit, (PGA, PLACES), (PGA, PLACES), nugget=True))
    (ln_median,), (sigma,) = shaking.at((PGA,), PLACES)
    assert ln_median - model.at((PGA,), PLACES)[0][0] == pytest.approx([0.8, -0.3] @ weights, abs=1e-6)
    assert sigma**2 == pytest.approx(before - weights[0] * first - weights[1] * second, abs=1e-6)


@pytest.mark.parametrize("with_one_second", [0, 15, 40])
def test_many_stations_equal_dense_cokriging(model, with_one_second):
    stations = scattered(40)
    pga, one_second = np.random.default_rng(1).normal(0.3, 0.5, (2, 40))
    has_it = np.arange(40) < with_one_second
    shaking, _ = shaking_of(synthetic_study(recordings(model, stations, pga, np.where(has_it, one_second, np.nan))))
    assert len(shaking.residuals) == 40
    ln_median, sigma = shaking.at((PGA, ONE_SECOND), PLACES)
    expected = dense(model, shaking, PGA, [(PGA, stations)], pga)
    np.testing.assert_allclose([ln_median[0], sigma[0]], expected, atol=1e-6)
    observed = [(ONE_SECOND, stations.take(has_it)), (PGA, stations.take(~has_it))]
    observed = [each for each in observed if len(each[1])]
    expected = dense(model, shaking, ONE_SECOND, observed, np.where(has_it, one_second, pga))
    np.testing.assert_allclose([ln_median[1], sigma[1]], expected, atol=2e-4)
    np.testing.assert_allclose(np.hypot(*shaking.between_and_within((PGA, ONE_SECOND), PLACES)), sigma)


def test_a_period_between_two_recorded_ones_equals_dense_cokriging(model):
    """With one sigma everywhere, a station's best guess holds all that its two recordings say."""
    stations = scattered(12)
    pga, one_second = np.random.default_rng(1).normal(0.3, 0.5, (2, 12))
    residuals = shaking_of(synthetic_study(recordings(model, stations, pga, one_second)))[0].residuals
    expected = residuals.expected
    unit = replace(expected, trend=np.zeros_like(expected.trend), within=np.ones_like(expected.within))
    fit = TwoRanges(short_sill=1.0, short_range_m=9e3, long_sill=0.0, long_range_m=9e3, nugget=1e-9)
    between = Measure("SA", 0.4)
    correction = Correction.of(between, replace(residuals, expected=unit), fit)
    mean, variance = correction.at(PLACES, np.zeros((4, 3)), np.ones(4))

    periods = period_correlation((between, PGA, ONE_SECOND))
    among = np.kron(periods[1:, 1:], np.exp(-cdist(stations.xy, stations.xy) / 3e3))
    across = np.kron(periods[1:, :1], np.exp(-cdist(stations.xy, PLACES.xy) / 3e3))
    weights = np.linalg.solve(among, across)
    assert mean == pytest.approx(np.concatenate([pga, one_second]) @ weights, abs=1e-6)
    assert variance == pytest.approx(1 - (weights * across).sum(axis=0), abs=1e-6)


def test_the_motion_on_rock_is_corrected_too(model):
    shaking, _ = shaking_of(synthetic_study(recordings(model, scattered(10), 0.7)))
    on_rock = shaking.on_rock((PGA,), PLACES)[0] - model.on_rock((PGA,), PLACES)[0]
    at_surface = shaking.at((PGA,), PLACES)[0] - model.at((PGA,), PLACES)[0]
    assert on_rock == pytest.approx(at_surface, abs=0.02)
    assert (on_rock > 0.4).all()


def test_the_fit_is_the_posterior_mode():
    random = np.random.default_rng(0)
    x, y = random.uniform(0, 50e3, (2, 60))
    trend, amplitudes = random.uniform(0.3, 0.7, (2, 60, 1))
    samples = Samples(x, y, np.sin(x / 5e3) + random.normal(0, 0.2, 60), np.full(60, 0.01), trend, amplitudes)
    expected = TwoRanges(short_sill=0.3, short_range_m=20e3, long_sill=0.5, long_range_m=70e3, nugget=0.2)
    apart = cdist(samples.xy, samples.xy)

    def ln_posterior(logs):
        short, short_m, long, long_m, nugget = np.exp(logs)
        field = short * np.exp(-3 * apart / short_m) + long * np.exp(-3 * apart / long_m) + nugget * np.eye(60)
        whole = trend @ trend.T + amplitudes @ amplitudes.T * field + 0.01 * np.eye(60)
        deviates = (logs - np.log(astuple(expected))) / 0.7
        return multivariate_normal(cov=whole).logpdf(samples.values) - deviates @ deviates / 2

    best = np.log(astuple(fit_two_ranges(samples, expected, 0.7)))
    assert all(ln_posterior(best) > ln_posterior(best + step) for step in np.vstack([np.eye(5), -np.eye(5)]) * 0.1)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.sets(st.floats(0.005, 15.0), min_size=1, max_size=25))
def test_periods_have_a_true_correlation_matrix(periods):
    correlation = period_correlation(tuple({PGA, PGV, *Measure.parse_all(periods)}))
    assert np.diag(correlation) == pytest.approx(1)
    assert np.linalg.eigvalsh(correlation).min() > 0


def test_pgv_stays_near_bradleys_curve():
    published = {0.01: 0.73, 0.1: 0.55, 0.2: 0.61, 0.5: 0.77, 1.0: 0.79, 2.0: 0.76}
    assert period_correlation((PGV, *Measure.parse_all(published)))[0, 1:] == pytest.approx(
        list(published.values()), abs=0.08
    )


def test_a_station_left_out_has_no_say_in_its_prediction(model):
    stations = sites_at([2, 2.3, 8, 12, 17], [2, 2, 9, 3, 15])
    folds = station_folds(stations)
    assert folds[0] == folds[1] and len(set(folds)) == 4
    residuals = shaking_of(synthetic_study(recordings(model, stations, np.array([0.1, 0.5, 0.2, 0.0, 0.3]))))[
        0
    ].residuals
    changed = replace(residuals, values=residuals.values + np.array([1.0, 1.0, 0, 0, 0]))
    before, after = LeftOut.of(PGA, residuals), LeftOut.of(PGA, changed)
    assert np.array_equal([before.mean[:2], before.variance[:2]], [after.mean[:2], after.variance[:2]])
    assert (after.mean[2:] > before.mean[2:]).all()


def test_stations_off_the_map_or_its_layers_are_used_and_named(model):
    study = synthetic_study(
        station_table(
            sites_at([5, 18, 30, 40, 500], [5, 5, 5, 5, 5]),
            pga_g=[0.3, 0.15, 0.1, 0.06, 0.001],
            vs30=[900, 500, 300, np.nan, 400],
        )
    )
    ground = study["layer"][0]["raster"]
    study["layer"][0]["raster"] = ground.where((abs(ground.x - 518e3) > 1e3) | (abs(ground.y - 4005e3) > 1e3))
    shaking, warnings = shaking_of(study)
    assert shaking.residuals.ground.tolist() == ["layers", "own Vs30", "own Vs30", "assumed Vs30"]
    assert shaking.residuals.expected.ln_median[0, 0] == pytest.approx(model.at((PGA,), sites_at([5], [5]))[0].item())
    for words in ("own Vs30: S1, S2.", "(add a column vs30): S3.", "from the earthquake: S4."):
        assert any(words in warning for warning in warnings), words


@pytest.mark.parametrize(("unit", "factor"), [("m/s2", 9.80665), ("%g", 100.0), ("cm/s2", 980.665)])
def test_a_wrong_unit_is_refused_and_its_remedy_works(model, unit, factor):
    small = shaking_of(synthetic_study(magnitude=4.0, epicentre={"lon": -123.6, "lat": 36.2}))[0]
    stations = scattered(6)
    table = station_table(stations, pga=factor * np.exp(small.at((PGA,), stations)[0][0]))
    study = synthetic_study(table, magnitude=4.0, epicentre={"lon": -123.6, "lat": 36.2})
    with pytest.raises(geosite.InputError, match=f'unit = "{unit}"'):
        geosite.check(study)
    study["scenario"]["unit"] = unit
    assert shaking_of(study)[0].residuals.values == pytest.approx(0, abs=1e-6)


def test_recordings_of_another_earthquake_are_refused(model):
    with pytest.raises(geosite.InputError, match=r"nearest station is .* another earthquake"):
        geosite.check(synthetic_study(station_table(sites_at([400], [900]), pga_g=0.2)))
    with pytest.raises(geosite.InputError, match=r"1/2\d\.\d of .* another earthquake"):
        geosite.check(synthetic_study(recordings(model, scattered(6), -3.0)))
    line = sites_at(np.arange(0, 60, 4), np.full(15, 6))
    with pytest.raises(geosite.InputError, match=r"does not weaken .* another earthquake"):
        geosite.check(synthetic_study(station_table(line, pga_g=np.resize([0.1, 0.12, 0.09], 15))))
    from_the_far_end = station_table(line, pga_g=np.geomspace(0.04, 0.3, 15))
    with pytest.raises(geosite.InputError, match=r"centres on station S14, 6\d km .* another earthquake"):
        geosite.check(synthetic_study(from_the_far_end))
    assert "recordings: 15 of" in geosite.check(synthetic_study(from_the_far_end, keep=True))


def test_a_dead_station_is_left_out_unless_it_is_kept(model):
    table = recordings(model, scattered(8), np.array([0.1, 0, -4.5, 0.2, 0, -0.1, 0.3, 0]))
    shaking, warnings = shaking_of(synthetic_study(table))
    assert "S2" not in shaking.residuals.ids
    assert any("S2" in warning and "keep" in warning for warning in warnings)
    assert "S2" in shaking_of(synthetic_study(table, keep=["S2"]))[0].residuals.ids
    with pytest.raises(geosite.InputError, match="mix units or earthquakes"):
        geosite.check(synthetic_study(recordings(model, scattered(8), np.array([0, 0, -4.5, 0, -4.5, 0, -4.5, 0]))))


def test_a_run_reports_its_validation(model, tmp_path):
    table = recordings(model, scattered(12), np.random.default_rng(0).normal(0.7, 0.2, 12))
    result = geosite.run(synthetic_study(table) | {"grid": {"resolution_m": 1000}}, out=tmp_path)
    (scores,) = result.tables["shaking_validation"].itertuples()
    assert (scores.measure, scores.n) == ("PGA", 12)
    assert scores.rmse < 0.5 * scores.rmse_model
    assert result.tables["shaking_stations"]["recorded"].to_numpy() == pytest.approx(table["pga_g"], rel=1e-4)
    cells = result.maps.sel(measure="PGA")
    x, y = np.meshgrid(cells.x, cells.y)
    conditioned, _ = shaking_of(synthetic_study(table))
    (ln_median,), (sigma,) = conditioned.at((PGA,), Sites(x.ravel(), y.ravel(), PLACES.crs))
    assert np.log(cells.shaking).to_numpy().ravel() == pytest.approx(ln_median, abs=0.01)
    assert cells.shaking_sigma.to_numpy().ravel() == pytest.approx(sigma, abs=0.01)
    for text in (str(result), (tmp_path / "report.html").read_text("utf-8")):
        assert "Shaking at recording stations left out" in text
        assert "SA(1.0) was not recorded" in text


def test_one_station_is_said_to_be_unchecked(model):
    result = geosite.run(synthetic_study(recordings(model, sites_at([3], [4]), 0.5)))
    assert "no other station can check" in str(result)


def test_laquila_is_predicted_better_than_by_the_model():
    shaking, _ = shaking_of(laquila_study(["PGA"], "boore_atkinson"))
    scores = LeftOut.of(PGA, shaking.residuals).scores()
    assert scores["rmse"] < 0.8 * scores["rmse_model"]
    assert 0.7 < scores["mean_z2"] < 1.5
