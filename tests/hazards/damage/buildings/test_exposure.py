"""Points, tables with positions, and rows that stand for many buildings."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from affine import Affine
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy.stats import kstest

import geosite
from geosite.grid.sites import Sites
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.buildings.footprints import plans_of
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.outcome import Damage
from geosite.hazards.damage.products.city_page import Scene, city_page
from geosite.hazards.damage.products.maps import BuiltCells
from tests.hazards.damage.buildings.test_building_files import footprints, read
from tests.hazards.damage.test_damage import city_study
from tests.support import SOUTH, UTM, WEST, shared

X, Y = WEST + 10_000, SOUTH + 5005
MODEL = """<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><exposureModel id="synthetic">
<conversions><costTypes><costType name="structural" type="{cost}" unit="EUR"/></costTypes>
<area type="{area}" unit="SQM"/></conversions>{rest}</exposureModel></nrml>"""


def points(rows, step_m=50.0, **columns):
    places = shapely.points(X + step_m * np.arange(rows), Y)
    return gpd.GeoDataFrame({"storeys": [2] * rows} | columns, geometry=places, crs=UTM)


def table(rows, **columns):
    places = points(rows, **columns).to_crs(4326)
    return pd.DataFrame(places.drop(columns="geometry")).assign(lon=places.geometry.x, lat=places.geometry.y)


def plan_areas(city):
    return city.stock.length_m * city.stock.width_m


def test_every_form_of_points_gives_the_same_city(tmp_path):
    given_points = points(3, id=["007", "008", "009"], n_buildings=[1.5, 0, 20])
    frame = table(3, id=["007", "008", "009"], n_buildings=[1.5, 0, 20])
    frame.to_csv(tmp_path / "plain.csv", index=False)
    frame.to_csv(tmp_path / "european.csv", index=False, sep=";", decimal=",", encoding="utf-16")
    frame.to_excel(tmp_path / "book.xlsx", index=False)
    given_points.to_file(tmp_path / "points.gpkg", promote_to_multi=True)
    given_points.to_csv(tmp_path / "wkt.csv", index=False)
    for source in (given_points, frame, *tmp_path.iterdir()):
        city, warnings = read(source, crs=UTM)
        assert_allclose(city.centres.xy, shapely.get_coordinates(given_points.geometry), atol=0.01)
        assert_array_equal(city.counts, [1.5, 0, 20])
        assert list(city.features["id"]) == ["007", "008", "009"]
        assert "n_buildings is read as the number of buildings" in warnings
        assert "3 of 3 rows" in city.description and "a usual plan for 3" in city.description


def test_polygons_in_a_column_of_text(tmp_path):
    footprints(storeys=[2, 3]).to_crs(4326).to_csv(tmp_path / "b.csv", index=False)
    city, _ = read(tmp_path / "b.csv")
    assert_allclose(plan_areas(city), 24 * 12, rtol=0.01)


def test_a_count_is_used_only_where_it_is_certain():
    for buildings, counts, message in (
        (points(2, taxonomy="MUR", number=[3, 4]), [3, 4], "is read as the number"),
        (points(2, number=[3, 4]), [1, 1], 'add count = "number"'),
        (points(2, buildings=[3, 4], n_buildings=[5, 6]), [1, 1], 'add count = "buildings"'),
        (footprints(storeys=[2, 2], BUILDINGS=[3, 4]), [1, 1], 'add count = "BUILDINGS"'),
    ):
        city, warnings = read(buildings)
        assert list(city.counts) == counts and message in warnings
        city, warnings = read(buildings, count=False)
        assert list(city.counts) == [1, 1] and "count" not in warnings


def test_a_faulty_count_is_never_one_building(tmp_path):
    path = tmp_path / "b.csv"
    for cell, fault in ((-2, "row 3: n is negative"), ("many", 'row 3, n: "many"')):
        table(2, n=[4, cell]).to_csv(path, index=False)
        with pytest.raises(geosite.InputError, match=fault):
            read(path, count="n")
    with pytest.raises(geosite.InputError, match="empty or 0 in every row"):
        read(points(2, n=0), count="n")
    city, warnings = read(points(3, n=[4, None, 2], cost=[10, 20, None]), count="n", value="cost")
    assert list(city.remarks.reasons) == ["", "its count, n, is empty", ""]
    assert_array_equal(city.values, [10, np.nan])
    assert "cost is empty" in warnings and city.occupants is None


def test_a_value_that_ignores_the_count_is_doubted():
    counts = np.array([1, 3, 10, 30, 100])
    _, warnings = read(points(5, n=counts, cost=900, people=4 * counts), count="n", value="cost", occupants="people")
    assert "cost is read as the total" in warnings and "people is read" not in warnings


def test_a_row_without_a_position_keeps_its_place():
    city, _ = read(table(3).assign(lat=lambda frame: frame["lat"].mask(frame.index == 1)))
    assert list(city.rows) == [0, 2] and "empty" in city.remarks.reasons[1]


def test_a_model_by_region_is_told_that_it_has_no_positions():
    with pytest.raises(geosite.InputError, match=r"has no positions.*lon and lat"):
        read(shared("city/piedmont_residential_exposure_gem.csv"))


@pytest.mark.parametrize(
    ("columns", "keys", "areas_m2"),
    [
        ({"storeys": [2, 10]}, {}, [150, 300]),
        ({"footprint_area": [80, None]}, {}, [80, 150]),
        ({"footprint_area": [80, 90]}, {"area": False}, [150, 150]),
        ({"PlanArea_sqft": [1000, 2000]}, {}, [92.9, 185.8]),
        ({"PlanArea": [1000, 2000]}, {}, [150, 150]),
        ({"PlanArea": [1000, 2000]}, {"area": "PlanArea"}, [1000, 2000]),
        ({"floor_area_m2": [200, 2]}, {}, [100, 150]),
        ({"TOTAL_AREA_SQM": [2000, 0], "BUILDINGS": [10, 0]}, {}, [100, 150]),
    ],
)
def test_the_plan_of_a_point(columns, keys, areas_m2):
    city, _ = read(points(2, **columns), **keys)
    assert_allclose(plan_areas(city), areas_m2, rtol=1e-3)
    measured = plans_of(city.outlines, city.centres.crs)
    assert_allclose(measured[:2], [city.stock.length_m, city.stock.width_m], rtol=0.01)
    assert_allclose(np.sin(np.radians(measured[2] - city.stock.azimuth_deg)), 0, atol=0.02)


def test_points_are_turned_evenly():
    city, _ = read(points(1000, step_m=0.5))
    assert kstest(city.stock.azimuth_deg / 180, "uniform").pvalue > 0.01


@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.permutations(range(6)), st.integers(0, 99))
def test_neither_order_nor_seed_turns_a_point(order, seed):
    buildings = points(6, step_m=0, n_buildings=np.arange(6) + 2)
    usual, _ = read(buildings)
    shuffled, _ = read(buildings.iloc[order], seed=seed)
    assert len(set(usual.stock.azimuth_deg)) == 6
    assert_array_equal(shuffled.stock.azimuth_deg, usual.stock.azimuth_deg[order])


def test_points_among_footprints():
    buildings = footprints(storeys=[2] * 4, building=["yes", "yes", "yes", None])
    shapes = [buildings.geometry[0], buildings.geometry[0].centroid, *buildings.geometry[2:].centroid]
    city, _ = read(buildings.set_geometry(shapes, crs=UTM))
    assert list(city.rows) == [0, 2]
    assert_allclose(plan_areas(city), [288, 150], rtol=0.01)


def test_a_tract_is_no_building_and_is_mapped_by_its_counts():
    tracts = [shapely.box(X + west, Y - 50, X + west + 200, Y + 50) for west in (0, 0, 0, 200)]
    city, _ = read(points(4, n=[30, 9, 1, 0]).set_geometry(tracts, crs=UTM), count="n")
    assert_allclose(plan_areas(city), 150)
    cells = BuiltCells.of_city(city, np.array([[1.0, 0.0, 0.0, 1.0]]))
    east_m = np.arange(25, 400, 50)
    sites = Sites(X + east_m, np.full(8, Y), city.centres.crs, (Affine(50, 0, X, 0, -50, Y + 25), (1, 8)))
    assert_allclose(cells.probability(sites)[0], [0.75] * 4 + [np.nan] * 4)


@pytest.mark.parametrize("rows", [1, 3])
def test_a_point_or_a_line_of_them_gets_a_map_around_it(rows):
    extent = DamageKeys(buildings=points(rows)).open().extent
    assert not extent.has_area
    assert f"{rows} of {rows} rows" in str(geosite.check(city_study(points(rows))))


@pytest.mark.parametrize(
    ("cost", "area", "values"),
    [
        ("aggregated", "aggregated", [10, 20]),
        ("per_asset", "aggregated", [20, 60]),
        ("per_area", "aggregated", [1000, 4000]),
        ("per_area", "per_asset", [2000, 12_000]),
    ],
)
def test_openquake_costs_become_totals(tmp_path, cost, area, values):
    assets = table(2, taxonomy="MUR", UNITS=[2, 3], COST=[10, 20], area=[100, 200])
    assets[:1].to_csv(tmp_path / "a.csv", index=False)
    assets[1:].to_csv(tmp_path / "b.csv", index=False)
    fields = '<field oq="number" input="UNITS"/><field oq="value" type="structural" input="COST"/>'
    rest = f"<assets>a.csv b.csv</assets><exposureFields>{fields}</exposureFields>"
    (tmp_path / "model.xml").write_text(MODEL.format(cost=cost, area=area, rest=rest))
    city, _ = read(tmp_path / "model.xml", value="COST")
    assert list(city.counts) == [2, 3] and list(city.values) == values


def test_openquake_assets_inside_the_xml(tmp_path):
    place = table(1).iloc[0]
    asset = f"""<assets><asset id="a1" number="7" taxonomy="MUR"><location lon="{place.lon}" lat="{place.lat}"/>
    <costs><cost type="structural" value="10"/></costs><tags storeys="2"/>
    <occupancies><occupancy occupants="21" period="night"/></occupancies></asset></assets>"""
    (tmp_path / "model.xml").write_text(MODEL.format(cost="per_asset", area="aggregated", rest=asset))
    city, warnings = read(tmp_path / "model.xml", value="structural", occupants="night")
    assert "material is not read" not in warnings
    assert (city.counts[0], city.values[0], city.occupants[0], city.class_texts[0]) == (7, 70, 21, "MUR")


def test_the_page_of_points_without_sway():
    city, _ = read(points(3))
    city = replace(city, counts=np.array([1.0, 0.0, 1.0]))
    draws = {state: np.full((3, 2), 0.6) for state in STATES[1:]} | {"storeys": np.full((3, 2), 2)}
    damage = Damage(
        city=city, draws=draws, given_shaking={}, measures=(), own_measure=np.zeros(3), shaking_correlation=np.zeros(3)
    )
    page = city_page(Scene.of(damage), 6.5, "Synthetic")
    assert "2 of 3 rows are shown" in page and "drawn as a block" in page and '<footer class="still">' in page


def test_a_run_keeps_points_and_counts_their_buildings(tmp_path):
    medians_g = {f"{state}_g": [0.1 * rank] for rank, state in enumerate(STATES[1:], start=1)}
    curves = pd.DataFrame({"class": "own", "measure": "PGA", "beta": 0.6} | medians_g)
    buildings = table(2, n_buildings=[10, 2.5], taxonomy="own")
    study = city_study(buildings, fragility=curves, records=None) | {"grid": {"resolution_m": 100}}
    result = geosite.run(study, out=tmp_path)
    assert set(gpd.read_file(tmp_path / "buildings.gpkg").geom_type) == {"Point"}
    assert "SimpleMarker" in (tmp_path / "buildings.qml").read_text()
    assert not (tmp_path / "city.html").exists()
    assert "city.html is not written" in (tmp_path / "report.html").read_text()
    assert result.buildings["p_slight"].notna().all()
    assert result.tables["damage_totals"]["buildings"][0] == pytest.approx(12.5, abs=0.5)


def test_init_knows_exposure_from_stations(tmp_path):
    table(2, taxonomy="MUR", number=[3, 4], structural=5).to_csv(tmp_path / "assets.csv", index=False)
    points(2).to_file(tmp_path / "houses.gpkg")
    table(2, station=["A", "B"], vs30=[300, 400]).to_csv(tmp_path / "stations.csv", index=False)
    table(2, height=[300, 400]).drop(columns="storeys").to_csv(tmp_path / "wells.csv", index=False)
    text = geosite.init(tmp_path).read_text()
    assert '# buildings = "assets.csv"\n# count = "number"\n# vulnerability = "taxonomy"\n# # value = ' in text
    assert 'buildings = "houses.gpkg"' in text and text.count("[damage]") == 2
    assert 'stations = "stations.csv"' in text
