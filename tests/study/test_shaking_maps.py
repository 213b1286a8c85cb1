"""The shaking of a study, from a model or a ShakeMap: in its maps, and at its buildings and soundings."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from numpy.testing import assert_allclose

import geosite
from geosite.grid.crs import LON_LAT, parse_crs
from geosite.grid.sites import Sites
from geosite.shaking.measure import PGA, Measure
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from geosite.study.loading import load_study
from geosite.study.plan import make_plan
from geosite.study.shaking import study_shaking
from tests.hazards.damage.test_damage import city_study, row_of
from tests.hazards.liquefaction.test_liquefaction import cones, ground_study
from tests.shaking.shakemaps import LON, falloff, grid_xml, saved, uncertainty_xml
from tests.support import SOUTH, UTM, WEST, assert_opens_in_qgis, raster, shared, study

pytestmark = pytest.mark.filterwarnings("ignore::geosite.GeositeWarning")

PGA_SIGMA = np.hypot(0.265, 0.502)  # tau and phi in Boore & Atkinson (2008), Table 8
SCENARIO = {"magnitude": 6.5, "epicentre": {"lon": -122.9, "lat": 36.3}}
SITES = Sites(WEST + np.array([3000.0, 15_000.0]), SOUTH + np.array([4000.0, 12_000.0]), parse_crs(UTM))


def level_study(scenario, vs30=250, periods=("PGA", 1.0)):
    layer = {"kind": "vs30", "raster": raster(lambda east, north: vs30, cell=2000), "sd_ln": 0.01}
    return study(layer, grid={"resolution_m": 2000}, scenario=scenario, periods=periods)


def shaking_of(keys):
    plan = make_plan(*load_study(keys))
    model, _ = plan.evidence.fit(conditioned=True)
    return study_shaking(plan, model.fused)


def cells_of(maps):
    x, y = np.meshgrid(maps.x, maps.y)
    return Sites(x.ravel(), y.ravel(), SITES.crs)


def said(keys):
    return " ".join(geosite.check(keys).split())


@pytest.fixture
def grid(tmp_path):
    return saved(tmp_path, grid_xml(level={"SVEL": 200}))


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """A run with a trace that crosses the map, and soundings."""
    folder = tmp_path_factory.mktemp("shaken")
    trace = shapely.LineString([(-123.1, 36.1), (-122.8, 36.3)])
    keys = level_study({"magnitude": 6.5, "rupture": trace}, periods=["PGA", "PGV", 1.0])
    geosite.run(keys | {"liquefaction": ground_study(cones(3))["liquefaction"]}, out=folder)
    return folder


def test_the_map_is_the_models_rock_motion_times_the_amplification():
    keys = level_study(SCENARIO, periods=["PGA", "PGV", 1.0])
    maps = geosite.run(keys).maps
    assert maps.shaking.chunks is not None
    maps = maps.compute()
    scenario = shaking_of(keys).scenario
    for name in ("PGA", "PGV", "SA(1.0)"):
        band = maps.sel(measure=name)
        rock = np.exp(scenario.ln_rock_motion(Measure.parse(name), cells_of(maps)))
        assert_allclose((band.shaking / band.amplification).to_numpy().ravel(), rock, rtol=1e-5)
    assert_allclose(maps.shaking_sigma.sel(measure="PGA"), PGA_SIGMA, atol=0.002)


def test_without_a_place_there_is_no_map():
    assert "shaking" not in geosite.run(level_study(None)).maps


def custom_study(periods, rock_mps=760):
    layer = {"kind": "custom", "estimate": lambda *where: (0.5, 0.1), "reference_vs30_mps": rock_mps}
    grid = {"resolution_m": 2000, "bounds": (-123.0, 36.1, -122.8, 36.3)}
    return study(layer, grid=grid, scenario=SCENARIO, periods=periods)


def test_a_period_that_the_model_lacks_is_nodata_and_no_error():
    result = geosite.run(custom_study([1.0, 15.0]))
    assert result.maps.shaking.notnull().any(["y", "x"]).to_numpy().tolist() == [True, False]
    assert any("The shaking at SA(15.0) is nodata" in line for line in result.record["assumptions"])
    assert "shaking" not in geosite.run(custom_study([15.0])).maps


def test_a_rock_that_the_model_cannot_be_brought_to_is_no_error():
    keys = custom_study([1.0], rock_mps=1000)
    assert "Shaking is not mapped" in said(keys)
    assert "shaking" not in geosite.run(keys).maps
    keys["reference_rock"] = {"vs30_mps": 760, "conversion": "boore_atkinson"}
    assert "shaking" in geosite.run(keys).maps


def test_the_files_have_units_and_reach_sample_plot_and_the_report(written):
    with rasterio.open(written / "shaking.tif") as file:
        assert (file.descriptions, file.units) == (("PGA", "PGV", "SA(1.0)"), ("g", "cm/s", "g"))
    assert geosite.open_results(written).maps.shaking.attrs["units"] == "g; PGV in cm/s"
    places = pd.DataFrame({"lon": [-122.9], "lat": [36.2]})
    assert geosite.sample(written, places)[["shaking_PGV", "shaking_sigma_PGA"]].notna().all(axis=None)
    assert list(geosite.plot(written, "shaking")) == ["shaking_pga", "shaking_pgv", "shaking_sa_1_0"]
    report = (written / "report.html").read_text("utf-8")
    assert "Shaking for PGV (cm/s)" in report and '"kind": "rupture"' in report
    rupture = gpd.read_file(written / "scenario_rupture.gpkg").to_crs(4326)
    assert_allclose(rupture.total_bounds, [-123.1, 36.1, -122.8, 36.3], atol=1e-4)


def test_qgis_opens_the_shaking_and_the_rupture(written, tmp_path):
    project = (written / "project.qgs").read_text("utf-8")
    assert "./shaking_sigma.tif" in project and "./scenario_rupture.gpkg" in project
    assert project.index("./shaking.tif") < project.index("./amplification.tif")  # as in the report
    assert_opens_in_qgis(tmp_path, written / "project.qgs")


def test_soundings_carry_their_shaking_in_their_table_and_their_geopackage(written):
    table = geosite.open_results(written).tables["liquefaction_soundings"]
    points = gpd.read_file(written / "stations.gpkg")
    assert_allclose(table["pga_sigma"], PGA_SIGMA, atol=0.002)
    assert_allclose(points[["pga_g", "pga_sigma"]], table[["pga_g", "pga_sigma"]], rtol=1e-6)


def test_a_studys_own_maps_serve_as_a_shakemap(written):
    first = geosite.open_results(written).maps
    files = {"shakemap": written / "shaking.tif", "shakemap_sigma": written / "shaking_sigma.tif"}
    for given in (files, {"shakemap": first.shaking, "shakemap_sigma": first.shaking_sigma}):
        keys = level_study(SCENARIO | given, vs30=700, periods=["PGA", "PGV", 1.0])
        second = geosite.run(keys).maps.compute()
        assert_allclose(second.shaking, first.shaking, rtol=1e-5)
        assert_allclose(second.shaking_sigma, first.shaking_sigma, rtol=1e-5)


@pytest.mark.parametrize("vs30", [180, 760])
def test_a_shakemap_is_not_amplified_again(grid, vs30):
    maps = geosite.run(level_study({"shakemap": grid}, vs30)).maps.compute()
    expected = 0.2 * falloff(*cells_of(maps).in_crs(LON_LAT))
    assert_allclose(maps.shaking.sel(measure="PGA").to_numpy().ravel(), expected, rtol=1e-5)


def test_what_is_taken_from_the_file_and_what_is_assumed_are_said(grid):
    words = said(level_study({"shakemap": grid}, periods=["PGA", 0.5]))
    for part in ("M 6.5 earthquake", "site counts once", "interpolated (SA(0.5) on the map)", "has no sigma for PGA"):
        assert part in words
    assert "states magnitude 6.5; the study's 7.2" in said(level_study({"shakemap": grid, "magnitude": 7.2}))


def test_sigma_is_the_files_where_it_has_one_and_else_the_models(grid):
    measures = Measure.parse_all(["PGA", 3**0.5])
    assert_allclose(shaking_of(level_study({"shakemap": grid})).at(measures, SITES)[1][0], PGA_SIGMA, atol=0.002)
    saved(grid.parent, uncertainty_xml(), "uncertainty.xml")
    shaking = shaking_of(level_study({"shakemap": grid}))
    assert_allclose(shaking.at(measures, SITES)[1], [[0.3, 0.3], [0.55, 0.55]], rtol=1e-5)
    assert_allclose(np.hypot(*shaking.between_and_within(measures, SITES)), shaking.at(measures, SITES)[1])
    assert_allclose(shaking_of(level_study({"shakemap": grid, "shakemap_sigma": 0})).at(measures, SITES)[1], 0)


def test_four_periods_of_a_spectrum_give_back_its_peak():
    maps = geosite.run(level_study(SCENARIO, vs30=760, periods=["PGA", 0.15, 0.3, 0.5, 1.0, 3.0])).maps.compute()
    doubled = 2 * maps.shaking.sel(measure=["PGA", "SA(0.3)", "SA(1.0)", "SA(3.0)"])
    found = geosite.run(level_study(SCENARIO | {"shakemap": doubled}, periods=[0.15, 0.5])).maps.shaking
    assert_allclose(found, 2 * maps.shaking.sel(measure=["SA(0.15)", "SA(0.5)"]), rtol=1e-3)


def test_the_rock_motion_times_the_site_term_at_the_shakemaps_vs30_is_the_shakemap(grid):
    shaking = shaking_of(level_study({"shakemap": grid}, vs30=500))
    (ln_rock,), _ = shaking.on_rock((PGA,), SITES)
    (ln_site,) = BOORE_ATKINSON.ln_site_terms((PGA,), np.log([200, 200]), ln_rock)
    assert_allclose(np.exp(ln_rock + ln_site), 0.2 * falloff(*SITES.in_crs(LON_LAT)), rtol=1e-5)
    assert (ln_site > 0.1).all()


def test_without_its_vs30_the_rock_motion_is_the_shakemap_over_the_amplification(tmp_path):
    keys = level_study({"shakemap": saved(tmp_path, grid_xml())})
    maps = geosite.run(keys).maps.sel(measure="PGA").compute()
    (ln_rock,), _ = shaking_of(keys).on_rock((PGA,), cells_of(maps))
    assert_allclose(np.exp(ln_rock), (maps.shaking / maps.amplification).to_numpy().ravel(), rtol=1e-5)


def test_site_response_at_soundings_starts_from_that_rock_motion(grid):
    record = geosite.simulate_record(6, 15, kappa_s=0.04, dt_s=0.02, seed=1)
    profile = pd.DataFrame({"thickness_m": [25, None], "vs_mps": [200, 760], "unit_weight_knm3": 19})
    profile = profile.assign(model="linear", damping=0.02)
    keys = ground_study(cones(1), records=[record, record], profiles=profile) | {"scenario": {"shakemap": grid}}
    result = geosite.run(keys)
    table = result.tables["liquefaction_soundings"]
    (ln_rock,), _ = shaking_of(keys).on_rock((PGA,), Sites(table["lon"].to_numpy(), table["lat"].to_numpy(), LON_LAT))
    assert_allclose(table["rock_pga_g"], np.exp(ln_rock), rtol=1e-5)
    assert any("is taken out first" in line for line in result.record["assumptions"])


def test_buildings_carry_the_shakemaps_shaking_whatever_their_ground(grid):
    scenario = {"scenario": {"shakemap": grid, "shakemap_sigma": 0.4}}
    soft, stiff = (
        geosite.run(city_study(row_of(2), vs30=vs30, realisations=4) | scenario).buildings for vs30 in (180, 760)
    )
    assert_allclose(soft["drift_mean"], stiff["drift_mean"])
    centres = soft.centroid.to_crs(4326)
    pga_g = 0.2 * falloff(centres.x, centres.y)
    assert_allclose(soft["pga_g"], pga_g, rtol=1e-4)
    assert_allclose(soft[["pga_sigma", "sa_sigma"]], 0.4)
    assert soft["period_s"].between(0.1, 1).all() and (soft["sa_g"] / pga_g).between(1.25, 3).all()


def test_a_shakemap_that_does_not_fit_the_study_is_refused(grid, tmp_path):
    elsewhere = saved(tmp_path, grid_xml(lon=LON + 3), "elsewhere.xml")
    pga_only = {"scenario": {"shakemap": saved(tmp_path, grid_xml({"PGA": 20}), "pga.xml")}}
    in_percent = {"PGA": raster(lambda east, north: 5, cell=2000)}
    refusals = {
        "has no shaking on the study's map": level_study({"shakemap": elsewhere}),
        r"SA\(4.0\) cannot be interpolated": level_study({"shakemap": grid}, periods=[1.0, 4.0]),
        "stations or shakemap, not both": level_study(SCENARIO | {"shakemap": grid, "stations": "a.csv"}),
        "needs a spectrum": city_study(row_of(1)) | pga_only | {"amplification": {"periods": ["PGA"]}},
        "states no magnitude": level_study({"shakemap": in_percent, "epicentre": SCENARIO["epicentre"]}),
        "states no epicentre": level_study({"shakemap": in_percent, "magnitude": 6}),
        "states no unit": level_study(SCENARIO | {"shakemap": in_percent}, periods=["PGA"]),
        "shakemap_sigma needs shakemap": level_study(SCENARIO | {"shakemap_sigma": 0.5}),
    }
    for words, keys in refusals.items():
        with pytest.raises(geosite.InputError, match=words):
            geosite.check(keys)


def test_a_shakemap_that_covers_a_part_leaves_the_rest_nodata(tmp_path):
    scenario = {"shakemap": saved(tmp_path, grid_xml(lon=LON + 0.35))}
    result = geosite.run(level_study(scenario))
    assert result.maps.shaking_sigma.isnull().mean() == pytest.approx(0.4, abs=0.11)
    assert any("of the map. The shaking there is nodata" in line for line in result.warnings)
    with pytest.raises(geosite.InputError, match=r"grid\.xml has no shaking at C"):
        geosite.run(ground_study() | {"scenario": scenario})


def test_alameda_has_the_shaking_of_1989():
    folder = shared("liquefaction/alameda")
    sites = pd.read_csv(folder / "cpt_sites.csv")
    layer = {"kind": "vs30", "raster": geosite.make_grid(bounds=(-122.35, 37.7, -122.2, 37.8), resolution_m=1000) + 200}
    shaking = shaking_of(study(layer, scenario={"shakemap": folder / "loma_prieta_shakemap_grid.xml"}))
    (ln_pga,), _ = shaking.at((PGA,), Sites(sites["lon"].to_numpy(), sites["lat"].to_numpy(), LON_LAT))
    # The table was interpolated in triangles, which differs from SciPy's bilinear interpolation by up to 0.0053 g.
    assert_allclose(np.exp(ln_pga), sites["shakemap_pga_g"], atol=0.006)
    assert np.exp(np.median(ln_pga)) == pytest.approx(0.21, abs=0.01)
    assert shaking.scenario.magnitude == 6.9


def test_a_shakemap_of_another_place_is_named(grid):
    assert "may be of another" not in said(level_study(SCENARIO | {"shakemap": grid}))
    a_degree_north = {"shakemap": grid, "epicentre": {"lon": -122.9, "lat": 37.3}}
    assert "has its epicentre 111 km from the study's earthquake" in said(level_study(a_degree_north))


def test_a_point_is_not_blamed_for_a_shakemaps_shaking(grid):
    assert "not on the ShakeMap's shaking" in said(level_study({"shakemap": grid}))


def test_a_shakemap_given_as_stations_is_pointed_to_its_key(grid):
    with pytest.raises(geosite.InputError, match="Give it as shakemap"):
        geosite.check(level_study(SCENARIO | {"stations": grid}))
