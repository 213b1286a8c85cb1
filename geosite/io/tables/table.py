"""A table: its columns found by any usual name, its numbers in any usual spelling."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import InputError, listing, warn
from geosite.io.tables.column_names import by_likeness, plain_name
from geosite.io.tables.rows import UncomputedFormula
from geosite.io.tables.spelled_numbers import NOT_A_NUMBER, evident_marks, parse_number

__all__ = ["Table", "as_text", "plain_name"]

_MISSING_NUMBERS = (-999.0, -9999.0, -99999.0)
_COLUMNS_LISTED = 12


def as_text(cell: Any) -> str:
    """A label as typed; a code reads the same from an integer column and from a real one."""
    if pd.isna(cell) is True:  # a cell of GeoJSON may hold a list
        return ""
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))
    return unicodedata.normalize("NFC", " ".join(str(cell).split()))


@dataclass(frozen=True, eq=False)
class Table:
    """Cells as they were found, with each row's number in its source for messages."""

    label: str
    header: list[str]
    cells: np.ndarray
    row_numbers: Ints
    geometry: Any = None
    folder: Path = Path()  # that paths in its cells are relative to
    semicolons: bool = False
    crs: Any = None  # chosen for this file alone
    fill_values: tuple[float, ...] = ()  # likewise

    def __len__(self) -> int:
        return len(self.cells)

    def take(self, which: Mask | Ints) -> "Table":
        geometry = None if self.geometry is None else self.geometry.iloc[which]
        return replace(self, cells=self.cells[which], row_numbers=self.row_numbers[which], geometry=geometry)

    def matching(self, pattern: str | Callable[[str], Any]) -> list[str]:
        """Columns whose plain name matches a regular expression or passes a test."""
        test = re.compile(pattern).fullmatch if isinstance(pattern, str) else pattern
        return [name for name in self.header if test(plain_name(name))]

    def find(self, what: str, *patterns: str | Callable[[str], Any], key: str | None = None) -> str | None:
        """The one column that the first fruitful pattern matches. `key` is how a study names it."""
        for pattern in patterns:
            found = self._without_copies(self.matching(pattern))
            if len(found) > 1:
                remedy = f'Name one with {key} = "{found[0]}".' if key else "Rename or remove all but one."
                raise InputError(f"{self.label}: several columns could be {what} ({listing(found)}). {remedy}")
            if found:
                return found[0]
        return None

    def _without_copies(self, columns: list[str]) -> list[str]:
        """A column that is repeated with its values, as a join leaves it, counts once."""
        distinct: dict[object, str] = {}
        for name in columns:
            values = tuple(map(str, self._cells_of(name))) if len(columns) > 1 else ()
            distinct.setdefault((plain_name(name), values), name)
        return list(distinct.values())

    def _cells_of(self, column: str) -> np.ndarray:
        first, *others = (place for place, name in enumerate(self.header) if name == column)
        if column and any(
            list(map(str, self.cells[:, other])) != list(map(str, self.cells[:, first])) for other in others
        ):
            places = listing(place + 1 for place in (first, *others))
            raise InputError(f'{self.label}: columns {places} are all called "{column}". Rename or remove all but one.')
        return self.cells[:, first]

    def require(
        self, what: str, *patterns: str | Callable[[str], Any], key: str | None = None, named: str | None = None
    ) -> str:
        """As `find`, or the column that the user `named`."""
        if named is None:
            found = self.find(what, *patterns, key=key)
        elif named in self.header:
            found = named
        else:
            what = f'"{named}"'
            found = self.find(what, lambda name: name == plain_name(named))
        if found is None:
            remedy = f"Name the right one with the key {key}." if key else "Add it, or rename the one that holds it."
            hints = [what, *(pattern for pattern in patterns if isinstance(pattern, str) and named is None)]
            raise InputError(f"{self.label}: no column for {what} among {self.nearest(*hints)}. {remedy}")
        return found

    def nearest(self, *hints: str) -> str:
        """The columns, for a message; of many, those most like the words or patterns in `hints`."""
        names = [name for name in self.header if name]
        return listing(names if len(names) <= _COLUMNS_LISTED else by_likeness(names, hints), _COLUMNS_LISTED)

    def texts(self, column: str) -> list[str]:
        cells = self._cells_of(column)
        self._refuse_formulas(column, cells)
        return [as_text(cell) for cell in cells]

    def _refuse_formulas(self, column: str, cells: np.ndarray) -> None:
        self.refuse(
            np.array([isinstance(cell, UncomputedFormula) for cell in cells]),
            f"{column} is a formula whose value is not stored. Open the workbook in a spreadsheet, recalculate it and "
            "save it.",
        )

    def numbers(self, column: str, parse: Callable[[Any], float] | None = None) -> Floats:
        """NaN where a value is missing. `parse` reads a cell in place of `number_in`."""
        cells = self._cells_of(column)
        self._refuse_formulas(column, cells)
        parse = parse or self.number_in
        values = np.empty(len(self))
        for row, cell in enumerate(cells):
            try:
                values[row] = parse(cell)
            except InputError as fault:
                place = f"{self.label}, row {self.row_numbers[row]}, {column}"
                raise InputError(f'{place}: "{cell!s:.60}" {fault}') from None
        self.refuse(np.isinf(values), f"{column} is infinite. Correct it or leave it empty.")
        is_fill = np.isin(values, _MISSING_NUMBERS + self.fill_values)
        return np.where(is_fill, np.nan, values)

    def number_in(self, cell: Any) -> float:
        """An error's message goes on from the cell's text."""
        if isinstance(cell, str):
            return parse_number(cell, lambda: self._decimal_marks, semicolons=self.semicolons)
        try:
            return np.nan if pd.isna(cell) else float(cell)
        except (ValueError, TypeError, OverflowError):
            raise InputError(NOT_A_NUMBER) from None

    @cached_property
    def _decimal_marks(self) -> set[str]:
        return evident_marks(self.cells.flat)

    def rows_where(self, which: Mask) -> str:
        numbers = self.row_numbers[which]
        noun = "rows" if len(numbers) > 1 else "row"
        return f"{noun} {listing(numbers)}"

    def refuse(self, faulty: Mask, fault_and_remedy: str) -> None:
        if faulty.any():
            raise InputError(f"{self.label}, {self.rows_where(faulty)}: {fault_and_remedy}")

    def _filled_columns(self) -> list[str]:
        filled = (name for name, cells in zip(self.header, self.cells.T, strict=True) if any(map(as_text, cells)))
        return [name for name in dict.fromkeys(filled) if name]

    def warn_of_likely(self, what: str, pattern: str, *, used: list[str | None], remedy: str) -> None:
        """Name the columns that go unused although `pattern` is found in their plain names, and may hold `what`."""
        likely = [name for name in self._filled_columns() if name not in used and re.search(pattern, plain_name(name))]
        if likely:
            verb = "are" if len(likely) > 1 else "is"
            warn(f"{self.label}: {listing(likely)} may hold {what}, but {verb} not used. {remedy}")

    def warn_of_unused(self, used: list[str]) -> None:
        """For tables with optional columns, where a misspelt one would otherwise change the result in silence."""
        if unused := [name for name in self._filled_columns() if name not in used]:
            warn(f"{self.label}: the columns {listing(unused)} are not used. Rename any that should be.")

    def leave_out(self, which: Mask, reason: str) -> "Table":
        """The table without some rows; the user is told."""
        if which.all():
            raise InputError(f"{self.label}: every row {reason}. Check the columns and their values.")
        if which.any():
            warn(
                f"{self.label}: {which.sum()} of {len(self)} rows left out, "
                f"as each {reason} ({self.rows_where(which)})."
            )
        return self.take(~which)
