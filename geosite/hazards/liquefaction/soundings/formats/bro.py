"""CPTs in the XML of the Dutch key register of the subsurface (BRO)."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.hazards.liquefaction.soundings.formats.crs_names import grid_named
from geosite.hazards.liquefaction.soundings.formats.log import (
    Log,
    StatedPosition,
    best_depth,
    credible_area_ratio,
    number,
    table_of,
)
from geosite.io.xml_files import xml_root

# Every record has all of the register's fields, in one order.
_FIELDS = 25
_LENGTH = 0
_DEPTH = 1
_PRESSURES = {"qc_mpa": 3, "qt_mpa": 4, "fs_mpa": 18, "u2_mpa": 22}
_VOID = -999999


def is_bro(head: str) -> bool:
    return head.startswith("<") and "broservices.nl" in head


def _text(element: Element, *tags: str) -> str:
    """Of the first element that lies within each of `tags` in turn."""
    return element.findtext("./" + "".join(f"/{{*}}{tag}/" for tag in tags).rstrip("/"), "").strip()


def _records(cpt: Element) -> Floats:
    """In the order of the rod's length, which the register does not keep; none if they are damaged."""
    blocks = re.split(r"\s*;\s*|\s+", _text(cpt, "cptResult", "values"))
    rows = [[number(cell) for cell in block.split(",")] for block in blocks if block]
    if any(len(row) != _FIELDS for row in rows):
        rows = []
    records = np.array(rows, dtype=float).reshape(-1, _FIELDS)
    records[records == _VOID] = np.nan
    return records[np.argsort(records[:, _LENGTH], kind="stable")]


def _position(cpt: Element) -> StatedPosition | None:
    for tag in ("standardizedLocation", "deliveredLocation"):
        for location in cpt.iterfind(f".//{{*}}{tag}"):
            system = next((each.attrib["srsName"] for each in location.iter() if "srsName" in each.attrib), "")
            crs = grid_named(system)
            pair = _text(location, "pos").split()
            if crs is not None and len(pair) == 2:
                x, y = reversed(pair) if crs.is_geographic else pair  # the latitude stands first
                return StatedPosition(x=number(x), y=number(y), crs=crs, is_lon_lat=crs.is_geographic)
    return None


def _log(path: Path, cpt: Element) -> Log:
    records = _records(cpt)
    in_the_hole = records[:, _LENGTH] < number(_text(cpt, "predrilledDepth"))
    in_soil = records[~in_the_hole]
    columns = {
        "depth_m": best_depth(in_soil[:, _LENGTH], in_soil[:, _DEPTH]),
        **{name: in_soil[:, field] for name, field in _PRESSURES.items()},
        "area_ratio": credible_area_ratio(number(_text(cpt, "coneSurfaceQuotient"))),
    }
    water_m = number(_text(cpt, "groundwaterLevel"))  # the register's is below the surface
    return Log(
        name=_text(cpt, "broId") or _text(cpt, "objectIdAccountableParty") or path.stem,
        other_names=(path.stem,),
        readings=table_of(path.name, columns, row_numbers=np.flatnonzero(~in_the_hole) + 1),
        position=_position(cpt),
        water_table_m=water_m if water_m >= 0 else np.nan,
        fault="" if len(records) else f"{path.name}: its readings are missing or damaged. Download it again.",
    )


def read_bro(path: Path, text: str) -> list[Log]:
    cpts = xml_root(path).findall(".//{*}conePenetrometerSurvey/..")
    if not cpts:
        raise InputError(f"{path.name} is a BRO file without a CPT. Give one of the register's CPT files.")
    return [_log(path, cpt) for cpt in cpts]
