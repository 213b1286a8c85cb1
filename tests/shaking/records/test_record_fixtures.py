"""Every reader, on the synthetic sines of fixtures/records."""

import re
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import geosite
from geosite.shaking.records.formats import FORMATS, format_of

FIXTURES = Path(__file__).parents[3] / "fixtures" / "records"
UP = "vertical"

# The time step in s, the number of samples, the high-pass corner in Hz, and each channel's name, direction and peak.
EXPECTED = {
    "peer_000.AT2": (0.005, 80, None, [("0", 0, 0.2)]),
    "peer_090.AT2": (0.005, 80, None, [("90", 90, 0.1)]),
    "peer_up.AT2": (0.005, 80, None, [("UP", UP, 0.05)]),
    "peer_old.AT2": (0.01, 40, 0.2, [("230", 230, 0.2)]),
    "peer_poles.AT2": (0.01, 40, 0.125, [("140", 140, 0.2)]),
    "esm.ASC": (0.01, 40, 0.25, [("HNE", 90, 0.2)]),
    "itaca.DAT": (0.02, 20, None, [("NS", 0, 0.2)]),
    "smc.smc": (0.005, 80, None, [("360", 0, 0.2)]),
    "knet.EW": (0.02, 100, None, [("E-W", 90, 0.2)]),
    "kiknet.NS2": (0.01, 200, None, [("N-S", 0, 0.2)]),
    "cesmd_old.V2": (0.02, 20, 0.16, [("90 DEG", 90, 0.1), ("UP", UP, 0.05), ("0 DEG", 0, 0.2)]),
    "cesmd_new.V2": (0.02, 20, 0.3, [("315 Deg", 315, 0.2)]),
    "cosmos.V2c": (0.02, 20, 0.1, [("360 deg", 0, 0.2), ("90 deg", 90, 0.1), ("Up", UP, 0.05)]),
    "geonet.V2A": (0.02, 20, 0.25, [("S16W", 196, 0.2), ("N74W", 286, 0.1), ("Up", UP, 0.05)]),
    "geonet.V1A": (0.02, 24, None, [("S16W", 196, 0.2), ("N74W", 286, 0.1), ("Up", UP, 0.05)]),
    "afad.txt": (0.01, 40, None, [("N-S", 0, 0.2), ("E-W", 90, 0.1), ("U-D", UP, 0.05)]),
    "columns.csv": (0.01, 40, None, [("ns", 0, 0.2), ("EW", 90, 0.1), ("up", UP, 0.05)]),
}
TEXT_FILES = [name for name in EXPECTED if not name.endswith(".csv")]


def text_of(name):
    return (FIXTURES / f"synthetic_{name}").read_text("ascii")


def read_edited(folder, name, old, new):
    assert old in text_of(name)
    (folder / name).write_text(text_of(name).replace(old, new, 1))
    return geosite.read_records(folder / name)


def assert_as_expected(records, name):
    dt_s, count, highpass_hz, channels = EXPECTED[name]
    sine = np.sin(2 * np.pi * 2.5 * dt_s * np.arange(count))
    for record, (component, direction, peak_g) in zip(records, channels, strict=True):
        assert (record.component, record.dt_s, record.highpass_hz) == (component, dt_s, highpass_hz)
        assert (record.vertical, record.azimuth_deg) == ((True, None) if direction == UP else (False, direction))
        assert_allclose(record.acceleration_g, peak_g * sine, atol=1e-5)


@pytest.mark.parametrize("name", EXPECTED)
def test_values_step_direction_and_filter(name):
    assert_as_expected(geosite.read_records(FIXTURES / f"synthetic_{name}"), name)


def test_every_format_has_a_fixture():
    assert {format_of(text_of(name).split("\n")) for name in TEXT_FILES} == set(FORMATS)


@pytest.mark.parametrize("name", EXPECTED)
def test_a_file_renamed_and_saved_on_windows(tmp_path, name):
    path = tmp_path / "record.txt"
    path.write_bytes((text_of(name) + "\n").replace("\n", "\r\n").encode("utf-8-sig"))
    assert_as_expected(geosite.read_records(path), name)


@pytest.mark.parametrize("name", TEXT_FILES)
def test_a_file_that_lacks_its_last_line(tmp_path, name):
    (tmp_path / name).write_text("\n".join(text_of(name).splitlines()[:-1]))
    with pytest.raises(geosite.InputError, match=f"{name}: the record is truncated"):
        geosite.read_records(tmp_path / name)


@pytest.mark.parametrize("name", TEXT_FILES)
@pytest.mark.parametrize("share", [0.05, 0.15, 0.3, 0.5, 0.7, 0.9])
def test_a_file_cut_anywhere(tmp_path, name, share):
    (tmp_path / name).write_text(text_of(name)[: int(share * len(text_of(name)))])
    with pytest.raises(geosite.InputError, match=rf"{name}.dat: .*(truncated|does not state|not a known kind)"):
        geosite.read_records((tmp_path / name).rename(tmp_path / f"cut.{name}.dat"))


@pytest.mark.parametrize("name", TEXT_FILES)
def test_no_cut_gives_a_wrong_channel(tmp_path, name):
    """A file cut between two channels may still be read, and one cut in its last sample may lose that sample."""
    text = text_of(name)
    whole = geosite.read_records(FIXTURES / f"synthetic_{name}")
    line_ends = [match.end() for match in re.finditer("\n", text)]
    for end in [*line_ends[::3], *range(len(text) - 16, len(text))]:
        (tmp_path / name).write_text(text[:end])
        try:
            records = geosite.read_records(tmp_path / name)
        except geosite.InputError:
            continue
        for record, expected in zip(records, whole, strict=False):
            assert_allclose(record.acceleration_g[:-1], expected.acceleration_g[:-1], atol=1e-3)
            assert record.pga_g == pytest.approx(expected.pga_g, rel=0.01)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("peer_000.AT2", "ACCELERATION", "DISPLACEMENT", "displacement, not an accelerogram"),
        ("peer_000.AT2", "UNITS OF G", "UNITS OF CM/S", r"velocity \(cm/s\), not an accelerogram"),
        ("peer_000.AT2", "UNITS OF G", "UNITS OF COUNTS", '"COUNTS" is not a known unit'),
        ("peer_000.AT2", "     80", "     75", "disagrees with its header: 80 samples of 75"),
        ("peer_000.AT2", ".0000000E+00", "************", "line 5: .* is not numbers"),
        ("peer_old.AT2", "0.0100", "", "does not state NPTS and DT"),
        ("esm.ASC", "ACCELERATION", "VELOCITY", "velocity, not an accelerogram"),
        ("esm.ASC", "ACCELERATION", "ACCELERATION RESPONSE SPECTRUM", "an acceleration response spectrum, not"),
        ("esm.ASC", "cm/s^2", "m/s^2", "peaks at 20 g"),
        ("esm.ASC", "NDATA: 40", "NDATA:", "header is truncated or damaged"),
        ("smc.smc", "2 CORRECTED ACCELEROGRAM", "3 VELOCITY", "velocity, not an accelerogram"),
        ("smc.smc", "2 CORRECTED ACCELEROGRAM", "5 RESPONSE SPECTRA", "response spectra, not an accelerogram"),
        ("smc.smc", "0.2000000E+03", "0.1700000E+39", "time steps are uneven"),
        ("knet.EW", "2000(gal)/8388608", "", "does not state its scale factor"),
        ("cosmos.V2c", "Corrected acceleration ", "Raw acceleration counts", "COSMOS V0, which holds raw counts"),
        ("cosmos.V2c", "approx    0", "approx  400", "20 steps of 0.02 s are not 400 s"),
        ("cosmos.V2c", "    20.000", "  -999.000", "does not state its time step"),
        ("afad.txt", "     0.000000", " -9999.000000", "samples are missing"),
        ("afad.txt", ": 0.01", ": 0,01", "does not state its time step"),
        ("knet.EW", "(s)  2", "(s)  3", "truncated: 100 samples of 150"),
        ("cesmd_old.V2", "OF ACCEL DATA", "OF VELOC DATA", "does not state its acceleration's"),
        ("cesmd_old.V2", "/&  ----------  END OF DATA FOR CHANNEL  2", "", "truncated in its channel 2"),
    ],
)
def test_a_faulty_file_is_refused(tmp_path, name, old, new, message):
    with pytest.raises(geosite.InputError, match=f"{name}: .*{message}"):
        read_edited(tmp_path, name, old, new)


@pytest.mark.parametrize(("number", "component"), list(enumerate(["N-S", "E-W", "U-D"] * 2, 1)))
def test_kiknet_numbers_its_channels(tmp_path, number, component):
    (record,) = read_edited(tmp_path, "kiknet.NS2", "Dir.              4", f"Dir.              {number}")
    assert (record.component, record.vertical) == (component, component == "U-D")


@pytest.mark.parametrize(
    ("name", "old", "new", "factor"),
    [
        ("peer_000.AT2", "UNITS OF G", "UNITS OF FT/SEC/SEC", 0.3048 / 9.80665),
        ("esm.ASC", "cm/s^2", "mm/s^2", 0.1),
        ("cosmos.V2c", "cm/sec2(04)", "in/sec2(07)", 2.54),
        ("afad.txt", "(gal)", "(mg)", 0.980665),
        ("knet.EW", "2000(gal)", "4000(gal)", 2),
        ("cesmd_new.V2", "cm/sec2", "in/sec2", 2.54),
    ],
)
def test_the_headers_unit_is_obeyed(tmp_path, name, old, new, factor):
    record = read_edited(tmp_path, name, old, new)[0]
    assert record.pga_g == pytest.approx(0.2 * factor, rel=1e-5)
