"""GeoNet's V1A and V2A: for each channel 16 lines of text, 40 integers, 60 reals, then samples, ten to a line.

In a V2A file, velocity and displacement follow each channel's acceleration.
"""

import math

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.shaking.records.channels import channel
from geosite.shaking.records.formats.housing import housing_named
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

_CHANNEL_START = r"^\s*(un)?corrected accelerogram"
_INTEGER_LINES = 4
_REAL_LINES = 6
_PER_LINE = 10
_WIDTH = 8
_VELOCITY_AND_DISPLACEMENT_COUNTS = slice(34, 36)  # among the integers
_PEAK = rf"Acceleration:\s*peak\s*-?(?P<peak>{NUMBER})\s*(?P<unit>\S+)"
_STEP = rf"(?:intervals of|data at)\s*({NUMBER})\s*s"


def _samples(lines: list[str], span: range, count: int) -> Floats:
    """The acceleration in the lines that follow a channel's text."""
    start = span.start
    later_lines = 0
    has_numeric_header = len(span) > 0 and "." not in lines[start]
    if has_numeric_header:
        integers = read_numbers(lines[: start + _INTEGER_LINES], start=start, count=40, width=_WIDTH)
        later_lines = sum(math.ceil(later / _PER_LINE) for later in integers[_VELOCITY_AND_DISPLACEMENT_COUNTS])
        start += _INTEGER_LINES + _REAL_LINES
    if later_lines == 0:
        return read_numbers(lines[: span.stop], start=start, count=count, width=_WIDTH)

    end = start + math.ceil(count / _PER_LINE)
    if end + later_lines > span.stop:
        raise InputError("the record is truncated. Download it again.")
    if any(line.strip() for line in lines[end + later_lines : span.stop]):
        raise InputError("the record disagrees with its header: a channel has too many lines. Download it again.")
    return read_numbers(lines[:end], start=start, count=count, width=_WIDTH)


def _read_channel(lines: list[str], span: range) -> Record:
    text_end = next((i for i in span if search(r"^[-\d. ]*\d[-\d. ]*$", lines[i])), span.stop)
    header = "\n".join(lines[span.start : text_end])
    count = int(require(r"Number of points\s*(\d+)", header, "its number of points")[1])
    component = require(r"\nComponent\s+(\S+)", header, "its component")[1]
    stated = require(_PEAK, header, "its peak and units")
    samples = _samples(lines, range(text_end, span.stop), count)

    station = stated_text(r"\nSite\s+(\S+)", header)
    peak = abs(samples).max()
    if not math.isclose(peak, float(stated["peak"]), rel_tol=0.1, abs_tol=0.1):
        warn(f"{station}, {component}: the samples peak at {peak:g}, but the header says {stated['peak']}. Check them.")

    # The header has no field for the housing, so only the site's name can tell.
    site_name = lines[span.start + 2]
    housing = housing_named(site_name, ground_station=True)
    ramp_top = search(rf"transition bands are\s*[\d.]+\s*-\s*({NUMBER})", header)
    return channel(
        samples,
        unit=stated["unit"],
        dt_s=float(require(_STEP, header, "its time step")[1]),
        component=component,
        highpass_hz=float(ramp_top[1]) if ramp_top else None,
        station=station,
        event=stated_text(r"\n(\d{4} \w+ +\d+ +[\d:]+) *UT", header),
        housing=housing,
        location=site_name.strip() if housing else "",
    )


def _read(lines: list[str]) -> list[Record]:
    return [_read_channel(lines, span) for span in sections(lines, _CHANNEL_START)]


FORMAT = TextFormat(name="GeoNet V1A/V2A", signature=rf"{_CHANNEL_START}.*(GNS Science|\nSite\s)", read=_read)
