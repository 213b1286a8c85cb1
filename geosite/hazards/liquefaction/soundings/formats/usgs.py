"""The text files of the US Geological Survey's CPT database: notes, then readings, all set apart by tabs."""

import re
from pathlib import Path

import numpy as np

from geosite.errors import InputError
from geosite.hazards.liquefaction.soundings.formats.header_block import HeaderBlock
from geosite.hazards.liquefaction.soundings.formats.log import Log
from geosite.io.tables.rows import Row
from geosite.io.tables.table import Table

_COLUMNS_READ = 3  # depth, tip resistance and sleeve friction
_AFTER_THEM = re.compile(r"(?i)pore|u_?2")


def is_usgs(head: str) -> bool:
    return bool(re.match(r'(?is)"?File name:?"?\s*\t.*UTM.*Tip Resistance', head))


def read_usgs(path: Path, text: str) -> list[Log]:
    """The file's own name is the sounding's, as the one in its header differs only by slips of typing."""
    lines = enumerate(text.split("\n"), start=1)
    rows = [Row(number, [cell.strip('" ') for cell in line.split("\t")]) for number, line in lines if line.strip()]
    start = next((place for place, row in enumerate(rows) if "tip resistance" in str(row.at(1)).lower()), len(rows))
    body = rows[start + 1 :]
    if not body:
        raise InputError(f"{path.name} has no readings under Depth and Tip Resistance. Download it again.")
    header = rows[start].cells
    columns = [place for place, name in enumerate(header) if place < _COLUMNS_READ or _AFTER_THEM.match(name)]
    readings = Table(
        label=path.name,
        header=[header[column] for column in columns],
        cells=np.array([[row.at(column) for column in columns] for row in body], dtype=object),
        row_numbers=np.array([row.number for row in body]),
    )
    block = HeaderBlock.of(path.name, rows[:start])
    log = Log(
        name=path.stem,
        other_names=(rows[0].at(1),),
        readings=readings,
        position=block.position(is_northern=True),
        water_table_m=block.water_table_m(),
    )
    return [log]
