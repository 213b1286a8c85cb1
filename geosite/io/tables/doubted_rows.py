"""Rows that are left out for what they hold, by name, unless the key `keep` keeps them."""

from typing import Annotated, Any

import numpy as np
from pydantic import BeforeValidator

from geosite._arrays import Floats, Mask
from geosite.errors import InputError, listing, warn
from geosite.io.tables.points import station_ids
from geosite.io.tables.table import Table

_MOST_WITH_VALUES = 60
_MOST_BARE_NAMES = 12

Doubts = dict[int, str]  # what is amiss with each of some rows, by its index in the table


def as_keep(keep: Any) -> bool | tuple[int | str, ...]:
    if isinstance(keep, bool):
        return keep
    entries = keep if isinstance(keep, list | tuple) else [keep]
    if any(isinstance(entry, bool) or not isinstance(entry, str | int | np.integer) for entry in entries):
        raise InputError('keep must be true, or a list of IDs in quotes and row numbers, such as ["S01", 12]')
    return tuple(entry if isinstance(entry, str) else int(entry) for entry in entries)


Keep = Annotated[bool | tuple[int | str, ...], BeforeValidator(as_keep)]  # all rows, or row numbers and IDs


def _ids(table: Table) -> list[str]:
    return station_ids(table) or [""] * len(table)


def _rows_called(table: Table, entry: int | str) -> Mask:
    if isinstance(entry, int):
        return table.row_numbers == entry
    return np.array([name.casefold() == entry.strip().casefold() for name in _ids(table)])


def require_known(table: Table, keep: Keep) -> None:
    """Refuse an entry of `keep` that is no row of the table."""
    if isinstance(keep, bool):
        return
    if unknown := [entry for entry in keep if not _rows_called(table, entry).any()]:
        raise InputError(
            f"{table.label}: keep lists {listing(unknown)}, which the table lacks. "
            "Give IDs in quotes, and row numbers without."
        )


def _described(table: Table, doubts: Doubts) -> str:
    ids = _ids(table)
    entries = []
    for row, doubt in sorted(doubts.items()):
        place = f"row {table.row_numbers[row]}"
        name = f"{ids[row]} ({place})" if ids[row] else place
        entries.append(f"{name}: {doubt}" if doubt else name)
    if not any(doubts.values()):
        return listing(entries, _MOST_BARE_NAMES)
    rest = [f"and {len(entries) - _MOST_WITH_VALUES} more"] if len(entries) > _MOST_WITH_VALUES else []
    return "; ".join(entries[:_MOST_WITH_VALUES] + rest)


def rows_to_leave_out(table: Table, doubts: Doubts, reason: str, keep: Keep | None) -> Mask:
    """The doubted rows that are not kept; the user is told of all. `reason` goes on from "each".

    `keep` is None for rows that could not be used even if the user wished it.
    """
    if isinstance(keep, tuple):
        is_kept = np.zeros(len(table), dtype=bool)
        for entry in keep:
            is_kept |= _rows_called(table, entry)
    else:
        is_kept = np.full(len(table), keep is True)
    kept = {row: doubt for row, doubt in doubts.items() if is_kept[row]}
    gone = {row: doubt for row, doubt in doubts.items() if not is_kept[row]}
    if len(gone) == len(table):
        remedy = "Check the table." if keep is None else "Give other rows, or use these with keep = true."
        raise InputError(f"{table.label}: every row {reason}. {remedy}")
    if kept:
        warn(f"{table.label}: used because of keep, though each {reason}: {_described(table, kept)}.")
    if gone:
        remedy = (
            "" if keep is None else f" To use one, list its row or ID, as in keep = [{table.row_numbers[min(gone)]}]."
        )
        warn(
            f"{table.label}: {len(gone)} of {len(table)} rows left out, as each {reason}: "
            f"{_described(table, gone)}.{remedy}"
        )
    return np.isin(np.arange(len(table)), list(gone))


def warn_of_surprises(table: Table, doubts: Doubts) -> None:
    if doubts:
        warn(f"{table.label}: surprising but possible, and used: {_described(table, doubts)}. Check these values.")


def are_strays(values: Floats, faulty: Mask) -> bool:
    """Whether faulty values are a few slips or one mark for "missing", and not the unit or meaning of the column."""
    known_count = np.count_nonzero(~np.isnan(values))
    if faulty.sum() == known_count:
        return False
    return bool(3 * faulty.sum() <= known_count or np.unique(values[faulty]).size == 1)
