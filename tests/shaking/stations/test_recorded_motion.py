"""An earthquake's recordings, from tables, station lists and record files."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geosite.errors import InputError, collect_warnings
from geosite.shaking.measure import PGA, Measure
from geosite.shaking.scenario_keys import ScenarioKeys
from geosite.shaking.stations.record_headers import read_record_header
from tests.support import shared

RECORDS = Path(__file__).parents[3] / "fixtures" / "records"
OPENQUAKE = """\
STATION_ID,STATION_NAME,LONGITUDE,LATITUDE,STATION_TYPE,PGA_VALUE,PGA_LN_SIGMA,SA(1.0)_VALUE,SA(1.0)_LN_SIGMA,MMI_VALUE,VS30
A,First,13.0,42.0,seismic,0.2,0,0.1,0,,300
B,Second,13.1,42.0,seismic,0.4,0.3,,,,
OBS_1,Town,13.2,42.0,macroseismic,0.3,0.8,0.2,1.0,7,400
"""
STATION_LIST = """\
<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<!DOCTYPE shakemap-data [<!ELEMENT acc EMPTY>]>
<shakemap-data><earthquake id="a" lat="42.1" lon="13.1" mag="6.4"/><stationlist created="1">
<station code="XX.A" netid="XX" lat="42" lon="13" loc="">
 <comp name="--.HNE"><acc value="10" flag="0"/><vel value="4" flag=""/><psa03 value="20"/></comp>
 <comp name="--.HNN"><acc value="40" flag="0"/><vel value="9" flag=""/><psa03 value="80"/></comp>
 <comp name="--.HNZ"><acc value="90" flag="0"/></comp>
 <comp name="01.HNE" depth="100"><acc value="1" flag="0"/></comp>
</station>
<station code="B" netid="XX" lat="42" lon="13.1">
 <comp name="HN1"><pga value="-2.302585" units="ln(g)"/></comp></station>
<station code="CLIPPED" netid="XX" lat="42" lon="13.2"><comp name="HNE"><pga value="5" flag="G"/></comp></station>
<station code="DEEP" netid="XX" lat="42" lon="13.3"><comp name="HNE" depth="80"><pga value="5"/></comp></station>
<station code="91042" netid="CIIM" lat="42" lon="13.4" intensity="7.4"/>
</stationlist></shakemap-data>
"""


def read(stations, measures=(), **keys):
    keys = {"magnitude": 6.4, "epicentre": {"lon": 13.1, "lat": 42.1}, **keys}
    with collect_warnings() as warnings:
        return ScenarioKeys(stations=stations, **keys).read_stations(Measure.parse_all(measures)), " ".join(warnings)


def table(**columns):
    count = len(next(iter(columns.values())))
    places = {"station": [f"S{row}" for row in range(count)], "lon": 13 + np.arange(count) / 10, "lat": 42.0}
    return pd.DataFrame({**places, **columns})


def motion(recorded):
    return np.exp(recorded.ln_motion)


def test_openquakes_table(tmp_path):
    (tmp_path / "a.csv").write_text(OPENQUAKE)
    recorded, warnings = read(tmp_path / "a.csv")
    assert recorded.ids == ["A", "B"]
    assert recorded.measures == Measure.parse_all(["PGA", 1])
    assert_allclose(motion(recorded), [[0.2, 0.4], [0.1, np.nan]])
    assert_allclose(recorded.ln_sigma, [[0, 0.3], [0, 0]])
    assert_allclose(recorded.vs30_mps, [300, np.nan])
    assert re.search("felt report.*OBS_1", warnings)
    assert_allclose(read(tmp_path / "a.csv", keep=["OBS_1"])[0].ln_sigma[:, 2], [0.8, 1.0])


def test_shakemaps_xml(tmp_path):
    (tmp_path / "a_dat.xml").write_text(STATION_LIST)
    recorded, warnings = read(tmp_path / "a_dat.xml")
    assert recorded.ids == ["XX.A", "B"]
    assert_allclose(motion(recorded), [[0.2, 0.1], [6, np.nan], [0.4, np.nan]], rtol=1e-6)
    assert re.search("felt report.*91042.*borehole.*DEEP.*faulty.*CLIPPED", warnings)
    with pytest.raises(InputError, match=r"of M 6\.4, and the scenario has M 5"):
        read(tmp_path / "a_dat.xml", magnitude=5)
    with pytest.raises(InputError, match="epicentre 222 km from the scenario's"):
        read(tmp_path / "a_dat.xml", epicentre={"lon": 13.1, "lat": 44.1})


def test_a_station_list_with_a_stray_comma_is_not_read_as_points_in_g(tmp_path):
    properties = '{"code": "A", "pga": 4.0, "channels": [{"name": "HNE", "amplitudes": []}]}'
    point = '{"type": "Point", "coordinates": [13, 42]}'
    station = f'{{"type": "Feature", "properties": {properties}, "geometry": {point}}}'
    (tmp_path / "a.json").write_text(f'{{"type": "FeatureCollection", "features": [{station}],}}')
    with pytest.raises(InputError, match="damaged station list"):
        read(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("columns", "keys"),
    [
        ({"pga": [0.2]}, {}),
        ({"PGA (%g)": [20]}, {}),
        ({"pga_gal": [196.133]}, {}),
        ({"pga": [1.96133], "units": ["m/s2"]}, {}),
        ({"pga_g": [20]}, {"unit": "%g"}),
        ({"peak": [0.2]}, {"columns": {"PGA": "peak"}}),
        ({"pga": [20], "psa03": [30], "psa10": [5]}, {}),
        ({"pga": [0.2], "psa03": [0.3], "psa10": [0.05]}, {"unit": "g"}),
        ({"PGA_VALUE": [0.4], "PGA_VALUE_1": [0.1], "PGA_VALUE_2": [0.4], "PGA_VALUE_V": [0.9]}, {}),
        ({"PGA NS (%g)": [10], "PGA EW (%g)": [40], "PGA UD (%g)": [90]}, {}),
        ({"pga_rotd50": [0.2], "pga_h1": [0.3], "pga_h2": [0.3]}, {}),
        ({"pga": [0.2], "sa_1": [0.1], "sa_2": [0.1], "amp_pga": [3]}, {}),
    ],
)
def test_one_station_however_it_is_written(columns, keys):
    recorded, _ = read(table(**columns), **keys)
    assert recorded.measures[0] == PGA
    assert motion(recorded)[0] == pytest.approx([0.2])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ({"pga": [196.0, 80.0]}, "over 12 g. State its unit"),
        ({"pga": [15.0, 8.0, 3.0, 1.0]}, "over 12 g. State its unit"),
        ({"amp_pga": [2.0]}, "holds amplification"),
        ({"peak": [0.2]}, "no column of motion"),
        ({"pga": [np.nan]}, "columns of motion are empty"),
        ({"pga": [0.1], "PGA_LN_SIGMA": [30]}, "standard deviation of ln motion"),
        ({"pga": [0.1, 0.2], "event": ["a", "b"]}, 'as in event = "a"'),
        ({"pga": [0.1, 0.2], "mw": [6.4, 5.0]}, "magnitudes from 5 to 6.4"),
    ],
)
def test_refusals(columns, message):
    with pytest.raises(InputError, match=message):
        read(table(**columns))


def test_one_earthquake_of_a_flatfile():
    flatfile = table(pga=[0.1, 0.2, 0.3], eq_id=[7, 8, 8], mw=[5, 6.9, 6.9], rjb_km=[5, 90, 95])
    recorded, warnings = read(flatfile, event=8)
    assert_allclose(motion(recorded), [[0.2, 0.3]])
    assert re.search(r"M 6\.9, and the scenario has M 6\.4.*distances from the rupture differ", warnings)


def test_twice_listed_stations_and_rows_of_components():
    rows = [
        ("GDLC", 13.0, "", 0.1, np.nan),
        ("NZ.GDLC", 13.001, "", 0.225, 0.3),  # 83 m away, by rounding
        ("A", 13.1, "HNE", 0.2, 0.1),
        ("A", 13.1, "HNN", 0.45, 0.1),
        ("A", 13.1, "HNZ", 0.9, 0.9),
        ("A", 13.5, "", 0.05, 0.05),  # another network's namesake
        ("TOP", 13.2, "", 0.5, 0.5),
        ("WELL", 13.2, "", 0.05, 0.05),
    ]
    recorded, warnings = read(pd.DataFrame(rows, columns=["station", "lon", "channel", "pga", "sa_1"]).assign(lat=42))
    assert recorded.ids == ["GDLC", "A", "A", "TOP", "WELL"]
    assert_allclose(motion(recorded), [[0.15, 0.3, 0.05, 0.5, 0.05], [0.3, 0.1, 0.05, 0.5, 0.05]])
    assert "TOP and WELL (rows 7, 8) by 10 times" in warnings


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.integers(0, 5), min_size=1, max_size=12))
def test_order_and_copies_of_rows_change_nothing(rows):
    stations = table(pga=np.arange(1, 7) / 10)
    recorded, _ = read(stations.iloc[rows])
    expected = stations.iloc[list(dict.fromkeys(rows))]
    assert recorded.ids == list(expected.station)
    assert_allclose([motion(recorded)[0], recorded.points.x], [expected.pga, expected.lon])


def knet_file(folder, code, direction, *, lat=42.0, origin="2000/01/01 00:00:00"):
    """Synthetic: the two horizontals move in a circle of 0.1 g, so that every direction has that peak."""
    time_s = np.arange(1000) / 100
    phase = np.pi / 2 if direction in ("E-W", "2", "5") else 0.0
    taper = np.minimum(1, np.minimum(time_s, 10 - time_s))
    counts = np.round(98066.5 * taper * (1 - 0.002 * np.abs(time_s - 5)) * np.sin(2 * np.pi * 2.03 * time_s + phase))
    header = [
        f"Origin Time       {origin}",
        *("Lat.              42.1", "Long.             13.1", "Depth. (km)       10", "Mag.              6.4"),
        *(f"Station Code      {code}", f"Station Lat.      {lat}", "Station Long.     13.0", "Station Height(m) 10"),
        *("Record Time       2000/01/01 00:00:10", "Sampling Freq(Hz) 100Hz", "Duration Time(s)  10"),
        *(f"Dir.              {direction}", "Scale Factor      1(gal)/1000", "Max. Acc. (gal)   98.07"),
        *("Last Correction   2000/01/01 00:00:10", "Memo.             synthetic"),
    ]
    path = folder / f"{code}{origin[:4]}.{direction}"
    path.write_text("\n".join([*header, *(f"{count:.0f}" for count in counts)]) + "\n")
    return path


def test_a_folder_a_pattern_a_list_and_a_table_of_records(tmp_path):
    folder = tmp_path / "records"
    folder.mkdir()
    pair = [knet_file(folder, "SYN001", direction) for direction in ("N-S", "E-W", "U-D")]
    for direction in "123456":
        knet_file(folder, "SYNH02", direction, lat=42.2)
    knet_file(folder, "ALONE", "N-S", lat=42.3)
    (folder / "notes.md").write_text("Synthetic records.")

    recorded, warnings = read(folder, measures=[0.5])
    assert recorded.ids == ["SYN001", "SYNH02"]
    assert recorded.measures == Measure.parse_all(["PGA", "PGV", 0.3, 0.5, 1, 3])
    assert_allclose([motion(recorded)[0], recorded.points.y], [[0.1, 0.1], [42.0, 42.2]], rtol=0.005)
    assert re.search("notes.md.*ALONE.*only one horizontal.*SYNH02.*in a borehole", warnings)

    listed = table(files=[";".join(map(str, pair))])
    for source in (folder / "SYN001*", pair, listed):
        assert_allclose(read(source, measures=[0.5])[0].ln_motion, recorded.ln_motion[:, :1])
    with_own_pga, _ = read(listed.assign(pga=0.3), measures=["PGA", 0.5])
    assert_allclose(motion(with_own_pga)[:, 0], [0.3, motion(recorded)[3, 0]])


def test_a_folder_of_two_earthquakes(tmp_path):
    for direction in ("N-S", "E-W"):
        knet_file(tmp_path, "A", direction)
        knet_file(tmp_path, "B", direction, lat=42.2, origin="2001/01/01 00:00:00")
    with pytest.raises(InputError, match='as in event = "2000/01/01 00:00:00"'):
        read(tmp_path)
    assert read(tmp_path, event="2000/01/01 00:00:00")[0].ids == ["A"]


def test_records_without_positions_need_a_table(tmp_path):
    for name in ("synthetic_peer_000.AT2", "synthetic_peer_090.AT2"):
        shutil.copy(RECORDS / name, tmp_path)
    with pytest.raises(InputError, match=r"no position in its header\. List the files in a table"):
        read(tmp_path)


@pytest.mark.parametrize(
    ("name", "old", "new", "position"),
    [
        ("synthetic_geonet.V2A", "40 00 00S  175 00 00E", "43 31 48S  172 38 06E", (172.635, -43.53)),
        ("synthetic_cosmos.V2c", "Coords:", "Coords: 39.9233 -123.7614  Site geology:", (-123.7614, 39.9233)),
        ("synthetic_cesmd_new.V2", "00000   Nowhere", "00000   35.908N, 120.458W", (-120.458, 35.908)),
        ("synthetic_afad.txt", "STATION ID", "STATION COORDINATES     : 37.874N-27.592E\nSTATION ID", (27.592, 37.874)),
    ],
)
def test_positions_in_headers(tmp_path, name, old, new, position):
    (tmp_path / name).write_text((RECORDS / name).read_text().replace(old, new))
    header = read_record_header(tmp_path / name)
    assert (header.lon, header.lat) == pytest.approx(position)


@pytest.mark.parametrize("byte_order", "<>")
def test_the_position_in_sacs_header(tmp_path, byte_order):
    obspy_sac = pytest.importorskip("obspy.io.sac")
    trace = obspy_sac.SACTrace(stla=42.5, stlo=13.25, mag=6.5, data=np.ones(20, dtype="f4"))
    trace.write(str(tmp_path / "a.sac"), byteorder="little" if byte_order == "<" else "big")
    header = read_record_header(tmp_path / "a.sac")
    assert_allclose([header.lon, header.lat, header.magnitude, header.epicentre_lon], [13.25, 42.5, 6.5, np.nan])


@pytest.mark.parametrize(
    ("name", "position", "peaks_g"),
    [
        ("knet", (141.1972, 41.2948), (0.028, 0.031)),
        ("smc", (-122.385, 37.728), (0.07, 0.107)),
        ("cesmd_v2", (-120.458, 35.908), (0.25, 0.28)),
        ("esm", (22.49583, 38.47836), (0.00019, 0.00024)),
    ],
)
def test_folders_of_real_records(name, position, peaks_g):
    with collect_warnings():
        magnitude = {"esm": 4.6}.get(name, 6.5)
        recorded = ScenarioKeys(
            magnitude=magnitude, stations=shared(f"records/formats/{name}"), keep=True
        ).read_stations()
    assert (*recorded.points.x, *recorded.points.y) == pytest.approx(position)
    assert peaks_g[0] < motion(recorded)[0, 0] < peaks_g[1]


def test_darfields_table_and_station_list_agree():
    folder = shared("earthquakes/darfield_2010")
    keys = {"magnitude": 7, "epicentre": None, "rupture": folder / "rupture_USGS.json"}
    from_table, _ = read(folder / "Stations_Unique.csv", **keys)
    from_list, warnings = read(folder / "stationlist.json", **keys)
    assert "distances" not in warnings
    assert (len(from_table), len(from_list)) == (133, 118)
    in_table = dict(zip(from_table.ids, from_table.ln_motion[0], strict=True))
    ln_ratios = [
        in_table[name] - value
        for name, value in zip(from_list.ids, from_list.ln_motion[0], strict=True)
        if name in in_table
    ]
    assert len(ln_ratios) > 100
    assert abs(np.median(ln_ratios)) < 0.1
