"""Where a record file's header says that its station is, and what it says of the earthquake."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from geosite.io.text import first_bytes, read_text
from geosite.shaking.records.formats import afad, cesmd, cosmos, esm, format_of, geonet, knet, smc
from geosite.shaking.records.formats.parsing import TextFormat
from geosite.shaking.records.formats.seismic import seismic_format_of

_HEADER_LINES = 70
_DECIMAL = r"[-+]?\d+\.?\d*"
_SIGNED = rf"[ \t]*({_DECIMAL})"
_SAC_HEADER_BYTES = 632
_SAC_UNSET = -12345.0
_SMC_REALS = slice(17, 27)  # lines of five numbers


@dataclass(frozen=True, kw_only=True)
class RecordHeader:
    """NaN for whatever it does not state."""

    format_name: str
    lon: float = np.nan
    lat: float = np.nan
    magnitude: float = np.nan
    epicentre_lon: float = np.nan
    epicentre_lat: float = np.nan


_Stated = dict[str, float]


def _after(text: str, **labels: str) -> _Stated:
    """The number that follows each label at the start of a line."""
    found = {name: re.search(rf"^\s*{label}{_SIGNED}", text, re.MULTILINE) for name, label in labels.items()}
    return {name: float(match[1]) for name, match in found.items() if match}


def _degrees(parts: str, hemisphere: str) -> float:
    degrees = sum(float(part) / 60**place for place, part in enumerate(parts.split()))
    return -degrees if hemisphere.upper() in "SW" else degrees


def _with_hemispheres(text: str, label: str) -> _Stated:
    """As in 35.908N, 120.458W or 43 31 53S  172 38 06E."""
    angle = r"(\d+ +\d+ +\d+\.?\d*|\d+\.\d+) ?"
    match = re.search(rf"{label}\s+{angle}([NS])[ ,-]*{angle}([EW])", text, re.IGNORECASE)
    return {"lat": _degrees(match[1], match[2]), "lon": _degrees(match[3], match[4])} if match else {}


def _cosmos_position(text: str) -> _Stated:
    match = re.search(rf"Coords:{_SIGNED},?{_SIGNED}", text)
    return {"lat": float(match[1]), "lon": float(match[2])} if match else {}


def _smc_positions(lines: list[str]) -> _Stated:
    reals = [float(line[start : start + 15]) for line in lines[_SMC_REALS] for start in range(0, 75, 15)]
    places = {"epicentre_lat": 2, "epicentre_lon": 3, "magnitude": 5, "lat": 10, "lon": 11}
    return {name: reals[place] for name, place in places.items() if abs(reals[place]) <= 360}


def _sac_positions(head: bytes) -> _Stated:
    is_little_endian = head[304] != 0  # the version is a small number
    reals = np.frombuffer(head[:280], dtype="<f4" if is_little_endian else ">f4")
    places = {"lat": 31, "lon": 32, "epicentre_lat": 35, "epicentre_lon": 36, "magnitude": 39}
    return {name: float(reals[place]) for name, place in places.items() if reals[place] != _SAC_UNSET}


def _stated_in(lines: list[str], text_format: TextFormat) -> _Stated:
    text = "\n".join(lines)
    if text_format is esm.FORMAT:
        return _after(
            text,
            lat="STATION_LATITUDE_DEGREE:",
            lon="STATION_LONGITUDE_DEGREE:",
            epicentre_lat="EVENT_LATITUDE_DEGREE:",
            epicentre_lon="EVENT_LONGITUDE_DEGREE:",
            magnitude="MAGNITUDE_W:",
        )
    if text_format is knet.FORMAT:
        return _after(
            text,
            lat=r"Station Lat\.",
            lon=r"Station Long\.",
            epicentre_lat=r"Lat\.",
            epicentre_lon=r"Long\.",
            magnitude=r"Mag\.",
        )
    if text_format is cesmd.FORMAT:
        return _with_hemispheres(text, r"Station No\.\s*\w+")
    if text_format is geonet.FORMAT:
        return _with_hemispheres(text, r"\nSite\s+\S+")
    if text_format is afad.FORMAT:
        return _with_hemispheres(text, r"STATION COORDINATES\s*:")
    if text_format is cosmos.FORMAT:
        return _cosmos_position(text)
    if text_format is smc.FORMAT:
        return _smc_positions(lines)
    return {}


def is_record_file(path: Path) -> bool:
    """Whether it is in one of the networks' formats, as against a table."""
    head = first_bytes(path)
    return bool(seismic_format_of(head) or format_of(head.decode("latin-1").splitlines() or [""]))


def read_record_header(path: Path) -> RecordHeader:
    """Of a file that has been read as a record."""
    head = first_bytes(path, _SAC_HEADER_BYTES)
    if seismic_format := seismic_format_of(head):
        return RecordHeader(format_name=seismic_format, **(_sac_positions(head) if seismic_format == "SAC" else {}))
    is_workbook = head.startswith(b"PK")
    text = "" if is_workbook else read_text(path).replace("\N{NO-BREAK SPACE}", " ")
    lines = text.lstrip("\n").split("\n", _HEADER_LINES)[:_HEADER_LINES]
    text_format = format_of(lines)
    if text_format is None:
        return RecordHeader(format_name="table")
    return RecordHeader(format_name=text_format.name, **_stated_in(lines, text_format))
