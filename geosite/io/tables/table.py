"""A table: its columns found by any usual name, its numbers in any usual spelling."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import InputError, listing, warn
from geosite.io.numbers_in_words import agreeing
from geosite.io.tables.column_names import by_likeness, plain_name
from geosite.io.tables.rows import UncomputedFormula
from geosite.io.tables.spelled_numbers import NOT_A_NUMBER, evident_marks, parse_number, plain_numbers
from geosite.io.tables.texts import DistinctTexts, as_text

__all__ = ["Table", "plain_name"]

_MISSING_NUMBERS = (-999.0, -9999.0, -99999.0)
_COLUMNS_LISTED = 12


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
    _converted: dict[str, DistinctTexts] = field(default_factory=dict, init=False, repr=False)  # by column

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
        distinct = self._distinct_texts(column)
        return distinct.texts[distinct.of_row].tolist()

    def each_text(self, column: str, read: Callable[[str], Any], dtype: type = float) -> np.ndarray:
        """What `read` makes of each cell. It sees each distinct text once."""
        distinct = self._distinct_texts(column)
        return np.array([read(text) for text in distinct.texts], dtype=dtype)[distinct.of_row]

    def _distinct_texts(self, column: str) -> DistinctTexts:
        if column not in self._converted:
            self._converted[column] = DistinctTexts.of(self._values_of(column))
        return self._converted[column]

    def _values_of(self, column: str) -> np.ndarray:
        """Its cells, none of which may be a formula without a value."""
        cells = self._cells_of(column)
        if UncomputedFormula in set(map(type, cells)):
            self.refuse(
                np.array([isinstance(cell, UncomputedFormula) for cell in cells]),
                f"{column} is a formula whose value is not stored. Open the workbook in a spreadsheet, recalculate it "
                "and save it.",
            )
        return cells

    def numbers(self, column: str, parse: Callable[[Any], float] | None = None) -> Floats:
        """NaN where a value is missing. `parse`, in place of `number_in`, reads the cells that are no plain numbers."""
        cells = self._values_of(column)
        parse = parse or self.number_in
        parse_text_once = cache(parse)
        values = plain_numbers(cells)
        for row in np.flatnonzero(np.isnan(values)):
            cell = cells[row]
            try:
                values[row] = parse_text_once(cell) if isinstance(cell, str) else parse(cell)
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
        return evident_marks(self.cells)

    def rows_where(self, which: Mask) -> str:
        numbers = self.row_numbers[which]
        return f"{agreeing(len(numbers), 'row', 'rows')} {listing(numbers)}"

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
            verb = agreeing(len(likely), "is", "are")
            warn(f"{self.label}: {listing(likely)} may hold {what}, but {verb} not used. {remedy}")

    def warn_of_unused(self, used: list[str]) -> None:
        """For tables with optional columns, where a misspelt one would otherwise change the result in silence."""
        if unused := [name for name in self._filled_columns() if name not in used]:
            warn(f"{self.label}: the columns {listing(unused)} are not used. Rename any that should be.")

    def leave_out(self, which: Mask, reason: str) -> "Table":
        """The table without some rows; the user is told."""
        if which.all():
            raise InputError(f"{self.label}: every row {reason}. Check the columns and their values.")
        if not which.any():
            return self
        warn(f"{self.label}: {which.sum()} of {len(self)} rows left out, as each {reason} ({self.rows_where(which)}).")
        return self.take(~which)
