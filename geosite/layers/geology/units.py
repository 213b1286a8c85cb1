"""Tables of geologic units."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, listing
from geosite.io.table import plain_name, read_table
from geosite.soil.vs30_tables import sd_ln_values, vs30_column, vs30_values


def _loosely(name: str) -> str:
    return re.sub(r"\s", "", name).casefold()


@dataclass(frozen=True)
class UnitTable:
    """Each unit's median Vs30 and the sd of its log; NaN for a unit that says nothing, such as water."""

    label: str
    units: dict[str, tuple[float, float]]

    def look_up(self, names: list[str], asker: str) -> tuple[Floats, Floats]:
        """Case and spaces are forgiven unless they matter, as between Qt and QT."""
        loose: dict[str, set[tuple[float, float]]] = {}
        for name, values in self.units.items():
            loose.setdefault(_loosely(name), set()).add(values)
        found = [{self.units[name]} if name in self.units else loose.get(_loosely(name), set()) for name in names]
        if unknown := [f'"{name}"' for name, values in zip(names, found, strict=True) if len(values) != 1]:
            raise InputError(
                f"{asker}: unknown geologic units, not in {self.label}: {listing(unknown, 60)}. List them in a table "
                '(units = "units.csv", with columns unit, vs30, sd_ln), or under ignore_units = [...].'
            )
        vs30_mps, sd_ln = np.array([next(iter(values)) for values in found]).reshape(-1, 2).T
        return vs30_mps, sd_ln


def read_unit_table(
    source: Any, role: str, *, unit: str | None, coded: bool = False, vs30: str | None, sd_ln: str | None
) -> UnitTable:
    """`unit` names the key column if the table has such a column; `vs30` and `sd_ln` name the others."""
    table = read_table(source, role)
    usual = ("code|id|value", "unit") if coded else ("unit", "symbol|code|name")
    names = table.texts(table.require("the unit", plain_name(unit).__eq__ if unit else usual[0], *usual))
    column = vs30_column(table, "vs30_column", vs30)
    scatter = table.require(
        "sd_ln", "sd_ln", r".*(sd|sigma|std)_?ln.*", "sd|sigma|std", key="sd_ln_column", named=sd_ln
    )
    medians = vs30_values(table, column)
    known = ~np.isnan(medians)
    scatters = np.full(len(table), np.nan)
    scatters[known] = sd_ln_values(table.take(known), scatter)
    table.refuse(scatters == 0, f"{scatter} is zero, and no unit is known exactly. Give the scatter of its Vs30.")
    units: dict[str, tuple[float, float]] = {}
    for row, (name, *values) in enumerate(zip(names, medians, scatters, strict=True)):
        if not np.array_equal(units.setdefault(name, (values[0], values[1])), values, equal_nan=True):
            table.refuse(np.arange(len(table)) == row, f'"{name}" is listed twice, with other values. Keep one.')
    return UnitTable(f"{table.label} ({column}, {scatter})", units)
