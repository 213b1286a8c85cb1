"""Which row of a file names its columns, among titles, notes and units."""

import re
from collections import Counter
from itertools import islice

from geosite.io.tables.column_names import plain_name
from geosite.io.tables.rows import Row, could_be_name, is_number
from geosite.io.tables.units import ends_in_unit, is_unit

_ROWS_JUDGED = 50
_UNIT_SIGN = re.compile(r"\W*([%°]|%g|°[NESW])\W*|[(\[][^\d].*[)\]]")  # or anything in brackets
_NO_UNIT = re.compile(r"|units?|text|none|na|n_a|unitless|blows(_.*)?|count|date|[ymd_]{6,}")


def _usual_width(rows: list[Row]) -> int:
    return Counter(len(row.cells) - row.cells.count("") for row in rows).most_common(1)[0][0]


def _could_be_header(row: Row, usual_width: int) -> bool:
    words = [cell for cell in row.filled if isinstance(cell, str) and not is_number(cell)]
    return len(words) >= 2 and len(row.filled) >= 0.75 * usual_width


def _first_candidate(rows: list[Row], plain: list[Row]) -> Row | None:
    usual_width = _usual_width(plain)
    candidate = next((row for row in plain if _could_be_header(row, usual_width)), None)
    if candidate is not None and not any(map(is_number, candidate.cells)):
        return candidate
    # That row may be data, under a header that was written as a comment.
    first_of_data = plain[0] if candidate is None else candidate
    above = [row for row in rows if row.number < first_of_data.number]
    if above and _could_be_header(above[-1], usual_width):
        return above[-1]
    return candidate


def _last_rows(rows: list[Row]) -> list[Row]:
    """Those that are data, whatever stands at the top."""
    with_numbers = (row for row in reversed(rows) if len(row.filled) > 1 and any(map(is_number, row.cells)))
    wide = list(islice(with_numbers, _ROWS_JUDGED))
    widest = max((len(row.filled) for row in wide), default=0)
    return [row for row in wide if len(row.filled) > widest / 2]


def _columns_of_numbers(data: list[Row]) -> list[int]:
    counts = Counter(column for row in data for column, cell in enumerate(row.cells) if is_number(cell))
    return [column for column, count in counts.items() if count > len(data) / 2]


def _is_note(row: Row) -> bool:
    """Such as "Water at:, 1.2"."""
    return str(row.filled[0]).endswith((":", "="))


def _states_a_unit(cell: object) -> bool:
    text = str(cell).lstrip("# ")
    return is_unit(plain_name(text)) or bool(_UNIT_SIGN.fullmatch(text))


def is_units_row(row: Row, header: Row) -> bool:
    """Whether it has no numbers, and mostly units, such as "m, (MPa), -"."""
    cells = [cell for column, cell in enumerate(row.cells) if cell != header.at(column)]
    known = [cell for cell in cells if _states_a_unit(cell)]
    unknown = [cell for cell in cells if cell not in known and not _NO_UNIT.fullmatch(plain_name(cell))]
    return not any(map(is_number, cells)) and len(known) > 0 and len(known) >= len(unknown)


def _better_header(candidate: Row, plain: list[Row]) -> Row:
    """A row between the candidate and the data that names more of the columns of numbers, if there is one."""
    below = [row for row in plain if row.number > candidate.number]
    data = _last_rows(below)
    numeric = _columns_of_numbers(data)
    if not numeric:
        return candidate

    def named(row: Row) -> int:
        return sum(could_be_name(row.at(column)) for column in numeric)

    def merit(row: Row) -> tuple[int, bool, int]:
        return named(row), not _is_note(row), len(set(row.filled))

    data_width = _usual_width(data)
    best = candidate
    for row in below:
        is_wide = len(row.filled) >= 0.75 * data_width
        if is_wide and named(row) < len(numeric) / 2 and not _is_note(row):
            break
        # pandas leaves its first column, the index, without a name.
        names_all = all(could_be_name(row.at(column)) or (column == 0 and row.at(0) == "") for column in numeric)
        if is_wide and names_all and not is_units_row(row, best) and merit(row) > merit(best):
            best = row
    return best


def find_header(rows: list[Row]) -> Row | None:
    if not rows:
        return None
    plain = [row for row in rows if not row.starts_with_hash] or rows
    candidate = _first_candidate(rows, plain)
    return None if candidate is None else _better_header(candidate, plain)


def has_units_row(header: Row, body: list[Row]) -> bool:
    """Units stand over numbers; a geologic unit called "m" stands over other names."""
    if len(body) < 2 or not is_units_row(body[0], header):
        return False
    return any(_states_a_unit(body[0].at(column)) for column in _columns_of_numbers(_last_rows(body[1:])))


def with_unit(name: str, unit: str) -> str:
    """A column's name with the unit that stands under it.

    >>> with_unit("qc", "[MPa]"), with_unit("vs_mps", "m/s"), with_unit("id", "-")
    ('qc (MPa)', 'vs_mps', 'id')
    """
    bare = unit.strip("#()[] ")
    plain = "percent" if bare == "%" else plain_name(bare)
    if unit == name or _NO_UNIT.fullmatch(plain) or (ends_in_unit(plain_name(name), plain) and bare != "%g"):
        return name
    return f"{name} ({bare})"
