import numpy as np
import pandas as pd
import pytest

import geosite
from geosite.soil.columns.column import Soil
from geosite.soil.columns.curves import Darendeli, Linear, Menq, Tabulated
from geosite.soil.columns.soil_tables import read_curves, read_soil_profile

MOTION = geosite.simulate_record(5.5, 15, kappa_s=0.03, dt_s=0.01)
HEADER = "thickness_m,vs_mps,unit_weight_knm3,model,pi,ocr,damping,strength_kpa"
ROWS = ["5,150,14,darendeli,20,1,,10", "10,220,15,darendeli,15,1,,", ",760,22,linear,,,0.01,"]


@pytest.fixture
def respond(tmp_path):
    def amplification(header=HEADER, rows=ROWS, motion=MOTION):
        (tmp_path / "p.csv").write_text("\n".join([header, *rows]))
        return geosite.respond(tmp_path / "p.csv", motion, water_table_m=2).amplification("PGA")[0]

    return amplification


@pytest.mark.parametrize(("usual", "other"), [("strength_kpa", "Cu (kPa)"), ("unit_weight_knm3", "gamma_sat")])
def test_other_names_give_the_same_result(respond, usual, other):
    assert respond(HEADER.replace(usual, other)) == respond()


def test_what_is_not_used_is_named(respond):
    with pytest.warns(geosite.GeositeWarning, match="columns vane are not used"):
        respond(HEADER.replace("strength_kpa", "vane"))
    with pytest.warns(geosite.GeositeWarning, match="row 3: the last row is the elastic half-space"):
        respond(rows=ROWS[:2])


def test_ambiguous_tables_and_vertical_records_are_refused(respond):
    with pytest.raises(geosite.InputError, match="several profiles"):
        respond(f"Borehole No,{HEADER}", [f"{name},{row}" for name in "ab" for row in ROWS])
    with pytest.raises(geosite.InputError, match="decimal mark or a thousands"):
        respond(HEADER.replace(",", ";"), [row.replace(",", ";").replace("5;150", "2,500;150") for row in ROWS])
    with pytest.raises(geosite.InputError, match="vertical"):
        respond(motion=geosite.Record(MOTION.acceleration_g, 0.01, vertical=True))


CURVE = {"model": "Peat A", "strain": [0.0001, 0.01], "modulus_ratio": [1, 0.5], "damping": [0.02, 0.1]}
PEAT = Tabulated((0.0001, 0.01), (1, 0.5), (0.02, 0.1))


def test_curves_in_percent_equal_curves_in_fractions():
    in_percent = {"Soil": "Peat A", "Strain (%)": [0.01, 1], "G/Gmax": [1, 0.5], "Damping (%)": [2, 10]}
    assert read_curves(pd.DataFrame(CURVE)) == read_curves(pd.DataFrame(in_percent)) == {"peat_a": PEAT}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"strain": [0.01, 0.0001]}, "row 2: strain does not rise"),
        ({"strain": [0.01, 1]}, "row 2: strain is over 0.2"),
        ({"modulus_ratio": [100, 50]}, "not percent"),
        ({"damping": [0.02, np.nan]}, "row 2: damping is missing"),
    ],
)
def test_bad_curves_get_a_message(change, message):
    with pytest.raises(geosite.InputError, match=message):
        read_curves(pd.DataFrame(CURVE | change))


def test_each_column_reaches_its_property():
    rows = [
        {"model": "Darendeli", "pi": 20, "ocr": 2, "pi_sd": 4, "su": 35, "k0": 0.9, "sd_ln_vs": 0.1},
        {"model": "menq", "cu": 3, "d50_mm": 0.4, "d50_sd": 0.1, "ocr": 0, "mean_stress_kpa": 80},
        {"model": "peat-a"},
        {"model": "linear", "damping": 0.01, "su": 500},
    ]
    table = pd.DataFrame(rows).assign(thickness_m=5, vs_mps=300, unit_weight_knm3=18)
    _, profile = read_soil_profile(table, pd.DataFrame(CURVE), water_table_m=2, k0=0.6)
    assert profile.soils == (
        Soil(Darendeli(pi=20, ocr=2), k0=0.9, strength_kpa=35, sd_ln_vs=0.1, index_sd=(("pi", 4),)),
        Soil(Menq(cu=3, d50_mm=0.4), k0=0.6, mean_stress_kpa=80, index_sd=(("d50_mm", 0.1),)),
        Soil(PEAT, k0=0.6),
        Soil(Linear(0.01), k0=0.6),
    )
    assert profile.water_table_m == 2 and profile.velocities.thickness_m.tolist() == [5, 5, 5, np.inf]
