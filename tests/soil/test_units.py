"""Every unit that a column's name can state. A foot is 0.3048 m, and a tonne weighs 9.80665 kN."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from geosite.io.tables.reading import read_table
from geosite.soil.vs30.tables import find_vs30_column, read_vs30_stations, sd_ln_values, vs30_values


def table(columns):
    return read_table(pd.DataFrame(columns), "the table")


def profile(columns):
    return geosite.read_profiles(pd.DataFrame(columns))[""]


@pytest.mark.parametrize(
    ("column", "value"),
    [
        *((name, 304.8) for name in ("vs30", "Vs30 (m/s)", "vs30_mps", "vs30_after_drilling")),
        *((name, 1000) for name in ("Vs30 (ft/s)", "vs30_fps", "Vs30ft", "vs30_feet_sec", "vs30_ftps")),
        *((name, 0.3048) for name in ("Vs30 (km/s)", "vs30_kmps", "vs30_kilometres_per_second")),
    ],
)
def test_units_of_vs30(column, value):
    stations = table({"vs30_sd": [0.1], column: [value], "vs30_source": ["made up"]})
    assert find_vs30_column(stations) == column
    assert_allclose(vs30_values(stations, column), [304.8], rtol=1e-12)


@pytest.mark.parametrize(("value", "message"), [(0, "zero or negative"), (0.3, "km/s"), (6000, "over 5000 m/s")])
def test_a_vs30_in_no_stated_unit_is_refused(value, message):
    with pytest.raises(geosite.InputError, match=f"row 2: .*{message}"):
        vs30_values(table({"vs30": [300, value]}), "vs30")


@pytest.mark.parametrize(("value", "message"), [(np.nan, "missing"), (20, "0.2 for 20 %"), (-0.1, "not between")])
def test_an_error_that_is_no_sd_of_ln_vs30_is_refused(value, message):
    with pytest.raises(geosite.InputError, match=f"row 2: .*{message}"):
        sd_ln_values(table({"error": [0.2, value]}), "error")


def test_stations_without_vs30_are_left_out_with_their_errors():
    rows = {"lon": [6.1, 6.2, 6.3], "lat": 53.2, "vs30_fps": [1000, np.nan, 2000], "error": [0.1, 0.2, 0.3]}
    with pytest.warns(geosite.GeositeWarning, match="1 of 3 rows left out"):
        stations = read_vs30_stations(
            pd.DataFrame(rows), "the stations", column=None, sd_ln_column="error", crs=None, layer=None
        )
    assert_allclose(stations.vs30_mps, [304.8, 609.6])
    assert_allclose(stations.sd_ln, [0.1, 0.3])


@pytest.mark.parametrize(("unit", "value"), [("", 30.48), ("_m", 30.48), (" (ft)", 100), ("_km", 0.03048)])
def test_units_of_length(unit, value):
    for stem, values in {"thickness": [value, np.nan], "top": [0, value], "bottom": [value, 2 * value]}.items():
        assert_allclose(profile({stem + unit: values, "vs": [200, 800]}).top_m, [0, 30.48], rtol=1e-12)


@pytest.mark.parametrize(
    ("column", "value"),
    [
        *((name, 304.8) for name in ("vs", "vs_mps", "Vs (m/s)", "Vs (m/sec)")),
        *((name, 1000) for name in ("Vs (ft/s)", "vs_fps")),
        *((name, 0.3048) for name in ("Vs (km/s)", "vs_kmps")),
    ],
)
def test_units_of_velocity(column, value):
    assert_allclose(profile({"thickness_m": [5], column: [value]}).vs_mps, [304.8], rtol=1e-12)


@pytest.mark.parametrize(
    ("column", "value"),
    [
        *((name, 2000) for name in ("density", "density_kgm3", "Density (kg/m³)")),
        *((name, 2) for name in ("density_gcm3", "rho (g/cm3)", "rho (g/cc)", "density (t/m3)")),
        *((name, 19.6133) for name in ("unit_weight", "unit_weight_knm3", "gamma (kN/m3)")),
    ],
)
def test_units_of_density(column, value):
    assert_allclose(profile({"thickness_m": [5], "vs": [200], column: [value]}).density_kgm3, [2000], rtol=1e-12)


@pytest.mark.parametrize(
    ("column", "value"), [("damping", 0.02), ("Damping (%)", 2), ("damping_percent", 2), ("damping_pct", 2)]
)
def test_units_of_damping(column, value):
    assert_allclose(profile({"thickness_m": [5, 0], "vs": [200, 800], column: [value, np.nan]}).damping, [0.02, 0])
