"""Tables of geologic units."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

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

    def _find(self, name: str) -> tuple[float, float] | None:
        """Case and spaces are forgiven unless they matter, as between Qt and QT."""
        if name in self.units:
            return self.units[name]
        alike = {values for known, values in self.units.items() if _loosely(known) == _loosely(name)}
        return alike.pop() if len(alike) == 1 else None

    def look_up(self, names: list[str], asker: str) -> tuple[Floats, Floats]:
        found = [self._find(name) for name in names]
        if unknown := [f'"{name}"' for name, values in zip(names, found, strict=True) if values is None]:
            raise InputError(
                f"{asker}: unknown geologic units, not in {self.label}: {listing(unknown, 60)}. List them in a table "
                '(units = "units.csv", with columns unit, vs30, sd_ln), or under ignore_units = [...].'
            )
        vs30_mps, sd_ln = np.reshape(np.array(found), (-1, 2)).T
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
    for row, name in enumerate(names):
        values = medians[row], scatters[row]
        first_values = units.setdefault(name, values)
        if not np.array_equal(first_values, values, equal_nan=True):
            table.refuse(np.arange(len(table)) == row, f'"{name}" is listed twice, with other values. Keep one.')
    return UnitTable(f"{table.label} ({column}, {scatter})", units)


@cache
def wills_clahan_units() -> UnitTable:
    data = Path(__file__).parent / "data"
    table = pd.read_csv(data / "wills_clahan_2006.csv", comment="#")
    units = {row.unit: (float(row.vs30), float(row.sd_ln)) for row in table.itertuples()}
    symbols = pd.read_csv(data / "jennings_1958.csv", comment="#")
    jennings = {row.symbol: units[row.unit] for row in symbols.itertuples()}
    return UnitTable("Wills & Clahan (2006) with the symbols of Jennings (1958)", units | jennings)
