"""The CRS that a header names in words: a national grid, or a datum with a UTM zone."""

import re
from typing import NamedTuple

from pyproj import CRS
from pyproj.exceptions import CRSError

from geosite.io.tables.column_names import plain_name

_GRIDS = {
    r"osgb(_?(19)?36)?|bng|british_national_grid": 27700,
    r"itm|irish_transverse_mercator": 2157,
    r"osi|irish_(national_)?grid": 29903,
    r"nztm(_?2000)?|new_zealand_transverse_mercator": 2193,
    r"nzmg|new_zealand_map_grid": 27200,
    r"rd(_?new)?|rijksdriehoek\w*": 28992,
    r"lambert_?(19)?72": 31370,
    r"lambert_?93": 2154,
    r"hk_?(19)?80(_grid)?": 2326,
    r"svy_?21": 3414,
    r"lv_?95": 2056,
}


class _Datum(NamedTuple):
    """EPSG codes. A UTM zone's number is added to `utm`, which holds for `zones`."""

    lon_lat: int
    utm: int
    zones: range


_WGS_84 = _Datum(lon_lat=4326, utm=32600, zones=range(1, 61))
_WGS_84_SOUTH = 32700
_DATUMS = {
    r"nad_?(19)?27|(19)?27_?nad": _Datum(lon_lat=4267, utm=26700, zones=range(1, 23)),
    r"nad_?(19)?83|(19)?83_?nad": _Datum(lon_lat=4269, utm=26900, zones=range(1, 24)),
    r"wgs_?(19)?84|(19)?84_?wgs": _WGS_84,
    r"etrs_?(19)?89": _Datum(lon_lat=4258, utm=25800, zones=range(28, 38)),
    r"ed_?(19)?50": _Datum(lon_lat=4230, utm=23000, zones=range(28, 39)),
    r"(gda|mga)_?(19)?94": _Datum(lon_lat=4283, utm=28300, zones=range(48, 59)),
    r"(gda|mga)_?2020": _Datum(lon_lat=7844, utm=7800, zones=range(46, 60)),
    r"nzgd_?(19)?49": _Datum(lon_lat=4272, utm=0, zones=range(0)),
}
_ZONE = re.compile(r"(?:utm|zone)_?(?P<number>\d\d?)(?!\d)_?(?P<side>north|south|[c-x](?![a-z]))?")


def _says(pattern: str, words: str) -> bool:
    return bool(re.search(f"(?<![a-z0-9])({pattern})(?![a-z0-9])", words))


def _datum(words: str) -> _Datum | None:
    return next((datum for pattern, datum in _DATUMS.items() if _says(pattern, words)), None)


def _by_code(words: str) -> CRS | None:
    code = re.search(r"epsg_?(?:code_)?(\d{4,5})", words)
    try:
        return CRS.from_epsg(code[1]) if code else None
    except CRSError:
        return None


def _utm(words: str, is_northern: bool) -> CRS | None:
    datum = _datum(words)
    zone = _ZONE.search(words)
    if datum is None or zone is None or int(zone["number"]) not in datum.zones:
        return None
    first_code = datum.utm
    if datum == _WGS_84 and not is_northern:
        if zone["side"] in (None, "s"):  # S is the south to some, and the band from 32° to 40° north to others
            return None
        if zone["side"] == "south" or zone["side"] < "n":
            first_code = _WGS_84_SOUTH
    return CRS.from_epsg(first_code + int(zone["number"]))


def grid_named(text: str, *, is_northern: bool = False) -> CRS | None:
    """The CRS of an easting and a northing; None where the words leave it open.

    >>> grid_named("zone 10S, 1927 NAD").to_epsg(), grid_named("NZTM2000").to_epsg(), grid_named("UTM zone 10")
    (26710, 2193, None)
    """
    words = plain_name(text)
    grids = (CRS.from_epsg(code) for pattern, code in _GRIDS.items() if _says(pattern, words))
    return _by_code(words) or next(grids, None) or _utm(words, is_northern)


def datum_named(text: str) -> CRS | None:
    """The CRS of a longitude and a latitude."""
    words = plain_name(text)
    if (coded := _by_code(words)) is not None and coded.is_geographic:
        return coded
    datum = _datum(words)
    return None if datum is None else CRS.from_epsg(datum.lon_lat)
