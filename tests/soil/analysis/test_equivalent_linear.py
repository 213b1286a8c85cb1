from dataclasses import replace

import numpy as np
import pandas as pd
import pystrata
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geosite
from geosite.shaking.rock.stochastic import StochasticModel
from geosite.soil.analysis.excitation import RANDOM_FREQUENCIES_HZ
from tests.peers import pystrata_motion, pystrata_profile, pystrata_response, soil_table
from tests.support import shared

PERIODS = np.array([0.05, 0.1, 0.2, 0.35, 0.5, 1, 2, 4])
AS_PYSTRATA = {"max_frequency_hz": 0, "damping_cap": 0.45}
MOTION = geosite.simulate_record(5.5, 15, kappa_s=0.03, dt_s=0.01)


def scaled(record, pga_g):
    return replace(record, acceleration_g=record.acceleration_g * pga_g / record.pga_g)


@pytest.mark.parametrize("pga_g", [0.01, 0.1, 0.4])
@pytest.mark.parametrize("name", ["formats/peer_at2/NIS090.AT2", "italy/RSN125_FRIULI.A_A-TMZ000.AT2"])
def test_real_records_against_pystrata(name, pga_g):
    record, table = scaled(geosite.read_records(shared(f"records/{name}"))[0], pga_g), soil_table()
    ours, profile, motion = (
        geosite.respond(table, record, **AS_PYSTRATA),
        pystrata_profile(table),
        pystrata_motion(record, 16_384),
    )
    _, transfer, _ = pystrata_response(profile, motion)
    assert ours.converged
    assert_allclose(ours.intensities(PERIODS), motion.calc_osc_accels(1 / PERIODS, 0.05, transfer), rtol=0.02)
    strains = [layer.strain_max for layer in profile[:-1]]
    assert_allclose(ours.peaks()["strain"], strains, rtol=0.05)
    assert ours.peak_strain == pytest.approx(max(strains), rel=0.05)


def test_within_motion_and_histories_at_any_depth_against_pystrata():
    table, record = soil_table(10), scaled(MOTION, 0.1)
    ours, profile = geosite.respond(table, record, input_motion="within", **AS_PYSTRATA), pystrata_profile(table)
    motion = pystrata_motion(record, 4096)
    calculator, transfer, base = pystrata_response(profile, motion, "within")
    assert_allclose(ours.intensities(PERIODS[2:]), motion.calc_osc_accels(1 / PERIODS[2:], 0.05, transfer), rtol=0.02)
    place, histories = profile.location("within", depth=7.3), ours.histories(7.3)[:1000]
    strain = motion.calc_time_series(calculator.calc_strain_tf(base, place))[:1000]
    stress = motion.calc_time_series(calculator.calc_stress_tf(base, place, True))[:1000]
    assert_allclose(histories["strain"], strain, atol=0.02 * np.abs(strain).max())
    assert_allclose(histories["stress_kpa"], stress, atol=0.02 * np.abs(stress).max())


def test_random_vibration_against_pystrata():
    table, fourier = soil_table(), StochasticModel(kappa_s=0.03).fourier_gs(RANDOM_FREQUENCIES_HZ, 6.5, 20.0)
    ours = geosite.respond(table, geosite.Spectrum(RANDOM_FREQUENCIES_HZ, fourier, 9.0), **AS_PYSTRATA)
    profile, motion = pystrata_profile(table), pystrata.motion.RvtMotion(RANDOM_FREQUENCIES_HZ, fourier, 9.0, "V75")
    transfer = pystrata_response(profile, motion)[1]
    expected = motion.calc_osc_accels(1 / PERIODS, 0.05, transfer) / motion.calc_osc_accels(1 / PERIODS, 0.05)
    assert_allclose(ours.amplification(PERIODS), expected, rtol=0.02)
    assert_allclose(ours.peaks()["strain"], [layer.strain_max for layer in profile[:-1]], rtol=0.02)


@given(st.lists(st.floats(0.01, 0.3), min_size=1, max_size=4))
def test_near_the_surface_stress_is_mass_times_acceleration(depths_m):
    response = geosite.respond(soil_table(4), scaled(MOTION, 0.02))
    assert_allclose(response.peaks(depths_m)["stress_kpa"], 18 * np.array(depths_m) * response.surface.pga_g, rtol=0.02)


def test_automatic_sublayers_equal_thin_layers_with_stress_worked_by_hand():
    thin = soil_table(16, 1.25).assign(pi=20)
    depth_m = 1.25 * (np.arange(16) + 0.5)
    thin.loc[:15, "vs_mps"], thin.loc[:15, "mean_stress_kpa"] = (
        125,
        (18 * depth_m - 9.80665 * np.maximum(depth_m - 3, 0)) * 2.4 / 3,
    )
    thick = thin.iloc[[0, -1]].assign(thickness_m=[20, np.nan], mean_stress_kpa=np.nan)
    expected = geosite.respond(thin, MOTION, max_frequency_hz=0).amplification(PERIODS)
    assert_allclose(geosite.respond(thick, MOTION, water_table_m=3, k0=0.7).amplification(PERIODS), expected, rtol=1e-5)


def test_rock_on_rock_and_tabulated_curves():
    rock = soil_table(1).iloc[[1, 1]].assign(thickness_m=[30, 0], damping=0.0)
    assert_allclose(geosite.respond(rock, MOTION).amplification(PERIODS), 1, rtol=5e-3)
    flat = pd.DataFrame({"model": "Peat", "strain_percent": [1e-4, 1], "modulus_ratio": 0.25, "damping_percent": 4})
    peat, linear = (
        soil_table(3).assign(model=["peat"] * 3 + ["linear"]),
        soil_table(3).assign(model="linear", damping=[0.04] * 3 + [0.01]),
    )
    linear.loc[:2, "vs_mps"] /= 2
    assert_allclose(
        geosite.respond(peat, MOTION, curves=flat).amplification(PERIODS),
        geosite.respond(linear, MOTION).amplification(PERIODS),
        rtol=1e-3,
    )


def test_trouble_is_reported_and_damping_is_capped():
    with pytest.warns(geosite.GeositeWarning) as caught:
        response = geosite.respond(
            soil_table(), scaled(geosite.simulate_record(7.5, 5, kappa_s=0.05), 1.5), max_iterations=3
        )
    assert not response.converged and response.peak_strain > 0.01
    assert ["not converge" in str(caught[0].message), "past 1 %" in str(caught[1].message)] == [True, True]
    assert response.peaks()["damping"].max() == pytest.approx(0.15)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"model": "vucetic"}, 'row 1: "vucetic" is an unknown soil model. Give darendeli'),
        ({"ocr": np.nan}, "row 1: the model darendeli needs ocr"),
        ({"model": "menq"}, "needs cu and d50_mm"),
        ({"model": "linear", "damping": 2}, "fraction, not percent"),
        ({"pi": 0.3}, "in percent: 30, not 0.3"),
        ({"unit_weight_knm3": 1800}, "the weight is no soil's"),
    ],
)
def test_a_bad_profile_gets_a_message(change, message):
    table = soil_table(2).astype(object)
    table.loc[0, list(change)] = list(change.values())
    with pytest.raises(geosite.InputError, match=message):
        geosite.respond(table, MOTION)


def test_oscillators_ring_on_as_in_pystratas_boore_and_joyner():
    fourier = StochasticModel(kappa_s=0.03).fourier_gs(RANDOM_FREQUENCIES_HZ, 6.0, 20.0)

    def theirs(peak_factor):
        motion = pystrata.motion.RvtMotion(RANDOM_FREQUENCIES_HZ, fourier, 5.0, peak_factor)
        return motion.calc_osc_accels(1 / PERIODS, 0.05)

    # Its BJ84 is its CLH56 with the longer duration, so their ratio is the effect of ringing alone.
    expected = theirs("V75") * theirs("BJ84") / theirs("CLH56")
    rock_on_rock = geosite.Profile([10, 0], [800, 800])
    ours = geosite.respond(rock_on_rock, geosite.Spectrum(RANDOM_FREQUENCIES_HZ, fourier, 5.0), soils="linear")
    assert_allclose(ours.intensities(PERIODS), expected, rtol=0.02)


def test_a_deep_site_rings_out_before_its_record_wraps_around():
    pulse_g = 0.1 * np.sin(np.linspace(0, 2 * np.pi, 100))
    deep = geosite.Profile([100, 0], [150, 450], damping=0.05)
    short, long = (
        geosite.respond(deep, geosite.Record(np.pad(pulse_g, (0, zeros)), 0.01), soils="linear").surface.acceleration_g
        for zeros in (0, 6000)
    )
    assert_allclose(short, long[: short.size], atol=0.01 * np.abs(long).max())


@pytest.mark.parametrize("strength_kpa", [np.nan, 8.0])
def test_overstrained_soil_is_told_of_a_missing_strength(strength_kpa):
    strong = scaled(geosite.simulate_record(7.5, 5, kappa_s=0.05, dt_s=0.02), 1.5)
    with pytest.warns(geosite.GeositeWarning, match="past 1 %") as caught:
        geosite.respond(soil_table(8).assign(strength_kpa=strength_kpa), strong, max_iterations=10)
    assert ("Give them strength_kpa" in str(caught[-1].message)) == np.isnan(strength_kpa)
