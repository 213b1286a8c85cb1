"""The text files of Türkiye's AFAD: lines of "KEY : value", the channels' names, then a column for each."""

from geosite.errors import InputError
from geosite.shaking.records.channels import channel
from geosite.shaking.records.formats.parsing import NUMBER, TextFormat, read_numbers, require, search, stated_text
from geosite.shaking.records.record import Record

_CHANNEL_NAMES = r"^\s*([NSEWUD]-?[NSEWUD]\s*)+$"
_FILL_VALUE = -9999  # in gal this is 10 g, which could pass for a sample


def _read(lines: list[str]) -> list[Record]:
    names_line = next((i for i, line in enumerate(lines) if search(_CHANNEL_NAMES, line)), None)
    if names_line is None:
        raise InputError("its header does not state the channels N-S, E-W and U-D. Download the record again.")
    names = lines[names_line].split()
    header = "\n".join(lines[:names_line])
    count = int(require(r"NUMBER OF DATA\s*:\s*(\d+)", header, "its number of samples")[1])
    dt_s = float(require(rf"SAMPLING INTERVAL\s*\(s\w*\)\s*:\s*({NUMBER})\s", f"{header}\n", "its time step")[1])
    unit = require(r"PGA VALUES\s*\((.+?)\)", header, "its units")[1]
    station = stated_text(r"STATION ID\s*:(.*)", header)
    event = stated_text(r"EARTHQUAKE DATE\s*:(.*)", header)

    samples = read_numbers(lines, start=names_line + 1, count=count * len(names))
    if (samples == _FILL_VALUE).any():
        raise InputError(f"samples are missing, and written as {_FILL_VALUE}. Give a record without gaps.")
    columns = samples.reshape(count, len(names)).T
    return [
        channel(column, unit=unit, dt_s=dt_s, component=name, station=station, event=event)
        for name, column in zip(names, columns, strict=True)
    ]


FORMAT = TextFormat(
    name="AFAD",
    signature=r"^\s*STRONG GROUND MOTION RECORDS OF T|\nNUMBER OF DATA\s*:.*\nSAMPLING INTERVAL",
    read=_read,
)
