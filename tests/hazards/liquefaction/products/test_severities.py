import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from liquepy.trigger import calc_volumetric_strain_zhang_2002
from numpy.testing import assert_allclose

import geosite
from geosite.hazards.liquefaction.procedure.strains import blow_strain, cone_strain
from geosite.hazards.liquefaction.procedure.triggering import BlowSounding, ConeSounding
from geosite.hazards.liquefaction.products.maps import DEVIATES
from geosite.hazards.liquefaction.products.severities import chances_of_passing, severities_of
from geosite.hazards.liquefaction.products.tables import depth_rows
from tests.liquefaction_cases import alameda_soundings, case_histories

LAYER = {"depth_m": 5, "total_stress_kpa": 90, "effective_stress_kpa": 55, "qc1ncs": 80, "pga_g": 0.2, "mw": 7}


def cone():
    depth_m = np.arange(1, 101) / 4
    qc = 6000 + 3000 * np.sin(depth_m)
    return ConeSounding(
        depth_m=depth_m, unit_weight_knm3=np.full(100, 18.0), water_table_m=1.5, qc=qc, qt=qc, fs=qc / 150
    )


def boring():
    """Clean sand of (N1)60 = 9, sampled every 10 cm to 25 m."""
    return BlowSounding(
        depth_m=np.arange(1, 251) / 10,
        unit_weight_knm3=np.full(250, 19.0),
        water_table_m=2.0,
        blows=np.full(250, 9.0),
        normalised=True,
        fines_percent=np.zeros(250),
        clay_like=np.zeros(250, dtype=bool),
    )


def loads(sounding, pga_g, sigma):
    return np.outer(np.exp(sigma * DEVIATES), sounding.csr_75(pga_g, 7.0))


def test_cone_strains_equal_liquepys_but_for_two_of_its_constants():
    """It has 1609 and 1403 at factors of 0.8 and 0.9, where Zhang et al. (2002) have 1690 and 1430."""
    safety, q = np.random.default_rng(0).uniform((0.2, 20), (2.5, 230), (500, 2)).T
    ours = cone_strain(safety, q)
    theirs = calc_volumetric_strain_zhang_2002(safety, q)
    untouched = (safety < 0.7) | (safety > 1)
    assert_allclose(ours[untouched], theirs[untouched], atol=1e-12)
    assert_allclose(ours, theirs, rtol=0.051, atol=1e-12)
    at_the_joint = cone_strain(np.full(2, 0.8), np.array([80, 80.001]))  # only 1690 makes the curve continuous
    assert at_the_joint[1] == pytest.approx(at_the_joint[0], rel=0.005)


def test_blow_strain_equals_an_example_worked_by_hand():
    """(N1)60cs = 16: F_alpha is 0.712 and 1.5 exp(-1.476) is 0.3428. The shear strain at a factor of 1 is 3.5 %."""
    strain = blow_strain(np.array([0.5, 1.0, 1.5, 2.0, np.nan]), np.full(5, 16.0))
    assert_allclose(strain, 0.3428 * np.array([0.08, 0.035, 0.006396, 0, 0]), rtol=1e-3)


@given(st.floats(0.05, 3), st.floats(0, 1), st.floats(0, 1))
def test_strain_is_bounded_and_does_not_rise_with_safety(safety, more, density):
    factors = np.array([safety, safety + more])
    for strain in (cone_strain(factors, np.full(2, 250 * density)), blow_strain(factors, np.full(2, 30 * density))):
        assert (
            0 <= strain[1] <= 1.02 * strain[0] + 1e-12 <= 0.125
        )  # the published curves cross a little at their joints


def test_uniform_strain_sums_from_the_water_table_to_20_m():
    strain = 1.5 * np.exp(-0.369 * 3) * 0.08
    found = severities_of([boring()], [loads(boring(), 1.0, 0.5)])
    assert found.settlement_mm == pytest.approx(1000 * strain * 18)
    assert found.lsn == pytest.approx(1000 * strain * np.log(20 / 2), rel=1e-3)


@pytest.mark.parametrize("shaking_sigma", [0.0, 0.2, 0.6])
@pytest.mark.parametrize(("sounding", "method_sigma", "pga_g"), [(cone(), 0.2, 0.2), (boring(), 0.13, 0.15)])
def test_chances_equal_those_of_random_earthquakes_and_resistances(sounding, method_sigma, pga_g, shaking_sigma):
    shaking, resistance = np.random.default_rng(1).standard_normal((2, 5000, 1))
    over_the_curve = np.exp(method_sigma * (1 + resistance))  # the deterministic curve is one sigma under the median
    drawn = sounding.csr_75(pga_g, 7.0) * np.exp(shaking_sigma * shaking) / over_the_curve
    indices = sounding.potential_index(drawn)

    csr_75 = loads(sounding, pga_g, shaking_sigma)
    assert_allclose(chances_of_passing(sounding, csr_75), [(indices > 5).mean(), (indices > 15).mean()], atol=0.02)
    levels = severities_of([sounding], [csr_75]).lpi_levels[:, 0]
    assert_allclose(levels[2:5], np.quantile(indices, [0.1587, 0.5, 0.8413]), rtol=0.03, atol=0.5)
    assert_allclose(
        depth_rows("A", sounding, csr_75)["p_triggering"], (drawn > sounding.crr_75).mean(axis=0), atol=0.025
    )


def test_alameda_in_1989_from_shakemaps_grid():
    table = alameda_soundings()
    labelled = table.dropna(subset="liquefied_1989")  # model-labelled, from a published map
    assert len(labelled) == 11
    assert ((labelled["lpi"] > 5) == (labelled["liquefied_1989"] == "yes")).sum() >= 10
    for column in ("lsn", "settlement_mm"):
        assert (table[column] / table[f"{column}_liquepy"] - 1).abs().median() < 0.05


def test_the_case_histories_have_their_published_load_and_resistance():
    cases, found = case_histories()
    assert len(found) == 250
    for column in ("csr", "crr"):
        assert (found[column] / cases[column] - 1).abs().quantile(0.9) < 0.015
    assert (found["factor_of_safety"][cases["liquefied"]] < 1).sum() >= 175
    assert found["p_triggering"].mean() == pytest.approx(cases["liquefied"].mean(), abs=0.05)


@pytest.mark.parametrize(("sounding", "resistance"), [(cone(), "qc1Ncs"), (boring(), "(N1)60cs")])
def test_known_layers_get_what_a_sounding_does(sounding, resistance):
    rows = depth_rows("A", sounding, loads(sounding, 0.2, 0.5)).assign(total_stress_kpa=sounding.total_stress)
    layers = rows.dropna(subset="crr75").rename(columns={"clean_sand_resistance": resistance})
    found = geosite.liquefaction_triggering(layers, pga_g=0.2, magnitude=7, pga_sigma=0.5)
    columns = ["csr75", "crr75", "factor_of_safety", "p_triggering"]
    pd.testing.assert_frame_equal(found[columns], layers[columns])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"pga_g": 25}, "row 1: pga_g is not from"),
        ({"qc1ncs": [80, np.nan]}, "row 2: qc1ncs is not from"),
        ({"effective_stress_kpa": 95}, "exceeds the total"),
        ({"n1_60cs": 10}, "exactly one of"),
        ({"depth_m": [1, 2], "qc1ncs": [1, 2, 3]}, "same length"),
        ({"mw": None}, "magnitude is None. Give one number"),
        ({"depth_m": None}, "no column for depth_m"),
    ],
)
def test_faulty_layers_are_refused(change, message):
    layers = {name: values for name, values in (LAYER | change).items() if values is not None}
    with pytest.raises(geosite.InputError, match=message):
        geosite.liquefaction_triggering(layers)
