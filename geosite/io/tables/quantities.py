"""Columns of a quantity whose name ends in its unit."""

import re
from functools import cache

import numpy as np

from geosite._arrays import Floats
from geosite.io.tables.table import Table, plain_name
from geosite.io.tables.texts import as_text

_ENDLESS = {"inf", "infinity", "∞", "halfspace", "half-space", "half space"}


@cache
def _any_of(endings: tuple[str, ...]) -> str:
    return "|".join(ending.removeprefix("_") for ending in endings)


def with_units(stem: str, units: dict[str, float]) -> str:
    """The pattern of a column's name that may end in any of the units, which are its last group."""
    return f"(?:{stem})_?({_any_of(tuple(units))})"


def has_foot_mark(column: str) -> bool:
    """As in Depth (')."""
    return column.rstrip(")]").endswith(("'", "′", "’"))


def _factor(column: str, stem: str, units: dict[str, float]) -> float:
    name = re.fullmatch(with_units(stem, units), plain_name(column))
    assert name is not None
    if ending := name.groups()[-1]:
        return units[f"_{ending}"]
    return units["_ft"] if "_ft" in units and has_foot_mark(column) else units[""]


def quantity(table: Table, what: str, stem: str, units: dict[str, float]) -> Floats | None:
    """A column in SI units, converted as the ending of its name says."""
    column = table.find(what, with_units(stem, units))
    if column is None:
        return None

    def number_in(cell: object) -> float:
        """A half-space's "inf" reads as an empty cell."""
        return np.nan if as_text(cell).casefold() in _ENDLESS else table.number_in(cell)

    return table.numbers(column, number_in) * _factor(column, stem, units)
