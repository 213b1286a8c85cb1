"""PEER's AT2: four lines of header, then the samples of one channel."""

import re

from geosite.shaking.records.channels import channel, not_an_accelerogram
from geosite.shaking.records.formats.parsing import NUMBER, TextFormat, read_numbers, require, search
from geosite.shaking.records.record import Record

_HEADER_LINES = 4


def _count_and_step_s(sampling: str) -> tuple[int, float]:
    """From "NPTS= 4000, DT= .0050 SEC", or the older "4000 0.0050 NPTS, DT"."""
    stated = search(rf"NPTS\s*=\s*(?P<count>\d+)\s*,?\s*DT\s*=\s*(?P<step>{NUMBER})", sampling)
    if stated is None:
        stated = require(rf"^\s*(?P<count>\d+)[\s,]+(?P<step>{NUMBER})", sampling, "NPTS and DT")
    return int(stated["count"]), float(stated["step"])


def _highpass_hz(contents: str, sampling: str) -> float | None:
    """From "HP=0.1", or from "-5 POLE @ 0.1 HZ", where a negative order marks the high-pass filter."""
    corner = search(rf"HP\s*=\s*({NUMBER})", contents) or search(rf"-\d+ POLE @\s*({NUMBER})", sampling)
    return float(corner[1]) if corner else None


def _component(title: str) -> str:
    """The last item of "event, date, station, component (owner)"."""
    without_owner = re.sub(r"\(.*\)", "", title)
    return without_owner.strip().rstrip(",").split(",")[-1]


def _event_and_station(title: str) -> tuple[str, str]:
    """What precedes the component, parted after the date. Both may hold commas."""
    parts = search(r"^(?P<event>.*?\d+/\d+/\d+[^,]*),(?P<station>.*),", re.sub(r"\(.*?\)", "", title).rstrip(" ,"))
    if parts is None:
        return "", ""
    return " ".join(parts["event"].split()), " ".join(parts["station"].split())


def _read(lines: list[str]) -> list[Record]:
    _, title, contents, sampling = lines[:_HEADER_LINES]
    quantity = require(r"^\s*(.*?)\s*(TIME|IN UNITS)", contents, "what it holds")[1]
    if quantity.upper() != "ACCELERATION":
        raise not_an_accelerogram(quantity)
    unit = require(r"UNITS OF\s+([\w/^*]+)", contents, "its units")[1]
    count, dt_s = _count_and_step_s(sampling)
    samples = read_numbers(lines, start=_HEADER_LINES, count=count)
    highpass_hz = _highpass_hz(contents, sampling)
    event, station = _event_and_station(title)
    record = channel(
        samples,
        unit=unit,
        dt_s=dt_s,
        component=_component(title),
        highpass_hz=highpass_hz,
        station=station,
        event=event,
    )
    return [record]


FORMAT = TextFormat(name="PEER AT2", signature="^.*NPTS", signature_line=3, read=_read)
