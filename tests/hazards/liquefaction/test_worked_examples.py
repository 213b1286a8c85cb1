"""Units, published tables and closed forms, without running a study."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.stats import norm

from geosite.hazards.liquefaction.procedure.cycles import palmgren_miner_cycles, richart_newmark_cycles
from geosite.hazards.liquefaction.procedure.triggering import BlowSounding
from geosite.hazards.liquefaction.products.maps import DEVIATES, chances_over
from geosite.hazards.liquefaction.soundings.located import read_soundings

POUND_FORCE_KN = 0.45359237 * 9.80665 / 1000
KPA_PER_UNIT = {
    "kpa": 1,
    "mpa": 1000,
    "bar": 100,
    "tsf": 2000 * POUND_FORCE_KN / 0.3048**2,
    "psi": POUND_FORCE_KN / 0.0254**2,
    "kg_cm2": 9.80665 / 1000 / 0.01**2,
}


def sounding_of(**columns):
    table = pd.DataFrame({"id": "A", "lon": 0, "lat": 0} | columns)
    return read_soundings(table, None, None, None).by_name["A"]


@pytest.mark.parametrize("unit", KPA_PER_UNIT)
def test_pressures_in_each_unit(unit):
    readings = {f"{name}_{unit}": kpa / KPA_PER_UNIT[unit] for name, kpa in (("qc", 5000), ("fs", 40), ("u2", 400))}
    cone = sounding_of(depth_m=[1, 2], area_ratio=0.75, **readings)
    assert_allclose([cone.qc[0], cone.fs[0], cone.qt[0]], [5000, 40, 5100], rtol=1e-4)


@pytest.mark.parametrize(("unit", "metres"), [("m", 1), ("cm", 0.01), ("ft", 0.3048)])
def test_depths_in_each_unit(unit, metres):
    sounding = sounding_of(n60=10, **{f"depth_{unit}": [30, 60], f"water_table_{unit}": 20})
    assert_allclose([*sounding.depth_m, sounding.water_table_m], np.array([30, 60, 20]) * metres)


def test_blows_are_corrected_for_energy_and_rods():
    sounding = sounding_of(depth_m=[2, 3.5, 5, 8, 12], n=10, energy_percent=90)
    assert_allclose(sounding.blows / 15, [0.75, 0.8, 0.85, 0.95, 1])  # Youd et al. (2001), Table 2


def dry_sand(depth_m, blows, *, normalised=True, fines_percent=0):
    """With one atmosphere of stress at 5 m."""
    ones = np.ones(len(depth_m))
    readings = {"blows": blows * ones, "fines_percent": fines_percent * ones, "clay_like": ones < 0}
    return BlowSounding(np.array(depth_m), 101.325 / 5 * ones, 100.0, normalised=normalised, **readings)


def test_the_corrections_of_youd_for_overburden_and_fines():
    assert_allclose(dry_sand([0.5, 5, 20], 10, normalised=False).clean_sand, [17, 10, 5])
    assert_allclose(dry_sand([5], 10, fines_percent=50).clean_sand, 17)


def test_resistance_falls_with_stress_above_one_atmosphere():
    shallow, usual, deep = dry_sand([2, 5, 20], 46 * 0.6**2)._crr_75  # a relative density of 60 %, so f = 0.7
    assert shallow == pytest.approx(usual) and deep / usual == pytest.approx(4**-0.3)


def test_stress_reduction_follows_blakes_curve():
    z = np.array([2.0, 6, 12, 16, 20, 26, 30])  # Youd et al. (2001), Eq. 3, fits the straight lines of their Eq. 2
    above = 1 - 0.4113 * z**0.5 + 0.04052 * z + 0.001753 * z**1.5
    below = 1 - 0.4177 * z**0.5 + 0.05729 * z - 0.006205 * z**1.5 + 0.00121 * z**2
    assert_allclose(dry_sand(z, 10).csr_75(1.0, 7.5) / 0.65, above / below, atol=0.025)


@pytest.mark.parametrize("kriging_sd", [0, 0.8])
def test_the_scatters_of_shaking_and_kriging_add_as_variances(kriging_sd):
    root_index = 3 + 0.6 * DEVIATES[:, None]
    chances = chances_over(root_index, np.full_like(root_index, kriging_sd))
    assert_allclose(chances[:, 0], norm.sf(np.sqrt([5, 15]), 3, np.hypot(0.6, kriging_sd)), atol=0.01)


def test_miners_cycles_give_the_scaling_factors_own_trade_of_amplitude_for_number():
    one_cycle = np.array([1.0, -1])
    assert palmgren_miner_cycles(one_cycle) ** -0.22 == pytest.approx(0.65)


def test_strain_under_the_threshold_compacts_nothing():
    strong = np.tile([1e-3, -1e-3], 3)
    just_under, just_over = (np.append(strong, np.tile([strain, -strain], 50)) for strain in (0.9e-4, 5e-4))
    assert richart_newmark_cycles(just_under) == richart_newmark_cycles(strong) < richart_newmark_cycles(just_over)
