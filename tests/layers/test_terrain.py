"""The terrain model of Vs30, and what a study says where its map has little to stand on."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import geosite
from tests.support import SOUTH, WEST, at, hills, raster, stations, strips, study


def ramp(east, north):
    return 0.06 * east


def vs30_of(dem, **keys):
    return geosite.run(study({"kind": "slope", "dem": dem, **keys}, periods=[1.0])).maps.vs30.compute()


def test_on_a_ramp_it_is_the_equation_with_the_rise_over_four_kilometres():
    dem = raster(ramp, cell=1000.0)
    middle = [WEST + 10_500], [SOUTH + 10_500]
    stiffness = np.log(at(vs30_of(dem), *middle) / 400)
    height = (np.log(5 + 0.06 * 4000) - 3.7) / 1.1
    expected = np.exp(5.85 + 0.23 * stiffness + 0.20 * height)
    assert_allclose(at(vs30_of(dem, model="terrain"), *middle), expected, rtol=1e-3)


def test_it_depends_on_neither_the_datum_nor_the_unit_of_height():
    in_metres = vs30_of(raster(hills, cell=500.0), model="terrain")
    in_feet = vs30_of((raster(hills, cell=500.0) + 700) / 0.3048, model="terrain", elevation_unit="ft")
    assert_allclose(in_feet, in_metres, rtol=1e-4)


def test_it_needs_heights():
    with pytest.raises(geosite.InputError, match="needs heights"):
        geosite.check(study({"kind": "slope", "slope": raster(ramp) / 1e4, "model": "terrain"}))


def test_a_unit_without_stations_is_mapped_as_unsampled_and_named():
    points = stations(40)
    geology = {"kind": "geology", "polygons": strips("Qal, deep", "xtaline")}
    in_the_west = {"kind": "vs30", "stations": points[points.geometry.x < WEST + 9000]}
    result = geosite.run(study(geology, in_the_west, periods=[1.0], grid={"resolution_m": 1000}))
    assert_allclose(at(result.maps.vs30_unsampled, [WEST + 2500, WEST + 17_500], [SOUTH + 5500] * 2), [0, 1])
    assert any("unlike that at any Vs30 station" in warning for warning in result.warnings)


def test_short_periods_without_observations_are_said_to_have_no_shown_skill(tmp_path):
    slope = {"kind": "slope", "dem": raster(hills, cell=1000.0)}
    result = geosite.run(study(slope, periods=["PGA", 0.2, 1.0]), out=tmp_path)
    statement = "No shown skill at PGA, SA(0.2):"
    assert statement in str(result)
    assert statement in (tmp_path / "report.html").read_text()
    assert "No shown skill" not in str(geosite.run(study(slope, periods=[1.0])))
