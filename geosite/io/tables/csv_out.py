"""Result tables as CSV that a spreadsheet can open safely."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

# A spreadsheet runs a cell that starts like a formula; after an apostrophe it stays text.
_FORMULA = re.compile(r"^(?='*[=+\-@\t\r])")
_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")
_SIGNED_NUMBER = re.compile(r"[-+](\d+[.,]?\d*|[.,]\d+)([eE][-+]?\d+)?")
_POSITION = re.compile(r"(.+_)?(lon|lat|longitude|latitude|x|y|easting|northing)(_m|_deg)?", re.IGNORECASE)
_TEXT_COLUMNS = ("measure", "layer", "event", "file", "component", "zone", "sounding", "name")


def _guarded(cell: object) -> object:
    if not isinstance(cell, str) or _SIGNED_NUMBER.fullmatch(cell):
        return cell
    return _FORMULA.sub("'", cell)


def _unguarded(cell: str) -> str:
    return _GUARD.sub("", cell)


def _every_digit(number: np.floating) -> str:
    """The shortest text that reads back as the same number.

    >>> _every_digit(np.float32(0.1)), _every_digit(np.float64(12345678901)), _every_digit(np.float64(2e-9))
    ('0.1', '12345678901', '2e-09')
    """
    if np.isnan(number):
        return ""
    return np.format_float_positional(number, trim="-") if number.is_integer() else str(number)


def _written(column: pd.Series, *, exact: bool) -> pd.Series:
    """Column by column, as pandas would turn whole numbers with gaps into floats."""
    if column.dtype.kind == "f" and exact:
        cells: list[object] = [_every_digit(number) for number in column.to_numpy(na_value=np.nan)]
    elif column.dtype.kind == "f" and _POSITION.fullmatch(str(column.name)):
        cells = ["" if pd.isna(number) else f"{number:.11g}" for number in column]  # to a millimetre
    elif column.dtype.kind in "biufmM":
        return column
    else:
        cells = [_guarded(cell) for cell in column]
        if not exact:
            return pd.Series(cells, index=column.index)  # numbers among them are rounded like any others
    return pd.Series(cells, index=column.index, dtype=object)


def csv_text(table: pd.DataFrame, exact: Collection[str] = ()) -> str:
    """Results have eight digits and positions eleven. The `exact` columns, a user's own, keep all of theirs."""
    columns = [_written(column, exact=name in exact) for name, column in table.reset_index(drop=True).items()]
    written = pd.DataFrame(dict(enumerate(columns))).set_axis([_guarded(name) for name in table.columns], axis=1)
    return written.to_csv(index=False, float_format="%.8g", lineterminator="\n")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    path.write_text(csv_text(table), "utf-8")


def read_own_csv(path: Path) -> pd.DataFrame:
    """A table that `write_csv` wrote. Names such as "NA" and "007" stay text."""
    converters = dict.fromkeys(_TEXT_COLUMNS, _unguarded)
    return pd.read_csv(path, converters=converters, keep_default_na=False, na_values=[""])
