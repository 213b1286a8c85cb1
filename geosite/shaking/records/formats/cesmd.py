"""CESMD's V2: for each channel a header, blocks of acceleration, velocity and displacement, and an end mark."""

from geosite.errors import InputError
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

_CHANNEL_START = r"^\s*corrected accelerogram"
_CHANNEL_END = "/&"
_BLOCK_TITLE = r"points of \w+ data equally"
_ACCELERATION_TITLE = (
    rf"(?P<count>\d+) points of accel data equally spaced at\s*(?P<step>{NUMBER})\s*sec"
    r".*?(?:units:|in)\s*(?P<unit>[\w/]+)"
)
_USUAL_WIDTH = 10


def _highpass_hz(header: str) -> float | None:
    """The top of the low ramp in older files, and the 3 dB point in newer ones."""
    corner = search(rf"ramps at\s*[\d.]+\s*-\s*({NUMBER})", header) or search(rf"3 dB pts at\s*({NUMBER})", header)
    return float(corner[1]) if corner else None


def _field_width(title: str) -> int:
    """Newer files state a Fortran layout, such as (8f10.5)."""
    layout = search(r"\(\d+f(?P<width>\d+)\.\d+\)", title)
    return int(layout["width"]) if layout else _USUAL_WIDTH


def _read_channel(lines: list[str], span: range, number: int) -> Record:
    """The channel in a span of the file's lines."""
    boundaries = [i for i in span if search(_BLOCK_TITLE, lines[i]) or lines[i].startswith(_CHANNEL_END)]
    if not boundaries or not lines[boundaries[-1]].startswith(_CHANNEL_END):
        raise InputError(f"the record is truncated in its channel {number}. Download it again.")
    if sum(1 for i in boundaries if search(_ACCELERATION_TITLE, lines[i])) > 1:
        raise InputError(f"the header of its channel {number + 1} is damaged. Download the record again.")

    title_line = boundaries[0]  # acceleration is the first block
    header = "\n".join(lines[span.start : title_line])
    title = lines[title_line]
    stated = require(_ACCELERATION_TITLE, title, "its acceleration's length, step and units")
    block_end = boundaries[1]
    location = stated_text(r"Location:(.*)", header)
    has_one_sensor = search(r"of\s+3 at Sta", header) is not None
    return channel(
        read_numbers(lines[:block_end], start=title_line + 1, count=int(stated["count"]), width=_field_width(title)),
        unit=stated["unit"],
        dt_s=float(stated["step"]),
        component=require(r"chan\s*\d+:\s*(\d+\s*deg|\w+)", header, "its component")[1],
        highpass_hz=_highpass_hz(header),
        station=stated_text(r"Station No\.\s*(\w+)", header),
        event=stated_text(r"\(Origin[^:]*:\s*(\d[^)\n]*)", header),
        housing=housing_named(location, ground_station=has_one_sensor),
        location=location,
    )


def _read(lines: list[str]) -> list[Record]:
    spans = sections(lines, _CHANNEL_START)
    return [_read_channel(lines, span, number) for number, span in enumerate(spans, 1)]


# USC's files begin with the same words, but number no channels.
FORMAT = TextFormat(name="CESMD V2", signature=rf"{_CHANNEL_START}[\s\S]*chan\s*\d+:", read=_read)
