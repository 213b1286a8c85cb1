"""The USGS's SMC: 11 lines of text, 48 integers, 50 reals, comments, then the samples of one channel in cm/s²."""

from geosite._arrays import Ints
from geosite.errors import InputError
from geosite.shaking.records.channels import channel, not_an_accelerogram
from geosite.shaking.records.formats.housing import housing_named
from geosite.shaking.records.formats.parsing import TextFormat, read_numbers, require, stated_text
from geosite.shaking.records.record import Record

# Lines, counted from 0.
_EVENT_LINE = 3
_STATION_LINE = 5
_INTEGERS_START = 11
_REALS_START = 17
_COMMENTS_START = 27

# Cells of the integers and of the reals, counted from 0.
_PROBLEM_FLAG = 17
_STRUCTURE = 18
_FLOOR = 24
_PLACE_AT_BRIDGE = 26
_PLACE_AT_DAM = 27
_HIGHPASS_HZ = 32

_UNSET_INTEGER = -32768
_UNSET_REAL = 1e38  # or more
_STRUCTURES = {1: "building", 2: "bridge", 3: "dam"}
_FREE_FIELD = 0  # as a place at a bridge or a dam


def _housing(integers: Ints, station: str) -> str:
    if integers[_STRUCTURE] <= 0:
        return housing_named(station, ground_station=True)
    structure = _STRUCTURES.get(integers[_STRUCTURE], "structure")
    beside_bridge = structure == "bridge" and integers[_PLACE_AT_BRIDGE] == _FREE_FIELD
    beside_dam = structure == "dam" and integers[_PLACE_AT_DAM] == _FREE_FIELD
    return "" if beside_bridge or beside_dam else structure


def _read(lines: list[str]) -> list[Record]:
    quantity = lines[0].strip()[1:].strip()  # it follows a code of one digit
    if "ACCELEROGRAM" not in quantity.upper():
        raise not_an_accelerogram(quantity)

    integers = read_numbers(lines[:_REALS_START], start=_INTEGERS_START, count=48, width=10).astype(int)
    reals = read_numbers(lines[:_COMMENTS_START], start=_REALS_START, count=50, width=15)
    comment_lines = max(integers[15], 0)  # an unset integer is negative
    count = integers[16]
    rate_hz = reals[1]
    if not 0 < rate_hz < _UNSET_REAL:
        raise InputError("its time steps are uneven. Give the corrected record, which is evenly sampled.")

    samples = read_numbers(lines, start=_COMMENTS_START + comment_lines, count=count, width=10)
    component = require(r"component\s*=\s*(.*)", lines[_STATION_LINE], "its component")[1]
    station = stated_text(r"station\s*=(.*?)component", lines[_STATION_LINE])
    housing = _housing(integers, station)
    states_floor = housing == "building" and integers[_FLOOR] != _UNSET_INTEGER
    record = channel(
        samples,
        unit="cm/s2",
        dt_s=float(1 / rate_hz),
        component=component,
        highpass_hz=float(reals[_HIGHPASS_HZ]) if 0 < reals[_HIGHPASS_HZ] < rate_hz / 2 else None,
        station=station,
        event=" ".join(lines[_EVENT_LINE].strip("* ").split()),
        housing=housing,
        location=f"floor {integers[_FLOOR]}" if states_floor else "",
        problem="a problem that its comments describe" if integers[_PROBLEM_FLAG] == 1 else "",
    )
    return [record]


FORMAT = TextFormat(
    name="USGS SMC",
    signature=r"^\s*\d\s+((un)?corrected accelerogram|velocity|displacement|response spectra|fourier)",
    read=_read,
)
