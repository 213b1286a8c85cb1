import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from geosite import Profile
from geosite.errors import collect_warnings

MOTION = geosite.simulate_record(6.0, 10, kappa_s=0.03, dt_s=0.01)
PERIODS = ["PGA", "PGV", 0.1, 0.3, 1.0]
CLAY = {"model": "darendeli", "pi": 15, "ocr": 1}
LAYERS = pd.DataFrame(
    {
        "thickness_m": [6, 9, 12, np.nan],
        "vs_mps": [150, 220, 350, 800],
        "density_kgm3": [1700, 1850, 1950, 2200],
        "damping": [0.05, 0.04, 0.03, 0.01],
    }
)
PROFILE = geosite.read_profiles(LAYERS)[""]
PEAT = pd.DataFrame({"model": "Peat", "strain": [1e-5, 1e-2], "modulus_ratio": [1, 0.3], "damping": [0.02, 0.1]})


def transfer(response):
    """Frequencies up to 25 Hz, and the surface's Fourier amplitude over the input's at them."""
    surface = response.surface.acceleration_g
    frequencies_hz = np.fft.rfftfreq(surface.size, MOTION.dt_s)
    band = (frequencies_hz > 0.1) & (frequencies_hz < 25)
    return frequencies_hz[band], np.abs(np.fft.rfft(surface) / np.fft.rfft(MOTION.acceleration_g, surface.size))[band]


@pytest.mark.parametrize("input_motion", ["outcrop", "within"])
def test_one_linear_layer_equals_the_closed_form(input_motion):
    profile = Profile([20, np.inf], [200, 800], density_kgm3=[1800, 2200], damping=[0.05, 0])
    frequencies_hz, found = transfer(geosite.respond(profile, MOTION, soils="linear", input_motion=input_motion))
    velocity = 200 * np.sqrt(np.sqrt(1 - 4 * 0.05**2) + 0.1j)
    phase = 2 * np.pi * frequencies_hz * 20 / velocity
    contrast = 1800 * velocity / (2200 * 800) if input_motion == "outcrop" else 0
    assert_allclose(found, 1 / np.abs(np.cos(phase) + 1j * contrast * np.sin(phase)), rtol=1e-6)


def test_without_soils_a_profile_is_linear_and_the_user_is_told():
    with pytest.warns(geosite.GeositeWarning, match="the analysis is linear"):
        frequencies_hz, found = transfer(geosite.respond(PROFILE, MOTION))
    assert_allclose(found, PROFILE.sh_amplification(frequencies_hz), rtol=1e-6)


SAND = {"model": "Menq", "cu": 3, "d50_mm": 0.4, "k0": 0.8, "strength_kpa": 30}
SILT = {"model": "Ishibashi-Zhang", "pi": 5, "mean_stress_kpa": 90}


@pytest.mark.parametrize(
    ("soils", "rows"),
    [
        (CLAY, [CLAY, CLAY, CLAY]),
        ("peat", [{"model": "peat"}] * 3),
        (["peat", SAND, "linear"], [{"model": "peat"}, SAND, {"model": "linear"}]),
        ((SILT, CLAY, SAND, "linear"), [SILT, CLAY, SAND]),
    ],
)
def test_a_profile_with_soils_equals_the_same_table(soils, rows):
    table = LAYERS.join(pd.DataFrame([*rows, {"model": "linear"}]))
    settings = {"curves": PEAT, "water_table_m": 2, "k0": 0.6}
    with collect_warnings() as warnings:
        response = geosite.respond(PROFILE, MOTION, soils=soils, **settings)
    assert not warnings and response.iterations > 2
    expected = geosite.respond(table, MOTION, **settings)
    assert_allclose(response.intensities(PERIODS), expected.intensities(PERIODS), rtol=1e-12)


def test_a_linear_soil_may_bring_its_own_damping():
    response = geosite.respond(PROFILE, MOTION, soils=["linear", {"model": "linear", "damping": 0.2}, "linear"])
    assert response.peaks()["damping"].tolist() == [0.05, 0.2, 0.03]


@pytest.mark.parametrize(
    ("profile", "soils", "message"),
    [
        (PROFILE, CLAY, "no water table is given"),
        (Profile([5, 5, 0], [150, 200, 800], damping=[0.02, 0, 0]), "linear", "without damping (2)"),
        (Profile([5, 5], [150, 200], damping=0.02), "linear", "(200 m/s) is taken as the elastic half-space"),
    ],
)
def test_each_assumption_gets_a_warning(profile, soils, message):
    with collect_warnings() as warnings:
        geosite.respond(profile, MOTION, soils=soils)
    assert len(warnings) == 1 and message in warnings[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"soils": "vucetic"}, 'soils, layer 1: "vucetic" is an unknown soil model'),
        ({"soils": [CLAY, "darendeli", CLAY]}, "soils, layer 2: the model darendeli needs pi and ocr"),
        ({"soils": CLAY | {"PI": 20}}, "does not use PI. It takes pi, ocr"),
        ({"soils": CLAY | {"damping": 0.02}}, "does not use damping"),
        ({"soils": CLAY | {"pi": 0.3}}, "in percent"),
        ({"soils": CLAY | {"ocr": 0.5}}, "ocr is 0.5. Give 1 to 50"),
        ({"soils": CLAY | {"ocr": "high"}}, "ocr is a str"),
        ({"soils": {"pi": 15}}, "no model is named"),
        ({"soils": [CLAY]}, "a list of 1, and the profile has 3 layers"),
        ({"soils": [CLAY] * 4}, "the last layer is the elastic half-space"),
        ({"soils": 3}, "neither a model's name"),
        ({"curves": PEAT}, "curves has no effect"),
        ({"profile": LAYERS, "soils": CLAY}, "soils is for a Profile"),
        ({"profile": {"B1": PROFILE}}, r"a dict \(B1\). Give one Profile"),
        ({"profile": Profile([0], [800])}, "only a half-space"),
        ({"profile": [1, 2]}, "a list is not a table"),
        ({"motion": [MOTION]}, "neither a Record nor a Spectrum"),
        ({"k0": None}, "k0 is a NoneType"),
        ({"water_table_m": "2"}, "depth is a str"),
        ({"damping_cap": 15}, "is 15. Give 0.01 to 0.45"),
    ],
)
def test_a_bad_argument_gets_a_message(arguments, message):
    with pytest.raises(geosite.InputError, match=message):
        geosite.respond(**{"profile": PROFILE, "motion": MOTION} | arguments)
