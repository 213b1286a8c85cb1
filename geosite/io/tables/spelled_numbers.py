"""Numbers as people spell them: with a decimal point or comma, and with thousands set apart."""

import math
import re
from collections.abc import Callable

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError

NOT_A_NUMBER = "is not a number. Correct it or leave it empty."

_MISSING_WORDS = {"", "na", "n/a", "n.a.", "nan", "null", "none", "-", "--", "–", "—", "#n/a", "nodata", "?"}
_MISSING_WORDS |= {"n.d.", "n/d", "<na>", "<null>", "#n/d", "#nv", "no data", "---"}
_PLAIN_SIGNS = str.maketrans("−–‐－．，", "----.,", "\N{ZERO WIDTH SPACE}\N{ZERO WIDTH NO-BREAK SPACE}")
_GROUPED_BY = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}  # such as 1,234,567
_DIGITS_AND_MARKS = re.compile(r"[-+]?[\d.,]*\d([eE][-+]?\d+)?")
_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?")
_BEYOND_DOUBT = re.compile(
    r"""[-+]?
    (?![1-9]\d{0,2}[.,]\d{3}\Z)  # in 1,234 or 1.234 the mark may set thousands apart
    \d+([.,]\d+)?([eE][-+]?\d+)?""",
    re.VERBOSE | re.ASCII,
)
_FORMS_OF_MARK = {".": (".", "．"), ",": (",", "，")}
_ORNAMENTS = re.compile(
    r"""(?<=\d)[\s'’](?=\d{3}(\D|$))  # a space or an apostrophe between thousands
    | ^'                              # a spreadsheet's mark of text
    | °$""",
    re.VERBOSE,
)


def means_missing(cell: str) -> bool:
    return cell.casefold() in _MISSING_WORDS


def _without_ornaments(cell: str) -> str:
    return _ORNAMENTS.sub("", cell.strip().translate(_PLAIN_SIGNS))


def _evident_mark(text: str) -> str | None:
    """The decimal mark that this number must be using, if only one reading is possible."""
    if not _DIGITS_AND_MARKS.fullmatch(text):
        return None
    last_mark = "." if text.rfind(".") > text.rfind(",") else ","
    if text.count(last_mark) != 1 or _GROUPED_BY[last_mark].fullmatch(text):
        return None
    return last_mark


def _is_used(mark: str, cells: np.ndarray) -> bool:
    usual, full_width = _FORMS_OF_MARK[mark]
    with_mark = (cell for cell in cells.flat if isinstance(cell, str) and (usual in cell or full_width in cell))
    return any(_evident_mark(_without_ornaments(cell)) == mark for cell in with_mark)


def evident_marks(cells: np.ndarray) -> set[str]:
    """The decimal marks that a table's numbers are seen to use."""
    return {mark for mark in _FORMS_OF_MARK if _is_used(mark, cells)}


def _mark_of_table(text: str, marks: set[str], semicolons: bool) -> str:
    """For a number like 1,234, the decimal mark of the table's other numbers."""
    has_comma = "," in text
    # Semicolons are the sign of a decimal-comma locale, where a stray point proves nothing about a comma.
    proves_nothing = semicolons and has_comma and marks == {"."}
    if len(marks) == 1 and not proves_nothing:
        return next(iter(marks))
    if not marks and not has_comma:
        return "."
    raise InputError("could have a decimal mark or a thousands separator. Use decimal points throughout.")


def parse_number(cell: str, marks_of_table: Callable[[], set[str]], *, semicolons: bool) -> float:
    """NaN for a word that means a missing value. An error's message goes on from the cell's text."""
    text = _without_ornaments(cell)
    if means_missing(text):
        return math.nan
    if "," in text or _GROUPED_BY["."].fullmatch(text):
        decimal_mark = _evident_mark(text) or _mark_of_table(text, marks_of_table(), semicolons)
        thousands_mark = "," if decimal_mark == "." else "."
        whole, _, fraction = text.partition(decimal_mark)
        if thousands_mark in whole and not _GROUPED_BY[thousands_mark].fullmatch(whole):
            raise InputError(NOT_A_NUMBER)
        text = f"{whole.replace(thousands_mark, '')}.{fraction}"
    if not _PLAIN_NUMBER.fullmatch(text):
        raise InputError(NOT_A_NUMBER)
    return float(text)


def _plain_number(cell: object) -> float:
    if isinstance(cell, str):
        return float(cell.replace(",", ".")) if _BEYOND_DOUBT.fullmatch(cell) else math.nan
    return cell if isinstance(cell, float) and math.isfinite(cell) else math.nan


def plain_numbers(cells: np.ndarray) -> Floats:
    """Quickly, the cells that can be read in one way only. The others are NaN, and are left to `parse_number`.

    >>> plain_numbers(np.array(["12.5", "12,5", "1,234", "n/a", 3.0], dtype=object)).tolist()
    [12.5, 12.5, nan, nan, 3.0]
    """
    return np.fromiter(map(_plain_number, cells), dtype=float, count=len(cells))
