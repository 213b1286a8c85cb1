"""What a record says of its sensor, station and quality, and what follows where it is used."""

import gzip
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geosite
from geosite.cli.directivity import directivity as directivity_command
from geosite.cli.record import record as record_command
from geosite.cli.respond import respond as respond_command
from geosite.errors import collect_warnings
from geosite.io.tables.reading import read_table
from geosite.shaking.measure import Measure
from geosite.shaking.records.formats.housing import housing_named
from geosite.shaking.records.stations import each_stations_records, horizontals_of, with_recorded_motions
from geosite.soil.zones.keys import SiteResponseKeys
from geosite.soil.zones.motions import recorded_motions
from tests.support import shared, study
from tests.support import stations as station_points

FIXTURES = Path(__file__).parents[3] / "fixtures" / "records"


def edited(path, fixture, *changes):
    text = (FIXTURES / f"synthetic_{fixture}").read_text()
    for old, new in changes:
        assert old in text
        text = text.replace(old, new)
    path.write_text(text)
    return path


def with_cells(path, fixture, *, first_line, per_line, width, cells):
    """The fixture with some cells of a numeric header, numbered from 1, set."""
    lines = (FIXTURES / f"synthetic_{fixture}").read_text().split("\n")
    for cell, value in cells.items():
        row, column = divmod(cell - 1, per_line)
        line = lines[first_line + row]
        lines[first_line + row] = f"{line[: column * width]}{value:{width}}{line[(column + 1) * width :]}"
    path.write_text("\n".join(lines))
    return geosite.read_records(path)[0]


def kiknet(folder, direction, station="SYN001", day="01"):
    changes = [("Dir.              4", f"Dir.              {direction}"), ("SYN001", station), ("01/01", f"01/{day}")]
    return edited(folder / f"{station}_{day}.{direction}", "kiknet.NS2", *changes)


def stations(*rows, **columns):
    table = pd.DataFrame({"files": [";".join(map(str, files)) for files in rows], **columns})
    with collect_warnings() as warnings:
        found = list(each_stations_records(read_table(table, "stations")))
    return found, "\n".join(warnings)


@pytest.mark.parametrize(
    ("cells", "housing", "location"),
    [
        ({}, "", ""),
        ({19: 1, 25: 42}, "building", "floor 42"),
        ({19: 2, 27: 4}, "bridge", ""),
        ({19: 2, 27: 0}, "", ""),
        ({19: 3, 28: 2}, "dam", ""),
        ({19: 3, 28: 0}, "", ""),
        ({19: 4}, "structure", ""),
    ],
)
def test_smc_structure_codes(tmp_path, cells, housing, location):
    record = with_cells(tmp_path / "a", "smc.smc", first_line=11, per_line=8, width=10, cells=cells)
    assert (record.housing, record.location, record.problem) == (housing, location, "")


def test_smc_problem_flag_and_corner(tmp_path):
    assert with_cells(tmp_path / "a", "smc.smc", first_line=11, per_line=8, width=10, cells={18: 1}).problem
    filtered = with_cells(tmp_path / "a", "smc.smc", first_line=17, per_line=5, width=15, cells={33: 0.2})
    assert filtered.usable_period_s == 4


def test_a_real_smc_record_is_filtered_at_a_tenth_of_a_hertz():
    (record,) = geosite.read_records(shared("records/formats/smc/0111a.smc"))
    assert (record.highpass_hz, record.housing, record.problem) == (0.1, "", "")


@pytest.mark.parametrize(("code", "housing"), [(4, ""), (5, "building"), (11, "bridge"), (12, "dam"), (50, "")])
def test_cosmos_station_types(tmp_path, code, housing):
    record = with_cells(tmp_path / "a", "cosmos.V2c", first_line=14, per_line=10, width=8, cells={19: code, 76: 2})
    assert (record.housing, record.problem) == (housing, "an uncorrected problem")


def test_a_cosmos_sensor_below_its_station(tmp_path):
    record = with_cells(tmp_path / "a", "cosmos.V2c", first_line=25, per_line=8, width=10, cells={52: -30.0})
    assert record.housing == "borehole"


@pytest.mark.parametrize(
    ("fixture", "old", "new", "housing", "problem"),
    [
        ("esm.ASC", "NDATA", "SENSOR_DEPTH_M: 100.0\nNDATA", "borehole", ""),
        ("esm.ASC", "NDATA", "SENSOR_DEPTH_M: 1.0\nNDATA", "", ""),
        ("esm.ASC", "NDATA", "HOUSING: Dam\nNDATA", "dam", ""),
        ("esm.ASC", "NDATA", "LATE/NORMAL_TRIGGERED: LT\nNDATA", "", "a late trigger"),
        ("esm.ASC", "NDATA", "PROCESSING: Bad quality record\nNDATA", "", "bad quality"),
        ("cesmd_new.V2", "\nChan  1: 315 Deg", "\nChan  1: 315 Deg   Location: Roof: Center", "building", ""),
        ("cosmos.V2c", "Location:", "Location: 18 m depth", "borehole", ""),
        ("geonet.V2A", "Nowhere", "Nowhere Tower Basement", "building", ""),
    ],
)
def test_other_headers(tmp_path, fixture, old, new, housing, problem):
    record = geosite.read_records(edited(tmp_path / "a", fixture, (old, new)))[0]
    assert (record.housing, record.problem) == (housing, problem)


@pytest.mark.parametrize("words", ["Deep Cove", "Hillcrest School", "Bridge Street", "Surface", "6 ft deep", ""])
def test_words_that_name_no_housing(words):
    assert housing_named(words) == ""


def test_depths_in_words():
    assert {housing_named(words) for words in ("Depth: 12 m", "30' below surface", "Downhole")} == {"borehole"}


def test_a_table_leaves_out_what_is_not_surface_motion(tmp_path):
    channels = {direction: kiknet(tmp_path, direction) for direction in range(1, 7)}
    rows = [[channels[number] for number in row] for row in ((1, 2), (4, 5), (1, 5), range(1, 7))]
    (borehole, surface, mixed, both), said = stations(*rows)
    assert (borehole, mixed) == (None, None)
    assert [record.location for record in (*surface.horizontals, *both.horizontals, both.vertical)] == ["surface"] * 5
    assert "row 1: left out, as the motion was recorded in a borehole" in said
    assert "row 3: left out, as the horizontals were recorded at the surface and in a borehole" in said

    (borehole, _, mixed, _), said = stations(*rows, use_anyway=["Yes", "", True, "no"])
    assert borehole.horizontals[0].housing == "borehole"
    assert mixed is None
    assert "in a borehole, but is used as sound free-field motion" in said

    with pytest.raises(geosite.InputError, match=r"too few rows have a usable record.*borehole.*use_anyway"):
        stations(rows[0])
    with pytest.raises(geosite.InputError, match="row 1: use_anyway is neither yes nor no"):
        stations(rows[0], use_anyway=["perhaps"])


@pytest.mark.parametrize(("other", "what"), [({"station": "SYN002"}, "stations"), ({"day": "02"}, "earthquakes")])
def test_files_of_two_recordings(tmp_path, other, what):
    files = [kiknet(tmp_path, 4), kiknet(tmp_path, 5, **other)]
    (mixed, _), said = stations(files, [FIXTURES / "synthetic_afad.txt"])
    assert mixed is None
    assert f"row 1: left out, as the files are of different {what}" in said
    with pytest.warns(geosite.GeositeWarning, match=f"different {what}"):
        horizontals_of(files)


def test_a_chosen_borehole_pair_is_used_with_a_warning_and_a_mixed_one_never(tmp_path):
    with pytest.warns(geosite.GeositeWarning, match="SYN001 was recorded in a borehole"):
        north, east = horizontals_of([kiknet(tmp_path, 1), kiknet(tmp_path, 2)])
    assert geosite.rotate(north, east, 30).housing == "borehole"
    with pytest.raises(geosite.InputError, match="in a borehole and at the surface"):
        geosite.rotd50(north, replace(east, housing=""), ["PGA"])


def test_a_dead_channel_is_named_and_its_row_left_out(tmp_path):
    time_s = np.arange(40) * 0.01
    pd.DataFrame({"time_s": time_s, "ns_g": np.sin(20 * time_s), "ew_g": 0.003}).to_csv(tmp_path / "a.csv", index=False)
    (dead, _), said = stations([tmp_path / "a.csv"], [FIXTURES / "synthetic_afad.txt"])
    assert dead is None
    assert "a.csv: channel ew is dead" in said
    assert "row 1: left out, as a horizontal is dead" in said


def test_units_are_not_ignored_in_silence():
    with pytest.warns(geosite.GeositeWarning, match="states its own units, so the units gal are not used"):
        (record,) = geosite.read_records(FIXTURES / "synthetic_peer_000.AT2", units="gal")
    assert record.pga_g == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (b"CORRECTED ACCELEROGRAM  COMP N08W\nFILE  0 OF UNCORRECTED ACCELEROGRAM DATA OF VOLUME I:\n", "USC"),
        (b"Uncorrected Accelerogram Data\nSynthetic\nChan  1: 90 Deg\n", r"CESMD \(DMG\) V1"),
        (b"Uncorrected Accelerogram Data\nUNIVERSIDAD DE CHILE - RENADIC\n", "RENADIC"),
        (b"* VOL1DS FILE: 0000/00\n", "BHRC"),
        (b"#Earthquake Information\n#StationCode: SYN\n", "CWB"),
        (b"****\nARCHIVO ESTANDAR DE ACELERACION:\n", "UNAM"),
        (b"\x89HDF\r\n\x1a\n\0\0\0\0", "ASDF"),
        (b"PK\x03\x04\0\0", "zip archive"),
        (gzip.compress(b"synthetic", mtime=0), "gzip archive"),
    ],
)
def test_a_format_that_is_not_read_is_called_by_its_name(tmp_path, content, name):
    (tmp_path / "a.txt").write_bytes(content)
    with pytest.raises(geosite.InputError, match=f"a.txt: this is .*{name}.*which is not read"):
        geosite.read_records(tmp_path / "a.txt")


def test_a_geonet_file_without_its_numeric_header(tmp_path):
    lines = (FIXTURES / "synthetic_geonet.V2A").read_text().split("\n")
    (tmp_path / "a.V2A").write_text("\n".join(lines[:16] + lines[26:28]))
    (record,) = geosite.read_records(tmp_path / "a.V2A")
    assert record.pga_g == pytest.approx(0.2, rel=1e-4)


def test_the_record_command_tells_a_borehole_channel_from_a_surface_one(tmp_path, capsys):
    record_command([kiknet(tmp_path, 1), kiknet(tmp_path, 4)])
    assert [line.split(",")[-1] for line in capsys.readouterr().out.splitlines()] == ["sensor", "borehole", "surface"]


@pytest.mark.parametrize("within", [False, True])
def test_respond_asks_for_within(tmp_path, capsys, within):
    (tmp_path / "profile.csv").write_text("thickness_m,vs_mps,model,damping\n10,300,linear,0.05\n,800,linear,0.01\n")
    respond_command(tmp_path / "profile.csv", kiknet(tmp_path, 1), periods="0.2", within=within)
    assert ("borehole" in capsys.readouterr().err) is not within


def test_too_few_surface_stations_for_a_map_are_refused_with_the_reason(tmp_path):
    files = [f"{kiknet(tmp_path, north)};{kiknet(tmp_path, north + 1)}" for north in (1, 1, 1, 4, 4, 4)]
    with pytest.raises(geosite.InputError, match=r"\(3 of 6\)\. In rows 1, 2, 3: .*borehole"):
        with_recorded_motions(read_table(pd.DataFrame({"files": files}), "stations"), (Measure.parse("PGA"),))


@pytest.mark.parametrize("fixture", ["geonet.V2A", "cesmd_old.V2"])
def test_a_channel_that_lost_its_first_line_is_not_passed_over(tmp_path, fixture):
    lines = (FIXTURES / f"synthetic_{fixture}").read_text().split("\n")
    del lines[[i for i, line in enumerate(lines) if line.lower().startswith("corrected")][1]]
    (tmp_path / "a").write_text("\n".join(lines))
    with pytest.raises(geosite.InputError, match="header"):
        geosite.read_records(tmp_path / "a")


def test_each_command_takes_its_sheets_from_one_workbook(tmp_path, capsys):
    book = tmp_path / "book.xlsx"
    profile = {"thickness_m": [30, None], "vs_mps": [200, 800], "model": "linear", "damping": 0.05}
    pairs = {"file": [str(FIXTURES / "synthetic_afad.txt")], "strike": [10]}
    with pd.ExcelWriter(book) as writer:
        pd.DataFrame(profile).to_excel(writer, sheet_name="Soil", index=False)
        pd.DataFrame(pairs).to_excel(writer, sheet_name="Pairs", index=False)
        pd.read_csv(FIXTURES / "synthetic_columns.csv").to_excel(writer, sheet_name="Motion", index=False)
    with pytest.raises(geosite.InputError, match="layer"):
        record_command([book])
    assert geosite.read_records({"file": book, "layer": "Motion"})[0].pga_g == pytest.approx(0.2)

    record_command([book], layer="Motion")
    assert ",ns,0.01,40,0.2," in capsys.readouterr().out
    respond_command(book, book, component="ns", layer="Soil", record_layer="Motion")
    assert capsys.readouterr().out.startswith("period_s,amplification")
    directivity_command(book, profile=book, select=False, water_table=2.0, layer="Pairs", profile_layer="Soil")
    assert "synthetic_afad.txt" in capsys.readouterr().out


def test_the_library_warns_of_a_borehole_motion_and_its_remedy_works(tmp_path):
    (borehole,) = geosite.read_records(kiknet(tmp_path, 1))
    profile = geosite.Profile([10, 0], [300, 800], damping=0.05)
    with collect_warnings() as warnings:
        geosite.respond(profile, borehole, soils="linear", input_motion="within")
        assert not warnings
        geosite.respond(profile, borehole, soils="linear")
    assert 'input_motion="within"' in warnings[0]


def test_a_zone_simulation_warns_of_a_borehole_motion(tmp_path):
    pgas_g = tuple(np.geomspace(0.01, 0.4, 10).tolist())
    with collect_warnings() as warnings:
        recorded_motions(SiteResponseKeys(profiles="unread.csv", records=[kiknet(tmp_path, 1)], scale_to_pga_g=pgas_g))
    assert "was recorded in a borehole" in warnings[0]


def test_too_few_surface_stations_for_f0_are_refused_with_the_reason(tmp_path):
    files = [f"{kiknet(tmp_path, north)};{kiknet(tmp_path, north + 1)}" for north in (1, 1, 1, 4, 4, 4)]
    sites = station_points(6).assign(files=files, ln_amp_1=np.arange(6) / 10)
    with pytest.raises(geosite.InputError, match=r"\(3 of 6\)\. In rows 1, 2, 3: .*borehole"):
        geosite.check(study({"kind": "f0", "stations": sites}, observed=sites.drop(columns="files")))
