import datetime

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geosite.errors import InputError, collect_warnings
from geosite.io.tables.angles import parse_angle
from geosite.io.tables.points import has_positions, locate
from geosite.io.tables.reading import read_table


def located(columns, crs=None):
    return locate(read_table(pd.DataFrame([columns] if isinstance(columns, dict) else columns), "the table"), crs)


@pytest.mark.parametrize(
    "text",
    [
        "43°30'36\"S",
        "43° 30′ 36.0″ S",
        "43º30’36,0’’S",
        "S43°30'36\"",
        "S 43 30 36",
        "-43:30:36",
        "43-30-36S",
        "43°30.6'S",
        "43d30m36sS",
        "-43d 30m 36s",
        "43d 30m 36 S",
        "43 deg 30 min 36 sec South",
        "43.51 S",
        "43,51°s",
        "−43.51 S",
    ],
)
def test_spellings_of_a_latitude(text):
    assert located({"lat": text, "lon": 170}).y == pytest.approx(-43.51)


@given(st.integers(0, 179), st.integers(0, 59), st.integers(0, 599), st.sampled_from(["{}°{}'{}\"W", "-{}:{}:{}"]))
def test_any_angle_is_read_back(degrees, minutes, tenths, form):
    arc_seconds = 3600 * degrees + 60 * minutes + tenths / 10
    assert parse_angle(form.format(degrees, minutes, tenths / 10), "longitude") == pytest.approx(-arc_seconds / 3600)


@pytest.mark.parametrize(
    ("longitude", "message"),
    [("40°10'N", "swapped"), ("7°30'O", "Write E or W"), ("20°75'E", "over 60"), ("-20.5 E", "opposite")],
)
def test_a_doubtful_angle_is_refused(longitude, message):
    with pytest.raises(InputError, match=f"row 1, lon.*{message}"):
        located({"lon": longitude, "lat": 40})


@pytest.mark.parametrize(
    "columns",
    [
        {"Longitude": "20°14'15.0\"W", "Latitude": "0°30'S"},
        {"ev_longitude": 5, "ev_latitude": 6, "st_longitude": -20.2375, "st_latitude": -0.5},
        {"Hypocenter Latitude (deg)": 6, "Station Latitude": -0.5, "Station Longitude": -20.2375},
        {"lon": 5, "lat": 6, "lon_sta": -20.2375, "lat_sta": -0.5},
        {"st_longitu": -20.2375, "st_latitud": -0.5},
        {"Station_Lo": -20.2375, "Station_La": -0.5},
        {"Longitudine": -20.2375, "Latitudine": -0.5},
        {"Longitud": -20.2375, "Latitud": -0.5},
        {"Geogr. Länge": -20.2375, "Geogr. Breite": -0.5},
        {"Länge": 12, "Breite": 8, "x": -20.2375, "y": -0.5},
        {"LonDD": -20.2375, "LatDD": -0.5},
        {"Longitude (°W)": 20.2375, "Latitude (°S)": 0.5},
        {"lon_deg": -20, "lon_min": 14, "lon_sec": 15, "lat_deg": "-0", "lat_min": 30, "lat_sec": 0},
        {"lon_d": 20, "lon_m": 14, "lon_s": 15, "EW": "W", "lat_d": 0, "lat_m": 30, "lat_s": 0, "NS": "S"},
        {"lon_deg": 20, "lon_min": 14.25, "lat_deg": 0, "lat_min": 30, "lon": -20.2375, "lat": -0.5},
        {"lon": 20.2375, "lon_hemisphere": "W", "lat": 0.5, "lat_hemisphere": "S"},
        {"lon": -20.2375, "lat": -0.5, "NS": 0.12, "EW": 0.3},
        {"WKT": "POINT (-20.2375 -0.5)"},
        {"geom": "SRID=4326;Point Z (-20.2375 -0.5 12)"},
    ],
)
def test_columns_of_positions(columns):
    points = located(columns)
    assert has_positions(points.table)
    assert_allclose([points.x[0], points.y[0]], [-20.2375, -0.5])


def test_an_angle_that_a_spreadsheet_took_for_a_time():
    points = located({"lon": datetime.time(20, 14, 15), "lat": datetime.timedelta(hours=40, minutes=30)})
    assert_allclose([points.x[0], points.y[0]], [20.2375, 40.5])


def test_wkt_keeps_its_own_crs_and_asks_for_one_that_it_lacks():
    assert located({"geom": "SRID=32633;POINT(500000 4000000)"}).crs.to_epsg() == 32633
    with pytest.raises(InputError, match="no CRS"):
        located({"wkt": "POINT(500000 4000000)"})


def test_the_earthquakes_position_is_never_taken_and_the_nearest_columns_are_listed():
    columns = {f"u_{number}": 1 for number in range(30)} | {"ev_latitude": 40, "ev_longitude": 20, "rec_latit": 41}
    with pytest.raises(InputError, match=r"among the columns ev_\w+, ev_\w+, rec_latit.*place the earthquake"):
        located(columns)


def test_zero_zero_stands_for_no_position_unless_it_lies_among_the_others():
    with collect_warnings() as warnings:
        assert located([{"lon": 20, "lat": 40}, {"lon": 0, "lat": 0}]).x.tolist() == [20]
        assert located([{"x": 5e5, "y": 4e6}, {"x": 0, "y": 0}], "EPSG:32633").x.tolist() == [5e5]
    assert "0, 0" in warnings[0] and "row 2" in warnings[0]
    assert located([{"x": 900, "y": 0}, {"x": 0, "y": 0}], "EPSG:3857").x.size == 2
