import pytest

import geosite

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
