"""The columns that hold a table's positions, and the coordinates in them."""

import datetime
import re
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.io.tables.angles import Axis, hemisphere_sign, parse_angle
from geosite.io.tables.table import Table, plain_name


class Pair(NamedTuple):
    """Patterns of the plain names of two columns."""

    x: str
    y: str
    is_lon_lat: bool


_LON = "lon|long|lng|longitude|longitudine|longitud|longitudin|längengrad|laengengrad|boylam|经度|経度"
_LAT = "lat|latitude|latitudine|latitud|breitengrad|enlem|纬度|緯度"
_STATION = "st|sta|stat|stn|station|site|stazione|sito|estaci[oó]n|borehole|boring|cpt|sounding"
_QUALIFIER = "gps|geo|dec|decimal|dd|wgs_?84|point|coord"
_DEGREES = "deg|degrees?|gradi|grados|grad|degrés"
_UNIT = rf"(_({_DEGREES}|dd|dec|decimal|wgs_?84|[nesw]|north|east|south|west|m))*"
_X_Y_UNIT = r"(_(deg|degrees|dd|wgs_?84|[en]|m|deg_[en]))?"
_GRID = r"utm(_?\d+[ns]?)?|rd|nztm|itm|l93|lv95|gk|coord|coordinate|coordenada|coordinata|koordinate"
_MINUTES = "m|min|mins|minutes?|minuti|primi|minutos|minuten"
_SECONDS = "s|sec|secs|seconds?|secondi|segundos|secondes|sekunden|sek"
_HEMISPHERE = "h|hem|hemi|hemisphere|dir|direction|ref|n_?s|e_?w"
_SHAPEFILE_NAME_LENGTH = 10


def _of_station(names: str, whole_word: str) -> str:
    cut = (f"{prefix}_{whole_word}"[:_SHAPEFILE_NAME_LENGTH] for prefix in ("st", "sta", "stat", "site", "station"))
    return rf"(({_STATION})_?({names})|({names})_?({_STATION})){_UNIT}|{'|'.join(cut)}"


def _qualified(names: str) -> str:
    return rf"(({_QUALIFIER})_?)?({names})_?(d|dms|ddm|{_DEGREES}|{_QUALIFIER})?{_UNIT}"


def _of_grid(letter: str, names: str) -> str:
    return rf"(({_GRID}|{_STATION})_?)?({names})(_?({_GRID}))?(_m)?|utm_?{letter}(_m)?|{letter}_utm"


# A flatfile's plain lon and lat may be the earthquake's, so those named for the station come first.
_LON_LAT = (
    Pair(_of_station(_LON, "longitude"), _of_station(_LAT, "latitude"), is_lon_lat=True),
    Pair(f"({_LON}){_UNIT}", f"({_LAT}){_UNIT}", is_lon_lat=True),
)
_X_Y = Pair(
    r"((utm|point)_?)?(x|easting|east)(_?coord)?" + _X_Y_UNIT,
    r"((utm|point)_?)?(y|northing|north)(_?coord)?" + _X_Y_UNIT,
    is_lon_lat=False,
)
_RARER = (
    Pair(_qualified(_LON), _qualified(_LAT), is_lon_lat=True),
    Pair(
        _of_grid("e", "x|easting|est|este|ost|rechtswert|ostwert"),
        _of_grid("n", "y|northing|nord|norte|hochwert|nordwert"),
        is_lon_lat=False,
    ),
    # Last, as these words also mean length and width.
    Pair(rf"(geo\w*_)?(länge|laenge)(_({_DEGREES}))?", rf"(geo\w*_)?breite(_({_DEGREES}))?", is_lon_lat=True),
)
_PARTS = rf"(({_STATION})_?)?({_LON}|{_LAT})_?({_MINUTES}|{_SECONDS}|{_HEMISPHERE})|n_?s|e_?w"
WKT_COLUMN = "wkt(_geom)?|(the_)?geom|geometry|shape|point|location|position|coordinates"

USUAL_POSITION_COLUMNS = tuple(pattern for pair in (*_LON_LAT, _X_Y) for pattern in (pair.x, pair.y))
POSITION_COLUMNS = (*USUAL_POSITION_COLUMNS, *(f"{pair.x}|{pair.y}" for pair in _RARER), _PARTS, WKT_COLUMN)


def position_pair(table: Table, *, projected: bool) -> Pair | None:
    """Of a table that has several kinds of position, the kind that suits its CRS."""
    usual = (_X_Y, *_LON_LAT) if projected else (*_LON_LAT, _X_Y)
    # One of the two may be named for the station, and the other not.
    mixed = Pair("|".join(pair.x for pair in _LON_LAT), "|".join(pair.y for pair in _LON_LAT), is_lon_lat=True)
    pairs = (*usual, mixed, *_RARER)
    for pair in pairs:
        if all(_coordinate_columns(table, pattern) for pattern in (pair.x, pair.y)):
            return pair
    return None


def _stem(column: str) -> str:
    return re.escape(re.sub(rf"_?({_DEGREES})$|(?<=lat|lon)_?d$|_d$", "", plain_name(column)))


def _part(table: Table, column: str, names: str) -> str | None:
    """The column of minutes, say, that goes with a column of degrees."""
    return next(iter(table.matching(f"{_stem(column)}_?({names})")), None)


def _coordinate_columns(table: Table, pattern: str) -> list[str]:
    """Without the minutes and seconds of lat_d, lat_m, lat_s, whose endings could mean metres and south."""
    columns = table.matching(pattern)
    parts = [name for name in columns if re.search("_[ms]$", plain_name(name))]
    return [
        name
        for name in columns
        if name not in parts or not table.matching(f"{re.escape(plain_name(name)[:-2])}(_d|_deg)?")
    ]


def coordinate_column(table: Table, pattern: str, what: str) -> str:
    """Decimal degrees are preferred to whole degrees with their minutes, where a table has both."""
    columns = _coordinate_columns(table, pattern)
    decimal = [name for name in columns if not re.search(f"_({_DEGREES})$", plain_name(name))]
    if decimal and any(_part(table, name, _MINUTES) for name in columns):
        columns = decimal
    return table.require(what, lambda name: name in map(plain_name, columns))


def _angle(table: Table, axis: Axis, cell: Any) -> float:
    # A spreadsheet takes 40:17:20 for a time.
    if isinstance(cell, datetime.timedelta):
        return cell / datetime.timedelta(hours=1)
    if isinstance(cell, datetime.time):
        cell = cell.isoformat()
    try:
        return table.number_in(cell)
    except InputError:
        is_plain_number = not isinstance(cell, str) or re.fullmatch(r"[-+]?[\d.,]+", cell)
        angle = None if is_plain_number else parse_angle(cell, axis)
        if angle is None:
            raise
        return angle


def _with_minutes(table: Table, column: str, degrees: Floats) -> Floats:
    if np.any(degrees % 1 > 0):
        return degrees
    minutes_column = _part(table, column, _MINUTES)
    following = table.header[table.header.index(column) + 1 :][:1]
    if minutes_column is None and following and re.fullmatch(f"(?!m$)({_MINUTES})", plain_name(following[0])):
        raise InputError(
            f"{table.label}: {column} holds whole degrees, and {following[0]} may be its minutes. "
            "Call the columns lat_deg, lat_min, lat_sec, lon_deg, lon_min and lon_sec."
        )
    if minutes_column is None or _part(table, column, "max"):
        return degrees
    seconds_column = _part(table, column, _SECONDS)
    minutes = table.numbers(minutes_column)
    seconds = np.nan_to_num(table.numbers(seconds_column)) if seconds_column else np.zeros(len(table))
    table.refuse((np.abs(minutes) > 60) | (np.abs(seconds) > 60), "minutes or seconds are over 60. Correct them.")
    is_negative = np.signbit(degrees) | (minutes < 0) | (seconds < 0)
    return np.where(is_negative, -1, 1) * (np.abs(degrees) + np.abs(minutes) / 60 + np.abs(seconds) / 3600)


def _in_hemisphere(table: Table, column: str, axis: Axis, degrees: Floats) -> Floats:
    """As a column of letters says, or the column's own name."""
    letters = _part(table, column, _HEMISPHERE) or table.find(
        "the hemisphere", "n_?s" if axis == "latitude" else "e_?w"
    )
    if letters and all(text.isalpha() for text in table.texts(letters) if text):
        signs = table.numbers(
            letters, lambda cell: hemisphere_sign(cell, axis) if isinstance(cell, str) and cell else 1
        )
        return np.where(signs < 0, -np.abs(degrees), degrees)
    side = "south" if axis == "latitude" else "west"
    if re.search(f"_({side}|{side[0]})(_|$)", plain_name(column)) and not re.search("(?i)n/s|e/w", column):
        if np.all(np.nan_to_num(degrees) <= 0):
            return degrees
        warn(f"{table.label}: {column} is read as degrees {side}. If it is not, call it {axis}.")
        return -degrees
    return degrees


def coordinates(table: Table, column: str, axis: Axis) -> Floats:
    """Plain numbers, or degrees in any usual spelling; NaN where they are missing."""
    values = table.numbers(column, partial(_angle, table, axis))
    if np.any(np.abs(values) > 360):
        return values
    return _in_hemisphere(table, column, axis, _with_minutes(table, column, values))
