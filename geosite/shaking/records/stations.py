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
from geosite.shaking.records.components import longest_usable_period_s, paired, require_motion, rotd50
from geosite.shaking.records.reading import read_records
from geosite.shaking.records.record import Record

_DIRECTION = "h1|h2|v|up|ns|ew|vertical"
_FILE_COLUMN = rf"(record_?)?files?|records|({_DIRECTION})_file|file_({_DIRECTION}|\d)"
_LONGEST_FILE_NAME = 250  # asking the system about a longer one is an error


@dataclass(frozen=True)
class Components:
    """The channels of one recording."""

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
        return cls(horizontals=paired(*horizontals), vertical=verticals[0] if verticals else None)


def horizontals_of(sources: list[Any]) -> tuple[Record, Record]:
    """The two horizontals among the files or Records of one recording."""
    channels: list[Record] = []
    for source in sources:
        channels += [source] if isinstance(source, Record) else read_records(source)
    horizontals = Components.of(channels).horizontals
    require_motion(*horizontals)
    return horizontals


def names_records(table: Table) -> bool:
    """Whether the table has a column of record files."""
    return bool(table.matching(_FILE_COLUMN))


def _paths(cell: str, folder: Path) -> list[Path]:
    """A cell is one name, or several separated by semicolons, commas or spaces."""
    cell = cell.replace("\\", "/")
    if len(cell) < _LONGEST_FILE_NAME and (folder / cell).is_file():
        return [folder / cell]
    separator = r"\s*[;,]\s*" if re.search("[;,]", cell) else r"\s+"
    return [folder / name for name in re.split(separator, cell) if name]


def file_cells(table: Table) -> list[tuple[str, ...]]:
    """Each row's cells that name files."""
    columns = [table.texts(column) for column in table.matching(_FILE_COLUMN)]
    return list(zip(*columns, strict=True))


def read_cell_records(cells: tuple[str, ...], folder: Path) -> list[Record]:
    """Every channel of the files that a row's cells name."""
    paths = [path for cell in cells for path in _paths(cell, folder)]
    return [record for path in paths for record in read_records(path)]


def each_stations_records(table: Table) -> Iterator[Components | None]:
    """Row by row; None where a row names no file. Paths are relative to the table."""
    for row_number, cells in zip(table.row_numbers, file_cells(table), strict=True):
        with concerning(f"{table.label}, row {row_number}"):
            channels = read_cell_records(cells, table.folder)
            components = Components.of(channels) if channels else None
        yield components


def with_recorded_motions(table: Table, measures: tuple[Measure, ...]) -> tuple[Table, bool]:
    """The table with a RotD50 column for each measure that it lacks, if it names record files; and whether it did."""
    present = measure_columns(table)
    lacking = [measure for measure in measures if measure not in present]
    if not lacking or not names_records(table):
        return table, False

    motions = np.full((len(table), len(lacking)), np.nan)
    usable_periods_s = np.full(len(table), np.inf)
    for row, components in enumerate(each_stations_records(table)):
        if components is not None:
            motions[row] = rotd50(*components.horizontals, [measure.as_period for measure in lacking])
            usable_periods_s[row] = longest_usable_period_s(components.horizontals)

    for column, measure in enumerate(lacking):
        unusable = measure.period_s > usable_periods_s
        if unusable.any():
            warn(f"{table.label}: {measure} is beyond the usable period in {table.rows_where(unusable)}.")
            motions[unusable, column] = np.nan

    header = table.header + [str(measure) for measure in lacking]
    return replace(table, header=header, cells=np.hstack([table.cells, motions])), True
