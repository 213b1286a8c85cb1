"""Files of soundings in a user's folder, and the [liquefaction] that geosite init drafts for them."""

import json
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

import numpy as np

from geosite.errors import InputError
from geosite.grid.crs import LON_LAT, transform
from geosite.hazards.liquefaction.soundings.formats.files import SUFFIXES, read_logs, reader_of, sources_in
from geosite.hazards.liquefaction.soundings.formats.log import Log, Position, StatedPosition, table_of
from geosite.hazards.liquefaction.soundings.formats.tables import SOUNDING_SUBJECTS, TableKeys
from geosite.hazards.liquefaction.soundings.reading_columns import holds_readings
from geosite.io.found_files import Draft, FoundFile, paths_in
from geosite.io.tables.ids import required_id_column
from geosite.io.tables.points import has_positions
from geosite.io.tables.table import Table
from geosite.layers.geology.unit_column import unit_column

_WATER_NOTE = "water_table_m = 2   # an example; for soundings that give none"
_STATIONS_NOTE = 'stations = "positions.csv"   # needed: each sounding\'s ID, lon and lat'
_CRS_NOTE = 'crs = "EPSG:..."   # needed: that of the positions whose files state none'
_MOST_LISTED = 3


@dataclass(frozen=True, eq=False, kw_only=True)
class _FoundSoundings(FoundFile):
    """Its `table` holds its place. `pattern` finds it among others, and nothing but soundings."""

    needs: tuple[str, ...] = ()
    pattern: str | None = None


def _lon_lat_and_needs(log: Log) -> tuple[tuple[float, float], tuple[str, ...]]:
    nowhere = (np.nan, np.nan)
    position = log.position
    try:
        if isinstance(position, StatedPosition):
            position = position.located(log.name, None)
    except InputError:
        return nowhere, (_CRS_NOTE,)
    if not isinstance(position, Position):
        return nowhere, (_STATIONS_NOTE,)
    lon, lat = transform(position.crs, LON_LAT, np.array([position.x]), np.array([position.y]))
    return (lon[0], lat[0]), ()


def _logs_in(path: Path, known: FoundFile | None) -> list[Log]:
    """Empty for other data, and for a table of several soundings, which is drafted by itself."""
    is_other_table = known is not None and known.table is not None and not holds_readings(known.table)
    if is_other_table and reader_of(path) is None:
        return []
    logs, id_column = read_logs(path, TableKeys())
    is_table_of_several = id_column is not None and len(logs) > 1
    return [] if is_table_of_several or not any(holds_readings(log.readings) for log in logs) else logs


def with_sounding_files(folder: Path, found: list[FoundFile]) -> list[FoundFile]:
    """`found`, and the files in the formats of soundings, which are no tables."""
    known = {file.name: file for file in found}
    logs_of = {}
    unread = []
    for path in paths_in(folder):
        name = path.relative_to(folder).as_posix()
        if path.suffix.lower() in SUFFIXES and path.is_file():
            try:
                if logs := _logs_in(path, known.get(name)):
                    logs_of[name] = logs
            except InputError as fault:
                if name not in known and path.suffix.lower() in (".gef", ".ags"):
                    unread.append(FoundFile(name=name, problem=str(fault)))
    patterns = {_pattern_of(name) for name in logs_of}
    is_pure = {
        pattern: all(path.relative_to(folder).as_posix() in logs_of for path in sources_in(folder / pattern))
        for pattern in patterns
    }
    soundings = []
    for name, logs in logs_of.items():
        (lon, lat), needs = _lon_lat_and_needs(logs[0])
        place = table_of(name, {"lon": lon, "lat": lat}, row_numbers=np.array([1]))
        pattern = _pattern_of(name) if is_pure.get(_pattern_of(name)) else None
        soundings.append(_FoundSoundings(name=name, table=place, needs=needs, pattern=pattern))
    return [*(file for file in found if file.name not in logs_of), *soundings, *unread]


def _pattern_of(name: str) -> str:
    path = PurePosixPath(name)
    return str(path.with_name(f"*{path.suffix.lower()}"))


def _draft_of_files(files: list[_FoundSoundings]) -> Draft:
    by_pattern = defaultdict(list)
    for file in files:
        by_pattern[file.pattern].append(file.name)
    entries = []
    for pattern, names in by_pattern.items():
        entries += [pattern] if pattern and len(names) > _MOST_LISTED else names
    needs = dict.fromkeys(note for file in files for note in file.needs)
    return Draft({"soundings": entries[0] if len(entries) == 1 else entries}, list(files), (_WATER_NOTE, *needs))


def _places_the_soundings(file: FoundFile, readings: Table) -> bool:
    """It has positions, and a column with the name and all the IDs of the readings' column of IDs."""
    table = file.table
    if table is None or file.layer is not None or holds_readings(table) or not has_positions(table):
        return False
    try:
        column = required_id_column(readings, SOUNDING_SUBJECTS, what="the sounding's ID", groups_rows=True)
    except InputError:
        return False
    return column in table.header and set(readings.texts(column)) <= set(table.texts(column))


def _draft_of_table(file: FoundFile, readings: Table, files: list[FoundFile]) -> Draft:
    keys = file.keys("soundings")
    if has_positions(readings):
        return Draft(keys, [file], (_WATER_NOTE,))
    stations = next((other for other in files if _places_the_soundings(other, readings)), None)
    if stations is None or stations.table is None:
        return Draft(keys, [file], (_WATER_NOTE, _STATIONS_NOTE))
    # IDs may agree by chance, so the user confirms the table.
    note = f"stations = {json.dumps(stations.name, ensure_ascii=False)}   # needed, if these are the soundings' places"
    may_be_a_layer = bool(stations.table.matching(r"\w*vs_?30\w*"))
    return Draft(keys, [file] if may_be_a_layer else [file, stations], (_WATER_NOTE, note))


def _geology_keys(files: list[FoundFile]) -> dict[str, str | list[str]]:
    """Those of the folder's one geologic map. It is not claimed, as it may make a layer too."""
    found: list[dict[str, str | list[str]]] = []
    for file in files:
        if file.table is not None and file.has_polygons and file.layer is None:
            with suppress(InputError):  # no one column names the units
                found.append({"polygons": file.name, "unit": unit_column(file.table, None)})
    return found[0] if len(found) == 1 else {}


def draft_soundings(files: list[FoundFile]) -> list[Draft]:
    """One for all the files of single soundings, and one for each table of several."""
    of_soundings = [file for file in files if isinstance(file, _FoundSoundings)]
    drafts = [_draft_of_files(of_soundings)] if of_soundings else []
    for file in files:
        if file.table is not None and holds_readings(file.table):
            drafts.append(_draft_of_table(file, file.table, files))
    return [replace(draft, keys=draft.keys | _geology_keys(files)) for draft in drafts]
