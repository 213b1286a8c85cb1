"""Tables that name each station's record files."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from geosite.errors import InputError, concerning, warn
from geosite.io.table import Table
from geosite.shaking.measure import Measure
from geosite.shaking.recordings import measure_columns
from geosite.shaking.records.components import paired, rotd50
from geosite.shaking.records.reading import read_records
from geosite.shaking.records.record import Record

_FILES = r"(record_?)?files?|records|(h1|h2|v|up|ns|ew|vertical)_file|file_(h1|h2|v|up|ns|ew|vertical|\d)"


@dataclass(frozen=True)
class Components:
    horizontals: tuple[Record, Record]
    vertical: Record | None

    @classmethod
    def of(cls, channels: list[Record]) -> "Components":
        horizontals = [record for record in channels if not record.vertical]
        verticals = [record for record in channels if record.vertical]
        if len(horizontals) != 2 or len(verticals) > 1:
            raise InputError(
                f"its files hold {len(horizontals)} horizontal and {len(verticals)} vertical channels. "
                "Give two horizontals and at most one vertical, which is called UP, Z or V."
            )
        return cls(paired(*horizontals), verticals[0] if verticals else None)


def horizontals_of(sources: list[Any]) -> tuple[Record, Record]:
    """From the files or Records of one recording."""
    channels = [c for source in sources for c in ([source] if isinstance(source, Record) else read_records(source))]
    first, second = Components.of(channels).horizontals
    if not (first.pga_g and second.pga_g):
        raise InputError("a horizontal is zero throughout. Check the files.")
    return first, second


def names_records(table: Table) -> bool:
    return bool(table.matching(_FILES))


def _paths(cell: str, folder: Path) -> list[Path]:
    """A cell is one name, or several apart by semicolons, commas or spaces."""
    cell = cell.replace("\\", "/")
    names = (
        [cell]
        if len(cell) < 250 and (folder / cell).is_file()
        else re.split(r"\s*[;,]\s*" if re.search("[;,]", cell) else r"\s+", cell)
    )
    return [folder / name for name in names if name]


def file_cells(table: Table) -> list[tuple[str, ...]]:
    """Each row's cells that name files."""
    return list(zip(*(table.texts(column) for column in table.matching(_FILES)), strict=True))


def read_cell_records(cells: tuple[str, ...], folder: Path) -> list[Record]:
    return [record for cell in cells for path in _paths(cell, folder) for record in read_records(path)]


def each_stations_records(table: Table) -> Iterator[Components | None]:
    """Row by row; None where a row names no file. Paths are relative to the table."""
    for number, row in zip(table.row_numbers, file_cells(table), strict=True):
        with concerning(f"{table.label}, row {number}"):
            channels = read_cell_records(row, table.folder)
            components = Components.of(channels) if channels else None
        yield components


def with_recorded_motions(table: Table, measures: tuple[Measure, ...]) -> tuple[Table, bool]:
    """The table with a RotD50 column for each measure that it lacks, if it names record files; and whether it did."""
    lacking = [measure for measure in measures if measure not in measure_columns(table)]
    if not (lacking and names_records(table)):
        return table, False
    motions = np.full((len(table), len(lacking)), np.nan)
    longest_s = np.full(len(table), np.inf)
    for row, components in enumerate(each_stations_records(table)):
        if components is not None:
            motions[row] = rotd50(*components.horizontals, [measure.as_period for measure in lacking])
            longest_s[row] = min(record.usable_period_s or np.inf for record in components.horizontals)
    for column, measure in zip(motions.T, lacking, strict=True):
        if (beyond := measure.period_s > longest_s).any():
            warn(f"{table.label}: {measure} is beyond the usable period in {table.rows_where(beyond)}.")
            column[beyond] = np.nan
    return replace(table, header=[*table.header, *map(str, lacking)], cells=np.hstack([table.cells, motions])), True
