"""The header and rows of a delimited text file or a spreadsheet."""

import csv
import io
import re
import warnings
from collections import Counter
from pathlib import Path
from typing import Any, NamedTuple

from geosite.errors import InputError
from geosite.io.text import read_text, require_file

_DELIMITERS = (",", ";", "\t", "|", " ")
_LINES_SNIFFED = 400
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


class _Merit(NamedTuple):
    """Of a delimiter, with the weightiest field first."""

    is_convincing: bool
    rows_of_usual_width: int
    usual_width: int


def _split(text: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t")
    rows = []
    number = 1
    for cells in reader:
        rows.append(Row(number, [cell.strip() for cell in cells]))
        number = reader.line_num + 1  # a quoted cell may span lines
    return [row for row in rows if row.filled]


def _merit(text: str, delimiter: str) -> _Merit:
    widths = Counter(len(row.cells) for row in _split(text, delimiter) if len(row.cells) > 1)
    if not widths:
        return _Merit(is_convincing=False, rows_of_usual_width=0, usual_width=0)
    width, count = widths.most_common(1)[0]
    # Decimal commas split rows evenly too, but not the header; spaces split text of any kind.
    return _Merit(is_convincing=delimiter != " " and count >= 2, rows_of_usual_width=count, usual_width=width)


def _sniff(text: str) -> str:
    """The delimiter that gives the most rows one width, the header among them."""
    if stated := re.match(r'"?sep=(.)"?\n', text):  # as Excel writes it
        return stated[1]
    first_lines = text.split("\n", _LINES_SNIFFED)[:_LINES_SNIFFED]
    head = "\n".join(line for line in first_lines if not line.startswith("#"))
    return max(_DELIMITERS, key=lambda delimiter: _merit(head, delimiter))


def _text_rows(path: Path) -> tuple[list[Row], str]:
    text = read_text(path)
    try:
        delimiter = _sniff(text)
        return _split(text, delimiter), delimiter
    except csv.Error as error:
        raise InputError(f"{path.name}: not a readable table ({error}). Look for an unclosed quote.") from None


def _sheet_cell(value: Any) -> Any:
    if value is None:
        return ""
    return value.strip() if isinstance(value, str) else value


def _tables_by_sheet(path: Path) -> dict[str, list[Row]]:
    """Of the visible sheets that have at least two rows of two cells."""
    import openpyxl

    require_file(path)
    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(path, data_only=True)
    except Exception:  # openpyxl passes on whatever its zip and XML readers raise
        raise InputError(f"{path.name}: not a readable workbook. Save it again as .xlsx or CSV.") from None
    tables = {}
    for sheet in book.worksheets:
        rows = [Row(number, list(map(_sheet_cell, values))) for number, values in enumerate(sheet.values, start=1)]
        wide_rows = [row for row in rows if len(row.filled) > 1]
        if sheet.sheet_state == "visible" and len(wide_rows) > 1:
            tables[sheet.title] = [row for row in rows if row.filled]
    return tables


def _sheet_rows(path: Path, name: str | None) -> list[Row]:
    tables = _tables_by_sheet(path)
    if name and name in tables:
        return tables[name]
    if not name and len(tables) <= 1:
        return next(iter(tables.values()), [])
    raise InputError(
        f"{path.name} has tables on the sheets {', '.join(tables)}. Name one with layer, or save it by itself."
    )


def _could_be_header(row: Row, usual_width: int) -> bool:
    words = [cell for cell in row.filled if isinstance(cell, str) and not _NUMBER_LIKE.fullmatch(cell)]
    return len(words) >= 2 and len(row.filled) >= 0.75 * usual_width


def _find_header(rows: list[Row]) -> Row | None:
    if not rows:
        return None
    plain = [row for row in rows if not row.starts_with_hash] or rows
    usual_width, _ = Counter(len(row.filled) for row in plain).most_common(1)[0]
    candidate = next((row for row in plain if _could_be_header(row, usual_width)), None)
    if candidate is not None and not any(_NUMBER_LIKE.fullmatch(str(cell)) for cell in candidate.cells):
        return candidate
    # That row may be data, under a header that was written as a comment.
    first_of_data = plain[0] if candidate is None else candidate
    above = [row for row in rows if row.number < first_of_data.number]
    if above and _could_be_header(above[-1], usual_width):
        return above[-1]
    return candidate


def _body(rows: list[Row], header: Row, label: str) -> list[Row]:
    """The rows below the header, as wide as it, without comments and repeats of the header."""
    width = len(header.cells)
    body = []
    for row in rows:
        is_comment = row.starts_with_hash and (len(row.cells) != width or len(row.filled) == 1)
        if row.number <= header.number or is_comment or row.cells == header.cells:
            continue
        if any(cell != "" for cell in row.cells[width:]):
            raise InputError(
                f"{label}, row {row.number}: {len(row.cells)} values under {width} column names. "
                "Put quotes around values that hold the separator."
            )
        padded = row.cells + [""] * width
        body.append(Row(row.number, padded[:width]))
    return body


def read_cells(path: Path, sheet: str | None = None) -> tuple[list[str], list[Row], str]:
    """The header, the rows padded to it, and the delimiter. Titles, comments and empty rows are passed over."""
    suffix = path.suffix.lower()
    if suffix in (".xls", ".ods"):
        raise InputError(f"{path.name}: this kind of workbook is not read. Save it as .xlsx or CSV.")
    if suffix in (".xlsx", ".xlsm"):
        rows = _sheet_rows(path, sheet)
        delimiter = ""
    else:
        rows, delimiter = _text_rows(path)
    header = _find_header(rows)
    if header is None:
        raise InputError(f"{path.name}: no header row was found. Put the columns' names above the data.")
    body = _body(rows, header, path.name)
    if not body:
        raise InputError(f"{path.name} has no rows below its header. Check that the file is whole.")
    names = [str(cell).lstrip("#").strip() for cell in header.cells]
    return names, body, delimiter
