from contextlib import closing

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from numpy.testing import assert_allclose
from shapely import affinity

import geosite
from geosite.hazards.damage.assumptions.typology import DEFAULT_TYPOLOGY
from geosite.hazards.damage.products.city_page import frame_times_s
from geosite.hazards.damage.time_histories import assessment
from tests.browser import Browser
from tests.killed_run import run_until_killed
from tests.support import SOUTH, UTM, WEST, assert_opens_in_qgis, at, raster, shared, strips, study, turin_study

CHANCES = ["p_slight", "p_moderate", "p_extensive", "p_complete"]
PAIR = [geosite.simulate_record(6, 10, kappa_s=0.04, dt_s=0.01, seed=seed) for seed in (1, 2)]


def row_of(count=4, **columns):
    west = WEST + 10_000 + 50 * np.arange(count)
    return gpd.GeoDataFrame(
        {"storeys": [4] * count} | columns, geometry=shapely.box(west, SOUTH + 5000, west + 24, SOUTH + 5012), crs=UTM
    )


def city_study(buildings, magnitude=6.5, km=10, vs30=400, **keys):
    layer = {"kind": "vs30", "raster": raster(lambda east, north: vs30), "sd_ln": 0.01}
    epicentre = {"lon": -122.888, "lat": 36.1898 + km / 111}
    scenario = {"magnitude": magnitude, "epicentre": epicentre}
    return study(layer, grid={}, periods=["PGA", 0.2, 0.5, 1, 3], scenario=scenario) | {
        "damage": {"buildings": buildings, "records": PAIR} | keys
    }


def materials(**amounts):
    return pd.DataFrame({"attribute": "material", "class": ["masonry", "concrete"]} | amounts)


def chances(material="masonry", year=1900, **changes):
    return (
        geosite.run(city_study(row_of(material=material, year=year), realisations=60, **changes))
        .buildings[CHANCES]
        .mean()
    )


def test_damage_makes_sense():
    usual = chances()
    assert usual.is_monotonic_decreasing and 0.3 < usual["p_moderate"] < 0.95
    for milder in (chances(magnitude=5.5), chances(km=30), chances(vs30=900), chances("concrete", 2015)):
        assert (milder < usual).all()
    barely_felt = chances(magnitude=4, km=50)
    assert barely_felt["p_slight"] < 0.005 and barely_felt["p_moderate"] < 1e-4  # a crack in the very worst rubble


def test_records_are_turned_to_each_buildings_axes():
    north, east = PAIR[0], geosite.Record(0.2 * PAIR[1].acceleration_g, 0.01)
    frames = row_of(1, material="concrete", year=1960)
    turned = frames.set_geometry([affinity.rotate(frames.geometry[0], 90)], crs=UTM)
    usual, oblique, both = (
        geosite.run(city_study(buildings, records=records)).buildings.iloc[0]
        for buildings, records in (
            (frames, [north, east]),
            (frames.set_geometry(frames.rotate(45)), [north, east]),
            (turned, [geosite.Record(east.acceleration_g, 0.01), geosite.Record(-north.acceleration_g, 0.01)]),
        )
    )
    assert (usual["length_m"], usual["width_m"], usual["azimuth_deg"]) == pytest.approx((24, 12, 90), abs=0.1)
    assert both["drift_mean"] == pytest.approx(usual["drift_mean"], rel=0.01)
    assert oblique["drift_mean"] / usual["drift_mean"] == pytest.approx(np.cos(np.pi / 4), abs=0.1)


def test_bad_footprints_are_mended_or_listed_by_id(tmp_path):
    buildings = row_of(9, id=list("abcdefghi"), height=[13, 13, 13, 13, 13, 9999, -1, 13, 13], FID=1, Material="glass")
    shapes, (x, y) = buildings.geometry.tolist(), buildings.geometry[1].bounds[:2]
    shapes[1] = shapely.Polygon([(x, y), (x + 24, y + 20), (x + 24, y), (x, y + 12)])
    shapes[2] = shapely.MultiPolygon([shapes[2], affinity.translate(affinity.scale(shapes[2], 0.3, 0.3), 0, 30)])
    shapes[3], shapes[4], shapes[7], shapes[8] = (
        shapes[0].reverse(),
        None,
        affinity.scale(shapes[7], 0.05, 0.05),
        shapes[8].exterior,
    )
    result = geosite.run(city_study(buildings.set_geometry(shapes, crs=UTM)), out=tmp_path)
    table = result.buildings.set_index("id")
    assert (table["damage_state"].isna() == (table["reason"] != "")).all()
    for name, word in (("d", "repeats"), ("e", "empty"), ("h", "under 4"), ("i", "not a polygon")):
        assert word in table["reason"][name]
    for name, word in (
        ("a", "material is not understood"),
        ("b", "repaired"),
        ("c", "largest"),
        ("f", "height not from"),
        ("g", "height not from"),
    ):
        assert word in table["note"][name]
    assert any("id f, g" in warning for warning in result.warnings)
    assert result.tables["damage_totals"]["buildings"][0] == pytest.approx(5)
    assert table["Material_given"]["a"] == "glass" and table["sampled"]["a"] == "material era sector"


def test_openstreetmap_tags():
    tags = {
        "building": ["apartments", "yes", "church"],
        "amenity": [None, "school", None],
        "building:levels": ["5", None, None],
        "height": [None, "11 m", "40'"],
        "building:material": ["brick", "concrete", "stone"],
        "start_date": ["~1905", "1980-05-01", "C18"],
    }
    table = geosite.run(city_study(row_of(3, **tags).drop(columns="storeys"))).buildings
    assert table[["storeys", "material", "era", "sector", "sampled"]].to_numpy().tolist() == [
        [5, "masonry", "before 1916", "housing", ""],
        [3, "concrete", "1975-1995", "education", ""],
        [3, "masonry", "before 1916", "public", ""],
    ]


def test_shares_by_section_totals_by_district_and_cells():
    buildings, halves = row_of(4).translate(-100, 0).to_frame("geometry").assign(storeys=4), strips("west", "east")
    shares = pd.DataFrame(
        {"section": ["west", "east"] * 2, "attribute": ["material"] * 2 + ["period"] * 2, "buildings": 7}
    )
    shares["class"] = ["masonry", "reinforced concrete", "before 1919", "after 2008"]
    keys = city_study(buildings, shares=shares, sections=halves, section="unit", districts=halves, district="unit")
    result = geosite.run(keys | {"grid": {"resolution_m": 5}})
    table, totals = result.buildings, result.tables["damage_totals"].set_index(["group", "name"])
    assert table["material"].tolist() == ["masonry"] * 2 + ["concrete"] * 2
    assert totals.loc[("district", "west"), "complete"] == pytest.approx(table["p_complete"][:2].sum())
    expected = totals.loc[:, "buildings":"complete"]
    assert_allclose(expected.groupby("group").sum(), np.tile(expected.loc["all"], (6, 1)))
    x, y = table.centroid.x, table.centroid.y
    assert_allclose(at(result.maps.damage_probability, x + 7, y), table[CHANCES].T, rtol=1e-6)
    assert_allclose(at(result.maps.damage_zones, x, y), table["damage_state"].astype(float))
    assert np.isnan(at(result.maps.damage_zones, x[:3] + 25, y[:3])).all()
    coarse = geosite.run(keys | {"grid": {"resolution_m": 100}}).maps.damage_probability
    assert_allclose(coarse.squeeze().T, [table[CHANCES][:2].mean(), table[CHANCES][2:].mean()], rtol=1e-6)


def test_a_users_typology_replaces_the_assumptions():
    table = pd.read_csv(DEFAULT_TYPOLOGY, comment="#")
    table.loc[table["parameter"] == "shear_modulus_mpa", ["low", "high"]] *= 4
    usual, stiffer = (geosite.run(city_study(row_of(material="masonry"), typology=t)).buildings for t in (None, table))
    assert_allclose(stiffer["period_s"], usual["period_s"] / 2, rtol=1e-6)
    table.loc[table["parameter"] == "cohesion_mpa", "to_storeys"] = 3
    with pytest.raises(geosite.InputError, match=r"no row gives cohesion_mpa for masonry .* with 4 storeys"):
        geosite.check(city_study(row_of(), typology=table))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda keys: keys["damage"].update(buildings=row_of(12, height=250)), "not an elevation"),
        (lambda keys: keys["damage"].update(shares=materials(share=[0.45, 52])), "neither 1 nor 100"),
        (lambda keys: keys["damage"].update(shares=materials(buildings=[None, 52])), "row 1: buildings is missing"),
        (lambda keys: keys.pop("scenario"), "needs an earthquake"),
        (lambda keys: keys["damage"].update(storeys="floors"), 'no column for "floors"'),
        (lambda keys: keys["damage"].update(records=PAIR[:1]), "1 horizontal"),
        (
            lambda keys: keys["damage"].update(buildings=row_of().drop(columns="storeys")),
            "no building has storeys or a height",
        ),
    ],
)
def test_a_bad_study_gets_a_message(change, message):
    keys = city_study(row_of())
    change(keys)
    with pytest.raises(geosite.InputError, match=message):
        geosite.check(keys)


def test_a_killed_run_resumes_to_the_result_of_any_number_of_workers(tmp_path, capsys, monkeypatch):
    keys = city_study(row_of(12), realisations=50) | {"grid": {"resolution_m": 400}}
    monkeypatch.setattr(assessment, "_DRAWS_PER_BLOCK", 50)
    small_blocks = f"import {assessment.__name__} as assessment; assessment._DRAWS_PER_BLOCK = 50"
    run_until_killed(keys, tmp_path, batches=3, setup=small_blocks)
    resumed = geosite.run(keys, out=tmp_path, progress=True).buildings
    assert "Damage, resuming with" in capsys.readouterr().err
    assert resumed[CHANCES].equals(geosite.run(keys, workers=3).buildings[CHANCES])


def test_central_turin_as_it_is(tmp_path):
    census = {
        "shares": shared("city/turin_istat2011_sections.csv"),
        "sections": shared("city/turin_census_sections.gpkg"),
        "section": "SEZCENS",
    }
    result = geosite.run(
        turin_study(realisations=5, districts=census["sections"], district="NCIRCO", **census), out=tmp_path
    )
    table = result.buildings
    assert len(table) == 5550 and (table["p_slight"].isna() == (table["reason"] != "")).all()
    left_out = table[table["reason"] != ""].to_crs(32632)
    assert left_out.area.sum() < 0.002 * table.to_crs(32632).area.sum()  # slivers and kiosks
    with rasterio.open(tmp_path / "damage_probability.tif") as file:
        assert file.descriptions == ("slight", "moderate", "extensive", "complete")
        assert 0.3 < file.read(1, masked=True).mask.mean() < 0.8
    assert_opens_in_qgis(tmp_path / "pictures", *tmp_path.glob("*.tif"), tmp_path / "buildings.gpkg")


def drawn_at(browser, page, time_s):
    """The page's DOM and pixels, once it has unpacked the city."""
    browser.open(f"{page.as_uri()}?{time_s}#t={time_s}", width=1000, height=560)  # a new query loads it afresh
    browser.wait_for("document.getElementById('clock').value")
    return browser.value("document.documentElement.outerHTML"), np.asarray(browser.picture(), dtype=int)


def test_the_city_page_draws_sways_and_keeps_text_as_text(tmp_path):
    title = '</h1><script>document.title = "run"</script> $x'
    geosite.run(
        city_study(row_of(material=["masonry", "concrete"] * 2, year=[1900, 2015] * 2), km=3) | {"title": title},
        out=tmp_path,
    )

    start_s = frame_times_s(PAIR[0])[0]
    with closing(Browser(tmp_path / "profile")) as browser:
        (page, first), (_, later) = (drawn_at(browser, tmp_path / "city.html", start_s + s) for s in (2.5, 2.7))
    first, later = first[:480, 310:], later[:480, 310:]
    assert "<h1>&lt;/h1&gt;&lt;script&gt;" in page and 'id="help">Drag' in page
    assert f">{start_s + 2.5:.2f} s<" in page
    assert np.mean(first[..., 0] > first[..., 2] + 60) > 0.005  # warm colours, against a blue-grey sky
    assert (first != later).any(axis=2).sum() > 200
