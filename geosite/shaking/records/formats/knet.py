"""The ASCII files of K-NET and KiK-net: 17 lines of header, then the digitiser's counts for one channel."""

from geosite.shaking.records.channels import channel
from geosite.shaking.records.formats.parsing import NUMBER, TextFormat, read_numbers, require, stated_text
from geosite.shaking.records.record import Record

_HEADER_LINES = 17
_SCALE = rf"Scale Factor\s+(?P<acceleration>{NUMBER})\((?P<unit>\w+)\)/(?P<counts>{NUMBER})"
# KiK-net numbers its borehole sensor's channels, then the surface one's.
_KIKNET_DIRECTIONS = {"1": "N-S", "2": "E-W", "3": "U-D", "4": "N-S", "5": "E-W", "6": "U-D"}
_KIKNET_BOREHOLE = ("1", "2", "3")
_KIKNET_SURFACE = ("4", "5", "6")


def _read(lines: list[str]) -> list[Record]:
    header = "\n".join(lines[:_HEADER_LINES])
    rate_hz = float(require(rf"Sampling Freq\S*\s+({NUMBER})", header, "its sampling rate")[1])
    duration_s = float(require(rf"Duration Time\S*\s+({NUMBER})", header, "its duration")[1])
    scale = require(_SCALE, header, "its scale factor")
    direction = require(r"Dir\.\s+(\S+)", header, "its direction")[1]

    counts = read_numbers(lines, start=_HEADER_LINES, count=round(rate_hz * duration_s))
    sensor_offset = counts.mean()
    samples = (counts - sensor_offset) * float(scale["acceleration"]) / float(scale["counts"])
    record = channel(
        samples,
        unit=scale["unit"],
        dt_s=1 / rate_hz,
        component=_KIKNET_DIRECTIONS.get(direction, direction),
        station=stated_text(r"Station Code(.*)", header),
        event=stated_text(r"Origin Time(.*)", header),
        housing="borehole" if direction in _KIKNET_BOREHOLE else "",
        location="surface" if direction in _KIKNET_SURFACE else "",
    )
    return [record]


FORMAT = TextFormat(name="K-NET", signature="^Origin Time", read=_read)
