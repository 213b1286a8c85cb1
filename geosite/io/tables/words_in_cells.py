"""Tests of the words in a table's cells, whatever their case and punctuation."""

import re
from collections.abc import Callable

from geosite.io.tables.table import Table, plain_name

YES = r"1|1\.0+|true|t|yes|y|s[iíì]|oui|ja|wahr|vrai|vero|verdadero"
NO = r"0|0\.0+|false|f|no|n|non|nein|falsch|faux|falso"


def cell_words(table: Table, column: str) -> list[str]:
    """Each cell in lower case, with an underscore between its words."""
    return table.each_text(column, plain_name, object).tolist()


def is_word(pattern: str) -> Callable[[str], bool]:
    """A test of whether a cell is this and nothing more."""
    return lambda words: re.fullmatch(pattern, words) is not None


def has_word(pattern: str, *, unless: str | None = None) -> Callable[[str], bool]:
    """A test of whether a cell has this among its words, and none that would change its sense."""

    def holds(wanted: str, words: str) -> bool:
        return re.search(rf"(^|[_.])({wanted})([_.]|$)", words) is not None

    return lambda words: holds(pattern, words) and not (unless is not None and holds(unless, words))
