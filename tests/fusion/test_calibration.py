"""Studies with observations."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

import geosite
from geosite.shaking.measure import Measure
from geosite.study.loading import load_study
from geosite.study.plan import make_plan
from tests.ground_motion import ln_motion, ln_rock_motion
from tests.support import SOUTH, WEST, at, raster, stations, strips, study, three_layers

ONE_SECOND = Measure.parse(1)
POINTS = stations(24)
LN_AMP = 4.5 - 0.7 * np.log(POINTS["vs30"].to_numpy()) + np.random.default_rng(5).normal(0, 0.2, 24)
OBSERVED = POINTS.drop(columns="vs30").assign(ln_amp_1=LN_AMP)
VS30 = {"kind": "vs30", "stations": POINTS}


def observed_values(table, **keys):
    return make_plan(*load_study(study(VS30, observed=table, **keys))).evidence.observations


def test_geology_is_a_weighted_regression():
    units = pd.DataFrame({"unit": ["a", "b", "c"], "vs30": [250, 400, 600], "sd_ln": [0.2, 0.3, 0.5]})
    layer = {"kind": "geology", "polygons": strips("a", "b", "c"), "units": units}
    result = geosite.run(study(layer, observed=OBSERVED, method="published"))
    design, weights = sm.add_constant(np.log(units["vs30"].to_numpy())), units["sd_ln"].to_numpy() ** -2
    unit = ((POINTS.geometry.x - WEST) // (20_000 / 3)).astype(int)
    expected = sm.WLS(LN_AMP, design[unit], weights=weights[unit]).fit().get_prediction(design, weights=weights)
    x, y = WEST + np.array([3e3, 10e3, 17e3]), np.full(3, SOUTH + 1e3)
    assert_allclose(at(result.maps.amplification[0], x, y), np.exp(expected.predicted_mean), rtol=1e-6)
    assert_allclose(at(result.maps.sigma[0], x, y), expected.se_obs, rtol=1e-6)


def test_published_is_eq_9_with_a_variance_that_allows_for_shared_errors():
    maps = geosite.run(study(*three_layers(POINTS), observed=OBSERVED, method="published")).maps.compute()
    precision = maps.layer_sigma**-2
    expected = (np.log(maps.layer_amplification) * precision).sum("layer") / precision.sum("layer")
    assert_allclose(np.log(maps.amplification), expected, atol=1e-6)
    assert (maps.sigma > 1.1 * precision.sum("layer") ** -0.5).all()


def test_leave_one_out_of_a_regression_equals_press():
    layer = {"kind": "vs30", "raster": raster(lambda east, north: 200 + east // 200 * 4), "sd_ln": 0.3}
    rows = geosite.run(study(layer, observed=OBSERVED, method="published")).validation.set_index("layer")
    x = np.log(200 + (POINTS.geometry.x.to_numpy() - WEST) // 200 * 4)
    influence = sm.OLS(LN_AMP, sm.add_constant(x)).fit().get_influence()
    assert rows.loc["vs30", "rmse"] == pytest.approx(np.sqrt(np.mean(influence.resid_press**2)))
    assert rows.loc["vs30", "mean_z2"] == pytest.approx(np.mean(influence.resid_studentized_external**2))
    assert rows.loc["mean_only", "rmse"] == pytest.approx(LN_AMP.std() * 24 / 23)


def test_leaving_a_station_out_equals_a_study_that_never_had_it():
    def fitted(keep):
        plan = make_plan(*load_study(study(*three_layers(POINTS[keep]), observed=OBSERVED[keep])))
        return plan, *plan.evidence.fit(conditioned=True)

    plan, model, vs30 = fitted(np.full(24, True))
    site = plan.evidence.observations.sites.take(np.array([0]))
    _, fresh, fresh_vs30 = fitted(np.arange(24) != 0)
    for whole, without in ((model, fresh), (vs30, fresh_vs30)):
        ours, theirs = whole.without(lambda xy: np.hypot(*(xy - site.xy).T) < 1).fused.at(site), without.fused.at(site)
        assert_allclose([ours.mean, ours.variance], [theirs.mean, theirs.variance], rtol=1e-8)


def test_amplification_as_a_factor_or_by_station_id_alone():
    table = pd.DataFrame({"Station ID": POINTS["station_id"], "AMP_1.0": np.exp(LN_AMP)})
    assert_allclose(observed_values(table).ln_amplification[0], LN_AMP)


@pytest.mark.parametrize("source", ["column", "epicentre", "rupture"])
def test_psa_is_divided_by_the_rock_motion(source):
    east, north = POINTS.geometry.x.to_numpy() - WEST, POINTS.geometry.y.to_numpy() - SOUTH
    rjb_km = {"column": np.linspace(5, 50, 24), "epicentre": np.hypot(east, north) / 1e3, "rupture": east / 1e3 + 1}[
        source
    ]
    table = POINTS.assign(psa_1=np.exp(LN_AMP + ln_rock_motion(ONE_SECOND, 6.5, rjb_km, 90)))
    scenario = {"magnitude": 6.5, "rake_deg": 90}
    if source == "column":
        table["Rjb (km)"] = rjb_km
    elif source == "epicentre":
        scenario["epicentre"] = {"lon": -123.0, "lat": 36.144718}
    else:
        scenario["rupture"] = strips("fault").translate(-21_000, 0)
    assert_allclose(observed_values(table, scenario=scenario).ln_amplification[0], LN_AMP, atol=2e-3)


def test_event_terms_are_removed_where_events_reach_different_stations():
    random, terms = np.random.default_rng(0), {"a": 1.0, "b": -0.2, "c": -0.8}
    records = [
        OBSERVED.assign(event=name, ln_amp_1=LN_AMP + term + random.normal(0, 0.01, 24)) for name, term in terms.items()
    ]
    observations = observed_values(pd.concat([records[0][:12], records[1][8:20], records[2][16:]]))
    assert_allclose(observations.ln_amplification[0], LN_AMP, atol=0.03)
    assert_allclose(observations.event_terms["event_term"], list(terms.values()), atol=0.02)


def test_one_earthquake_is_said_to_hold_its_event_term():
    assert "event's own departure" in " ".join(geosite.check(study(VS30, observed=OBSERVED)).split())


def test_periods_beyond_a_records_filter_are_left_out():
    table = OBSERVED.assign(highpass_hz=[0.9] * 4 + [0.1] * 20)
    assert np.isnan(observed_values(table).ln_amplification[0]).tolist() == [True] * 4 + [False] * 20


def test_eq_10_refitted_to_a_flatfile():
    random = np.random.default_rng(0)
    slope, magnitude, rjb_km = (
        np.exp(random.uniform(-7, -1, 300)),
        random.uniform(5, 7.5, 300),
        random.uniform(1, 150, 300),
    )
    vs30, ln_rock = random.uniform(200, 800, 300), ln_rock_motion(ONE_SECOND, magnitude, rjb_km)
    ln_amp = -0.1 - 0.15 * np.log(slope) - 0.03 * ln_rock + random.normal(0, 0.3, 300)
    flatfile = pd.DataFrame(
        {"slope": slope, "Mw": magnitude, "rjb_km": rjb_km, "vs30": vs30, "psa_1": np.exp(ln_rock + ln_amp)}
    )
    (row,) = geosite.fit_slope_model(flatfile).to_dict("records")
    peer = sm.OLS(ln_amp, sm.add_constant(np.c_[np.log(slope), ln_rock])).fit()
    assert_allclose([row[key] for key in ("b0", "b1", "b2", "p_b0", "p_b1", "p_b2")], [*peer.params, *peer.pvalues])
    assert row["mse_slope"] == pytest.approx(peer.ssr / 300)
    assert row["mse_boore_atkinson"] == pytest.approx(
        np.mean((ln_rock + ln_amp - ln_motion(ONE_SECOND, magnitude, rjb_km, vs30)) ** 2)
    )
    assert row["mse_slope"] < row["mse_wald_allen"]

    layer = {"kind": "slope", "dem": raster(lambda east, north: 0.02 * east), "model": "table_4", "flatfile": flatfile}
    result = geosite.run(study(layer))
    expected = peer.params @ [1, np.log(0.02), ln_rock_motion(ONE_SECOND, 6, np.array(70.0), 0)]
    assert_allclose(result.maps.amplification, np.exp(expected), rtol=1e-3)
    assert result.tables["slope_model"]["b1"][0] == row["b1"]


def test_a_line_on_which_stiff_ground_amplifies_more_is_reported_but_not_mapped():
    keys = study(VS30, observed=OBSERVED.assign(ln_amp_1=-LN_AMP))
    result = geosite.run(keys)
    assert result.correlations["b1"][0] > 0.3
    assert_allclose(result.maps.layer_amplification, np.exp(-LN_AMP.mean()), rtol=1e-6)
    assert any("mapped as level" in warning for warning in result.warnings)


def test_motion_in_the_wrong_unit_and_an_idle_scenario_are_pointed_out():
    table = POINTS.assign(
        magnitude=6, rjb_km=30, psa_1=9.81 * np.exp(LN_AMP + ln_rock_motion(ONE_SECOND, 6, np.array(30.0)))
    )
    said = " ".join(geosite.check(study(VS30, observed=table, scenario={"magnitude": 7.5})).split())
    assert "Check the units" in said and "[scenario] does not set the shaking" in said
