"""The load from site response on soft sand, which an equivalent-linear analysis overstrains."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import geosite
from geosite.hazards.liquefaction.assessment import _pga_in_words
from geosite.hazards.liquefaction.loads.cyclic_load import CyclicLoad
from geosite.soil.columns.column import Sublayers
from geosite.soil.columns.curves import STRAINS
from geosite.soil.columns.default_strength import column_with_default_strength
from geosite.soil.columns.soil_tables import read_soil_profile
from tests.support import SOUTH, UTM, WEST, raster

DEPTHS_M = np.arange(1, 41) / 2
CONE = pd.DataFrame(
    {"id": "C1", "x": WEST + 9000, "y": SOUTH + 9000, "depth_m": DEPTHS_M, "qc_mpa": 6, "fs_kpa": 30.0}
).assign(unit_weight_knm3=19)
SCENARIO = {"magnitude": 7.0, "epicentre": {"lon": -122.888, "lat": 36.235}}


def soft_ground(**soil):
    layer = {"thickness_m": 20, "vs_mps": 150, "unit_weight_knm3": 19, "model": "darendeli", "pi": 0, "ocr": 1}
    rock = {"vs_mps": 760, "unit_weight_knm3": 22, "model": "linear", "damping": 0.01}
    return pd.DataFrame([layer | soil, rock])


def soil_profile(**soil):
    return read_soil_profile(soft_ground(**soil), None, 2.0)[1]


def rock_motion(pga_g):
    """Synthetic."""
    record = geosite.simulate_record(7, 10, vs30_mps=760, kappa_s=0.04, dt_s=0.02, seed=1)
    return replace(record, acceleration_g=record.acceleration_g * pga_g / record.pga_g)


def study(pga_g=None, **keys):
    """With `pga_g`, it has a pair of records whose horizontals are the same motion."""
    section = {"soundings": CONE, "crs": UTM, "water_table_m": 2}
    if pga_g is not None:
        samples = rock_motion(pga_g).acceleration_g
        pair = pd.DataFrame({"time_s": 0.02 * np.arange(samples.size), "ns_g": samples, "ew_g": samples})
        section |= {"records": pair, "profiles": soft_ground()}
    layer = {"kind": "vs30", "raster": raster(lambda east, north: 220), "sd_ln": 0.01}
    mapped = {"grid": {"resolution_m": 2000}, "layer": [layer], "amplification": {"periods": ["PGA"]}}
    return mapped | {"liquefaction": section | keys}


def run(keys):
    with pytest.warns(geosite.GeositeWarning) as caught:
        result = geosite.run(keys)
    warned = " ".join(str(warning.message) for warning in caught)
    row = result.tables["liquefaction_soundings"].iloc[0]
    return row, result.tables["liquefaction_depths"]["csr75"].to_numpy(), warned


def test_sand_without_a_strength_sheds_its_load_and_the_default_restores_it():
    depths_m = np.array([4.0, 8.0])
    bare = CyclicLoad.of(soil_profile(), rock_motion(0.6), depths_m)
    strengthened = CyclicLoad.of(soil_profile(), rock_motion(0.6), depths_m, default_strength=True)
    assert strengthened.trusted and not bare.trusted
    assert (strengthened.stress_kpa > 1.3 * bare.stress_kpa).all()


@pytest.mark.parametrize(("soil", "ratio"), [({"vs_mps": 250}, 0.5774), ({"vs_mps": 180, "pi": 10, "ocr": 4}, 0.6669)])
def test_at_10_percent_strain_the_backbone_nears_the_strength_worked_by_hand(soil, ratio):
    """At 10 m, under 19 kN/m³ and water at 2 m, the effective stress is 111.5 kPa. tan 30° and 0.22 x 4^0.8."""
    column = column_with_default_strength(Sublayers(soil_profile(**soil), max_frequency_hz=0))
    gmax_kpa = 19 / 9.80665 * soil["vs_mps"] ** 2
    assert gmax_kpa * column.modulus[0, -1] * STRAINS[-1] == pytest.approx(111.5 * ratio, rel=0.06)


@settings(max_examples=10)
@given(st.sampled_from([0, 5, 15, 60]), st.floats(80, 500))
def test_the_default_weakens_nothing_and_leaves_a_given_strength(pi, vs_mps):
    bare = Sublayers(soil_profile(pi=pi, vs_mps=vs_mps))
    assert (column_with_default_strength(bare).modulus >= bare.column().modulus).all()
    stated = Sublayers(soil_profile(pi=pi, vs_mps=vs_mps, strength_kpa=10))
    assert_allclose(column_with_default_strength(stated).modulus, stated.column().modulus)


def test_weak_shaking_keeps_the_load_of_site_response():
    row, _, warned = run(study(0.05, scale_by="none"))
    assert row["load"] == "site response"
    assert "simplified" not in warned


def test_a_trusted_analysis_that_is_far_milder_than_the_simplified_load_is_warned_of():
    row, _, warned = run(study(0.3, scale_by="none"))
    assert row["load"] == "site response" and row["lpi"] < 5 < row["simplified_lpi"]
    assert "Compare lpi with simplified_lpi" in warned


def test_past_the_strain_limit_the_simplified_load_rules_without_an_earthquake():
    row, csr_75, warned = run(study(0.6, scale_by="none", profiles=soft_ground(strength_kpa=15)))
    assert row["load"] == "simplified" and "C1. The simplified procedure's load rules" in warned
    assert row["simplified_pga_g"] >= row["rock_pga_g"] > 0.5
    # At 4 m the stresses are 76 and 56.4 kPa, and at M 7.5 r_d is 0.972 (Boulanger & Idriss 2014).
    by_hand = 0.65 * row["simplified_pga_g"] * 76 / 56.4 * 0.972
    assert csr_75[DEPTHS_M == 4] == pytest.approx(by_hand, rel=0.01)


def test_with_a_layer_an_overstrained_sounding_has_at_least_the_load_of_a_study_without_records():
    shaking = {"scenario": SCENARIO}
    plain, plain_csr, _ = run(study() | shaking)
    row, csr_75, _ = run(study(0.3, profiles=soft_ground(strength_kpa=15)) | shaking)
    assert row["load"] == "simplified"
    assert row["simplified_pga_g"] == pytest.approx(plain["pga_g"])
    assert (csr_75 >= plain_csr * (1 - 1e-9)).all()


def test_the_assumptions_name_the_default_strength_only_where_it_is_used():
    assert "tan 30°" in str(geosite.check(study(0.1, scale_by="none")))
    stated = str(geosite.check(study(0.1, scale_by="none", profiles=soft_ground(strength_kpa=50))))
    assert "tan 30°" not in stated and "at M 7.5" in stated


def test_a_depth_plot_quotes_the_pga_of_the_load_that_ruled():
    row = {"rock_pga_g": 0.3, "simplified_pga_g": 0.45}
    assert _pga_in_words(row | {"load": "simplified"}).startswith("surface PGA 0.45 g")
    assert _pga_in_words(row | {"load": "site response"}) == "rock PGA 0.30 g"
