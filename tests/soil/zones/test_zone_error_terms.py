"""Table 1's correlations, Fig. 8, Table 5's predictors and the marks on doubtful zones, on runs with known errors."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import pearsonr

import geosite
from geosite.errors import collect_warnings
from geosite.examples import groningen
from geosite.outputs.page.zone_medians_picture import zone_medians_pictures
from geosite.soil.zones.error_terms import weighted_correlation
from geosite.soil.zones.runs import ZoneRuns
from geosite.soil.zones.simulation import Simulation, SiteResponseKeys
from geosite.soil.zones.tables import read_zone_model
from tests.soil.zones.test_zone_simulation import fitted, made_up_runs, simulation, zone

RHOS = ["rho_mrd_gm", "rho_mrd_vs", "rho_gm_vs"]


@pytest.fixture(scope="module")
def one_zone():
    return simulation(zone("a"))


@given(st.integers(0, 1000), st.floats(-100, 100), st.sampled_from([0, 1e-6, 1]))
@settings(max_examples=30, derandomize=True, deadline=None)
def test_a_weighted_correlation_is_pearsons_of_the_repeated_values(seed, slope, noise):
    random = np.random.default_rng(seed)
    first = random.normal(size=(12, 1))
    second = slope * first + noise * random.normal(size=(12, 1))
    counts = random.integers(1, 4, 12)
    (rho,) = weighted_correlation(first, second, counts[:, None])
    assert abs(rho) <= 1
    if second.std() > 0.01:
        assert rho == pytest.approx(pearsonr(first.repeat(counts), second.repeat(counts)).statistic)


def test_an_interaction_is_not_taken_for_a_correlation(one_zone):
    # The curves add 0.1 on the median profile, and 0.5 on the others: Table 1's formula gives a "correlation" of 4.
    runs = made_up_runs(one_zone.campaign, 1.0, vs_sd=0.3, mrd_sd=0.1)
    runs.mrd_vs[:] = made_up_runs(one_zone.campaign, 1.0, vs_sd=0.3, mrd_sd=0.5).mrd_vs
    table = fitted(one_zone, {"a": runs})["zone_uncertainty"]
    assert_allclose(table["rho_mrd_vs"], 0, atol=1e-9)
    assert_allclose(table["interaction_mrd_vs"], 0.5**2 - 0.1**2)
    assert_allclose(table["phi_mrd"], 0.5, atol=1e-4)


def test_curves_that_shift_with_the_profile_correlate_with_it(one_zone):
    runs = made_up_runs(one_zone.campaign, 1.0, vs_sd=0.3, mrd_sd=0.4)
    runs.mrd_vs["ln_af"] -= np.array([-0.3, 0.3])[:, None, None, None]
    assert_allclose(fitted(one_zone, {"a": runs})["zone_uncertainty"]["rho_mrd_vs"], -0.3 / 0.5)


def test_a_profile_that_doubles_each_motions_error_correlates_fully_with_it(one_zone):
    runs = made_up_runs(one_zone.campaign, 1.0, vs_sd=0)
    of_motion = np.random.default_rng(0).normal(0, 0.2, (10, 1))
    runs.gm["ln_af"] += of_motion
    runs.gm_vs["ln_af"] += 2 * of_motion
    rho = fitted(one_zone, {"a": runs})["zone_uncertainty"]["rho_gm_vs"]
    assert rho.between(0.99, 1).all()


@given(st.integers(0, 1000))
@settings(max_examples=5, derandomize=True, deadline=None)
def test_whatever_the_runs_correlations_are_in_range_and_the_terms_add_up(one_zone, seed):
    random = np.random.default_rng(seed)
    runs = made_up_runs(one_zone.campaign, 1.0, vs_sd=0, mrd_sd=0)
    for run in vars(runs).values():
        run["ln_af"] += random.normal(0, 10 ** random.uniform(-2, 0), run["ln_af"].shape)
    table = fitted(one_zone, {"a": runs})["zone_uncertainty"]
    assert (table[RHOS].abs() <= 1).all(axis=None)
    variance = (table[["sigma_mrd", "sigma_gm", "sigma_vs"]] ** 2).sum(axis=1)
    for first, second in (("mrd", "gm"), ("mrd", "vs"), ("gm", "vs")):
        variance += 2 * table[f"rho_{first}_{second}"] * table[f"sigma_{first}"] * table[f"sigma_{second}"]
        variance += table[f"interaction_{first}_{second}"]
    assert_allclose(table["sigma"] ** 2, variance.clip(lower=0), atol=1e-12)


def test_fig_8_has_the_median_of_each_run_and_a_picture():
    study = simulation(zone("a"), f3_g=0.1)
    runs = made_up_runs(study.campaign, 1.0)
    runs.gm_vs["ln_af"] += -0.2 - 0.5 * np.log1p(study.campaign.rock / 0.1)
    runs.mrd_gm["ln_af"] += 0.1
    medians = fitted(study, {"a": runs})["zone_medians"]
    at_1_s = medians[medians["period_s"] == 1].set_index("varied").loc[["gm", "gm_vs", "mrd_gm"]]
    assert_allclose(at_1_s["linear_amplification"], np.exp([1.0, 0.8, 1.1]))
    assert_allclose(at_1_s["f2"], [0, -0.5, 0], atol=1e-6)
    assert zone_medians_pictures(medians)["a"].startswith(b"\x89PNG")


def test_clay_is_known_by_its_plasticity_whatever_its_curves():
    layers = pd.DataFrame(
        [
            {"thickness_m": 1, "vs_mps": 80, "model": "upper_peat"},
            {"thickness_m": 2, "vs_mps": 99, "model": "darendeli", "pi": 30, "ocr": 1},
            {"thickness_m": 4, "vs_mps": 100, "model": "darendeli", "pi": 5, "ocr": 1},
            {"thickness_m": 8, "vs_mps": 300, "model": "linear", "pi": 7, "damping": 0.01},
            {"thickness_m": 16, "vs_mps": 800, "model": "linear", "pi": 40, "damping": 0.01},
        ]
    ).assign(zone="a", unit_weight_knm3=18)
    ground = simulation(layers, curves=groningen.peat_curves()).predictors["a"]
    assert (ground["clay_thickness_m"], ground["slow_thickness_m"]) == (10, 3)
    unsaid = simulation(layers.iloc[[0, 4]].drop(columns="pi"), curves=groningen.peat_curves())
    assert np.isnan(unsaid.predictors["a"]["clay_thickness_m"])


def test_the_demos_ground_has_table_4s_clay_and_peat_in_the_soft_zones():
    layers = groningen.profiles()
    study = Simulation.of(SiteResponseKeys(profiles=layers, curves=groningen.peat_curves(), water_table_m=1), ())
    table_4 = groningen.table_4()
    assert [ground["clay_thickness_m"] for ground in study.predictors.values()] == table_4["clay_thickness_m"].tolist()
    assert set(layers[layers["model"].str.endswith("peat")]["zone"]) == set(table_4.query("vs5 < 140")["zone"])


@pytest.mark.parametrize(
    ("phi_mrd", "poor"),
    [
        ([0.1, 0.21, 0.29, 0.4], False),
        ([0.3, 0.1, 0.4, 0.2], True),
        ([0.1, 0.3, 0.2, 0.4], True),  # r is 0.8, which four zones give by chance one time in five
        ([0.3, 0.301, 0.301, 0.3], False),  # the zones agree, so a level line serves
    ],
)
def test_zones_that_take_phi_mrd_from_a_poor_or_extrapolated_line_are_marked_and_warned_of(phi_mrd, poor):
    study = simulation(*(zone(name).assign(thickness_m=10 * place) for place, name in enumerate("abcdef", 1)))
    runs = {}
    for name, f1, mrd_sd in zip("abcd", [1, 2, 3, 4], phi_mrd, strict=True):
        runs[name] = made_up_runs(study.campaign, f1, mrd_sd=mrd_sd)
        for run in (runs[name].mrd_gm, runs[name].mrd_vs):
            run["ln_af"][..., 8] *= 1.01  # so that phi_MRD peaks at one period in all zones
    runs["e"] = ZoneRuns(made_up_runs(study.campaign, 2.5).gm_vs)
    runs["f"] = ZoneRuns(made_up_runs(study.campaign, 5).gm_vs)
    with collect_warnings() as warnings:
        tables = fitted(study, runs)
    assert any("zones e, f take phi_MRD from a poor fit" in text for text in warnings) == poor
    for table in (tables["zone_model"], tables["site_response"]):
        assert set(table[table["phi_mrd_poor_fit"]]["zone"]) == ({"e", "f"} if poor else set())
        assert set(table[table["phi_mrd_extrapolated"]]["zone"]) == {"f"}
    theta_1 = tables["phi_mrd_model"].iloc[0]
    assert theta_1["r_clay_thickness_m"] == pytest.approx(pearsonr([10, 20, 30, 40], phi_mrd).statistic, abs=1e-3)

    with pytest.warns(geosite.GeositeWarning) as again:
        read_zone_model(tables["zone_model"], "the table")
    assert any("zones f take phi_MRD from beyond" in str(each.message) for each in again)
    assert any("zones e, f take phi_MRD from a poor fit" in str(each.message) for each in again) == poor
