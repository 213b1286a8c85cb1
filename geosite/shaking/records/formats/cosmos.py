"""COSMOS 1.20, volumes 1 and 2: for each series its text, integers, reals, comments, samples and an end mark.

The cells of the two numeric headers are numbered from 1 here, as in the format's description.
"""

import math

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.records.channels import channel, not_an_accelerogram
from geosite.shaking.records.formats.housing import housing_at, housing_named, says_open_ground
from geosite.shaking.records.formats.parsing import (
    NUMBER,
    TextFormat,
    read_numbers,
    require,
    search,
    sections,
    stated_text,
)
from geosite.shaking.records.record import Record

_SERIES_START = r"^.*\(Format v\d"
_SERIES_END = r"^\s*End-of-data"
_BLOCK_TITLE = r"^\s*\d+\s.*Format\s*=|^\s*\d+\s+Comment line"
_LAYOUT = r"^\s*(?P<count>\d+).*Format\s*=\s*\(\d*[IFEG](?P<width>\d+)"
_USUAL_UNKNOWN = -999.0

# Integer cells.
_STATION_TYPE = 19
_AZIMUTH = 54
_RELATIVE_AZIMUTH = 55
_PROBLEM = 76
# Real cells.
_HEIGHT_OFFSET_M = 52
_HIGHPASS_HZ = 54
_STEP_MS = 62

_UNCORRECTED_PROBLEM = 2
_GROUND_STATIONS = (1, 2, 3, 4, 6)
_GEOTECHNICAL_ARRAY = 50
_STRUCTURES = {5: "building", 10: "building", 11: "bridge", 12: "dam"} | dict.fromkeys((13, 14, 15, 20), "structure")
_DIRECTIONS = {400: "Up", 401: "Down", 402: "Vertical", 700: "H1", 701: "H2"}

Cells = dict[int, float]


def _block(lines: list[str], span: range, title: str, what: str) -> tuple[str, Floats]:
    """The title and the numbers of the first block whose title matches."""
    boundaries = [i for i in span if search(f"{_BLOCK_TITLE}|{_SERIES_END}", lines[i])]
    start = next((i for i in boundaries if search(title, lines[i])), None)
    if start is None:
        raise InputError(f"its header does not state {what}. Download the record again.")
    end = next((i for i in boundaries if i > start), span.stop)
    layout = require(_LAYOUT, lines[start], f"the layout of {what}")
    numbers = read_numbers(lines[:end], start=start + 1, count=int(layout["count"]), width=int(layout["width"]))
    return lines[start], numbers


def _known_cells(lines: list[str], span: range, kind: str, unknown: float) -> Cells:
    _, numbers = _block(lines, span, rf"{kind}.header", f"its {kind} values")
    return {cell: float(value) for cell, value in enumerate(numbers, 1) if value != unknown}


def _component(integers: Cells, text: str) -> str:
    azimuth = int(integers.get(_AZIMUTH, 0))
    relative = int(integers.get(_RELATIVE_AZIMUTH, 0))
    if 1 <= azimuth <= 360:
        return f"{azimuth} deg"
    if direction := _DIRECTIONS.get(azimuth) or _DIRECTIONS.get(relative):
        return direction
    if 1 <= relative <= 360:
        return f"{relative} deg from the station's reference"
    # Some networks leave both cells unset, and give the channel's code in a comment.
    return stated_text(r"<SCNL>\w*\.(\w+)", text) or stated_text(r"\nSta Cha[^:]*:\s*(\d+\s*deg|\w+)", text)


def _housing(integers: Cells, reals: Cells, location: str) -> str:
    station_type = int(integers.get(_STATION_TYPE, 0))
    if says_open_ground(location):
        return ""
    named = housing_named(location, ground_station=station_type in _GROUND_STATIONS)
    if station_type in _STRUCTURES and named != "borehole":
        return _STRUCTURES[station_type]
    height_m = reals.get(_HEIGHT_OFFSET_M, 0.0)
    depth_m = abs(height_m) if station_type == _GEOTECHNICAL_ARRAY else -height_m
    return named or housing_at(depth_m)


def _time_step_s(reals: Cells, title: str, count: int) -> float:
    if _STEP_MS not in reals:
        raise InputError("its header does not state its time step. Give the corrected record (V2).")
    dt_s = reals[_STEP_MS] / 1000
    rough = search(rf"approx\s*({NUMBER})\s*sec", title)
    if rough and not math.isclose(count * dt_s, float(rough[1]), rel_tol=0.1, abs_tol=2):
        raise InputError(
            f"the record disagrees with its header: {count:,} steps of {dt_s:g} s are not {rough[1]} s. "
            "Download it again."
        )
    return dt_s


def _read_series(lines: list[str], span: range) -> Record:
    if search(r"\bcounts\b", lines[span.start]):
        raise InputError("this is COSMOS V0, which holds raw counts. Give the record's V2 or V1 file.")
    text = "\n".join(line for line in lines[span.start : span.stop] if search(r"[a-z]{2}", line))
    unknown = float(stated_text(r"unknown/unspecified:\s*(-?\d+)", text) or _USUAL_UNKNOWN)
    integers = _known_cells(lines, span, "integer", unknown)
    reals = _known_cells(lines, span, "real", unknown)
    title, samples = _block(lines, span, r"accel.*units\s*=", "its acceleration")

    location = stated_text(r"Location:(.*)", text)
    corner = search(rf"filtered below\s*({NUMBER})\s*Hz", text)
    has_problem = integers.get(_PROBLEM) == _UNCORRECTED_PROBLEM
    return channel(
        samples,
        unit=require(r"units\s*=\s*([^(,]+)", title, "its units")[1].strip(),
        dt_s=_time_step_s(reals, title, samples.size),
        component=_component(integers, text),
        highpass_hz=float(corner[1]) if corner else reals.get(_HIGHPASS_HZ),
        station=stated_text(r"Code:\s*(\w*-\w+)", text) or stated_text(r"Statn No:\s*(\d+-\s*\d+)", text),
        event=stated_text(r"\nOrigin:\s*(\d.*)", text),
        housing=_housing(integers, reals, location),
        location=location,
        problem="an uncorrected problem" if has_problem else "",
    )


def _read(lines: list[str]) -> list[Record]:
    spans = [
        span
        for span in sections(lines, _SERIES_START)
        if not search(r"velocity|displacement|spectr", lines[span.start].partition("(")[0])
    ]
    if not spans:
        raise not_an_accelerogram(lines[0].partition("(")[0].strip())
    records = [_read_series(lines, span) for span in spans]
    if not search(_SERIES_END, lines[-1]):
        raise InputError("the record is truncated: its last line is no end mark. Download it again.")
    return records


FORMAT = TextFormat(name="COSMOS V1/V2", signature=_SERIES_START, read=_read)
