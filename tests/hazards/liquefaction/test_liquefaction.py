import liquepy
import numpy as np
import pandas as pd
import pytest
import rasterio
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.special import ndtr

import geosite
from geosite.examples.liquefaction import soundings as demo_soundings
from geosite.hazards.liquefaction.procedure.triggering import BlowSounding, ConeSounding
from geosite.hazards.liquefaction.soundings.located import read_soundings
from geosite.shaking.measure import PGA
from tests.ground_motion import ln_motion
from tests.support import SOUTH, UTM, WEST, assert_opens_in_qgis, at, pulse_pairs, raster, strips, study

EPICENTRE = {"lon": -122.888, "lat": 36.235}  # the middle of the square


def cones(count=12, qc_mpa=None):
    random, depth_m = np.random.default_rng(3), np.arange(1, 81) / 4
    east, north = random.uniform(5000, 15_000, (2, count))
    strengths = 4 + east / 2000 if qc_mpa is None else [qc_mpa] * count
    return pd.concat(
        pd.DataFrame({"id": f"C{i}", "x": WEST + x, "y": SOUTH + y, "depth_m": depth_m, "qc_mpa": qc, "fs_kpa": 30.0})
        for i, (x, y, qc) in enumerate(zip(east, north, strengths, strict=True))
    ).reset_index(drop=True)


def ground_study(soundings=None, magnitude=7, **keys):
    layer = {"kind": "vs30", "raster": raster(lambda east, north: 220), "sd_ln": 0.01}
    section = {"soundings": cones() if soundings is None else soundings, "crs": UTM, "water_table_m": 2}
    scenario = {"magnitude": magnitude, "epicentre": EPICENTRE}
    return study(layer, grid={"resolution_m": 200}, periods=["PGA"], scenario=scenario) | {
        "liquefaction": section | keys
    }


def at_soundings(*arguments, **keys):
    return geosite.run(ground_study(*arguments, **keys)).tables["liquefaction_soundings"]


@pytest.mark.parametrize(("magnitude", "pga_g", "water_m"), [(6.2, 0.35, 1.0), (7.8, 0.2, 3.0)])
def test_cpt_factors_of_safety_equal_liquepys(magnitude, pga_g, water_m):
    random, depth_m = np.random.default_rng(5), np.arange(1, 1001) / 50
    for _ in range(4):
        qc, friction, u2 = (
            np.interp(depth_m, np.arange(21), random.uniform(*r, 21)) for r in ((700, 14e3), (0.003, 0.03), (0, 200))
        )
        table = pd.DataFrame(
            {"id": 1, "lon": 0, "lat": 0, "depth_m": depth_m, "qc_kpa": qc, "fs_kpa": qc * friction, "u2_kpa": u2}
        )
        ours = read_soundings(table.assign(gwl=water_m), None, None, None).by_name["1"]
        cone = liquepy.field.CPT(depth_m, qc, qc * friction, u2, water_m, a_ratio=0.8)
        # liquepy counts the soil above the first reading twice, unless its pre-drilled part is weightless.
        theirs = liquepy.trigger.run_bi2014(cone, pga=pga_g, m_w=magnitude, gwl=water_m, gamma_predrill=0, p_a=101.325)
        safety, compared = ours.crr_75 / ours.csr_75(pga_g, magnitude), theirs.factor_of_safety < 2  # it caps there
        differs = compared != (safety < 2)  # readings on the edge of clay, or of that cap
        # Near the surface its iteration can stop while C_N is still at its cap, short of its own equations' solution.
        c_n = np.minimum((101.325 / theirs.sigma_veff) ** (1.338 - 0.249 * theirs.q_c1n_cs.clip(21, 254) ** 0.264), 1.7)
        unsettled = ~np.isclose(theirs.q_c1n, c_n * qc / 101.325, rtol=1e-3)
        compared &= ~differs & ~unsettled
        assert compared.sum() > 200 and (differs & ~unsettled).sum() <= 5 and (depth_m[unsettled] < 5).all()
        assert_allclose(safety[compared], theirs.factor_of_safety[compared], rtol=0.02)


def test_spt_equals_an_example_worked_by_hand():
    """At 9 m, 19 kN/m³, water at 2 m: stresses of 171 and 102.33 kPa; C_N 0.9951; N = 10 at 75 %, C_R 0.95:
    (N1)60 11.82.

    15 % fines: 2.498 + 1.048 x 11.82 = 14.88; CRR 0.1589; K_sigma 0.9975.
    At 0.3 g: r_d 0.9312, CSR 0.3034; M 6.5: MSF 1.442.
    """
    table = pd.DataFrame(
        {"id": 1, "lon": 0, "lat": 0, "depth_m": [1.5, 9, 12, 15], "N": [5, 10, 45, 4], "PI": [0, 0, 0, 25]}
    )
    sounding = read_soundings(table.assign(fines=15, energy_ratio=75, gwl=2), None, None, None).by_name["1"]
    assert sounding.clean_sand[1] == pytest.approx(14.88, abs=0.01)
    expected = [np.nan, 0.1589 * 0.9975 * 1.442 / 0.3034, np.nan, np.nan]  # dry, loose, dense, clay
    assert_allclose(sounding.crr_75 / sounding.csr_75(0.3, 6.5), expected, rtol=2e-3)


@given(st.floats(0, 25), st.floats(0.1, 2))
def test_the_index_of_a_uniform_factor_of_safety(water_m, safety):
    depth_m, ones = np.arange(0.005, 24, 0.01), np.ones(2400)
    sounding = BlowSounding(depth_m, 19 * ones, water_m, 8 * ones, True, 0 * ones, ones < 0)
    expected = max(1 - safety, 0) * max(20 - water_m, 0) ** 2 / 4
    assert sounding.potential_index(sounding._crr_75 / safety) == pytest.approx(expected, abs=0.05)


@given(st.floats(100, 60_000), st.floats(0, 0.1), st.floats(0, 10), st.floats(4, 9.5))
def test_any_cone_reading_has_a_finite_index_that_grows_with_shaking(qc, friction, water_m, magnitude):
    depth_m, ones = np.geomspace(0.01, 60, 50), np.ones(50)
    sounding = ConeSounding(depth_m, np.nan * ones, water_m, qc * ones, qc * ones, friction * qc * ones)
    weak, strong = (sounding.potential_index(sounding.csr_75(pga_g, magnitude)) for pga_g in (0.1, 0.5))
    assert 0 <= weak <= strong < 100


def test_the_load_is_the_scenarios_and_the_chances_follow_its_scatter():
    row = at_soundings(cones(1, 9.0).assign(x=WEST + 10_065, y=SOUTH + 10_019), magnitude=6).iloc[0]
    assert row["pga_g"] == pytest.approx(np.exp(ln_motion(PGA, 6, np.array([0.0]), np.array([220.0])))[0], rel=0.01)
    sounding, deviates = (
        read_soundings(cones(1, 9.0).assign(gwl=2), None, None, UTM).by_name["C0"],
        np.linspace(-3, 3, 601),
    )
    over_the_curve = np.exp(np.hypot(0.566, 0.2) * deviates - 0.2)  # the model's sigma, and the curve's sigma and bias
    indices = [sounding.potential_index(sounding.csr_75(row["pga_g"] * factor, 6)) for factor in over_the_curve]
    assert_allclose(
        row[["p_over_5", "p_over_15"]].astype(float), ndtr(-np.interp([5, 15], indices, deviates)), atol=0.04
    )


def test_the_map_honours_soundings_units_and_reach(tmp_path):
    units = {"polygons": strips("sand", "sand", "sand", "rock", "sand"), "cannot_liquefy": ["rock"]}
    result = geosite.run(ground_study(cones(30), reach_m=2500, **units), out=tmp_path)
    table, bands = result.tables["liquefaction_soundings"], result.maps.liquefaction
    x, y = cones(30).groupby("id", sort=False)[["x", "y"]].first().to_numpy().T
    on_sand = x < WEST + 11_900
    assert_allclose(at(bands, x, y)[0, on_sand], table["lpi"][on_sand], atol=2)
    assert_allclose(at(bands, x, y)[1:, on_sand].T, table[["p_over_5", "p_over_15"]][on_sand], atol=0.08)
    assert np.isnan(at(bands, WEST + np.array([14_000, 1000]), SOUTH + np.array([10_000, 1000]))).all()
    assert not (bands[2] > bands[1]).any() and any("cannot liquefy" in warning for warning in result.warnings)
    with rasterio.open(tmp_path / "liquefaction.tif") as file:
        assert file.descriptions == ("lpi", "p_over_5", "p_over_15")


def test_a_small_earthquake_and_deep_water_give_a_map_of_zeros():
    for keys in ({"magnitude": 3}, {"water_table_m": raster(lambda east, north: 25)}):
        assert geosite.run(ground_study(**keys)).maps.liquefaction.max().compute() < 0.03


def test_directivity_acts_only_near_the_rupture_and_is_labelled(tmp_path):
    result = geosite.run(ground_study(directivity={"within_km": 4, "pairs": pulse_pairs(tmp_path)}))
    table, usual = result.tables["liquefaction_soundings"], at_soundings()
    x, y = cones().groupby("id", sort=False)[["x", "y"]].first().to_numpy().T
    near = np.hypot(x - WEST - 10_065, y - SOUTH - 10_019) < 4000
    assert near.any() and ((table["lpi"] > usual["lpi"]) == near).all() and (table["lpi"] == usual["lpi"])[~near].all()
    pair = geosite.directivity(pulse_pairs(tmp_path)).iloc[0]
    assert table["preliminary_directivity_factor"].max() ** 2 == pytest.approx(
        pair["csr75_normal"] / pair["csr75_parallel"]
    )
    assert "PRELIMINARY" in repr(result)


def test_the_load_from_site_response(tmp_path):
    profile = pd.DataFrame({"thickness_m": [30, None], "vs_mps": [200, 760], "unit_weight_knm3": 19})
    profile = profile.assign(model=["ishibashi_zhang", "linear"], pi=0, damping=0.01)
    pair = geosite.directivity(pulse_pairs(tmp_path), profile, water_table_m=2, depths_m=[0.25 + 19.75 / 2]).iloc[0]
    keys = {"soundings": cones(2).assign(unit_weight_knm3=19), "records": tmp_path / "pair.csv", "profiles": profile}
    depths = geosite.run(ground_study(scale_by="none", **keys)).tables["liquefaction_depths"][:80]
    found = np.interp(pair["depth_m"], depths["depth_m"], depths["csr75"])
    assert found == pytest.approx(np.sqrt(pair["csr75_normal"] * pair["csr75_parallel"]), rel=0.01)
    weak, strong = (at_soundings(magnitude=magnitude, **keys) for magnitude in (5, 7))
    assert (weak["p_over_5"] < strong["p_over_5"]).all()


def test_other_units_and_a_table_of_stations_give_the_same_result():
    table = cones()
    saved = table.assign(qc_mpa=table["qc_mpa"] * 1000, depth_m=table["depth_m"] / 0.3048).drop(columns=["x", "y"])
    saved = saved.rename(columns={"qc_mpa": "qc (kPa)", "depth_m": "Depth (ft)", "id": "CPT No"})
    stations = table.groupby("id", sort=False)[["x", "y"]].first().reset_index()
    assert_allclose(at_soundings(saved, stations=stations)["lpi"], at_soundings()["lpi"], rtol=1e-3)


def test_a_table_of_stations_gives_the_water_table_where_the_readings_do_not():
    table = cones(3)
    readings = table.drop(columns=["x", "y"]).assign(gwl_m=np.where(table["id"] == "C0", 4, np.nan))
    stations = table.groupby("id")[["x", "y"]].first().reset_index()

    def water_m(**column):
        soundings = read_soundings(readings, stations.assign(**column)[::-1], None, UTM)
        return [sounding.water_table_m for sounding in soundings.by_name.values()]

    assert_allclose(water_m(water_table_ft=[1, 10, None]), [4, 3.048, np.nan])
    for no_depths in ([1, "artesian", 2], [1, -3, 2]):
        with pytest.warns(geosite.GeositeWarning, match="no water table is taken from"):
            assert_allclose(water_m(water_table_m=no_depths), [4, np.nan, np.nan])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"soundings": cones(1).assign(depth_m=lambda t: t["depth_m"].where(t.index != 5, 0.3))},
            "row 6: the depth does not increase",
        ),
        ({"soundings": cones().rename(columns={"qc_mpa": "qc_kpa"})}, "cone resistance is typically 0.00"),
        ({"soundings": cones(qc_mpa=6000.0)}, "cone resistance is typically 6e"),
        ({"soundings": cones().rename(columns={"qc_mpa": "qc"})}, "qc states no known unit"),
        ({"soundings": cones().assign(fs_kpa=0.03)}, "sleeve friction is typically"),
        ({"soundings": cones().assign(x=lambda t: t["x"] + t["depth_m"])}, "position is not that of the first row"),
        ({"water_table_m": None}, "water table is missing"),
        ({"water_table_m": -2}, "above ground"),
        ({"polygons": strips("sand"), "cannot_liquefy": ["rock"]}, "no unit rock"),
        ({"directivity": {"within_km": 10}}, "exactly one of factor and pairs"),
    ],
)
def test_bad_input_gets_a_message(keys, message):
    with pytest.raises(geosite.InputError, match=message):
        geosite.check(ground_study(**keys))


def test_the_demo(tmp_path):
    result = geosite.demo("liquefaction", out=tmp_path)
    table = result.tables["liquefaction_soundings"]
    assert len(table) == demo_soundings()["sounding"].nunique() and table["synthetic"].all()
    assert 0.5 < (table["z_left_out"] ** 2).mean() < 2
    assert_opens_in_qgis(tmp_path / "pictures", tmp_path / "results" / "liquefaction.tif")


def test_fill_values_log_words_and_unused_columns():
    filled, gaps = (
        cones().assign(fs_kpa=lambda t, v=v: t["fs_kpa"].where(t.index % 7 != 3, v)) for v in (-32768, None)
    )
    assert at_soundings(filled).equals(at_soundings(gaps))
    log = pd.DataFrame({"id": 1, "lon": 0, "lat": 0, "depth_m": [2, 4, 6], "n60": ["WOH", "50/10", "7"], "pi": "NP"})
    assert read_soundings(log, None, None, None).by_name["1"].blows.tolist() == [0, 100, 7]
    said = geosite.check(ground_study(cones().assign(standpipe=1), water_table_m=240))
    assert "standpipe are not used" in said and "end above the water table" in " ".join(said.split())


def test_a_water_table_in_feet():
    in_feet = raster(lambda east, north: 10).assign_attrs(units="ft")
    said = " ".join(geosite.check(ground_study(water_table_m=in_feet)).split())
    assert "with water at 3.0 to 3.0 m" in said and "read as ft" in said


def test_check_says_that_too_few_soundings_give_no_map():
    said = " ".join(geosite.check(ground_study(cones(5))).split())
    assert "m; not mapped" in said and "only tables are written" in said
