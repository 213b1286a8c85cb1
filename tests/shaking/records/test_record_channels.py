"""Units and directions, as the columns of a table name them."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite

TIME_S = 0.01 * np.arange(10)
SHAPE = np.array([0, 1, 0.5, -0.25, 0, 0, 0, 0, 0, 0])

# Standard gravity in each unit, as handbooks print it.
ONE_G = {
    "g": 1,
    "%g": 100,
    "mg": 1000,
    "gal": 980.665,
    "m/s2": 9.80665,
    "mps2": 9.80665,
    "cm/s²": 980.665,
    "cm/sec/sec": 980.665,
    "mm/s^2": 9806.65,
    "um/s2": 9.80665e6,
    "nm/s**2": 9.80665e9,
    "in/s2": 386.0886,
    "ft/s2": 32.17405,
}


def read(columns, **options):
    return geosite.read_records(pd.DataFrame({"time_s": TIME_S} | columns), **options)


@pytest.mark.parametrize(("unit", "one_g"), ONE_G.items())
def test_one_g_in_every_unit(unit, one_g):
    named, given = read({f"ns ({unit})": one_g * SHAPE, "ew": one_g * SHAPE}, units=unit)
    assert_allclose([named.acceleration_g, given.acceleration_g], [SHAPE, SHAPE], rtol=1e-6)


def test_a_columns_own_unit_comes_before_the_argument():
    with pytest.warns(geosite.GeositeWarning, match="ns_g states its own unit, so the units gal are not used"):
        assert read({"ns_g": SHAPE}, units="gal")[0].pga_g == 1


@pytest.mark.parametrize(
    ("azimuth_deg", "names"),
    [
        (0, ["N", "N-S", "north", "HNN", "000", "360"]),
        (90, ["E", "EW", "WE", "east", "BHE", "090", "90 deg"]),
        (180, ["S"]),
        (270, ["W"]),
        (None, ["1", "2", "h1", "HN1", "400", "L"]),
    ],
)
def test_the_names_of_horizontals(azimuth_deg, names):
    for record in read({f"{name}_g": SHAPE for name in names}):
        assert (record.azimuth_deg, record.vertical) == (azimuth_deg, False), record.component


def test_the_names_of_verticals():
    for record in read({f"{name}_g": SHAPE for name in ["UP", "U-D", "UD2", "DWN", "V", "Z", "HNZ", "vertical"]}):
        assert (record.azimuth_deg, record.vertical) == (None, True), record.component


def test_other_quantities_are_left_out_with_a_warning():
    others = {"ns_cmps": SHAPE, "ns_cm": SHAPE, "velocity": SHAPE, "displ": SHAPE, "note": "calm"}
    with pytest.warns(geosite.GeositeWarning, match="ns_cmps, ns_cm, velocity, displ, note are not acceleration"):
        records = read({"ns_g": SHAPE} | others, units="g")
    assert [record.component for record in records] == ["ns"]


def test_rounded_times_are_even_and_drifting_ones_are_not():
    (record,) = read({"time_s": (np.arange(10) / 30).round(3), "ns_g": SHAPE})
    assert record.dt_s == pytest.approx(1 / 30)
    with pytest.raises(geosite.InputError, match="uneven"):
        read({"time_s": np.cumsum([0.01] * 5 + [0.012] * 5), "ns_g": SHAPE})
