import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from tests.support import shared

SAMPLES = 0.1 * np.sin(np.arange(40) / 3)
AT2 = (
    "PEER RECORD\nSynthetic, 1/1/2000, Nowhere, 090\nACCELERATION TIME SERIES IN UNITS OF G\nNPTS= 40, DT= .0100 SEC,\n"
)
AT2 += "".join("".join(f"{value:14.7E}" for value in row) + "\n" for row in SAMPLES.reshape(8, 5))
CSV = "time_s,ns_g\n" + "".join(f"{i / 100:.2f},{value:.8f}\n" for i, value in enumerate(SAMPLES))


def read(path, text, **options):
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return geosite.read_records(path, **options)


def test_all_channels_of_the_published_formats():
    expected = pd.read_csv(shared("records/formats/expected.csv"), dtype={"component": str})
    channels = [
        r for file in expected["file"].unique() for r in geosite.read_records(shared(f"records/formats/{file}"))
    ]
    assert [(r.component, r.dt_s, r.acceleration_g.size) for r in channels] == list(
        expected[["component", "dt_s", "npts"]].itertuples(index=False, name=None)
    )
    assert_allclose(
        [r.pga_g for r in channels], expected["peak_abs"] / np.where(expected["units"] == "g", 1, 980.665), rtol=1e-5
    )
    assert [r.component for r in channels if r.vertical] == ["UP", "UP", "U-D", "up"]
    assert [r.azimuth_deg for r in channels if not r.vertical] == [
        90,
        0,
        90,
        0,
        0,
        90,
        90,
        90,
        0,
        90,
        0,
        140,
        230,
        0,
        270,
    ]


@pytest.mark.parametrize(("ending", "message"), [("VEL", "velocity"), ("SA", "response spectrum")])
def test_other_quantities_are_refused_by_name(ending, message):
    with pytest.raises(geosite.InputError, match=f"{ending}.ASC.*{message}"):
        geosite.read_records(shared(f"records/formats/itaca/IT.ARL..HGE.D.20140120.071240.C.{ending}.ASC"))


@pytest.mark.parametrize("share", [0.004, 0.6])
def test_a_truncated_record_in_every_format(tmp_path, share):
    for folder in ("cesmd_v2", "esm", "itaca", "knet", "peer_at2", "smc"):
        whole = min(shared(f"records/formats/{folder}").iterdir())
        with pytest.raises(geosite.InputError, match=r"truncated|does not state|not a known kind"):
            read(tmp_path / whole.name, whole.read_bytes()[: int(share * whole.stat().st_size)])


@pytest.mark.parametrize(
    ("name", "text", "factor"),
    [
        ("a.AT2", AT2, 1),
        ("a.txt", AT2.replace("\n", "\r\n").encode("utf-16"), 1),
        ("a.csv", CSV, 1),
        ("a.csv", CSV.replace(",", ";").replace(".", ",").replace("time_s;ns_g", "Time (s);NS (cm/s²)"), 1 / 980.665),
        ("a.csv", CSV.replace("ns_g", "acc_m_s2"), 1 / 9.80665),
    ],
)
def test_units_are_read_from_the_file(tmp_path, name, text, factor):
    (record,) = read(tmp_path / name, text)
    assert record.dt_s == 0.01
    assert_allclose(record.acceleration_g, factor * SAMPLES, atol=1e-8)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.AT2", AT2[:-80], "a.AT2: the record is truncated: 3[45] samples of 40"),
        ("a.VT2", AT2.replace("ACCELERATION", "VELOCITY"), "velocity, not an accelerogram"),
        ("a.csv", CSV.replace("ns_g", "ns"), "states no unit"),
        ("a.csv", CSV.replace("ns_g", "ns_cmps"), "velocity"),
        ("a.csv", CSV.replace("time_s", "period_s"), "a spectrum"),
        ("a.csv", CSV.replace("\n0.05,", "\n0.055,"), "rows 7, 8: the time steps are uneven"),
        ("a.csv", CSV + "0.40,\n", "row 42.*truncated"),
        ("a.bin", "hello", "not a known kind of record"),
    ],
)
def test_a_bad_record_gets_a_message(tmp_path, name, text, message):
    with pytest.raises(geosite.InputError, match=message):
        read(tmp_path / name, text)


@pytest.mark.filterwarnings("ignore")
def test_obspy_traces_need_their_units():
    import obspy

    trace = obspy.Trace(SAMPLES * 9.80665, {"delta": 0.01, "channel": "HNE"})
    with pytest.raises(geosite.InputError, match="does not state its units"):
        geosite.read_records(trace)
    (record,) = geosite.read_records(obspy.Stream([trace]), units="m/s2")
    assert record.azimuth_deg == 90
    assert_allclose(record.acceleration_g, SAMPLES)
