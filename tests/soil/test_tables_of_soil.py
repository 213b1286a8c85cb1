"""Tables of profiles and soundings as their owners keep them."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from geosite.errors import InputError, collect_warnings
from geosite.hazards.liquefaction.soundings.located import read_soundings
from geosite.soil.columns.soil_tables import read_soil_profile
from geosite.soil.zones.simulation import Simulation, SiteResponseKeys
from geosite.study.loading import load_study
from geosite.study.manifest import _plain

NOTES = pd.DataFrame({"made": ["by", "on"], "up": ["me", "Monday"]})


def profiles():
    random = np.random.default_rng(0)
    return pd.DataFrame(
        {"station": f"{number:03}", "lon": lon, "lat": lat, "thickness_m": thickness_m, "vs_mps": vs_mps * share}
        for number, (lon, lat, vs_mps) in enumerate(random.uniform([20, 40, 200], [20.1, 40.1, 400], (10, 3)), start=1)
        for thickness_m, share in ((5, 0.6), (25, 1.2))
    )


def cones():
    return pd.DataFrame({"id": "A1", "lon": 20.1, "lat": 40.1, "depth_m": [1, 2, 3], "qc_mpa": 5, "fs_kpa": 30})


def with_notes(path, data):
    with pd.ExcelWriter(path) as book:
        NOTES.to_excel(book, sheet_name="Notes", index=False)
        data.to_excel(book, sheet_name="Data", index=False)
    return path


def checked_profiles(**keys):
    study = {"layer": [{"kind": "profiles", **keys}], "grid": {"resolution_m": 2000}, "amplification": {"periods": [1]}}
    return " ".join(geosite.check(study).split())


def test_row_numbers_called_id_do_not_split_profiles():
    table = profiles().assign(id=range(20))
    assert [profile.vs_mps.size for profile in geosite.read_profiles(table).values()] == [2] * 10
    text = checked_profiles(profiles=table)
    assert "10 profiles" in text and "(ID: station)" in text


def test_profiles_on_one_sheet_of_several(tmp_path):
    assert "10 profiles from p.xlsx" in checked_profiles(
        profiles=with_notes(tmp_path / "p.xlsx", profiles()), layer="Data"
    )
    assert len(geosite.read_profiles({"file": tmp_path / "p.xlsx", "sheet": "data"})) == 10


def test_profiles_find_stations_whose_leading_zeros_were_dropped():
    table = profiles()
    stations = table.drop_duplicates("station")[["station", "lon", "lat"]].astype({"station": float})
    assert "10 profiles" in checked_profiles(profiles=table.drop(columns=["lon", "lat"]), stations=stations)


@pytest.mark.parametrize(
    ("thickness", "velocity", "to_m", "to_mps"),
    [
        ("Thickness [feet]", "Vs (ft/sec)", 0.3048, 0.3048),
        ("Thickness (')", "Vs, feet per second", 0.3048, 0.3048),
        ("ThicknessFt", "VsFps", 0.3048, 0.3048),
        ("thickness in metres", "Vs (m s⁻¹)", 1, 1),
        ("H (cm)", "Vs (cm/s)", 0.01, 0.01),
        ("Depth to (m bgl)", "Vs (m/sec)", 1, 1),
    ],
)
def test_units_in_any_usual_spelling(thickness, velocity, to_m, to_mps):
    (profile,) = geosite.read_profiles(pd.DataFrame({thickness: [100, None], velocity: [2000, 4000]})).values()
    assert_allclose([profile.thickness_m[0], profile.vs_mps[0]], [100 * to_m, 2000 * to_mps])


def test_doubtful_columns_of_a_profile_are_named():
    with collect_warnings() as warnings:
        geosite.read_profiles(pd.DataFrame({"thickness": [10, None], "vs_fps": [600, 2000], "wet_dens": 1.9}))
    assert "wet_dens may hold the density" in warnings[0]
    assert "thickness states no unit" in warnings[1]


def soils():
    layers = {"thickness_m": [10, None], "vs_mps": [200, 760], "unit_weight_pcf": [120, 140]}
    return pd.DataFrame(layers | {"model": ["darendeli", "linear"], "pi": [15, None], "ocr": 1, "damping": 0.02})


def test_damping_that_curves_replace_is_named():
    with collect_warnings() as warnings:
        _, profile = read_soil_profile(soils(), None, 2.0)
    assert len(warnings) == 1 and "row 1: damping is not used" in warnings[0]
    assert profile.velocities.density_kgm3[0] == pytest.approx(120 * 16.0185, rel=1e-5)


def test_the_sheet_and_the_id_of_zones(tmp_path):
    path = with_notes(tmp_path / "z.xlsx", soils().assign(area="007", id=[1, 2]))
    with collect_warnings():
        with pytest.raises(InputError, match="only numbers the rows"):
            Simulation.of(SiteResponseKeys(profiles=path, layer="Data"), ())
        simulation = Simulation.of(SiteResponseKeys(profiles=path, layer="Data", id="area", curve_zones=(7,)), ())
    assert simulation.curve_zones == ["007"]
    assert "(ID: area)" in simulation.description


def test_a_study_names_a_sheet_either_way_and_its_settings_keep_the_choice(tmp_path):
    with_notes(tmp_path / "cpt.xlsx", cones())
    start = (
        "[scenario]\nmagnitude = 6.5\nepicentre = { lon = 20, lat = 40 }\n"
        '[[layer]]\nkind = "vs30"\nstations = "s.csv"\n'
    )
    for keys in ('soundings = "cpt.xlsx"\nlayer = "Data"', 'soundings = { file = "cpt.xlsx", sheet = "Data" }'):
        (tmp_path / "study.toml").write_text(f"{start}[liquefaction]\n{keys}\n")
        study, _ = load_study(tmp_path)
        assert study.liquefaction.open().points.x.tolist() == [20.1]
    settings = json.loads(json.dumps(_plain(study, tmp_path)))
    assert settings["liquefaction"]["soundings"] == {"file": "cpt.xlsx", "layer": "Data"}


def test_a_contractors_file_is_asked_for_an_id_and_a_position(tmp_path):
    path = tmp_path / "a.csv"
    path.write_text("Water at:,1.2,m below ground\n,,\nDepth (m),qc (MN/m2),fs (MPa)\n1,5,0.03\n2,5,0.03\n")
    with pytest.raises(InputError, match=r"ID among Depth \(m\).*sounding_id.*add lon and lat"):
        read_soundings(path, None, None, None)
    path.write_text(
        "Water at:,1.2,m below ground\n,,\nDepth (m),qc (MN/m2),fs (MPa),sounding_id,lon,lat\n"
        "1,5,0.03,A,20,40\n2,5,0.03,A,20,40\n"
    )
    assert read_soundings(path, None, None, None).by_name["A"].qc.tolist() == [5000, 5000]


def test_soundings_find_their_stations_in_another_spelling():
    stations = pd.DataFrame({"id": [1], "name": ["a 1"], "lon": [20.5], "lat": [40.5]})
    soundings = read_soundings(cones().drop(columns=["lon", "lat"]), stations, None, None)
    assert soundings.points.table.texts(soundings.id_column) == ["A1"]
