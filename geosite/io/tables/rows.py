"""A row of a text file or a sheet, and the cells that say more than their value."""

import re
from typing import Any, NamedTuple

from geosite.io.tables.spelled_numbers import means_missing

_NUMBER_LIKE = re.compile(r"[-+−]?[\d.,]+([eE][-+]?\d+)?")


class Row(NamedTuple):
    number: int  # as an editor shows it
    cells: list[Any]

    @property
    def filled(self) -> list[Any]:
        return [cell for cell in self.cells if cell != ""]

    @property
    def starts_with_hash(self) -> bool:
        return str(self.cells[0]).startswith("#")

    def at(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else ""


class UncomputedFormula(str):
    """A formula that a program wrote, and no spreadsheet has worked out since."""

    __slots__ = ()


class ShownAsPercent(float):
    """A sheet stores 0.02 where it shows 2 %."""


def is_number(cell: Any) -> bool:
    return isinstance(cell, UncomputedFormula) or bool(_NUMBER_LIKE.fullmatch(str(cell)))


def could_be_name(cell: Any) -> bool:
    return isinstance(cell, str) and not is_number(cell) and not means_missing(cell)
