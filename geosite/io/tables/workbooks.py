"""The rows of one sheet of an .xlsx workbook."""

import warnings
from pathlib import Path
from typing import Any

from geosite.errors import InputError, listing
from geosite.io.choices import how_to_choose
from geosite.io.tables.rows import Row, ShownAsPercent, UncomputedFormula


def _load(path: Path, *, values: bool) -> Any:
    """With the formulas, or with the `values` that were stored for them."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            return openpyxl.load_workbook(file, data_only=values)
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"{path.name}: not a readable workbook. Save it again as .xlsx or CSV.") from None


def _holds_a_table(sheet: Any) -> bool:
    wide_rows = (values for values in sheet.values if sum(value not in (None, "") for value in values) > 1)
    return next(wide_rows, None) is not None and next(wide_rows, None) is not None


def _choose_sheet(path: Path, book: Any, name: str | None) -> Any:
    """The one that is named, or else the only visible one with at least two rows of two cells."""
    if name:
        for sheet in book.worksheets:
            if sheet.title.strip().casefold() == name.strip().casefold():
                return sheet
        raise InputError(f'{path.name} has no sheet "{name}". Name one of the sheets {listing(book.sheetnames, 20)}.')
    tables = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible" and _holds_a_table(sheet)]
    if not tables:
        raise InputError(f"{path.name}: no visible sheet holds a table with a header and rows. Check the file.")
    if len(tables) > 1:
        longest = max(tables, key=lambda sheet: sheet.max_row)
        choice = how_to_choose(path, "layer", f'"{longest.title}"')
        raise InputError(
            f"{path.name} has tables on the sheets {listing((sheet.title for sheet in tables), 20)}. "
            f"Name one with layer, as in {choice}, or save that sheet by itself."
        )
    return tables[0]


def _store_results(path: Path, sheet: Any) -> dict[str, UncomputedFormula]:
    """Put each formula's result in its place. Those that have none are returned by their address."""
    formulas = [cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"]
    if not formulas:
        return {}
    book = _load(path, values=True)
    results = [book[sheet.title][cell.coordinate] for cell in formulas]
    # Some programs store 0 for every formula, and ask the spreadsheet to work them out when it opens the file.
    asks_for_results = book.calculation is not None and book.calculation.fullCalcOnLoad
    are_placeholders = asks_for_results and len(results) > 1 and all(result.value == 0 for result in results)
    uncomputed = {}
    for cell, result in zip(formulas, results, strict=True):
        is_empty_text = result.data_type in ("s", "str")
        if are_placeholders or (result.value is None and not is_empty_text):
            uncomputed[cell.coordinate] = UncomputedFormula(getattr(cell.value, "text", cell.value))
        cell.value = result.value
    return uncomputed


def _fill_merged_rows(sheet: Any) -> None:
    """A cell that spans rows, such as a profile's name beside its layers, belongs to each of them."""
    for span in list(sheet.merged_cells.ranges):
        if span.min_col == span.max_col:
            sheet.unmerge_cells(span.coord)
            for row in range(span.min_row + 1, span.max_row + 1):
                sheet.cell(row, span.min_col).value = sheet.cell(span.min_row, span.min_col).value


def _content(cell: Any) -> Any:
    if cell.value is None:
        return ""
    if isinstance(cell.value, str):
        return cell.value.strip()
    # A sign in quotes or after a backslash is only an ornament.
    is_percent = cell.number_format.endswith("%") and not cell.number_format.endswith("\\%")
    return ShownAsPercent(cell.value) if is_percent and isinstance(cell.value, int | float) else cell.value


def sheet_rows(path: Path, name: str | None) -> list[Row]:
    """Those that are not empty."""
    sheet = _choose_sheet(path, _load(path, values=False), name)
    uncomputed = _store_results(path, sheet)
    _fill_merged_rows(sheet)
    rows = [
        Row(number, [uncomputed.get(cell.coordinate) or _content(cell) for cell in cells])
        for number, cells in enumerate(sheet.iter_rows(), start=1)
    ]
    return [row for row in rows if row.filled]
