"""Tables of recorded motions, and tables that name record files."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from geosite.io.tables.reading import read_table
from geosite.shaking.measure import PGA, PGV, Measure
from geosite.shaking.recordings.stated_earthquakes import event_names, read_earthquakes
from geosite.shaking.recordings.tables import column_for, ln_over_rock, measure_columns
from geosite.shaking.records.stations import each_stations_records, with_recorded_motions

FIXTURES = Path(__file__).parents[3] / "fixtures" / "records"


def fixture(name):
    return read_table(FIXTURES / f"synthetic_{name}.csv", "")


def one_row(cells):
    return read_table(pd.DataFrame([cells]), "the table")


def values(table, period):
    measure = Measure.parse(period)
    _, ln_values = ln_over_rock(table, column_for(table, measure), 0.0, remedy="End its name with _gal.")
    return np.exp(ln_values)


@pytest.mark.parametrize(
    ("period", "holds", "expected"),
    [
        ("PGA", "motion", [0.2, 0.1, 0.05]),
        (0.2, "motion", [0.5, 0.25, 0.1]),
        (0.5, "amp", [2, 1, 0.5]),
        (1, "ln_amp", np.exp([0.5, -0.25, 0])),
    ],
)
def test_each_kind_of_column(period, holds, expected):
    table = fixture("recordings")
    assert column_for(table, Measure.parse(period)).holds == holds
    assert_allclose(values(table, period), expected)


def test_a_missing_value_is_reported():
    with pytest.warns(geosite.GeositeWarning, match="missing in row 4"):
        assert_allclose(values(fixture("recordings"), "PGV"), [15, 8, np.nan])


def test_a_period_is_usable_up_to_its_limit():
    with pytest.warns(geosite.GeositeWarning, match="beyond the usable period in row 4,"):
        assert_allclose(values(fixture("recordings"), 2), [0.04, 0.02, np.nan])  # the limits are 8, 2 and 1.6 s


@pytest.mark.parametrize(
    ("column", "value", "period"),
    [
        ("pga", 1, "PGA"),
        ("pga_g", 1, "PGA"),
        ("PGA (%g)", 100, "PGA"),
        ("SA(1.0) [% g]", 100, 1),
        ("pga_mg", 1000, "PGA"),
        ("pga_gal", 980.665, "PGA"),
        ("PGA (cm/sec/sec)", 980.665, "PGA"),
        ("psa_0.3_mps2", 9.80665, 0.3),
        ("PGA (mm/s²)", 9806.65, "PGA"),
        ("PGA (in/s2)", 386.0886, "PGA"),
        ("PGA (ft/s2)", 32.17405, "PGA"),
        ("pgv", 1, "PGV"),
        ("PGV (cm/sec)", 1, "PGV"),
        ("pgv_cmps", 1, "PGV"),
        ("PGV (m/s)", 0.01, "PGV"),
        ("pgv_mps", 0.01, "PGV"),
    ],
)
def test_one_g_or_one_cm_per_second_in_every_unit(column, value, period):
    assert_allclose(values(one_row({column: value}), period), 1, rtol=1e-6)


def test_columns_that_only_resemble_measures():
    assert measure_columns(one_row(dict.fromkeys(["pga_cmps", "pgv_g", "amp_1_sd", "psa_0", "2", "pga_flag"], 1))) == {}


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"pga": 0}, "zero or negative"),
        ({"pga": 13}, "over 12 g"),
        ({"ln_amp_pga": -8}, "no amplification"),
        ({"pga": 0.1, "amp_pga": 2}, "pga, amp_pga all give PGA"),
        ({"psa_1": 0.1}, r"no column for PGA. It has SA\(1.0\)"),
    ],
)
def test_faulty_motions(cells, message):
    with pytest.raises(geosite.InputError, match=message):
        values(one_row(cells), "PGA")


def test_each_rows_earthquake():
    table = fixture("recordings")
    earthquakes = read_earthquakes(table)
    assert event_names(table) == ["synthetic A", "synthetic A", "synthetic B"]
    assert earthquakes.magnitude.tolist() == [6, 6, 5.5]
    assert earthquakes.rake_deg.tolist() == [90, 90, 0]
    assert earthquakes.rjb_km.tolist() == [10, 25, 40]


@pytest.mark.parametrize(("cells", "message"), [({"mw": 60}, "from 2 to 9.5"), ({"rjb": 25000}, "Give it in km")])
def test_faulty_earthquakes(cells, message):
    with pytest.raises(geosite.InputError, match=message):
        read_earthquakes(one_row(cells))


def test_each_stations_files_are_found_beside_the_table():
    three_files, one_file, no_file, columns = each_stations_records(fixture("stations"))
    assert no_file is None
    for components in (three_files, one_file, columns):
        peaks_g = {record.azimuth_deg: record.pga_g for record in (*components.horizontals, components.vertical)}
        assert peaks_g == pytest.approx({0: 0.2, 90: 0.1, None: 0.05}, rel=1e-5)


def test_motions_from_record_files_are_rotd50():
    with pytest.warns(geosite.GeositeWarning, match=r"SA\(6.0\) is beyond the usable period in row 3\."):
        table, added = with_recorded_motions(fixture("stations"), (PGA, PGV, Measure.parse(6)))
    # The horizontals are in phase, so the motion is along one line.
    pga_g = np.hypot(0.2, 0.1) * np.cos(np.pi / 4)
    pgv_cmps = 2 * 980.665 * pga_g / (2 * np.pi * 2.5)
    assert added
    assert_allclose(values(table, "PGA"), [pga_g, pga_g, np.nan, pga_g], rtol=0.002)
    assert_allclose(values(table, "PGV"), [pgv_cmps, pgv_cmps, np.nan, pgv_cmps], rtol=0.01)
    assert np.isnan(values(table, 6)).tolist() == [False, True, True, False]


def test_a_tables_own_motion_comes_before_its_files():
    table = one_row({"pga": 0.3, "files": "absent.AT2"})
    assert with_recorded_motions(table, (PGA,)) == (table, False)


@pytest.mark.parametrize(
    ("names", "message"),
    [
        (["peer_000.AT2", "peer_up.AT2"], "1 horizontal and 1 vertical"),
        (["peer_000.AT2", "esm.ASC"], "different time steps"),
        (["peer_old.AT2", "esm.ASC"], "not perpendicular"),
        (["absent.AT2"], "absent.AT2"),
    ],
)
def test_files_that_are_not_one_recording(names, message):
    table = one_row({"files": ";".join(str(FIXTURES / f"synthetic_{name}") for name in names), "use_anyway": "yes"})
    with pytest.raises(geosite.InputError, match=f"row 1: .*{message}"):
        list(each_stations_records(table))
