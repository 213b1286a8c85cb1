"""The one rule for IDs: which column holds them, and when two tables mean the same thing by one."""

import re
import unicodedata
from collections import Counter
from collections.abc import Collection, Iterable
from dataclasses import replace

from geosite.errors import InputError
from geosite.io.tables.table import Table, plain_name

STATION = ("station", "sta", "stat", "stn", "site", "profile")

_ROW_COUNTERS = "fid|ogc_fid|gid|oid|object_?id|index|row|unnamed_0"
_NOT_IDS = {"building"}  # OpenStreetMap's tag, which holds a kind of building
_WHOLE_NUMBER = re.compile(r"0*(\d+)([.,]0+)?")


def _subject_patterns(subjects: tuple[str, ...]) -> tuple[list[str], list[str]]:
    """Names that say that they are IDs, such as station_id, and those that only name the subject."""
    numbered = [
        f"{subject}_?({ending})|({ending})_{subject}"
        for ending in ("id", "code", "no|nr|num|number")
        for subject in subjects
    ]
    bare = [subject for subject in subjects if subject not in _NOT_IDS]
    return numbered, bare + [f"{subject}_?name" for subject in subjects]


def id_patterns(subjects: tuple[str, ...]) -> list[str]:
    """The plain names of every column that may be an ID, from the surest to the least sure."""
    numbered, bare = _subject_patterns(subjects)
    return [*numbered, *bare, "id", "code", "name", _ROW_COUNTERS]


def _filled(table: Table, patterns: Iterable[str]) -> list[str]:
    columns = dict.fromkeys(column for pattern in patterns for column in table.matching(pattern))
    return [column for column in columns if any(table.texts(column))]


def is_row_number(table: Table, column: str) -> bool:
    """Whether a column only counts the rows, from 0 or from 1, in any order."""
    texts = table.texts(column)
    distinct = set(texts)
    if len(distinct) < len(texts) or len(texts) == 1:
        return False
    if re.fullmatch(_ROW_COUNTERS, plain_name(column)):
        return True
    return any(all(str(first + row) in distinct for row in range(len(texts))) for first in (0, 1))


def _repeats(table: Table, column: str) -> bool:
    return len(table) == 1 or len(set(table.texts(column))) < len(table)


def _subdivides(table: Table, fine: str, coarse: str) -> bool:
    """As the IDs of boreholes do the name of the site that has several."""
    pairs = set(zip(table.texts(fine), table.texts(coarse), strict=True))
    return len(set(table.texts(coarse))) < len(pairs) == len(set(table.texts(fine)))


def _ranked(table: Table, subjects: tuple[str, ...], *, groups_rows: bool, required: bool) -> list[str]:
    numbered, bare = (_filled(table, patterns) for patterns in _subject_patterns(subjects))
    generic = _filled(table, ["id", "code", "name", _ROW_COUNTERS])
    row_numbers = [column for column in generic if is_row_number(table, column)]
    generic = [column for column in generic if column not in row_numbers]
    if not groups_rows:
        return [*numbered, *bare, *generic, *row_numbers]
    grouping_ids = [column for column in generic if plain_name(column) == "id" and _repeats(table, column)]
    finer_ids = [column for column in grouping_ids if bare and _subdivides(table, column, bare[0])]
    # In a table that may be one profile, a name or a code is likelier that of each layer's soil.
    last_resorts = sorted(generic, key=lambda column: not _repeats(table, column)) if required else []
    return list(dict.fromkeys([*numbered, *finer_ids, *bare, *grouping_ids, *last_resorts]))


def id_column(
    table: Table,
    subjects: tuple[str, ...],
    *,
    what: str,
    named: str | None = None,
    key: str | None = "id",
    groups_rows: bool = False,
    required: bool = False,
) -> str | None:
    """The column that says which of the `subjects` (such as "station" or "site", likeliest first) a row belongs to.

    The column that the user `named` wins. Then come those named for a subject, then id, code and name, and last a
    mere row number, which is never taken where the ID `groups_rows`. `what` and the study's `key` are for messages.
    """
    if named is not None:
        return table.require(what, named=named, key=key)
    if ranked := _ranked(table, subjects, groups_rows=groups_rows, required=required):
        return table.require(what, named=ranked[0], key=key)
    if not required:
        return None
    remedy = f"Add a column {subjects[0]}_id"
    remedy += f', or name the right one with {key} = "...".' if key else ", or rename the one that holds it."
    if counters := _filled(table, ["id", _ROW_COUNTERS]):
        raise InputError(f"{table.label}: no column for {what}, as {counters[0]} only numbers the rows. {remedy}")
    raise InputError(f"{table.label}: no column for {what} among {table.nearest(*id_patterns(subjects))}. {remedy}")


def required_id_column(
    table: Table,
    subjects: tuple[str, ...],
    *,
    what: str,
    named: str | None = None,
    key: str | None = "id",
    groups_rows: bool = False,
) -> str:
    """As `id_column`, for a table that cannot do without one."""
    column = id_column(table, subjects, what=what, named=named, key=key, groups_rows=groups_rows, required=True)
    assert column is not None
    return column


def joining_column(table: Table, subjects: tuple[str, ...], ids: Iterable[str], *, what: str, like: str) -> str:
    """The column of a second table that holds `ids`, which the first has in its column `like`."""
    wanted = set(ids)
    namesakes = table.matching(re.escape(plain_name(like)))
    candidates = list(dict.fromkeys(namesakes + _ranked(table, subjects, groups_rows=False, required=True)))
    if not candidates:
        return required_id_column(table, subjects, what=what, key=None)
    counters = set(table.matching(f"id|{_ROW_COUNTERS}")) - set(namesakes)

    def merit(column: str) -> tuple[bool, bool, int]:
        """Row numbers match small whole numbers by chance, so they serve only where nothing else matches."""
        matches = len(match_ids(wanted, table.texts(column)))
        only_counts = column in counters and is_row_number(table, column)
        return matches > 0, not only_counts, matches

    return max(candidates, key=merit)


def joined_by_id(
    table: Table, subjects: tuple[str, ...], ids: Collection[str], *, what: str, like: str
) -> tuple[Table, str]:
    """A second table with its IDs spelt as `ids` are, and their column. See `joining_column`."""
    column = joining_column(table, subjects, ids, what=what, like=like)
    own = table.texts(column)
    spelling = match_ids(own, ids)
    cells = table.cells.copy()
    cells[:, table.header.index(column)] = [spelling.get(name, name) for name in own]
    return replace(table, cells=cells), column


def _without_style(name: str) -> str:
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).lstrip("'")


def _as_a_spreadsheet_leaves_it(name: str) -> str:
    plain = _without_style(name)
    number = _WHOLE_NUMBER.fullmatch(plain)
    return number[1] if number else plain


def match_ids(ids: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """For each of `ids` that another table knows, its spelling there.

    Case, spaces, leading zeros and a trailing .0 count only where they tell two IDs of one table apart.

    >>> match_ids(["st 1", "7", "8"], ["ST1", "007", "08", "008"])
    {'st 1': 'ST1', '7': '007'}
    """
    own = [name for name in dict.fromkeys(ids) if name]
    others = {name for name in known if name}
    matches = {name: name for name in own if name in others}
    for loosened in (_without_style, _as_a_spreadsheet_leaves_it):
        own_count = Counter(map(loosened, own))
        other_count = Counter(map(loosened, others))
        spelling = {loosened(name): name for name in others}
        for name in own:
            if own_count[loosened(name)] == other_count[loosened(name)] == 1:
                matches.setdefault(name, spelling[loosened(name)])
    return matches
