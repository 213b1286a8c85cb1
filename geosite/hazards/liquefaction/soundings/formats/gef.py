"""GEF-CPT-Report files of the Netherlands and Belgium: a header of #KEY= lines, then numbered columns."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np
from pyproj import CRS

from geosite._arrays import Floats, Ints
from geosite.errors import InputError, warn
from geosite.hazards.liquefaction.soundings.formats.log import (
    Log,
    StatedPosition,
    best_depth,
    credible_area_ratio,
    metres_per,
    number,
    table_of,
)

# Quantity numbers of #COLUMNINFO.
_LENGTH = 1
_CORRECTED_DEPTH = 11
_PRESSURES = {2: "qc", 3: "fs", 6: "u2", 13: "qt"}
_FRICTION_RATIO = 4
# Numbers of #MEASUREMENTVAR.
_AREA_RATIO = 3
_PRE_EXCAVATED = 13
_GROUNDWATER = 14
# Codes of #XYID. Those of UTM and Gauss-Krüger name no datum or strip, so they need the study's crs.
_GRIDS = {31000: 28992, 28992: 28992, 32000: 31370, 31370: 31370}
_GEOGRAPHIC = 1
_SAYS_DEPTH = re.compile(r"(?i)maaiveld|\bmv\b|diepte|depth|below")
_SAYS_ELEVATION = re.compile(r"(?i)\b(n\.?a\.?p|taw|datum|elevation)\b")


class _Header:
    """The text of each keyword's lines."""

    def __init__(self, text: str) -> None:
        self._lines = defaultdict(list)
        for key, value in re.findall(r"(?m)^[ \t]*#[ \t]*(\w+)[ \t]*=(.*)", text):
            self._lines[key.upper()].append(value.strip())

    def text(self, key: str) -> str:
        return next(iter(self._lines[key]), "")

    def records(self, key: str) -> list[list[str]]:
        return [[field.strip() for field in line.split(",")] for line in self._lines[key]]

    def fields(self, key: str) -> list[str]:
        """Of the first line, padded to three."""
        return [*next(iter(self.records(key)), []), "", "", ""]

    def variable(self, which: int) -> tuple[float, str]:
        """Its value, and the words after that."""
        for fields in self.records("MEASUREMENTVAR"):
            if number(fields[0]) == which and len(fields) > 1:
                return number(fields[1]), " ".join(fields[2:])
        return np.nan, ""


def is_gef(head: str) -> bool:
    return bool(re.match(r"(?i)#\s*GEFID\s*=", head))


def _scans(label: str, header: _Header, data: str, first_line: int) -> tuple[Floats, Ints]:
    """A row of numbers for each scan, with NaN for voids, and the line of each."""
    width = len(header.records("COLUMNINFO"))
    separator = re.compile(rf"\s*{re.escape(header.text('COLUMNSEPARATOR') or ';')}\s*|\s+")
    rows = []
    line_numbers = []
    for line_number, line in enumerate(data.split("\n"), start=first_line):
        for record in filter(str.strip, line.split(header.text("RECORDSEPARATOR") or "!")):
            cells = separator.split(record.strip())[:width]
            if len(cells) < width or any(cell and np.isnan(number(cell)) and cell.lower() != "nan" for cell in cells):
                raise InputError(f"{label}, line {line_number}: not {width} numbers. Mend it, or copy the file again.")
            rows.append([number(cell) for cell in cells])
            line_numbers.append(line_number)
    if not rows:
        raise InputError(f"{label} has no readings after #EOH. Copy it again.")
    scans = np.array(rows)
    for fields in header.records("COLUMNVOID"):
        if len(fields) > 1 and number(fields[0]) in range(1, width + 1):
            column = scans[:, int(number(fields[0])) - 1]
            column[column == number(fields[1])] = np.nan
    return scans, np.array(line_numbers)


def _quantities(label: str, header: _Header, scans: Floats) -> dict[float, tuple[Floats, str]]:
    """Each column and its unit, by its quantity number."""
    quantities: dict[float, tuple[Floats, str]] = {}
    for fields in header.records("COLUMNINFO"):
        if len(fields) < 4 or number(fields[0]) not in range(1, scans.shape[1] + 1):
            raise InputError(f"{label}: a #COLUMNINFO lacks its column, unit, name or quantity number. Mend it.")
        unit = fields[1].partition("(")[0].strip()  # as in "MPa (megaPascal)"
        quantities.setdefault(number(fields[-1]), (scans[:, int(number(fields[0])) - 1], unit))
    return quantities


def _position(header: _Header) -> StatedPosition | None:
    system, x, y, *_ = header.fields("XYID")
    code = next((code for stated, code in _GRIDS.items() if stated == number(system)), None)
    crs = None if code is None else CRS.from_epsg(code)
    position = StatedPosition(x=number(x), y=number(y), crs=crs, is_lon_lat=number(system) == _GEOGRAPHIC)
    return position if position.is_given else None


def _water_table_m(label: str, header: _Header, foot_m: float) -> float:
    """The standard gives the level above the datum of #ZID, yet many loggers write a depth, of either sign."""
    level_m, words = header.variable(_GROUNDWATER)
    says_elevation = _SAYS_ELEVATION.search(words)
    if np.isnan(level_m) or abs(level_m) >= 999 or (level_m == 0 and not says_elevation):  # nobody typed one
        return np.nan
    if _SAYS_DEPTH.search(words) and not says_elevation:
        return abs(level_m)
    below_ground_m = number(header.fields("ZID")[1]) - level_m
    if says_elevation and below_ground_m >= 0:
        return below_ground_m
    if 0 <= below_ground_m <= foot_m:
        warn(f"{label}: the groundwater level is read as an elevation, as GEF defines it, and taken from #ZID's.")
        return below_ground_m
    if level_m > 0 and not says_elevation:
        warn(f"{label}: the groundwater level is read as a depth, since #ZID puts no such elevation in the sounding.")
        return level_m
    warn(f"{label}: the groundwater level gives no depth with #ZID, and is not used. Give water_table_m.")
    return np.nan


def read_gef(path: Path, text: str) -> list[Log]:
    label = path.name
    end = re.search(r"(?im)^[ \t]*#[ \t]*EOH\b.*", text)
    if end is None:
        raise InputError(f"{label} has no #EOH, so it is cut short. Copy it again.")
    header = _Header(text[: end.start()])
    if other := re.search(r"(?i)GEF-(?!CPT)\w+", header.text("REPORTCODE") + header.text("PROCEDURECODE")):
        raise InputError(f"{label} is a {other[0]} file, and no CPT. Give the sounding's GEF-CPT file.")
    scans, lines = _scans(label, header, text[end.end() :], first_line=text.count("\n", 0, end.end()) + 1)
    quantities = _quantities(label, header, scans)

    def metres(quantity: int) -> Floats:
        """Some loggers count downward as negative."""
        values, unit = quantities.get(quantity, (np.full(len(scans), np.nan), "m"))
        return np.abs(values) * metres_per(unit, label)

    pressures = {name: quantities[quantity] for quantity, name in _PRESSURES.items() if quantity in quantities}
    if "fs" not in pressures and "qc" in pressures and _FRICTION_RATIO in quantities:
        qc, unit = pressures["qc"]
        pressures["fs"] = (qc * quantities[_FRICTION_RATIO][0] / 100, unit)
    length_m = metres(_LENGTH)
    corrected_m = metres(_CORRECTED_DEPTH)
    in_the_hole = np.fmax(length_m, corrected_m) < header.variable(_PRE_EXCAVATED)[0]
    in_soil = ~in_the_hole & ~(np.isnan(length_m) & np.isnan(corrected_m))
    depth_m = best_depth(length_m[in_soil], corrected_m[in_soil])
    columns = {f"{name} ({unit})": values[in_soil] for name, (values, unit) in pressures.items()}
    area_ratio = credible_area_ratio(header.variable(_AREA_RATIO)[0])
    log = Log(
        name=header.text("TESTID") or path.stem,
        other_names=(path.stem,),
        readings=table_of(label, {"depth_m": depth_m, **columns, "area_ratio": area_ratio}, lines[in_soil]),
        position=_position(header),
        water_table_m=_water_table_m(label, header, foot_m=depth_m.max(initial=0)),
    )
    return [log]
