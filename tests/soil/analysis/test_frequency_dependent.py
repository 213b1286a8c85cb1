from dataclasses import replace

import numpy as np
import pystrata
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geosite
from geosite.soil.analysis.drive import Drive, Frequencies
from geosite.soil.analysis.excitation import spectrum_of
from geosite.soil.analysis.fast_waves import ShakenLayers
from geosite.soil.analysis.waves import complex_velocity, vertical_waves
from tests.peers import pystrata_motion, pystrata_profile, soil_table

PERIODS = [0.05, 0.1, 0.2, 0.5, 1, 2]
WEAK = geosite.simulate_record(5.5, 15, kappa_s=0.03, dt_s=0.01)
STRONG = replace(WEAK, acceleration_g=WEAK.acceleration_g * 0.3 / WEAK.pga_g)


@pytest.mark.filterwarnings("ignore:divide by zero")  # pystrata's, at 0 Hz
@pytest.mark.parametrize("input_motion", ["outcrop", "within"])
def test_against_pystrata(input_motion, monkeypatch):
    monkeypatch.setattr(np, "trapz", np.trapezoid, raising=False)  # pystrata calls it by its old name
    table = soil_table(8)
    options = {"max_frequency_hz": 0, "damping_cap": 0.45, "input_motion": input_motion}
    ours = geosite.respond(table, STRONG, frequency_dependent=True, **options)

    profile = pystrata_profile(table)
    motion = pystrata_motion(STRONG, 4096)
    base = profile.location(input_motion, index=-1)
    calculator = pystrata.propagation.FrequencyDependentEqlCalculator(use_smooth_spectrum=True, max_iterations=15)
    calculator(motion, profile, base)
    transfer = calculator.calc_accel_tf(base, profile.location("outcrop", index=0))
    theirs = geosite.Record(motion.calc_time_series(transfer), STRONG.dt_s)

    assert ours.converged
    assert_allclose(ours.intensities(PERIODS), theirs.psa_g(PERIODS), rtol=0.02)
    assert_allclose(ours.peaks()["strain"], [layer.strain_max for layer in profile[:-1]], rtol=0.03)
    assert ours.intensities(0.1) > 1.2 * geosite.respond(table, STRONG, **options).intensities(0.1)


@settings(deadline=None, derandomize=True)
@given(st.lists(st.floats(80, 900), min_size=2, max_size=6), st.floats(0.005, 0.2), st.booleans())
def test_with_one_velocity_a_layer_the_two_kernels_agree(vs_mps, damping, within):
    frequencies_hz = np.linspace(0, 30, 50)
    velocity = complex_velocity(np.array(vs_mps), np.full(len(vs_mps), damping))
    layers = {
        "thickness_m": np.full(len(vs_mps) - 1, 7.0),
        "density": np.linspace(1700, 2200, len(vs_mps)),
        "strain_layers": np.arange(len(vs_mps) - 1),
        "within": within,
    }
    spectrum = np.ones(50, complex)
    usual = vertical_waves(frequencies_hz, spectrum, velocity=velocity, **layers)
    general = vertical_waves(frequencies_hz, spectrum, velocity=np.tile(velocity[:, None], 50), **layers)
    assert_allclose(general.transfer, usual.transfer, rtol=1e-8)
    assert_allclose(general.strains, usual.strains, rtol=1e-5, atol=1e-12)

    single = ShakenLayers(Drive(Frequencies(frequencies_hz), spectrum), **layers).waves(
        np.array(vs_mps), np.full(len(vs_mps), damping)
    )
    assert_allclose(single.transfer, general.transfer, rtol=1e-4)
    assert_allclose(single.strains, general.strains, atol=1e-4 * np.abs(general.strains).max())


def test_near_the_surface_stress_is_mass_times_acceleration():
    response = geosite.respond(soil_table(4), STRONG, frequency_dependent=True)
    assert response.histories(0.1)["stress_kpa"].abs().max() == pytest.approx(1.8 * response.surface.pga_g, rel=0.02)


def test_random_vibration_follows_the_time_series():
    series, random = (
        geosite.respond(soil_table(8), motion, frequency_dependent=True) for motion in (STRONG, spectrum_of(STRONG))
    )
    assert_allclose(random.amplification(PERIODS), series.amplification(PERIODS), rtol=0.25)


def test_linear_soil_is_unchanged_and_the_option_is_true_or_false():
    table = soil_table(2).assign(model="linear", damping=0.03)
    dependent = geosite.respond(table, WEAK, frequency_dependent=True)
    assert_allclose(dependent.amplification(PERIODS), geosite.respond(table, WEAK).amplification(PERIODS))
    with pytest.raises(geosite.InputError, match="True or False"):
        geosite.respond(table, WEAK, frequency_dependent="no")
    with pytest.raises(geosite.InputError, match="strain_ratio has no effect"):
        geosite.respond(table, WEAK, frequency_dependent=True, strain_ratio=0.5)
