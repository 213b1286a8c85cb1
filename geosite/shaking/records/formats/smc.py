"""The USGS's SMC: 11 lines of text, 48 integers, 50 reals, comments, then the samples of one channel in cm/s²."""

from geosite.errors import InputError
from geosite.shaking.records.channels import channel, not_an_accelerogram
from geosite.shaking.records.formats.parsing import TextFormat, read_numbers, require
from geosite.shaking.records.record import Record

# Lines, counted from 0.
_STATION_LINE = 5
_INTEGERS_START = 11
_REALS_START = 17
_COMMENTS_START = 27

_UNSET_REAL = 1e38  # or more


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
    return [channel(samples, unit="cm/s2", dt_s=float(1 / rate_hz), component=component)]


FORMAT = TextFormat(
    name="USGS SMC",
    signature=r"^\s*\d\s+((un)?corrected accelerogram|velocity|displacement|response spectra|fourier)",
    read=_read,
)
