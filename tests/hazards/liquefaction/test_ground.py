from xml.etree.ElementTree import fromstring

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
import xarray as xr
from affine import Affine
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import CRS
from scipy.stats import norm

import geosite
from geosite.grid.grid import Grid
from geosite.grid.hairlines import without_hairlines
from geosite.grid.polygons import PolygonIndex
from geosite.grid.sites import Sites
from geosite.hazards.liquefaction.hazard import INDEX
from geosite.hazards.liquefaction.products.maps import expected_square
from geosite.hazards.liquefaction.water_names import is_water, may_be_water
from geosite.outputs.catalogue import map_of, north_up
from geosite.outputs.legends import legend_of
from geosite.outputs.qgis.styles import band_renderer, xml_text
from tests.hazards.liquefaction.test_liquefaction import cones, ground_study
from tests.support import SOUTH, UTM, WEST, at, raster, shared, strips


def lpi_along(result, *east_m):
    return at(result.maps.liquefaction, WEST + np.array(east_m), np.full(len(east_m), SOUTH + 10_000))[0]


def test_water_is_known_by_its_whole_name():
    water = ["WATER", "H2O", "Water body", "Gewässer", "Cuerpo de agua", "Água", "Göl", "水域", "lakes and rivers"]
    assert all(map(is_water, water))
    assert not any(map(may_be_water, ["Lake deposits", "Bay mud", "sea cliff", "Qw", "", "area", "Depósitos de lago"]))
    assert may_be_water("River channel") and not is_water("River channel")


@pytest.mark.parametrize("as_tile", [True, False])
def test_hairlines_do_not_show_and_a_canal_does(as_tile):
    edges = [(0, 14.8, 0), (15.2, 34, 0), (36, 60, 1), (44.9, 45.1, 2), (70, 80, 1), (94.9, 95.1, 1)]
    index = PolygonIndex(np.array([shapely.box(a, -20, b, 30) for a, b, _ in edges]), np.array(edges, int)[:, 2])
    grid = Grid(CRS.from_user_input(UTM), Affine(10, 0, 0, 0, -10, 10), (1, 10))
    cells = grid.sites(grid.whole)
    sites = cells if as_tile else Sites(cells.x, cells.y, cells.crs)
    assert without_hairlines(index.labels_at, sites).tolist() == [0, 0, 0, 1, 1, 1, -1, 1, -1, -1]


@pytest.mark.parametrize(("root", "sd"), [(2, 0.5), (0, 1), (-1, 0.7)])
def test_the_expected_square_equals_its_integral(root, sd):
    assert expected_square(np.array(root), np.array(sd)) == pytest.approx(norm(root, sd).expect(np.square, lb=0))


def test_colours_break_at_5_and_15():
    legend = legend_of(INDEX, "lpi", 0, 3)
    painted = legend.paint(np.array([[0, 5, 5.01, 15, 15.01, 90]]))[0]
    assert_array_equal(painted[::2], painted[1::2])
    assert len(np.unique(painted, axis=0)) == 3
    shader = fromstring(xml_text(band_renderer(1, legend))).find(".//colorrampshader")
    assert shader.get("colorRampType") == "DISCRETE"
    assert [float(item.get("value")) for item in shader] == [5, 15, np.inf]


def test_plots_of_a_file_keep_the_steps_and_plots_of_a_chance_do_not():
    bands = xr.concat([raster(lambda east, north: 0.5)] * 3, pd.Index(INDEX.bands.labels, name="band"))
    as_in_file = bands.rename(INDEX.name).assign_attrs(title=f"A town: {INDEX.long_name}")
    assert map_of(north_up(as_in_file)).colours == INDEX.colours
    assert map_of(north_up(as_in_file.sel(band="p_over_5"))).colours.limits == (0, 1)


def test_water_unsounded_units_and_ground_off_the_map_are_nodata():
    units = strips("peat", "peat", "sand", "sand", "sand", "Water", "gap", "sand", "sand", "clay")
    result = geosite.run(ground_study(cones(40), polygons=units[units["unit"] != "gap"], reach_m=6000))
    assert np.isfinite(lpi_along(result, 3000, 7000, 11_000, 13_000, 15_000)).tolist() == [0, 1, 0, 0, 1]
    table = result.tables["liquefaction_soundings"]
    assert set(table["not_mapped"]) == {"", "on water", "off the geologic map"} and table["lpi"].notna().all()
    assert (table["lpi_left_out"].notna() == (table["not_mapped"] == "")).all()
    assert any("no sounding lies on" in warning and '"peat"' in warning for warning in result.warnings)
    nodata = result.maps[["liquefaction", "settlement", "lsn"]].isnull().compute()
    for name in ("settlement", "lsn"):
        assert_array_equal(nodata[name], nodata.liquefaction[0])


def test_polygons_of_the_outcrops_alone_only_mask():
    rock = strips("a", "a", "a", "rock", "a").iloc[[3]]
    result = geosite.run(ground_study(cones(20), polygons=rock, cannot_liquefy=["rock"], reach_m=5000))
    assert np.isfinite(lpi_along(result, 8000, 14_000)).tolist() == [True, False]
    assert any("do not follow its units" in warning for warning in result.warnings)


def test_without_geology_the_map_ends_where_the_layers_do():
    study = ground_study(reach_m=6000)
    study["layer"][0]["raster"] = raster(lambda east, north: np.where(east > 16_000, np.nan, 220))
    assert np.isfinite(lpi_along(geosite.run(study), 15_000, 17_000)).tolist() == [True, False]


def test_alameda_under_the_hayward_fault():
    """Ordinary kriging, without units, misses these soundings by 7.95."""
    folder = shared("liquefaction/alameda")
    trace = shapely.LineString([(-122.37, 38.00), (-122.25, 37.87), (-122.08, 37.67), (-121.93, 37.50)])
    names = ["ArtificialFill", "Bedrock", "Holocene", "Merritt", "Pleistocene"]
    units = pd.DataFrame({"unit": names, "vs30": [190, 190, 190, 330, 190], "sd_ln": 0.25})
    rupture = gpd.GeoDataFrame(geometry=[trace], crs=4326)
    study = {
        "grid": {"resolution_m": 300},
        "scenario": {"magnitude": 7, "rupture": rupture, "rake_deg": 180, "model": "boore_2014"},
        "amplification": {"periods": ["PGA"]},
        "layer": [{"kind": "geology", "polygons": folder / "geology.gpkg", "units": units}],
        "liquefaction": {
            "soundings": folder / "cpt_readings.csv",
            "stations": pd.read_csv(folder / "cpt_sites.csv")[["id", "lon", "lat", "water_table_m"]],
            "water_table_m": 1.5,
        },
    }
    result = geosite.run(study)
    table = result.tables["liquefaction_soundings"]
    assert np.sqrt(np.mean((table["lpi"] - table["lpi_left_out"]) ** 2)) < 0.9 * 7.95
    assert 0.7 < np.mean(table["z_left_out"] ** 2) < 1.4

    maps = result.maps[["liquefaction", "liquefaction_range", "settlement"]].compute()
    lpi = maps.liquefaction[0].to_numpy()
    low, high = maps.liquefaction_range.to_numpy()
    unit = geosite.rasterize(folder / "geology.gpkg", "unit", like=maps.settlement).to_numpy()
    shown = np.isfinite(lpi)
    merritt = shown & (unit == names.index("Merritt"))
    assert np.mean(lpi[merritt] < 5) > 0.8 and np.isnan(unit[shown]).mean() < 0.002
    assert ((low <= lpi) & (lpi <= high))[shown].all()
    of_soundings = table["settlement_mm"][table["unit"] == "Merritt"].mean()
    assert_allclose(maps.settlement.to_numpy()[merritt].mean(), of_soundings, rtol=0.3)
