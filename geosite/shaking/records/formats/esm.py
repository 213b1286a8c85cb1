"""The ASCII files of ESM and ITACA: lines of "KEY: value", then a sample a line."""

from itertools import takewhile

from geosite.shaking.records.channels import channel, not_an_accelerogram
from geosite.shaking.records.formats.parsing import TextFormat, read_numbers
from geosite.shaking.records.record import Record


def _is_header(line: str) -> bool:
    return ":" in line or not line.strip()


def _require_acceleration(data_type: str) -> None:
    if "SPECTR" in data_type:
        article = "an" if data_type[0] in "AEIOU" else "a"
        raise not_an_accelerogram(f"{article} {data_type}")
    if "ACCELERATION" not in data_type:
        raise not_an_accelerogram(data_type)


def _read(lines: list[str]) -> list[Record]:
    header_lines = list(takewhile(_is_header, lines))
    header = {}
    for line in header_lines:
        key, _, value = line.partition(":")
        header[key.strip().upper()] = value.strip()
    _require_acceleration(header["DATA_TYPE"].upper())
    record = channel(
        read_numbers(lines, start=len(header_lines), count=int(header["NDATA"])),
        unit=header["UNITS"],
        dt_s=float(header["SAMPLING_INTERVAL_S"]),
        component=header.get("STREAM") or header.get("COMPONENT", ""),  # ITACA 1 has only the latter
        highpass_hz=float(header.get("LOW_CUT_FREQUENCY_HZ") or 0),
    )
    return [record]


FORMAT = TextFormat(name="ESM/ITACA", signature=r"^\s*EVENT_NAME\s*:", read=_read)
