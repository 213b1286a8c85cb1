"""The soil class and the plasticity of SPT samples."""

import pandas as pd
import pytest

from geosite.errors import collect_warnings
from geosite.hazards.liquefaction.soundings.located import read_soundings
from geosite.hazards.liquefaction.soundings.soil_classes import Soil, soil_named

SPELLINGS = {
    Soil.CLEAN_SAND: [
        "SP",
        "gw",
        "Loose SAND with pockets of clay",
        "FILL: sand",
        "sandstone GRAVEL",
        "sand (CL seams)",
        "zand",
        "細砂",
    ],
    Soil.SAND_WITH_SOME_FINES: ["SP-SM", "SW/SC", "clayey SAND", "SILTY SAND", "arena arcillosa", "sable limoneux"],
    Soil.SAND_WITH_FINES: ["SM", "SC-SM", "SC/CL", "Silty sand (SM)"],
    Soil.SILT: ["ML", "CL-ML", "silty clay (CL-ML)", "clayey SILT", "limo argilloso", "clSi", "砂質シルト"],
    Soil.CLAY: ["CH", "cl", "MH", "silty CLAY", "Soft, sandy clay with gravel", "clay, sand lenses", "Ton, sandig"],
    Soil.PEAT_OR_ROCK: ["Pt", "fibrous PEAT", "veen", "weathered sandstone"],
    None: ["", "fill", "rock fill", "MADE GROUND", "fill with some clay", "3"],
}


@pytest.mark.parametrize("soil", SPELLINGS)
def test_symbols_and_descriptions(soil):
    assert {text: soil_named(text) for text in SPELLINGS[soil]} == dict.fromkeys(SPELLINGS[soil], soil)


def read_log(**columns):
    log = pd.DataFrame(columns).assign(id="B1", lon=20, lat=40, n60=8, depth_m=lambda rows: rows.index + 1)
    with collect_warnings() as said:
        return read_soundings(log, None, None, None).by_name["B1"], " ".join(said)


def test_the_class_decides_where_plasticity_is_blank():
    log, said = read_log(USCS=["CH", "CH", "CL", "SM", "SC", "SP", "Pt"], pi=[30, None, 3, None, 15, 20, 0])
    assert log.clay_like.tolist() == [True, True, False, False, True, False, True]
    assert log.fines_percent[[3, 5]].tolist() == [12, 0]
    assert "B1 (3 m, 6 m) have a pi and a soil class that disagree" in said and "B1 (4 m) are silt" in said
    assert "not used" not in said


def test_a_blank_without_a_class_is_sand_by_name_and_depth():
    log, said = read_log(pi=[30, None, "NP", None])
    assert log.clay_like.tolist() == [True, False, False, False]
    assert "B1 (2 m, 4 m) have neither pi nor a known soil class, and are taken as sand" in said
