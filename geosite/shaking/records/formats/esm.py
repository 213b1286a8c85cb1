"""The ASCII files of ESM and ITACA: lines of "KEY: value", then a sample a line."""

from itertools import takewhile

from geosite.shaking.records.channels import channel, not_an_accelerogram
from geosite.shaking.records.formats.housing import housing_at, housing_named
from geosite.shaking.records.formats.parsing import TextFormat, read_numbers, search
from geosite.shaking.records.record import Record


def _is_header(line: str) -> bool:
    return ":" in line or not line.strip()


def _require_acceleration(data_type: str) -> None:
    if "SPECTR" in data_type:
        article = "an" if data_type[0] in "AEIOU" else "a"
        raise not_an_accelerogram(f"{article} {data_type}")
    if "ACCELERATION" not in data_type:
        raise not_an_accelerogram(data_type)


def _housing_and_location(header: dict[str, str]) -> tuple[str, str]:
    depth_m = abs(float(header.get("SENSOR_DEPTH_M") or 0))
    if housing := housing_at(depth_m):
        return housing, f"{depth_m:g} m deep"
    described = header.get("HOUSING", "")
    structure = search(r"\b(building|bridge|dam)\b", described)
    return structure[1].lower() if structure else housing_named(described), ""


def _problem(header: dict[str, str]) -> str:
    if search(r"bad quality", header.get("PROCESSING", "")) or search(r"\bbad\b", header.get("QUALITY", "")):
        return "bad quality"
    if header.get("LATE/NORMAL_TRIGGERED", "").upper() == "LT":
        return "a late trigger"
    return ""


def _read(lines: list[str]) -> list[Record]:
    header_lines = list(takewhile(_is_header, lines))
    header = {}
    for line in header_lines:
        key, _, value = line.partition(":")
        header[key.strip().upper()] = value.strip()
    _require_acceleration(header["DATA_TYPE"].upper())
    housing, location = _housing_and_location(header)
    record = channel(
        read_numbers(lines, start=len(header_lines), count=int(header["NDATA"])),
        unit=header["UNITS"],
        dt_s=float(header["SAMPLING_INTERVAL_S"]),
        component=header.get("STREAM") or header.get("COMPONENT", ""),  # ITACA 1 has only the latter
        highpass_hz=float(header.get("LOW_CUT_FREQUENCY_HZ") or 0),
        station=header.get("STATION_CODE", ""),
        event=f"{header.get('EVENT_DATE_YYYYMMDD', '')} {header.get('EVENT_TIME_HHMMSS', '')}".strip(),
        housing=housing,
        location=location,
        problem=_problem(header),
    )
    return [record]


FORMAT = TextFormat(name="ESM/ITACA", signature=r"^\s*EVENT_NAME\s*:", read=_read)
