"""Record files, as a folder, a pattern or a list, sorted into a table with a row for each sensor."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geosite.errors import InputError, collect_warnings, listing, warn
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.io.text import as_source, first_bytes
from geosite.shaking.records.formats.seismic import seismic_format_of
from geosite.shaking.records.free_field import doubts_about, without_housed
from geosite.shaking.records.reading import read_records
from geosite.shaking.stations.record_headers import RecordHeader, is_record_file, read_record_header

_LIST_THEM = "List the files in a table with the columns station_id, lon, lat and files, and give that as stations."
_SEED_CHANNEL = r"[A-Z]{2}[ENZ123]"


@dataclass(frozen=True, kw_only=True)
class _File:
    """What is known of a file with horizontal channels, without their samples."""

    path: Path
    header: RecordHeader
    station: str
    event: str
    sensor: tuple[str, ...]  # tells apart those of one station
    horizontal_count: int
    doubts: list[str]
    units: str | None


def are_record_files(source: Any) -> bool:
    if isinstance(source, list | tuple):
        return True
    if not isinstance(source, Path):
        return False
    if source.is_dir():
        return source.suffix.lower() != ".gdb"  # a geodatabase is a folder too
    return is_record_file(source) if source.is_file() else "*" in source.name


def _paths(source: Any) -> list[Path]:
    if isinstance(source, list | tuple):
        return list(dict.fromkeys(path for entry in source for path in _paths(as_source(entry))))
    if not isinstance(source, Path):
        raise InputError(f"[scenario]: stations lists a {type(source).__name__}. List the paths of record files.")
    if source.is_dir():
        found = source.rglob("*")
    elif "*" in source.name:
        found = source.parent.glob(source.name)
    else:
        return [source]
    paths = sorted(path for path in found if path.is_file() and not path.name.startswith("."))
    if not paths:
        raise InputError(f"{source}: no files. Check the name; paths in a study are relative to the study file.")
    return paths


def _inspect(path: Path, unit: str | None) -> _File | None:
    """None for a file of vertical motion."""
    units = unit if seismic_format_of(first_bytes(path)) else None  # other formats state their own
    with collect_warnings():  # they come again when the files that are chosen are read
        channels = without_housed(read_records(path, units=units))
    horizontals = [record for record in channels if not record.vertical]
    if not horizontals:
        return None
    first = horizontals[0]
    instrument = first.component[:2] if re.fullmatch(_SEED_CHANNEL, first.component) else ""
    return _File(
        path=path,
        header=read_record_header(path),
        station=first.station or path.stem,
        event=first.event,
        sensor=(first.housing, first.location, instrument),
        horizontal_count=len(horizontals),
        doubts=doubts_about(horizontals),
        units=units,
    )


def _readable_files(paths: list[Path], label: str, unit: str | None) -> list[_File]:
    """A download holds velocities, spectra and notes too, so files that are no accelerograms are only named."""
    files = []
    faults = {}
    for path in paths:
        try:
            files.append(_inspect(path, unit))
        except InputError as fault:
            if not path.exists():
                raise
            faults[path.name] = str(fault)
    first_fault = next(iter(faults.values()), "")
    if len(faults) == len(paths):
        raise InputError(f"{label}: no file is read as a record. {first_fault}")
    if faults:
        warn(f"{label}: {len(faults)} of {len(paths)} files are not read ({listing(faults)}). {first_fault}")
    return [file for file in files if file is not None]


def _why_unusable(files: list[_File]) -> str | None:
    """It goes on from "each"."""
    if doubts := dict.fromkeys(doubt for file in files for doubt in file.doubts):
        return " and ".join(doubts)
    if np.isnan(files[0].header.lon + files[0].header.lat):
        return "has no position in its header"
    count = sum(file.horizontal_count for file in files)
    if count != 2:
        return "has only one horizontal" if count == 1 else "has more than two horizontals"
    return None


def _usable_sensors(files: list[_File], label: str) -> list[list[_File]]:
    sensors = defaultdict(list)
    for file in files:
        sensors[file.header.format_name, file.station, file.event, file.sensor].append(file)
    usable = []
    left_out = defaultdict(list)
    for its_files in sensors.values():
        if reason := _why_unusable(its_files):
            left_out[reason].append(its_files[0].station)
        else:
            usable.append(its_files)
    messages = [f"Records of {listing(names)} are left out, as each {reason}." for reason, names in left_out.items()]
    if not usable:
        raise InputError(" ".join([f"{label} has no usable pair of horizontals.", *messages, _LIST_THEM]))
    for message in messages:
        warn(f"{label}: {message}")
    return usable


def _row(files: list[_File]) -> dict[str, Any]:
    first = files[0]
    return {
        "station_id": first.station,
        "lon": first.header.lon,
        "lat": first.header.lat,
        "event": first.event,
        "magnitude": first.header.magnitude,
        "event_lon": first.header.epicentre_lon,
        "event_lat": first.header.epicentre_lat,
        "units": first.units,
        **{f"file_{number}": str(file.path) for number, file in enumerate(files, 1)},
    }


def table_of_records(source: Any, *, unit: str | None, chooses_event: bool) -> Table:
    """As a user would list them. `unit` is for the formats that state none."""
    label = source.name if isinstance(source, Path) else "[scenario] stations"
    paths = _paths(source)
    if not paths:
        raise InputError("[scenario]: stations is an empty list. List record files, or give a table.")
    sensors = _usable_sensors(_readable_files(paths, label, unit), label)
    rows = pd.DataFrame([_row(files) for files in sensors])
    # Each network has its own name for an earthquake, so only files of one format can be told apart by it.
    events_per_format = rows["event"].groupby([files[0].header.format_name for files in sensors]).nunique()
    if events_per_format.max() == 1 and not chooses_event:
        rows = rows.drop(columns="event")
    return read_table(rows, label)
