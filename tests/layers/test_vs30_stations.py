"""Tables of Vs30 with faulty or inferred values, all synthetic."""

import numpy as np
import pytest
import skgstat
from numpy.testing import assert_allclose

import geosite
from geosite.errors import collect_warnings
from geosite.grid.sites import Sites
from geosite.study.loading import load_study
from geosite.study.plan import make_plan
from tests.support import raster, stations, study

SITES = stations(24)


def bound(table, **keys):
    """The layer, and all that was said."""
    with collect_warnings() as said:
        (layer,) = make_plan(*load_study(study({"kind": "vs30", "stations": table, **keys}))).evidence.layers
    return layer, " ".join([layer.description, *said])


def with_values(*values):
    return SITES.assign(vs30=[*values, *SITES["vs30"][len(values) :]])


def at_the_stations(layer):
    estimate = layer.vs30.at(Sites(*SITES.get_coordinates().to_numpy().T, SITES.crs))
    return np.exp(estimate.mean[0]), np.sqrt(estimate.variance[0])


@pytest.mark.parametrize("values", [[999], [999] * 13, [9999] * 13, [0, -1], [3500], [35], [0.35, 0.41], [35000]])
def test_marks_slips_and_other_units_are_named_and_left_out(values):
    layer, said = bound(with_values(*values))
    assert_allclose(np.sort(np.exp(layer.measured_ln_vs30.values)), np.sort(SITES["vs30"][len(values) :]))
    assert f"S0 (row 1): vs30 = {values[0]}" in said


@pytest.mark.parametrize("value", [60, 1400, 1900])
def test_a_very_soft_or_stiff_site_is_named_and_stays(value):
    layer, said = bound(with_values(value))
    assert len(layer.measured_ln_vs30) == 24
    assert f"surprising but possible, and used: S0 (row 1): vs30 = {value}" in said


def test_keep_keeps_a_station():
    assert len(bound(with_values(3500, 999), keep=["S0"])[0].measured_ln_vs30) == 23


def test_999_among_rock_is_a_velocity():
    assert len(bound(SITES.assign(vs30=[999, *np.linspace(800, 1200, 23)]))[0].measured_ln_vs30) == 24


def test_a_column_of_units_is_honoured_row_by_row():
    layer, _ = bound(SITES.assign(vs30=SITES["vs30"] / ([1, 0.3048] * 12), vs30_unit=["m/s", "ft/s"] * 12))
    assert_allclose(np.sort(np.exp(layer.measured_ln_vs30.values)), np.sort(SITES["vs30"]))


def test_a_whole_column_in_another_unit_is_refused():
    with pytest.raises(geosite.InputError, match="km/s"):
        bound(SITES.assign(vs30=SITES["vs30"] / 1000))


@pytest.mark.parametrize(
    ("column", "measured", "inferred"),
    [
        ("vs30measured", 1, 0),
        ("vs30measured", "True", "False"),
        ("VS30_TYPE", "B", "B (inferred from geology)"),
        ("method", "estimated from MASW", "topographic slope"),
        ("source", "U.S. Geological Survey", "Geology proxy"),
        ("Measured/Inferred Class", "0", "2a_3b"),
        ("Vs30 Quality", "Q1", "Q3"),
    ],
)
def test_inferred_values_are_no_truth(column, measured, inferred):
    layer, said = bound(SITES.assign(**{column: [inferred] * 4 + [measured] * 20}))
    assert len(layer.measured_ln_vs30) == 20
    assert f"by {column}, Vs30 is inferred and not measured in 4 of 24 rows" in said


@pytest.mark.parametrize(("keys", "sd_ln"), [({}, 0.5), ({"inferred_sd_ln": 0.3}, 0.3), ({"inferred": False}, 0.03)])
def test_a_map_of_inferred_values_keeps_them_and_has_their_error(keys, sd_ln):
    vs30, sigma = at_the_stations(bound(SITES.assign(vs30measured=0), **keys)[0])
    assert_allclose(vs30, SITES["vs30"], rtol=1e-4)
    assert_allclose(sigma, sd_ln, atol=0.002)


@pytest.mark.parametrize("proxies", [[], [{"kind": "vs30", "name": "map", "raster": raster(lambda east, north: 300)}]])
@pytest.mark.parametrize("measured_count", [0, 1])
def test_few_measurements_among_inferred_values_make_a_map(measured_count, proxies):
    table = SITES.assign(vs30measured=np.arange(24) < measured_count)
    with collect_warnings():
        result = geosite.run(study({"kind": "vs30", "stations": table}, *proxies, grid={"resolution_m": 2000}))
    sigma = result.maps["vs30_sigma"].compute()
    assert np.isfinite(sigma).mean() > 0.6
    assert sigma.median() > 0.45


def test_a_variogram_in_kilometres_is_refused():
    keys = {"sill": 1e-6, "smoothness": 0.5, "nugget": 0}
    in_km = skgstat.Variogram(SITES.get_coordinates().to_numpy() / 1000, 1 / SITES["vs30"].to_numpy())
    for variogram in (keys | {"range_m": 5}, in_km):
        with pytest.raises(geosite.InputError, match="in metres"):
            bound(SITES, variogram=variogram)
    assert "variogram" not in bound(SITES, variogram=keys | {"range_m": 5000})[1]


def test_krige_names_a_likely_fill_value():
    with pytest.warns(geosite.GeositeWarning, match="row 1: vs30 is 9999"):
        geosite.cross_validate(with_values(9999), "vs30")
