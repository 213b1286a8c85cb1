from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from geosite.shaking.measure import PGV
from geosite.soil.columns.toro import TORO_MODELS
from geosite.soil.zones.motions import synthetic_motions
from geosite.soil.zones.runs import MEDIAN, Batch, Randomisation, ZoneRuns, _curve_draws, empty_analyses, run_batch
from geosite.soil.zones.simulation import Simulation, SiteResponseKeys
from geosite.soil.zones.tables import read_zone_model

SMALL = {"method": "rvt", "motions": 10, "realisations": 2, "max_frequency_hz": 3, "water_table_m": 2}


def zone(name, vs_mps=200, rock_mps=800):
    clay = {"thickness_m": 20, "vs_mps": vs_mps, "unit_weight_knm3": 18, "model": "darendeli", "pi": 15, "ocr": 1}
    rock = {"vs_mps": rock_mps, "unit_weight_knm3": 22, "model": "linear", "damping": 0.01}
    return pd.DataFrame([clay, rock]).assign(zone=name)


def simulation(*zones, **keys):
    return Simulation.of(SiteResponseKeys(profiles=pd.concat(zones), **SMALL | keys), (PGV,))


def in_turn(jobs):
    return [job() for _, job in jobs]


def test_the_model_equals_its_table_read_back_and_the_description_counts_the_analyses():
    study = simulation(zone("soft", 150), zone("firm", 300), synthetic=True)
    simulated = study.run(in_turn)
    read_back = read_zone_model(simulated.tables["zone_model"], "the table")
    assert simulated.model.zones == read_back.zones == ["firm", "soft"]
    assert simulated.model.reference_vs30_mps == read_back.reference_vs30_mps == 800
    assert simulated.model.synthetic and read_back.synthetic
    for measure, row in read_back.coefficients.rows.items():
        for name, by_zone in row.items():
            assert_allclose(simulated.model.coefficients.rows[measure][name], by_zone)
    assert study.description.endswith(f"; {simulated.tables['site_response']['analyses'].sum()} analyses")


def test_a_batch_holds_what_respond_gives():
    settings = {"strain_ratio": 0.5, "tolerance": 0.01, "damping_cap": 0.03, "max_frequency_hz": 8, "k0": 0.9}
    study = simulation(zone("a"), **settings)
    batch = Batch("a", MEDIAN, drawn_curves=False, all_motions=False)
    (analyses,) = run_batch(study.profiles["a"], study.campaign, batch)
    for analysis, motion in zip(analyses, study.campaign.weak_and_strong, strict=True):
        response = geosite.respond(zone("a"), study.campaign.motions[motion].spectrum, water_table_m=2, **settings)
        assert_allclose(np.exp(analysis["ln_af"]), response.amplification(study.measures))
        assert analysis["converged"] and analysis["peak_strain"] == response.peak_strain


def made_up_runs(campaign, f1, vs_sd=0.3, mrd_sd=0.4):
    """Runs whose ln AF is f1, plus independent errors of the profile and of the curves with exactly these sds."""
    of_profile = vs_sd * np.array([-1.0, 1.0])
    # The modulus's deviates in the nine-point rule, whose weighted variance is 1.
    of_curves = mrd_sd * np.append(2 * np.cos(np.pi / 4 * np.arange(8)), 0)

    def run(by_profile, by_draw, motions):
        analyses = empty_analyses((len(by_profile), len(by_draw), motions), len(campaign.measures))
        analyses["ln_af"] = f1 + np.add.outer(by_profile, by_draw)[:, :, None, None]
        analyses["converged"] = True
        return analyses

    return ZoneRuns(
        gm_vs=run(of_profile, [0], 10),
        gm=run([0], [0], 10),
        mrd_gm=run([0], of_curves, 10),
        mrd_vs=run(of_profile, of_curves, 2),
    )


def fitted(study, runs):
    return study.fitted(runs).tables


def test_known_errors_are_found_added_in_squares_and_regressed_for_other_zones():
    study = simulation(*map(zone, "abcd"))
    # phi_MRD is 0.4 times f1.
    f1 = {"a": 0.5, "b": 1.0, "c": 2.0, "d": 1.5}
    runs = {name: made_up_runs(study.campaign, value, mrd_sd=0.4 * value) for name, value in f1.items()}
    runs["d"] = ZoneRuns(runs["d"].gm_vs)
    model = fitted(study, runs)["zone_model"]
    expected_f1 = model["zone"].map(f1)
    assert_allclose(model["f1"], expected_f1)
    assert_allclose(model["f2"], 0, atol=1e-6)
    for intensity in ("low", "high"):
        assert_allclose(model[f"phi_mrd_{intensity}"], 0.4 * expected_f1, atol=1e-4)
        assert_allclose(model[f"sigma_{intensity}"], np.sqrt(0.3**2 + (0.4 * expected_f1) ** 2), atol=1e-4)
    assert model.groupby("zone")["phi_mrd_from"].first().tolist() == ["runs", "runs", "runs", "regression"]

    runs["d"] = ZoneRuns(made_up_runs(study.campaign, 2.5).gm_vs)
    with pytest.warns(geosite.GeositeWarning, match="extrapolated to zones d"):
        fitted(study, runs)


def test_unreliable_analyses_are_counted():
    study = simulation(zone("a"))
    runs = made_up_runs(study.campaign, 1.0)
    runs.gm_vs["converged"][0, 0, :3] = False
    runs.mrd_vs["peak_strain"][1, 4] = [0.009, 0.011]
    with pytest.warns(geosite.GeositeWarning, match="Of 156 site-response analyses, 3 did not converge and 1 passed"):
        overview = fitted(study, {"a": runs})["site_response"]
    assert overview["peak_strain"].item() == 0.011


def test_stated_thresholds_hold_for_all_but_pgv():
    study = simulation(zone("a"), f3_g=0.123, sigma_between_g=(0.02, 0.2))
    runs = {"a": made_up_runs(study.campaign, 1.0)}
    stated = study.thresholds(runs)
    chosen = simulation(zone("a")).thresholds(runs)
    is_pgv = np.array([measure == PGV for measure in study.measures])
    assert_allclose(stated.f3, np.where(is_pgv, chosen.f3, 0.123))
    assert_allclose(stated.low, np.where(is_pgv, chosen.low, 0.02))
    assert_allclose(stated.high, np.where(is_pgv, chosen.high, 0.2))


def test_records_are_scaled_and_vertical_ones_left_out():
    record = geosite.Record(np.sin(np.arange(200)) / 10, 0.01)
    pgas_g = (0.01, 0.03, 0.1, 0.2, 0.4)
    keys = {"profiles": zone("a"), "water_table_m": 2, "records": [record, replace(record, vertical=True), record]}
    with pytest.warns(geosite.GeositeWarning, match="1 vertical channels"):
        study = Simulation.of(SiteResponseKeys(**keys, scale_to_pga_g=pgas_g), ())
    assert_allclose([record.pga_g for record in study.records], [*pgas_g, *pgas_g])
    with pytest.raises(geosite.InputError, match="span a factor of 5"):
        Simulation.of(SiteResponseKeys(**keys, scale_to_pga_g=(0.1, 0.15, 0.2, 0.3, 0.4)), ())


@pytest.mark.parametrize(
    ("zones", "keys", "message"),
    [
        ([zone("a"), zone("b", rock_mps=900)], {}, "different rocks"),
        ([zone("a")], {"curve_zones": ["z"]}, "z are not in"),
        ([zone(name) for name in "abc"], {"curve_zones": ["a", "b"]}, "Name 3 or more"),
    ],
)
def test_zones_that_cannot_be_simulated_are_refused(zones, keys, message):
    with pytest.raises(geosite.InputError, match=message):
        simulation(*zones, **keys)


def test_the_fixed_motions_are_the_second_weakest_and_second_strongest_of_ten():
    record = geosite.Record(np.sin(np.arange(200)) / 10, 0.01)
    pgas_g = (0.5, 0.9, 0.1, 0.3, 1.0, 0.2, 0.4, 0.6, 0.7, 0.8)
    keys = SiteResponseKeys(profiles=zone("a"), water_table_m=2, records=[record], scale_to_pga_g=pgas_g)
    assert [pgas_g[motion] for motion in Simulation.of(keys, ()).campaign.weak_and_strong] == [0.2, 0.9]


def test_each_realisation_of_each_zone_has_a_repeatable_profile_of_its_own():
    study = simulation(zone("a"))

    def peak_strain(name, realisation):
        batch = Batch(name, realisation, drawn_curves=False, all_motions=False)
        return run_batch(study.profiles["a"], study.campaign, batch)["peak_strain"].max()

    assert peak_strain("a", 0) == peak_strain("a", 0)
    assert len({peak_strain(name, realisation) for name in "ab" for realisation in (0, 1)}) == 4


# Toro (1995), class C, for middles 20 m apart about a depth of 20 m: 0.444 + (1 - 0.444) · 0.99 · exp(-20 / 3.9).
@pytest.mark.parametrize(("partial", "expected"), [(False, 1.0), (True, 0.447)])
def test_curves_of_neighbouring_layers_correlate_fully_or_as_their_velocities(partial, expected):
    two_layers = simulation(zone("a").iloc[[0, 0, 1]]).profiles["a"]
    randomisation = Randomisation(TORO_MODELS["C"], curve_samples=10_000, partial_correlation=partial)
    draws = _curve_draws(two_layers, randomisation, Batch("a", MEDIAN, drawn_curves=True, all_motions=False))
    assert np.corrcoef(draws.modulus.T)[0, 1] == pytest.approx(expected, abs=0.03)


def test_synthetic_earthquakes_cover_magnitude_and_log_distance_evenly_and_independently():
    keys = SiteResponseKeys(profiles=zone("a"), motions=200, magnitudes=(4, 6), distances_km=(10, 1000))
    tells_its_earthquake = SimpleNamespace(simulate=lambda magnitude, distance_km, *_: (magnitude, distance_km))
    magnitudes, distances_km = np.transpose(synthetic_motions(keys, tells_its_earthquake))
    assert_allclose(np.sort(magnitudes), np.linspace(4.005, 5.995, 200))
    assert_allclose(np.sort(np.log10(distances_km)), np.linspace(1.005, 2.995, 200))
    assert abs(np.corrcoef(magnitudes, np.log(distances_km))[0, 1]) < 0.2
