"""Studies without observations, against values worked by hand."""

import numpy as np
import pandas as pd
import pytest
import skgstat
from numpy.testing import assert_allclose
from pykrige.ok import OrdinaryKriging

import geosite
from geosite.shaking.measure import PGA, Measure
from tests.ground_motion import ln_motion, ln_rock_motion
from tests.support import SOUTH, WEST, at, raster, stations, strips, study, three_layers, with_lon_lat

SITE_TO_SITE = 0.481  # at 1 s


def uniform(vs30, sd_ln=0.2, **keys):
    return {"kind": "vs30", "raster": raster(lambda east, north: vs30), "sd_ln": sd_ln, **keys}


def maps(*layers, **keys):
    return geosite.run(study(*layers, **keys)).maps.compute()


def test_a_vs30_raster_through_the_linear_site_term():
    result = maps(uniform(380))
    assert_allclose(result.amplification, 2**0.7, rtol=1e-6)
    assert_allclose(result.sigma, np.hypot(0.7 * 0.2, SITE_TO_SITE), rtol=1e-6)
    assert "weak motion" in result.attrs["motion"]


def test_a_scenario_brings_in_the_nonlinear_term():
    epicentre = {"lon": -123.0, "lat": 36.1447}  # the map's south-west corner
    result = maps(uniform(200), periods=["PGA"], scenario={"magnitude": 7, "epicentre": epicentre, "rake_deg": 0})
    rjb_km = np.hypot(*np.meshgrid(result.x - WEST, result.y - SOUTH)) / 1000
    expected = ln_motion(PGA, 7, rjb_km, np.full_like(rjb_km, 200), 0) - ln_rock_motion(PGA, 7, rjb_km, 0)
    assert_allclose(result.amplification[0], np.exp(expected), rtol=2e-3)


def test_borcherdt_on_request():
    assert_allclose(maps(uniform(380), site_model="borcherdt").amplification, 2**0.65, rtol=1e-6)


def test_slope_through_wald_allen_and_through_table_4():
    slope = {"kind": "slope", "dem": raster(lambda east, north: 0.018 * east)}
    assert_allclose(maps(slope).vs30, 360, rtol=1e-3)
    assert_allclose(maps(slope | {"region": "stable"}).vs30, 620, rtol=1e-3)
    expected = -0.126 - 0.146 * np.log(0.018) - 0.028 * ln_rock_motion(Measure.parse(1), 6, np.array(70.0), 0)
    assert_allclose(maps(slope | {"model": "table_4"}).amplification, np.exp(expected), rtol=1e-3)


@pytest.mark.parametrize(("unit", "value"), [("degrees", np.degrees(np.arctan(0.05))), ("percent", 5), ("m/m", 0.05)])
def test_a_slope_raster_in_any_unit(unit, value):
    assert_allclose(
        maps({"kind": "slope", "slope": raster(lambda e, n: value), "slope_unit": unit}).vs30, 490, rtol=1e-5
    )


def test_geology_by_jennings_symbols_a_users_table_and_a_raster_of_codes():
    x, y = WEST + np.array([3000, 10_000, 17_000]), np.full(3, SOUTH + 5000)
    assert_allclose(
        at(maps({"kind": "geology", "polygons": strips("Qt", "QT", "qal,thin").to_crs(4326)}).vs30, x, y),
        [371, 438, 339],
        rtol=1e-6,
    )
    units = pd.DataFrame({"unit": [1, 2, 3], "vs30": [200, None, 600], "sd_ln": [0.3, None, 0.4]})
    for source in ({"polygons": strips(1, 2, 3)}, {"raster": raster(lambda east, north: 1 + east // 6667)}):
        result = maps({"kind": "geology", "units": units, **source})
        assert_allclose(
            [at(result.vs30, x, y), at(result.vs30_sigma, x, y)], [[200, np.nan, 600], [0.3, np.nan, 0.4]], rtol=1e-6
        )


def test_weights_are_inverse_variances_and_the_site_scatter_counts_once():
    result = maps(uniform(400, 0.1), uniform(410, 0.2))
    assert_allclose(result.layer_weight[0], 0.8, rtol=1e-6)
    assert_allclose(result.vs30, 400**0.8 * 410**0.2, rtol=1e-6)
    assert_allclose(result.sigma, np.hypot(0.7 * 0.12, SITE_TO_SITE), rtol=1e-5)


def test_a_layer_twice_adds_nothing_and_contradiction_widens_sigma():
    assert_allclose(maps(uniform(400), uniform(400)).vs30_sigma, 0.2, rtol=1e-6)
    assert_allclose(maps(uniform(200), uniform(800)).vs30_sigma, np.hypot(0.2, np.log(2)), rtol=1e-6)


def test_no_data_means_no_weight_and_no_layer_means_nodata():
    west = uniform(0, raster=raster(lambda east, north: np.where(east < 10_000, 300, np.nan)))
    south = uniform(0, raster=raster(lambda east, north: np.where(north < 10_000, 600, np.nan)))
    result = maps(west, south)
    x, y = WEST + np.array([5e3, 15e3, 15e3]), SOUTH + np.array([15e3, 5e3, 15e3])
    assert_allclose(at(result.vs30, x, y), [300, 600, np.nan], rtol=1e-6)
    assert_allclose(at(result.layer_weight[0, 0], x, y), [1, 0, np.nan])
    assert_allclose(at(result.dominant_layer[0], x, y), [1, 2, np.nan])


@pytest.mark.parametrize("method", ["conditioned", "published"])
def test_a_measured_vs30_rules_at_its_station(method):
    points = stations(30)
    points.geometry = points.geometry.transform(lambda xy: xy // 50 * 50 + 25)  # a cell stands for its centre
    result = maps(*three_layers(points), grid={"resolution_m": 50}, method=method)
    x, y = points.geometry.x, points.geometry.y
    assert_allclose(at(result.vs30, x, y), points["vs30"], rtol=0.02)
    assert (at(result.dominant_layer, x, y) == 3).all()
    assert_allclose(result.layer_weight.sum("layer"), 1, rtol=1e-5)


def test_a_stated_error_weakens_its_station():
    points = stations().assign(error=0.02)
    points.loc[0, ["vs30", "error"]] = 150, 1.0
    x, y = points.geometry.x[:1], points.geometry.y[:1]
    plain, doubted = (maps({"kind": "vs30", "stations": points, **keys}) for keys in ({}, {"sd_ln_column": "error"}))
    assert at(doubted.vs30, x, y) > 1.2 * at(plain.vs30, x, y)


@pytest.mark.parametrize("scale", [1, 1000])
def test_a_users_variogram_gives_pykriges_map(scale):
    points = stations()
    x, y, slowness = points.geometry.x.to_numpy(), points.geometry.y.to_numpy(), 1 / points["vs30"].to_numpy()
    manual = {"fit_range": 15_000, "fit_sill": 6e-7 * scale**2, "fit_nugget": 1e-7 * scale**2}
    user = skgstat.Variogram(
        np.c_[x, y], scale * slowness, model="exponential", use_nugget=True, fit_method="manual", **manual
    )
    result = maps({"kind": "vs30", "stations": points, "variogram": user})
    peer = OrdinaryKriging(x, y, 1000 * slowness, "exponential", {"psill": 0.6, "range": 15_000, "nugget": 0.1})
    mean, variance = peer.execute("grid", result.x.to_numpy(), result.y.to_numpy())
    assert_allclose([result.vs30, result.vs30_sigma], [1000 / mean, np.sqrt(variance) / mean], rtol=1e-5)


def test_a_layer_written_in_python():
    result = maps({"kind": "custom", "estimate": lambda x, y, crs, periods: (np.log(2**0.7), 0.01)}, uniform(380))
    assert_allclose(result.amplification, 2**0.7, rtol=1e-6)
    assert_allclose(result.layer_weight[0], 100 / (100 + 1 / (0.14**2 + SITE_TO_SITE**2)), rtol=1e-5)


def test_stations_in_any_crs_and_order_give_one_map():
    points = stations()
    expected = maps(*three_layers(points)).amplification
    for other in (points.to_crs(3310).iloc[::-1], with_lon_lat(points)):
        assert_allclose(maps(*three_layers(other)).amplification, expected, rtol=1e-4)


def test_kriging_does_not_fill_the_corners_of_a_default_grid():
    result = maps(*three_layers()[::2], grid={"crs": "EPSG:3310", "resolution_m": 200})
    assert result.vs30.isnull().any()
    assert (result.layer_weight[0, 0] > 0).sum() >= 0.999 * result.vs30.count()
