"""Soundings in CSV files, workbooks and data frames: many by an ID column, or one under a header block."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from geosite.errors import InputError, collect_warnings, warn
from geosite.hazards.liquefaction.soundings.formats.header_block import HeaderBlock
from geosite.hazards.liquefaction.soundings.formats.log import Log, Position
from geosite.hazards.liquefaction.soundings.reading_columns import depths_m, is_in_feet, names_readings, warn_of_columns
from geosite.io.choices import choices_of
from geosite.io.tables.cells import read_rows
from geosite.io.tables.column_names import plain_name
from geosite.io.tables.ids import required_id_column
from geosite.io.tables.points import Points, has_positions, locate
from geosite.io.tables.reading import fill_values_of, read_table, table_of_rows
from geosite.io.tables.table import Table
from geosite.io.vectors.reading import VECTOR_SUFFIXES
from geosite.soil.profile_tables import split_profiles

SOUNDING_SUBJECTS = ("sounding", "cpt", "spt", "borehole", "boring", "loca", "profile", "station", "site", "zone")
_MAY_NAME_THE_SOIL = ("zone", "code", "name")
_NEXT_SOUNDING_M = 1.0  # a depth that falls by more begins another sounding


@dataclass(frozen=True, kw_only=True)
class TableKeys:
    """What the study says of its tables."""

    id_column: str | None = None
    crs: Any = None
    layer: str | None = None
    has_stations: bool = False
    is_only_source: bool = False


def _table_and_block(source: Any, keys: TableKeys) -> tuple[Table, HeaderBlock]:
    choices = choices_of(source)
    has_rows = isinstance(source, Path) and source.suffix.lower() not in VECTOR_SUFFIXES | {".dbf"}
    if not has_rows or choices.band is not None or choices.units is not None:  # read_table refuses those choices
        table = read_table(source, "the soundings", crs=keys.crs, layer=keys.layer)
        return table, HeaderBlock(table.label, [])
    rows, delimiter = read_rows(source, choices.layer or keys.layer)
    start = next((place for place, row in enumerate(rows) if names_readings(row.cells)), 0)
    table = table_of_rows(source, rows[start:], delimiter)
    table = replace(table, crs=choices.crs, fill_values=fill_values_of(source))
    above = rows[:start] or [row for row in rows if row.number < table.row_numbers[0]][:-1]
    return table, HeaderBlock.of(table.label, above)


def _is_one_sounding(table: Table) -> bool:
    return not np.any(np.diff(depths_m(table)) < -_NEXT_SOUNDING_M)


def _id_column(table: Table, block: HeaderBlock, keys: TableKeys, *, is_file: bool) -> str | None:
    """None for a file of one sounding, which needs none."""
    try:
        column = required_id_column(
            table, SOUNDING_SUBJECTS, what="the sounding's ID", named=keys.id_column, groups_rows=True
        )
    except InputError as fault:
        is_placed = keys.has_stations or has_positions(table) or block.position() is not None
        if keys.is_only_source and not is_placed:
            raise InputError(
                f"{fault} It has no position either: add lon and lat, or list them by ID in a table of stations, "
                "where a file of one sounding goes by its name."
            ) from None
        is_misnamed = keys.is_only_source and keys.id_column is not None
        if is_misnamed or not is_file or not _is_one_sounding(table):
            raise
        return None
    may_be_soil = is_file and keys.id_column is None and plain_name(column) in _MAY_NAME_THE_SOIL
    return None if may_be_soil and len(set(table.texts(column))) > 1 and _is_one_sounding(table) else column


def located(table: Table, crs: Any) -> Points:
    """The rows that have a position. A sounding that has none is named later."""
    with collect_warnings() as said:
        points = locate(table, crs)
    if len(points.table) == len(table):
        for message in said:
            warn(message)
    return points


def position_of(points: Points, rows: np.ndarray) -> Position | None:
    """That of a sounding's `rows`, which must agree."""
    own = points.take(rows)
    if not len(own.table):
        return None
    own.table.refuse(
        ~(np.isclose(own.x, own.x[0], rtol=1e-7) & np.isclose(own.y, own.y[0], rtol=1e-7)),
        "the position is not that of the first row with this ID. Give each sounding its own ID.",
    )
    return Position(x=own.x[0], y=own.y[0], crs=own.crs, read_from=own.read_from)


def _placed(log: Log, points: Points | None, crs: Any) -> Log:
    """Without `points` for the whole table, by its own rows."""
    try:
        points = points or located(log.readings, crs)
        position = position_of(points, np.isin(points.table.row_numbers, log.readings.row_numbers))
    except InputError as fault:
        return replace(log, fault=str(fault))
    return replace(log, position=position or log.position)


def _all_placed(logs: list[Log], table: Table, crs: Any) -> list[Log]:
    """A fault in the positions is the table's only if it is that of most soundings."""
    try:
        points = located(table, crs)
    except InputError:
        placed = [_placed(log, None, crs) for log in logs]
        if sum(bool(log.fault) for log in placed) >= len(logs) / 2:
            raise
        return placed
    return [_placed(log, points, crs) for log in logs]


def _with_block(log: Log, block: HeaderBlock) -> Log:
    table = log.readings
    if not np.isnan(block.area_ratio) and not table.matching("(net_)?area_ratio|a_ratio"):
        cells = np.column_stack([table.cells, np.full(len(table), block.area_ratio)])
        table = replace(table, header=[*table.header, "area_ratio"], cells=cells)
    unit = "ft" if is_in_feet(table) else "m"
    if hole_m := block.pre_drilled_m(usual_unit=unit):
        table = table.take(~(depths_m(table) < hole_m))
    water_m = block.water_table_m(usual_unit=unit)
    return replace(log, readings=table, position=block.position(), water_table_m=water_m)


def read_tabled(source: Any, keys: TableKeys) -> tuple[list[Log], str | None]:
    """The logs, and the column of their IDs if there is one."""
    table, block = _table_and_block(source, keys)
    column = _id_column(table, block, keys, is_file=isinstance(source, Path))
    warn_of_columns(table, column)
    if column is None:
        names = [name for name in (block.name, source.stem, choices_of(source).layer) if name]
        logs = [Log(name=names[0], other_names=tuple(names[1:]), readings=table)]
    else:
        logs = [Log(name=name, readings=rows) for name, rows in split_profiles(table, column).items()]
    if len(logs) == 1:
        logs = [_with_block(logs[0], block)]
    elif not np.isnan(block.water_table_m()):
        warn(f"{table.label}: the water level above a table of several soundings is not used. Give it a column.")
    stations_come_first = keys.has_stations and keys.is_only_source and column is not None
    needs_positions = keys.is_only_source and not keys.has_stations and logs[0].position is None
    if stations_come_first:
        logs = [replace(log, position=None) for log in logs]
    elif has_positions(table):
        logs = _all_placed(logs, table, keys.crs)
    elif needs_positions:
        try:
            logs = _all_placed(logs, table, keys.crs)  # its message lists the columns
        except InputError as fault:
            raise InputError(f"{fault} Or give stations: a table with id, lon and lat.") from None
    return logs, column
