"""Reading shaking that is mapped already."""

import gzip
import re
import zipfile

import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geosite.errors import InputError, collect_warnings
from geosite.grid.crs import LON_LAT
from geosite.grid.raster import bilinear
from geosite.grid.sites import Sites
from geosite.shaking.measure import PGA, PGV, Measure
from geosite.shaking.shakemap.grid_xml import parse_grid_xml
from geosite.shaking.shakemap.keys import ShakeMapKeys
from tests.shaking.shakemaps import LON, PEAKS, falloff, grid_xml, saved, uncertainty_xml
from tests.support import raster

SITES = Sites(np.array([-122.93, -122.85]), np.array([36.17, 36.26]), LON_LAT)
PGA_G = 0.2 * falloff(SITES.x, SITES.y)
SA_1 = Measure.parse(1.0)


def read(shakemap, **keys):
    return ShakeMapKeys(shakemap=shakemap, **keys).read_shakemap()


def median(shakemap, measure=PGA):
    return np.exp(shakemap.ln_median(measure, SITES))


def zipped(path, **members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(f"download/{name}.xml", text)
            archive.writestr(f"__MACOSX/download/._{name}.xml", "")
    return path


def test_a_grid_gives_g_and_cm_per_second_and_its_earthquake(tmp_path):
    shakemap = read(saved(tmp_path, grid_xml()))
    assert list(map(str, shakemap.measures)) == ["PGA", "SA(0.3)", "SA(1.0)", "SA(3.0)", "PGV"]
    assert_allclose(median(shakemap), PGA_G, rtol=1e-6)
    assert_allclose(median(shakemap, PGV), 90 * PGA_G, rtol=1e-6)
    assert (shakemap.magnitude, shakemap.epicentre, shakemap.sigmas) == (6.5, (-122.9, 36.3), {})


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("pctg", "%g").replace("cms", "cm/s"),  # ShakeMap 4
        lambda text: re.sub(r' units="\w+"', "", text),
        lambda text: re.sub(r' xmlns="[^"]+"', "", text),
        lambda text: text.replace('"PGA"', '"pga"').replace("PSA10", "psa1p0"),
        lambda text: "\ufeff\n" + text.replace("\n", " \r\n"),
    ],
)
def test_other_spellings_give_the_same(tmp_path, change):
    shakemap = read(saved(tmp_path, change(grid_xml())))
    assert_allclose([median(shakemap), median(shakemap, SA_1)], [PGA_G, 1.25 * PGA_G], rtol=1e-6)


@given(order=st.permutations(range(42)), west=st.sampled_from([-123.2, -0.3, 179.7]))
def test_rows_are_placed_by_their_position_even_across_180_degrees(order, west):
    head, rows, foot = re.split(r"(?<=<grid_data>)\n|\n(?=</grid_data>)", grid_xml(lon=LON - LON[0] + west))
    shuffled = "\n".join([head, *np.array(rows.split("\n"))[order], foot])
    nodes = parse_grid_xml(shuffled, "grid.xml").fields["PGA"]
    lon = (west + np.array([0.1, 0.5]) + 180) % 360 - 180
    found = bilinear(nodes, Sites(lon, np.array([36.1, 36.4]), LON_LAT))
    assert_allclose(found, 20 * falloff([-123.1, -122.7], [36.1, 36.4]), rtol=1e-6)


def test_the_uncertainty_is_found_in_the_archive_or_beside_the_grid_or_by_name(tmp_path):
    both = zipped(tmp_path / "both.zip", grid=grid_xml(), rock_grid=grid_xml({"PGA": 1}), uncertainty=uncertainty_xml())
    found = [read(both), read(saved(tmp_path, grid_xml()), shakemap_sigma=saved(tmp_path, uncertainty_xml(), "s.xml"))]
    zipped(tmp_path / "Uncertainty_2016.xml.zip", uncertainty=uncertainty_xml())
    (tmp_path / "grid_2016.xml.gz").write_bytes(gzip.compress(grid_xml().encode()))
    found.append(read(tmp_path / "grid_2016.xml.gz"))
    saved(tmp_path, uncertainty_xml(), "uncertainty.xml")
    found.append(read(zipped(tmp_path / "grid.xml.zip", grid=grid_xml())))
    for shakemap in found:
        assert_allclose(median(shakemap), PGA_G, rtol=1e-6)
        assert_allclose(shakemap.sigma(SA_1, SITES), 0.5)


def test_the_uncertainty_of_another_earthquake_is_not_used(tmp_path):
    grid = saved(tmp_path, grid_xml())
    other = saved(tmp_path, uncertainty_xml(event="other"), "uncertainty.xml")
    with collect_warnings() as warnings:
        assert read(grid).sigmas == {}
    assert "of the earthquake other" in warnings[0]
    with pytest.raises(InputError, match="of the earthquake other"):
        read(grid, shakemap_sigma=other)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (grid_xml()[:-200], "cut short"),
        ("<earthquake />", "not the grid of a ShakeMap"),
        (uncertainty_xml(), "holds no PGA"),
        (grid_xml().replace('nlon="7"', 'nlon="8"'), "42 rows"),
        (grid_xml().replace('lat_min="36.0"', 'lat_min="35.0"'), "not the nodes"),
        (grid_xml().replace("-123.2 36.5", "-123,2 36,5"), 'the row "-123,2'),
        (grid_xml().replace("pctg", "g"), "no earthquake does"),
        (grid_xml().replace("pctg", "intensity"), "no unit of PGA"),
        (grid_xml(level={"STDPGA": 40}), "no sigma of a natural logarithm"),
    ],
    ids=range(9),
)
def test_a_faulty_grid_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(saved(tmp_path, text))


def test_a_damaged_archive_is_refused(tmp_path):
    path = zipped(tmp_path / "grid.zip", grid=grid_xml())
    path.write_bytes(path.read_bytes()[:300])
    with pytest.raises(InputError, match="cut short"):
        read(path)


def test_a_period_of_zeros_counts_as_absent(tmp_path):
    assert Measure.parse(3.0) not in read(saved(tmp_path, grid_xml(PEAKS | {"PSA30": 0}))).measures


def level(value, **attrs):
    return raster(lambda east, north: value, cell=2000).assign_attrs(attrs)


@pytest.mark.parametrize(
    ("pga", "pgv", "unit"),
    [
        (level(0.2), level(18), None),
        (level(20, units="%g"), level(0.18, units="m/s"), None),
        (level(196.133), level(18), "cm/s2"),
        (level(np.log(0.2)), level(np.log(18)), "ln(g)"),
    ],
)
def test_rasters_by_measure_in_their_own_unit_or_the_studys(pga, pgv, unit):
    shakemap = read({"PGA": pga, "PGV": pgv}, shakemap_unit=unit, shakemap_sigma={"PGA": level(0.4)})
    assert_allclose([median(shakemap), median(shakemap, PGV)], [[0.2, 0.2], [18, 18]])
    assert_allclose(shakemap.sigma(PGA, SITES), 0.4)
    assert np.isnan(shakemap.sigma(PGV, SITES)).all()


def test_a_period_that_toml_splits_at_its_point_is_whole():
    assert list(map(str, read({"0": {"3": level(0.4)}, "1": level(0.2)}).measures)) == ["SA(0.3)", "SA(1.0)"]


@pytest.mark.parametrize(
    ("shakemap", "keys", "words"),
    [
        ({"PGA": level(20)}, {}, "shakemap_unit"),
        ({"PGA": level(-1.6)}, {}, r"ln\(g\)"),
        ({"PGA": level(0.5, sigma_of="ln")}, {}, "holds a sigma"),
        ({"PGA": level(0.2)}, {"shakemap_sigma": level(40)}, "natural logarithm"),
        ({"PGA": level(0.2)}, {"shakemap_sigma": {"PGV": level(0.4)}}, "Give the same measures"),
        (xr.concat([level(0.2), level(0.4)], "band").assign_coords(band=[1, 2]), {}, "not each named"),
    ],
)
def test_doubtful_rasters_are_refused(shakemap, keys, words):
    with pytest.raises(InputError, match=words):
        read(shakemap, **keys)
