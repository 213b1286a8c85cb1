"""Tables that name each station's record files."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from geosite.errors import InputError, concerning, warn
from geosite.geostats.variograms.reml import FEWEST_STATIONS
from geosite.io.tables.table import Table
from geosite.shaking.measure import Measure
from geosite.shaking.recordings.tables import measure_columns
from geosite.shaking.records.components import longest_usable_period_s, paired, require_motion, rotd50
from geosite.shaking.records.free_field import (
    doubts_about,
    is_dead,
    mismatch_of,
    name_of,
    place_of,
    warn_unless_free_field,
    without_housed,
)
from geosite.shaking.records.reading import read_records
from geosite.shaking.records.record import Record

_DIRECTION = "h1|h2|v|up|ns|ew|vertical"
_FILE_COLUMN = rf"(record_?)?files?|records|({_DIRECTION})_file|file_({_DIRECTION}|\d)"
_UNITS_COLUMN = r"(record_|file_)?units"
_YES = ("yes", "y", "true", "1", "x")
_NO = ("no", "n", "false", "0", "")
_REASONS_LISTED = 3
_LONGEST_FILE_NAME = 250  # asking the system about a longer one is an error


@dataclass(frozen=True)
class Components:
    """The channels of one recording."""

    horizontals: tuple[Record, Record]
    vertical: Record | None

    @classmethod
    def of(cls, channels: list[Record]) -> "Components":
        """Sensors on open ground come before others. The user is told if the result is not free-field motion."""
        on_ground = without_housed(channels)
        if len(on_ground) < len(channels):
            warn(f"{name_of(channels)}: its channels in boreholes or on structures are not used.")
        channels = on_ground
        horizontals = [record for record in channels if not record.vertical]
        verticals = [record for record in channels if record.vertical]
        if len(horizontals) != 2 or len(verticals) > 1:
            raise InputError(
                f"its files hold {len(horizontals)} horizontal and {len(verticals)} vertical channels. "
                "Give two horizontals and at most one vertical, which is called UP, Z or V."
            )
        pair = paired(*horizontals)
        warn_unless_free_field(pair)
        return cls(horizontals=pair, vertical=verticals[0] if verticals else None)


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


def read_cell_records(cells: tuple[str, ...], folder: Path, units: str | None = None) -> list[Record]:
    """Every channel of the files that a row's cells name."""
    paths = [path for cell in cells for path in _paths(cell, folder)]
    return [record for path in paths for record in read_records(path, units=units)]


def units_by_row(table: Table) -> list[str | None]:
    """The units of each row's files, for those that state none."""
    column = table.find("the records' units", _UNITS_COLUMN)
    if column is None:
        return [None] * len(table)
    return [text or None for text in table.texts(column)]


def _used_anyway(table: Table) -> list[bool]:
    """Whether each row is to be used in spite of what its files' headers say."""
    column = table.find("use_anyway", "use_anyway")
    if column is None:
        return [False] * len(table)
    answers = [text.casefold() for text in table.texts(column)]
    table.refuse(~np.isin(answers, _YES + _NO), f"{column} is neither yes nor no. Write one, or leave it empty.")
    return [answer in _YES for answer in answers]


def _why_left_out(channels: list[Record], use_anyway: bool) -> str | None:
    """The reason and its remedy, if a row's channels are no measure of free-field motion."""
    horizontals = [record for record in channels if not record.vertical]
    if any(map(is_dead, horizontals)):
        return "a horizontal is dead. Check the files."
    places = sorted({place_of(record) for record in horizontals})
    if len(places) > 1:
        return f"the horizontals were recorded {' and '.join(places)}. Give two of one sensor."
    if use_anyway:
        return None
    override = "To use such a row all the same, write yes in a column use_anyway."
    if doubts := doubts_about(horizontals):
        return f"the motion {' and '.join(doubts)}. {override}"
    if mismatch := mismatch_of(channels):
        return f"the files are of {mismatch}. {override}"
    return None


def _components_of_row(channels: list[Record]) -> Components:
    """A vertical is dropped if it is dead, or another sensor's. Only f0 needs one, and it names rows without."""
    components = Components.of(channels)
    vertical = components.vertical
    if vertical is not None and (is_dead(vertical) or vertical.housing != components.horizontals[0].housing):
        return replace(components, vertical=None)
    return components


def _report_left_out(table: Table, rows_by_reason: dict[str, list[int]], rows_used: int, fewest_rows: int) -> None:
    """A refusal carries the reasons, as the warnings of a study that fails may never be seen."""
    messages = []
    for reason, rows in rows_by_reason.items():
        which = np.isin(np.arange(len(table)), rows)
        messages.append(f"{table.rows_where(which)}: left out, as {reason}")
    if messages and rows_used < fewest_rows:
        reasons = " In ".join(messages[:_REASONS_LISTED])
        raise InputError(
            f"{table.label}: too few rows have a usable record ({rows_used} of {len(table)}). In {reasons}"
        )
    for message in messages:
        warn(f"{table.label}, {message}")


def each_stations_records(table: Table, *, fewest_rows: int = 1) -> Iterator[Components | None]:
    """Row by row; None where a row names no file, or is left out with a warning. Paths are relative to the table.

    The table is refused if leaving rows out brings it under `fewest_rows`.
    """
    left_out: dict[str, list[int]] = defaultdict(list)
    rows_used = 0
    rows = zip(file_cells(table), units_by_row(table), _used_anyway(table), strict=True)
    for row, (cells, units, use_anyway) in enumerate(rows):
        components = None
        with concerning(f"{table.label}, row {table.row_numbers[row]}"):
            channels = read_cell_records(cells, table.folder, units)
            if reason := _why_left_out(without_housed(channels), use_anyway):
                left_out[reason].append(row)
            elif channels:
                components = _components_of_row(channels)
                rows_used += 1
        yield components
    _report_left_out(table, left_out, rows_used, fewest_rows)


def with_recorded_motions(table: Table, measures: tuple[Measure, ...]) -> tuple[Table, bool]:
    """The table with a RotD50 column for each measure that it lacks, if it names record files; and whether it did."""
    present = measure_columns(table)
    lacking = [measure for measure in measures if measure not in present]
    if not lacking or not names_records(table):
        return table, False

    motions = np.full((len(table), len(lacking)), np.nan)
    usable_periods_s = np.full(len(table), np.inf)
    for row, components in enumerate(each_stations_records(table, fewest_rows=FEWEST_STATIONS)):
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
