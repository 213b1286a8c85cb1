"""A study's CPT and SPT soundings, with their positions from their own files or from a table of stations."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from geosite.errors import InputError, listing, warn
from geosite.grid.crs import LON_LAT, transform
from geosite.hazards.liquefaction.procedure.triggering import Sounding
from geosite.hazards.liquefaction.soundings.formats.files import sources_in, stands_for_several
from geosite.hazards.liquefaction.soundings.formats.log import Log, Position, StatedPosition, table_of
from geosite.hazards.liquefaction.soundings.formats.tables import SOUNDING_SUBJECTS, TableKeys, located, position_of
from geosite.hazards.liquefaction.soundings.gathering import Entry, gather
from geosite.hazards.liquefaction.soundings.reading_columns import water_tables_at_stations_m
from geosite.io.tables.ids import joining_column, match_ids
from geosite.io.tables.points import Points, has_positions
from geosite.io.tables.reading import read_table
from geosite.io.text import as_source, label_of

__all__ = ["SOUNDING_SUBJECTS", "Soundings", "read_soundings", "warn_of_left_out"]

_NAME_COLUMN = "id"
_SOURCES_NAMED = 2
_REASONS_GIVEN = 10
_NAMES_GIVEN = 30


@dataclass(frozen=True, kw_only=True)
class Soundings:
    """A water table that no file gives is NaN. `points` has a row for each sounding."""

    label: str
    by_name: dict[str, Sounding]
    points: Points
    id_column: str  # of the table of `points`
    readings_id_column: str
    left_out: list[tuple[str, str]]  # each name with its reason


class _Stations:
    """A table that gives soundings a position, a water table or both, by any of their names."""

    def __init__(self, source: Any, logs: list[Log], *, crs: Any, like: str) -> None:
        table = read_table(source, "the soundings' stations", crs=crs)
        names = [name for log in logs for name in (log.name, *log.other_names, log.readings.label)]
        column = joining_column(table, SOUNDING_SUBJECTS, names, what="the sounding's ID", like=like)
        ids = np.array(table.texts(column), dtype=object)
        self._id_of = _ids_of(logs, ids.tolist())
        is_used = np.isin(ids, list(self._id_of.values()))
        is_needed = all(log.position is None for log in logs)
        if is_used.any():
            table = table.leave_out(~is_used, "has no usable readings")
        else:
            unmatched = f"{table.label}: no {column} is the name of a sounding, such as {names[0]}. Use their names."
            if is_needed:
                raise InputError(unmatched)
            warn(unmatched)
            table = table.take(is_used)
        self.label = table.label
        self._water_m = dict(zip(ids[is_used], water_tables_at_stations_m(table).tolist(), strict=True))
        self._points = located(table, crs) if is_needed or (len(table) and has_positions(table)) else None
        self._placed_ids = np.array([] if self._points is None else self._points.table.texts(column), dtype=object)

    def position(self, name: str) -> Position | None:
        if self._points is None or name not in self._id_of:
            return None
        return position_of(self._points, self._placed_ids == self._id_of[name])

    def in_order(self, names: Iterable[str]) -> list[str]:
        """As the table lists them."""
        row_of = {station: row for row, station in enumerate(self._water_m)}
        return sorted(names, key=lambda name: row_of[self._id_of[name]])

    def water_table_m(self, name: str) -> float:
        return self._water_m[self._id_of[name]] if name in self._id_of else np.nan


def _ids_of(logs: list[Log], ids: list[str]) -> dict[str, str]:
    """Each sounding's ID among `ids`: its own name, or else another, or else that of its file."""
    found = match_ids((log.name for log in logs), ids)
    others = {log.name: (*log.other_names, log.readings.label) for log in logs if log.name not in found}
    spelling = match_ids((other for names in others.values() for other in names), ids)
    for name, names in others.items():
        if known := [spelling[other] for other in names if other in spelling]:
            found[name] = known[0]
    return found


def _position(entry: Entry, stations: _Stations | None) -> Position:
    """The file's own comes first, unless it cannot be used."""
    log = entry.log
    if isinstance(log.position, Position):
        return log.position
    listed = None if stations is None else stations.position(log.name)
    if isinstance(log.position, StatedPosition) and (listed is None or log.position.crs or log.position.is_lon_lat):
        return log.position.located(log.readings.label, entry.usual_crs)
    if listed is None:
        remedy = "Add it to the file, or give stations: a table with id, lon and lat"
        if stations is not None:
            remedy = f"Add it to {stations.label}"
        raise InputError(f"{log.readings.label}: sounding {log.name} has no position. {remedy}.")
    return listed


def _with_water(entry: Entry, stations: _Stations | None) -> Sounding:
    """A depth among the readings comes first, then the header's, then the station's."""
    sounding = entry.checked.sounding
    listed_m = np.nan if stations is None else stations.water_table_m(entry.log.name)
    depths_m = (sounding.water_table_m, entry.log.water_table_m, listed_m)
    return replace(sounding, water_table_m=next((depth for depth in depths_m if not np.isnan(depth)), np.nan))


def _points(label: str, positions: dict[str, Position]) -> Points:
    """In their own CRS if they share one, and else in degrees."""
    systems = list(dict.fromkeys(position.crs for position in positions.values()))
    crs = systems[0] if len(systems) == 1 else LON_LAT
    x = np.array([position.x for position in positions.values()])
    y = np.array([position.y for position in positions.values()])
    for system in systems:
        own = np.array([position.crs is system or position.crs == system for position in positions.values()])
        x[own], y[own] = transform(system, crs, x[own], y[own])
    table = table_of(label, {_NAME_COLUMN: list(positions)}, row_numbers=np.arange(len(positions)) + 1)
    read_from = listing(dict.fromkeys(position.read_from for position in positions.values()))
    return Points(table, x, y, crs=crs, read_from=read_from)


def _none_left(label: str, left_out: list[tuple[str, str]]) -> InputError:
    _, reason = left_out[0]
    return InputError(reason if len(left_out) == 1 else f"{reason} No other sounding in {label} can be used either.")


def warn_of_left_out(left_out: list[tuple[str, str]]) -> None:
    """Those that share a reason are named together."""
    names_of = defaultdict(list)
    for name, reason in left_out:
        names_of[reason].append(name)
    reasons = list(names_of)
    for reason in reasons[:_REASONS_GIVEN]:
        warn(f"[liquefaction] leaves out {listing(names_of[reason], _NAMES_GIVEN)}. {reason}")
    if others := [name for reason in reasons[_REASONS_GIVEN:] for name in names_of[reason]]:
        warn(f"[liquefaction] also leaves out {listing(others, _NAMES_GIVEN)}. liquefaction_unused.csv says why.")


def read_soundings(source: Any, stations: Any, id_column: str | None, crs: Any, layer: str | None = None) -> Soundings:
    """`source` is a table, a file, a pattern, a folder or a list. `layer` is the sheet or layer of the readings."""
    source = as_source(source)
    entries = source if isinstance(source, list | tuple) and source else [source]
    label = listing(dict.fromkeys(label_of(entry, "the soundings") for entry in entries), _SOURCES_NAMED)
    sources = sources_in(source)
    if stands_for_several(source) and isinstance(stations, Path):  # it may lie among the soundings
        sources = [each for each in sources if not (isinstance(each, Path) and each == stations)] or sources
    keys = TableKeys(
        id_column=id_column, crs=crs, layer=layer, has_stations=stations is not None, is_only_source=len(sources) == 1
    )
    gathered = gather(sources, keys, label)
    left_out = gathered.left_out
    if not gathered.entries:
        raise _none_left(label, left_out)
    named_by = gathered.id_column if keys.is_only_source else None
    logs = [entry.log for entry in gathered.entries]
    listed = None if stations is None else _Stations(stations, logs, crs=crs, like=named_by or _NAME_COLUMN)
    positions = {}
    by_name = {}
    for entry in gathered.entries:
        try:
            positions[entry.log.name] = _position(entry, listed)
            by_name[entry.log.name] = _with_water(entry, listed)
        except InputError as fault:
            left_out.append((entry.log.name, str(fault)))
    if not by_name:
        raise _none_left(label, left_out[::-1])
    if listed is not None and named_by is not None:
        positions = {name: positions[name] for name in listed.in_order(positions)}
    return Soundings(
        label=label,
        by_name=by_name,
        points=_points(label, positions),
        id_column=_NAME_COLUMN,
        readings_id_column=named_by or "from the files",
        left_out=left_out,
    )
