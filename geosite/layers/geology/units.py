"""Tables of geologic units."""

import re
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.io.tables.ids import match_ids
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table, plain_name
from geosite.io.vectors.shapefiles import as_cut
from geosite.soil.vs30.tables import sd_ln_values, vs30_column, vs30_values

_MOST_LETTERS_OF_A_SHORT_SYMBOL = 2


def _differ_in_case(name: str, other: str) -> bool:
    return re.findall(r"[^\W\d_]", name) != re.findall(r"[^\W\d_]", other)


def _is_short_symbol(name: str) -> bool:
    return sum(map(str.isalpha, name)) <= _MOST_LETTERS_OF_A_SHORT_SYMBOL


@dataclass(frozen=True)
class UnitTable:
    """Each unit's median Vs30 and the sd of its log; NaN for a unit that says nothing, such as water."""

    label: str
    units: dict[str, tuple[float, float]]
    is_built_in: bool = False

    def _alike(self, name: str) -> str | None:
        """The one unit that differs from a name at most in case, spaces, or the spelling of a number."""
        return name if name in self.units else match_ids([name], self.units).get(name)

    def spelling_of(self, name: str, on_the_map: list[str]) -> str | None:
        """What the table calls a unit of the map, if it has it.

        Short symbols differ by case alone: ml is made land, and Ml Miocene rock. So their case is forgiven only in a
        table that was written for the map, and only if the map does not use both.
        """
        known = self._alike(name)
        if known is None or not (_differ_in_case(name, known) and _is_short_symbol(name)):
            return known
        return None if self.is_built_in or known in on_the_map else known

    def knows_all(self, names: list[str]) -> bool:
        return bool(names) and all(self.spelling_of(name, names) is not None for name in names)

    def _unknown(self, name: str) -> str:
        known = self._alike(name)
        return f'"{name}"' if known is None else f'"{name}" (not "{known}": case matters in short symbols)'

    def look_up(self, names: list[str], asker: str, hint: str = "") -> tuple[Floats, Floats]:
        """`hint` ends the message about unknown units."""
        spellings = {name: known for name in names if (known := self.spelling_of(name, names)) is not None}
        if unknown := [self._unknown(name) for name in names if name not in spellings]:
            raise InputError(
                f"{asker}: unknown geologic units, not in {self.label}: {listing(unknown, 60)}. List them in a table "
                f'(units = "units.csv", with columns unit, vs30, sd_ln), or under ignore_units = [...].{hint}'
            )
        if respelled := [f'"{name}" as "{known}"' for name, known in spellings.items() if name != known]:
            warn(f"{asker}: {self.label} spells some units otherwise, and is taken to list {listing(respelled, 60)}.")
        found = [self.units[spellings[name]] for name in names]
        vs30_mps, sd_ln = np.reshape(np.array(found), (-1, 2)).T
        return vs30_mps, sd_ln


def _whole_and_cut(column: str) -> tuple[str, str]:
    return plain_name(column), plain_name(as_cut(column))


def read_unit_table(
    source: Any, role: str, *, unit: str | None, coded: bool = False, vs30: str | None, sd_ln: str | None
) -> UnitTable:
    return units_in(read_table(source, role), unit=unit, coded=coded, vs30=vs30, sd_ln=sd_ln)


def units_in(table: Table, *, unit: str | None, coded: bool = False, vs30: str | None, sd_ln: str | None) -> UnitTable:
    """`unit` names the key column if the table has such a column; `vs30` and `sd_ln` name the others."""
    usual = ("code|id|value", "unit") if coded else ("unit", "symbol|code|name")
    namesakes = [] if unit is None else [name for name in table.header if plain_name(unit) in _whole_and_cut(name)]
    names = table.texts(namesakes[0] if len(namesakes) == 1 else table.require("the unit", *usual))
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
    return UnitTable("Wills & Clahan (2006) with the symbols of Jennings (1958)", units | jennings, is_built_in=True)
