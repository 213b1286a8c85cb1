"""SAC and miniSEED files, which ObsPy writes here from a synthetic sine."""

import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from geosite.io.tables.reading import read_table
from geosite.shaking.records.stations import each_stations_records, horizontals_of

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

SINE_G = 0.2 * np.sin(2 * np.pi * 2.5 * 0.01 * np.arange(400))
SINE_MPS2 = (9.80665 * SINE_G).astype(np.float32)


def trace(samples=SINE_MPS2, *, start_s=0.0, channel="HNE", **header):
    import obspy

    start = obspy.UTCDateTime(2000, 1, 1) + start_s
    return obspy.Trace(samples, {"delta": 0.01, "station": "SYN", "channel": channel, "starttime": start, **header})


def written(path, kind, *traces):
    import obspy

    obspy.Stream(list(traces)).write(str(path), format=kind)
    return path


@pytest.mark.parametrize("kind", ["SAC", "MSEED"])
def test_a_file_is_read_in_the_units_that_the_user_states(tmp_path, kind):
    path = written(tmp_path / "a[1].dat", kind, trace())
    with pytest.raises(geosite.InputError, match=r"does not state its units.*--units"):
        geosite.read_records(path)
    (record,) = geosite.read_records(path, units="m/s2")
    assert (record.dt_s, record.azimuth_deg, record.station) == (0.01, 90, "SYN")
    assert_allclose(record.acceleration_g, SINE_G, atol=1e-7)


@pytest.mark.parametrize("kind", ["SAC", "MSEED"])
@pytest.mark.parametrize("lost_bytes", [4, 700])
def test_a_truncated_file(tmp_path, kind, lost_bytes):
    path = written(tmp_path / "a", kind, trace(np.tile(SINE_MPS2, 5)))
    path.write_bytes(path.read_bytes()[:-lost_bytes])
    with pytest.raises(geosite.InputError, match="truncated"), geosite.errors.collect_warnings():
        geosite.read_records(path, units="m/s2")


def test_without_obspy_the_message_says_how_to_install_it(tmp_path, monkeypatch):
    path = written(tmp_path / "a.sac", "SAC", trace())
    monkeypatch.setitem(sys.modules, "obspy", None)
    with pytest.raises(geosite.InputError, match=r"a.sac: this is SAC.*pip install obspy"):
        geosite.read_records(path, units="m/s2")


@pytest.mark.parametrize(("kind", "offset"), [("MSEED", np.int32(0)), ("SAC", np.float32(0.37))])
def test_counts_do_not_pass_for_acceleration(tmp_path, kind, offset):
    path = written(tmp_path / "a", kind, trace((1000 * SINE_G).astype(np.int32) - offset))
    with pytest.raises(geosite.InputError, match="whole counts"):
        geosite.read_records(path, units="gal")


def test_a_gap_is_refused_and_the_remedy_works(tmp_path):
    import obspy

    pieces = [trace(SINE_MPS2[:200]), trace(SINE_MPS2[202:], start_s=2.02)]
    with pytest.raises(geosite.InputError, match="HNE has gaps"):
        geosite.read_records(written(tmp_path / "a", "MSEED", *pieces), units="m/s2")
    merged = obspy.Stream(pieces).merge(fill_value="interpolate")
    (record,) = geosite.read_records(written(tmp_path / "a", "MSEED", *merged), units="m/s2")
    assert_allclose(record.acceleration_g, SINE_G, atol=0.001)


def test_what_a_sac_header_says(tmp_path):
    def read(channel, **header):
        return geosite.read_records(written(tmp_path / "a", "SAC", trace(channel=channel, sac=header)), units="m/s2")[0]

    turned = read("HN1", cmpaz=35.0, cmpinc=90.0, stdp=100.0)
    assert (turned.azimuth_deg, turned.housing) == (35, "borehole")
    assert read("HN3", cmpaz=0.0, cmpinc=0.0).vertical
    with pytest.raises(geosite.InputError, match="velocity, not an accelerogram"):
        read("HNE", idep=7)
    with pytest.warns(geosite.GeositeWarning, match="seismometer"):
        read("HHE")


def test_a_table_states_its_files_units_and_channels_are_aligned(tmp_path):
    path = written(tmp_path / "a", "MSEED", trace(channel="HNN"), trace(SINE_MPS2[10:], start_s=0.1))
    (components,) = each_stations_records(read_table(pd.DataFrame({"files": [str(path)], "units": "m/s2"}), "table"))
    for record in components.horizontals:
        assert_allclose(record.acceleration_g, SINE_G[10:], atol=1e-7)


def test_channels_of_different_hours_are_not_paired(tmp_path):
    path = written(tmp_path / "a", "MSEED", trace(channel="HNN"), trace(start_s=3600))
    with pytest.raises(geosite.InputError, match="HNN starts 3600 s before"):
        horizontals_of(geosite.read_records(path, units="m/s2"))
