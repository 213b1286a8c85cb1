"""Result tables as CSV that a spreadsheet can open safely."""

import re
from pathlib import Path

import pandas as pd

# A spreadsheet runs a cell that starts like a formula; after an apostrophe it stays text.
_FORMULA = re.compile(r"^(?='*[=+\-@\t\r])")
_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")
_NEGATIVE_NUMBER = re.compile(r"-\d+([.,]\d+)?")
_TEXT_COLUMNS = ("measure", "layer", "event", "file", "component", "zone", "sounding", "name")


def _guarded(cell: object) -> object:
    if not isinstance(cell, str) or _NEGATIVE_NUMBER.fullmatch(cell):
        return cell
    return _FORMULA.sub("'", cell)


def _unguarded(cell: str) -> str:
    return _GUARD.sub("", cell)


def csv_text(table: pd.DataFrame) -> str:
    guarded = table.map(_guarded).rename(columns=_guarded)
    return guarded.to_csv(index=False, float_format="%.8g", lineterminator="\n")


def write_csv(table: pd.DataFrame, path: Path) -> None:
    path.write_text(csv_text(table), "utf-8")


def read_own_csv(path: Path) -> pd.DataFrame:
    """A table that `write_csv` wrote. Names such as "NA" and "007" stay text."""
    converters = dict.fromkeys(_TEXT_COLUMNS, _unguarded)
    return pd.read_csv(path, converters=converters, keep_default_na=False, na_values=[""])
