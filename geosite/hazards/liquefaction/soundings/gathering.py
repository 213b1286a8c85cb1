"""The soundings of all a study's files, each checked, and those that are left out with their reasons."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from geosite.errors import InputError, collect_warnings, listing, warn
from geosite.hazards.liquefaction.procedure.triggering import ConeSounding
from geosite.hazards.liquefaction.soundings.formats.files import read_logs
from geosite.hazards.liquefaction.soundings.formats.log import Log
from geosite.hazards.liquefaction.soundings.formats.tables import TableKeys
from geosite.hazards.liquefaction.soundings.reading_columns import ConeColumnError
from geosite.hazards.liquefaction.soundings.readings import CheckedReadings, read_sounding
from geosite.io.choices import choices_of
from geosite.io.numbers_in_words import counted
from geosite.io.text import label_of, require_file


@dataclass(frozen=True, kw_only=True)
class Entry:
    """A sounding whose readings can be used."""

    log: Log
    checked: CheckedReadings
    usual_crs: Any  # for a position that states none


@dataclass
class Gathered:
    """`left_out` pairs a name with its reason."""

    entries: list[Entry] = field(default_factory=list)
    left_out: list[tuple[str, str]] = field(default_factory=list)
    id_column: str | None = None


def _add_source(gathered: Gathered, source: Any, keys: TableKeys) -> None:
    logs, gathered.id_column = read_logs(source, keys)
    entries = []
    left_out = []
    of_columns = []
    for log in logs:
        try:
            if log.fault:
                raise InputError(log.fault)
            usual_crs = choices_of(source).crs or keys.crs
            entries.append(Entry(log=log, checked=read_sounding(log.readings), usual_crs=usual_crs))
        except InputError as fault:
            left_out.append((log.name, str(fault)))
            if isinstance(fault, ConeColumnError):
                of_columns.append(fault)
    good_cones = sum(isinstance(entry.checked.sounding, ConeSounding) for entry in entries)
    if gathered.id_column is not None and len(of_columns) > good_cones:  # then the header is at fault
        raise of_columns[0]
    gathered.entries += entries
    gathered.left_out += left_out


def _warn_once_for_all(said: dict[str, list[str]]) -> None:
    """A hundred files of one contractor have the same things to be said of them."""
    files_of = defaultdict(list)
    for label, messages in said.items():
        for message in messages:
            if message.startswith(f"{label}: "):
                files_of[message.removeprefix(f"{label}: ")].append(label)
            else:
                warn(message)
    for message, labels in files_of.items():
        warn(f"{listing(labels)}: {message}")


def _is_copy(entry: Entry, other: Entry) -> bool:
    """As a sounding is that was delivered in two formats."""
    one, two = entry.checked.sounding, other.checked.sounding
    if type(one) is not type(two) or len(one.depth_m) != len(two.depth_m):
        return False
    readings = "qc" if isinstance(one, ConeSounding) else "blows"
    return np.allclose(getattr(one, readings), getattr(two, readings), rtol=1e-3)


def _name_each_once(gathered: Gathered, label: str) -> None:
    """Two surveys may each have a "CPT 1". Such soundings go by their files' names, or are numbered."""
    namesakes: dict[str, list[Entry]] = defaultdict(list)
    for entry in gathered.entries:
        earlier = namesakes[entry.log.name]
        alike = (other for other in earlier if _is_copy(entry, other))
        if copied := next((other for other in alike if other.log.other_names[-1:] == entry.log.other_names[-1:]), None):
            reason = f"{entry.log.readings.label}: it repeats the sounding in {copied.log.readings.label}. Remove one."
            gathered.left_out.append((entry.log.name, reason))
        else:
            earlier.append(entry)
    kept = [entry for entries in namesakes.values() for entry in entries]
    uses = Counter(name for entry in kept for name in {entry.log.name, *entry.log.other_names})
    gathered.entries = []
    for name, entries in namesakes.items():
        if len(entries) == 1:
            gathered.entries += entries
            continue
        for count, entry in enumerate(entries, start=1):
            own = next((other for other in entry.log.other_names if uses[other] == 1), f"{name} ({count})")
            gathered.entries.append(replace(entry, log=replace(entry.log, name=own)))
        renamed = listing(entry.log.name for entry in gathered.entries[-len(entries) :])
        warn(f"{label}: several soundings are called {name}. They go by {renamed}.")


def _warn_of_readings(entries: list[Entry], label: str) -> None:
    if gapped := [entry for entry in entries if entry.checked.unusable_rows]:
        count = sum(len(entry.checked.unusable_rows) for entry in gapped)
        total = sum(len(entry.log.readings) for entry in entries)
        places = (f"{entry.log.name}, rows {listing(entry.checked.unusable_rows, 3)}" for entry in gapped[:3])
        more = f"; and {counted(len(gapped) - 3, 'more sounding')}" if len(gapped) > 3 else ""
        warn(
            f"{label}: {count} of {total} rows left out, as each lacks a reading, or has a fill value "
            f"({'; '.join(places)}{more})."
        )
    places_of = defaultdict(list)
    for entry in entries:
        for doubt, depths_m in entry.checked.doubts.items():
            places_of[doubt].append(f"{entry.log.name} ({listing((f'{depth:g} m' for depth in depths_m), 6)})")
    for doubt, where in places_of.items():
        warn(f"{label}: SPT samples of {listing(where, 12)} {doubt}.")


def gather(sources: list[Any], keys: TableKeys, label: str) -> Gathered:
    """A file that cannot be read is left out by its name, unless it is the only one or does not exist."""
    gathered = Gathered()
    said: dict[str, list[str]] = defaultdict(list)
    for source in sources:
        file = label_of(source, "the soundings")
        if isinstance(source, Path):
            require_file(source)
        with collect_warnings() as messages:
            try:
                _add_source(gathered, source, keys)
            except InputError as fault:
                if keys.is_only_source:
                    raise
                gathered.left_out.append((file, str(fault)))
                continue
        said[file] += messages
    _warn_once_for_all(said)
    _name_each_once(gathered, label)
    _warn_of_readings(gathered.entries, label)
    return gathered
