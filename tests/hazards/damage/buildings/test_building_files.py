"""Building files and their tables, as their owners have them."""

import json
from functools import cache

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose, assert_array_equal

import geosite
from geosite.errors import collect_warnings
from geosite.hazards.damage.assumptions.typology import DEFAULT_TYPOLOGY
from geosite.hazards.damage.classes import CONCRETE, MASONRY
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.time_histories.kinds import draw_kinds
from geosite.study.loading import load_study
from geosite.study.plan import make_plan
from tests.hazards.damage.test_damage import city_study, row_of
from tests.support import strips

NAN = np.nan
FEET_CRS = 2228  # California zone 4
STOREYS = np.array([2, 3, 4, 6])


@cache
def context():
    return make_plan(*load_study(city_study(row_of(40).translate(-400, 0).to_frame().assign(storeys=2)))).context


def footprints(**columns):
    count = max(len(values) for values in columns.values() if not isinstance(values, str))
    return row_of(count).drop(columns="storeys").assign(**columns)


def read(buildings, **keys):
    """The city, and its warnings as one text."""
    with collect_warnings() as warnings:
        city = DamageKeys(buildings=buildings, **keys).open().bind(context()).city
    return city, "\n".join(warnings)


def drawn_storeys(city, building):
    stock = city.stock.take(np.full(300, building))
    return set(draw_kinds(stock, city.shares, city.typology, city.mix, np.random.default_rng(0))[0].storeys)


@pytest.mark.parametrize(
    ("columns", "unit", "metres"),
    [
        ({"height_ft": 10 * STOREYS}, "feet", 3.048),
        ({"Height (feet)": 10 * STOREYS}, "feet", 3.048),
        ({"height_ft": [f"{10 * count} ft" for count in STOREYS]}, "feet", 3.048),
        ({"HEIGHTROOF": 10 * STOREYS}, "feet", 3.048),
        ({"height": 10 * STOREYS, "floors": STOREYS}, "feet", 3.048),
        ({"height": 300 * STOREYS, "floors": STOREYS}, "centimetres", 3),
        ({"height_cm": 300 * STOREYS}, "centimetres", 3),
        ({"height": 3 * STOREYS}, "metres", 3),
    ],
)
def test_the_unit_of_heights_is_honoured_and_stated(columns, unit, metres):
    city, _ = read(footprints(**columns))
    assert_allclose(city.stock.height_m, metres * STOREYS)
    assert f" in {unit}" in city.description


@pytest.mark.parametrize(
    ("buildings", "unit", "first_m"),
    [
        (footprints(height=[20, 30, 40]).to_crs(FEET_CRS), "ft", 6.096),
        (footprints(height=[20, 30, 40]).to_crs(FEET_CRS), "m", 20),
        (footprints(height=["20", "30 ft", "40 ft"]), "ft", 6.096),
        (footprints(height=[40, 41, 42], floors=4 * np.ones(3)), "ft", 12.192),
        (footprints(height=[350, 900, 1200]), "cm", 3.5),
    ],
)
def test_a_doubtful_unit_is_asked_for(buildings, unit, first_m):
    with pytest.raises(geosite.InputError, match=f'height_unit = .*"{unit}"'):
        read(buildings)
    assert read(buildings, height_unit=unit)[0].stock.height_m[0] == pytest.approx(first_m)


def test_storeys_show_that_heights_are_metres_in_a_crs_of_feet():
    city, _ = read(footprints(height=3 * STOREYS, floors=STOREYS).to_crs(FEET_CRS))
    assert_allclose(city.stock.height_m, 3 * STOREYS)


@pytest.mark.parametrize("ground_m", [30, 240, 900])
def test_an_elevation_is_no_height_in_any_unit(ground_m):
    buildings = footprints(height=ground_m + 3 * STOREYS, floors=STOREYS)
    with pytest.raises(geosite.InputError, match=r"not an elevation.*height = false"):
        read(buildings)
    assert_array_equal(read(buildings, height=False)[0].stock.storeys, STOREYS)
    city, warnings = read(buildings.rename(columns={"height": "altezza"}))
    assert np.isnan(city.stock.height_m).all() and "altezza is not used" in warnings


def test_heights_above_the_grounds_elevation_are_doubted():
    _, warnings = read(footprints(height=np.arange(25, 37), ground_elev=np.full(12, 20)))
    assert "exceeds the ground's elevation" in warnings


def test_fill_values_are_no_heights_or_storeys(tmp_path):
    buildings = footprints(height=[9, 99, 255, -1, 0, 9999, 12], floors=[3, 99, 0, -9999, 999, 3, 4])
    city, _ = read(buildings)
    assert_array_equal(city.stock.height_m, [9, NAN, NAN, NAN, NAN, NAN, 12])
    assert_array_equal(city.stock.storeys, [3, NAN, NAN, NAN, NAN, 3, 4])
    assert read(footprints(height=[9, 99], floors=[3, 30]))[0].stock.height_m[1] == 99
    footprints(height=[9, 88]).to_file(tmp_path / "b.gpkg")
    assert_array_equal(read({"file": tmp_path / "b.gpkg", "nodata": 88})[0].stock.height_m, [9, NAN])


def test_a_tower_keeps_its_floors_when_its_height_is_dropped():
    city, warnings = read(footprints(height=[430.0], num_floors=[90]))
    assert city.stock.storeys[0] == 90 and "430 m is over 400 m" in warnings


@pytest.mark.parametrize(
    "name",
    ["NumFloors", "NUM_PIANI", "NB_ETAGES", "b3_bouwlagen", "numberOfFloorsAboveGround", "numberOfFl", "Geschosse"],
)
def test_usual_names_of_storeys(name):
    others = {"roof:levels": [1, 1], "num_floors_underground": [2, 2], "min_level": [1, 1], "roof_height": [2, 2]}
    city, warnings = read(footprints(**others, **{name: [4, 5]}, roof_material="metal", facade_material="brick"))
    assert_array_equal(city.stock.storeys, [4, 5])
    assert np.isnan([city.stock.height_m, city.stock.material]).all()
    assert f"storeys from {name};" in city.description and "not read from facade_material" in warnings


def test_a_shapefile_gives_what_its_geojson_does(tmp_path):
    tags = {
        "building:levels": ["1", "2"],
        "building:min_level": ["0", "1"],
        "building:material": ["brick", "concrete"],
        "building:levels:underground": ["3", "3"],
    }
    buildings = footprints(**tags)
    buildings.set_axis(["geometry", "building_l", "building_m", "building_1", "building_2"], axis=1).to_file(
        tmp_path / "b.shp"
    )
    city, warnings = read(tmp_path / "b.shp")
    for stock in (city.stock, read(buildings)[0].stock):
        assert_array_equal([stock.storeys, stock.material], [[1, 2], [MASONRY, CONCRETE]])
    assert "building_l looks like a name that a shapefile has cut" in warnings
    assert "not read from building_2" in warnings
    assert np.isnan(read(tmp_path / "b.shp", material=False)[0].stock.material).all()


def test_a_likely_column_is_named_and_so_is_much_sampling():
    buildings = footprints(height=[30, NAN, NAN], floors_total=[9, 1, 1])
    _, warnings = read(buildings)
    assert 'storeys = "floors_total"' in warnings and "most buildings (2) have no storeys" in warnings
    assert_array_equal(read(buildings, storeys="floors_total")[0].stock.storeys, [9, 1, 1])


def test_the_year_built_comes_before_a_bare_year():
    assert read(footprints(floors=[2], year=[2021], bouwjaar=[1930]))[0].stock.year[0] == 1930


def test_materials_that_the_model_lacks_and_facings_are_named():
    city, _ = read(footprints(floors=[2, 2, 2], material=["bamboo", "brick;concrete", "adobe"]))
    assert_array_equal(city.stock.material, [NAN, NAN, MASONRY])
    bamboo, mixed, adobe = city.remarks.notes
    assert "no bamboo" in bamboo and "mixed" in mixed and adobe == ""
    city, _ = read(footprints(floors=[3, 20, 3], **{"building:material": ["brick", "brick", "metal"]}))
    assert_array_equal(city.stock.material, [MASONRY, NAN, NAN])


def test_sheds_and_roofs_neither_take_nor_give_storeys():
    types = ["apartments", "yes", "shed", "garage", "garage", "bungalow", "roof", "ruins", "construction", "no"]
    buildings = footprints(building=types, levels=[6, NAN, NAN, NAN, 2, 6, NAN, NAN, NAN, NAN])
    city, _ = read(buildings)
    assert_array_equal(city.stock.storeys, [6, NAN, 1, 1, 2, 6])
    assert drawn_storeys(city, 1) == {6}
    for word, reason in zip(["roof", "ruin", "construction", "not a"], city.remarks.reasons[6:], strict=True):
        assert word in reason
    assert read(buildings, building_type=False)[0].rows.size == 10


@pytest.mark.parametrize(
    "column",
    [{"location": [None, "underground"]}, {"is_underground": [False, True]}, {"status": ["in use", "Pand gesloopt"]}],
)
def test_other_columns_tell_what_does_not_stand(column):
    assert read(footprints(floors=[2, 2], **column))[0].rows.tolist() == [0]


def test_parts_and_near_repeats_count_once():
    buildings = footprints(building=[None, "yes", "yes", "yes", None], levels=[5, NAN, 2, 2, 3])
    shapes = buildings.geometry.tolist()
    shapes[0] = shapes[1].buffer(-1)
    shapes[3] = shapely.transform(shapes[2], lambda xy: xy + 0.05)
    buildings = buildings.set_geometry(shapes, crs=buildings.crs)
    city, _ = read(buildings.assign(**{"building:part": ["yes", None, None, None, "yes"]}))
    assert city.rows.tolist() == [1, 2, 4] and city.stock.storeys.tolist() == [5, 2, 3]


def test_houses_are_not_drawn_from_towers():
    buildings = footprints(building=["apartments", "house", "yes", "bungalow"], levels=[20, NAN, NAN, NAN])
    city, _ = read(buildings)
    assert [drawn_storeys(city, building) for building in range(4)] == [{20}, {1, 2}, {20}, {1}]
    city, _ = read(buildings, shares=pd.DataFrame({"attribute": "storeys", "class": ["3-4", "9"], "count": 5}))
    assert [drawn_storeys(city, building) for building in (1, 2)] == [{3}, {3, 4, 9}]


def test_lists_in_cells_and_ids():
    city, _ = read(footprints(floors=[2, 2], id=[1, 2], osm_id=["w7", None], use=[["school", "shop"], np.array([])]))
    assert city.remarks.ids.tolist() == ["w7", "(feature 2)"]
    assert_array_equal(city.stock.sector, [1, NAN])


def test_an_unreadable_ring_costs_one_footprint(tmp_path):
    collection = row_of(3).to_crs(4326).to_geo_dict()
    ring = collection["features"][1]["geometry"]["coordinates"][0]
    collection["features"][1]["geometry"]["coordinates"] = [ring[:2]]
    (tmp_path / "b.geojson").write_text(json.dumps(collection))
    city, _ = read(tmp_path / "b.geojson")
    assert city.rows.tolist() == [0, 2] and "geometry" in city.remarks.reasons[1]


def test_shares_as_a_spreadsheet_has_them(tmp_path):
    rows = [("Material", "Brick", "45%"), (None, "RC", "35 %"), (None, "timber", "15%"), (None, "bamboo", "5%")]
    rows += [(None, "Total", "100%"), ("Floors", "1-2", "100%")]
    with pd.ExcelWriter(tmp_path / "census.xlsx") as book:
        pd.DataFrame({"a": [1, 2], "b": [3, 4]}).to_excel(book, sheet_name="Notes", index=False)
        pd.DataFrame(rows, columns=["Attribute", "Class", "Share (%)"]).to_excel(book, sheet_name="Data", index=False)
    city, warnings = read(row_of(), shares={"file": tmp_path / "census.xlsx", "sheet": "Data"})
    assert_array_equal(city.shares["material"].counts, [[45, 15, 35]])
    assert 'no class "bamboo"' in warnings and "of Brick, only the material" in warnings and "is a total" in warnings


def test_storeys_that_a_spreadsheet_made_a_date_are_refused():
    with pytest.raises(geosite.InputError, match="made a date"):
        read(row_of(), shares=pd.DataFrame({"attribute": "storeys", "class": ["02-Jan", "3"], "count": 5}))


def test_sections_join_whatever_their_zeros_and_houses_keep_theirs(tmp_path):
    buildings = gpd.GeoDataFrame(
        {"building": ["house", "yes"] * 2, "levels": [NAN, 8] * 2}, geometry=row_of(4).translate(-100, 0)
    )
    for layer in ("tracts", "wards"):
        strips("0012", "0013").to_file(tmp_path / "areas.gpkg", layer=layer)
    areas = {"file": tmp_path / "areas.gpkg", "layer": "tracts"}
    shares = pd.DataFrame({"section": [12, 13], "attribute": "material", "class": ["brick", "RC"], "buildings": 7})
    city, _ = read(buildings, shares=shares, sections=areas, section="unit", districts=areas, district="unit")
    kinds, _ = draw_kinds(city.stock, city.shares, city.typology, city.mix, np.random.default_rng(0))
    assert kinds.material.tolist() == [MASONRY, MASONRY, CONCRETE, CONCRETE]
    assert city.districts.tolist() == ["0012", "0012", "0013", "0013"]


def test_a_typology_in_a_users_own_words():
    table = pd.read_csv(DEFAULT_TYPOLOGY, comment="#").astype({"low": object})
    table["material"] = table["material"].replace({"concrete": "Reinforced concrete"}).fillna("any")
    damping = table["parameter"] == "damping"
    table.loc[damping, "low"] = [f"{100 * low:g}%" for low in table["low"][damping]]
    misspelt = table[damping].assign(parameter="dampng", low=0.01)
    city, warnings = read(row_of(), typology=pd.concat([table, misspelt]))
    for name, rows in read(row_of())[0].typology.rows.items():
        assert_allclose(list(vars(city.typology.rows[name]).values()), list(vars(rows).values()))
    assert "dampng are unknown" in warnings


def test_overlapping_parts_of_a_footprint_are_one_building():
    buildings = footprints(storeys=[2, 2])
    west, south, _, _ = buildings.total_bounds
    wings = [shapely.box(west + start, south, west + start + 12, south + 10) for start in (0, 8)]
    buildings = buildings.iloc[:1].set_geometry([shapely.MultiPolygon(wings)], crs=buildings.crs)
    assert_allclose(read(buildings)[0].stock.length_m, 20, rtol=0.01)


def test_a_list_of_fill_values(tmp_path):
    footprints(storeys=[2, 77, 88, 3]).to_file(tmp_path / "b.gpkg")
    city, _ = read({"file": tmp_path / "b.gpkg", "nodata": [77, 88]})
    assert_array_equal(city.stock.storeys, [2, NAN, NAN, 3])
