"""The columns that say which buildings a row of the typology or of the class mix is for."""

import re
from collections.abc import Callable
from difflib import get_close_matches

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.errors import InputError
from geosite.io.tables.table import Table, plain_name

_ANY = ("", "any", "all", "*", "-")


def sets_of(table: Table, what: str, names: tuple[str, ...], read: Callable[[str], float] | None = None) -> Ints:
    """Each row's set, with a bit for each of `names`. A blank cell, or no such column, stands for them all.

    A cell may list several names. `read` gives the place of a name that is written in other words, or NaN.
    """
    everything = 2 ** len(names) - 1
    columns = table.matching(what)
    if not columns:
        return np.full(len(table), everything)
    bits = {plain_name(name): 1 << place for place, name in enumerate(names)}

    def set_of(text: str) -> int:
        if text.casefold() in _ANY:
            return everything
        if plain_name(text) in bits:
            return bits[plain_name(text)]
        listed = {plain_name(word) for word in re.split(r"[\s,;|]+", text)}
        if listed <= set(bits):
            return sum(bits[name] for name in listed)
        place = np.nan if read is None else read(text)
        return 0 if np.isnan(place) else 1 << int(place)

    sets = np.array([set_of(text) for text in table.texts(columns[0])])
    table.refuse(sets == 0, f"the {what} is unknown. Give {', '.join(names)}, or nothing.")
    return sets


def _limit(table: Table, name: str, when_blank: float) -> Floats:
    columns = table.matching(name)
    if not columns:
        return np.full(len(table), when_blank)
    return np.nan_to_num(table.numbers(columns[0]), nan=when_blank)


def limits_of(table: Table, what: str) -> tuple[Floats, Floats]:
    """From the columns from_`what` and to_`what`. A blank limit is open."""
    first = _limit(table, f"from_{what}", -np.inf)
    last = _limit(table, f"to_{what}", np.inf)
    table.refuse(first > last, f"from_{what} is above to_{what}, so the row never applies. Correct them.")
    return first, last


def refuse_other_columns(table: Table, conditions: str, others: str) -> None:
    """A misspelt condition would be passed over, and its row would then apply to every building."""
    known = table.matching(f"{conditions}|{others}")
    for column in table.header:
        if column not in known and (meant := get_close_matches(plain_name(column), conditions.split("|"), cutoff=0.75)):
            raise InputError(f'{table.label}: the column "{column}" is not known. If it is {meant[0]}, rename it.')
