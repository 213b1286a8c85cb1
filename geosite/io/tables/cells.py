"""The header and rows of a delimited text file or a spreadsheet."""

import csv
import re
from collections import Counter
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from geosite.errors import InputError, warn
from geosite.io.choices import choices_of
from geosite.io.tables.column_names import says_percent
from geosite.io.tables.foreign_formats import is_workbook, refuse_foreign_bytes, refuse_foreign_text
from geosite.io.tables.header import find_header, has_units_row, with_unit
from geosite.io.tables.rows import Row, ShownAsPercent
from geosite.io.tables.workbooks import sheet_rows
from geosite.io.text import first_bytes, read_text

_DELIMITERS = (",", ";", "\t", "|", " ")
_LINES_SNIFFED = 400
_TEXTS_SHARED = 20_000
_LINE = re.compile(r".*\n|.+")
_RULE = re.compile(r":?[-=_]{3,}:?|```\w*")  # a line under a header, or the fence around a pasted table
_SUMMARY = re.compile(r"(grand )?(totals?|totale|totaal|sum|summe|gesamt|mean|average):?", re.IGNORECASE)


class _Merit(NamedTuple):
    """Of a delimiter, with the weightiest field first."""

    is_convincing: bool
    rows_of_usual_width: int
    usual_width: int


def _split(text: str, delimiter: str) -> list[Row]:
    """The rows that are not empty."""
    lines = (line[0] for line in _LINE.finditer(text))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")
    stripped = lru_cache(_TEXTS_SHARED)(str.strip)  # cells that say the same then share their memory
    rows = []
    number = 1
    for raw_cells in reader:
        cells = list(map(stripped, raw_cells))
        if any(cells):
            rows.append(Row(number, cells))
        number = reader.line_num + 1  # a quoted cell may span lines
    return rows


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
    refuse_foreign_text(path, text)
    if choices_of(path).layer is not None:
        raise InputError(f"{path.name} is a text file, which has no sheets or layers. Remove layer.")
    try:
        delimiter = _sniff(text)
        return _split(text, delimiter), delimiter
    except csv.Error as error:
        raise InputError(f"{path.name}: not a readable table ({error}). Look for an unclosed quote.") from None


def _is_rule(row: Row) -> bool:
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in row.cells if cell != "")


def _fitted(row: Row, width: int, label: str) -> Row:
    if any(cell != "" for cell in row.cells[width:]):
        raise InputError(
            f"{label}, row {row.number}: {len(row.cells)} values under {width} column names. "
            "Put quotes around values that hold the separator."
        )
    padded = row.cells + [""] * width
    return Row(row.number, padded[:width])


def _body(rows: list[Row], header: Row, label: str) -> list[Row]:
    """The rows below the header, as wide as it, without comments and repeats of the header."""
    width = len(header.cells)
    body = []
    for row in rows:
        is_comment = row.starts_with_hash and (len(row.cells) != width or len(row.filled) == 1)
        if row.number <= header.number or is_comment or row.cells == header.cells:
            continue
        body.append(row if len(row.cells) == width else _fitted(row, width, label))
    return body


def _without_summaries(body: list[Row], label: str) -> list[Row]:
    """A row of totals under the data is no station or layer."""
    while len(body) > 2 and _SUMMARY.fullmatch(str(body[-1].filled[0])):
        if sum(row.cells[0] == body[-1].cells[0] != "" for row in body) > 1:
            break
        warn(f'{label}, row {body[-1].number}: "{body[-1].filled[0]}" is taken as a summary, and left out.')
        body = body[:-1]
    return body


def _as_shown(cell: Any, in_percent: bool) -> Any:
    if not isinstance(cell, ShownAsPercent):
        return cell
    return 100 * cell if in_percent else float(cell)


def read_rows(path: Path, sheet: str | None) -> tuple[list[Row], str]:
    """A file is judged by its content, as its ending may be wrong."""
    head = first_bytes(path)
    if is_workbook(path, head):
        return sheet_rows(path, sheet), ""
    refuse_foreign_bytes(path, head)
    return _text_rows(path)


def header_and_body(rows: list[Row], delimiter: str, path: Path) -> tuple[list[str], list[Row]]:
    """The columns' names, and the rows padded to them. Titles, comments and empty rows are passed over."""
    if not rows:
        raise InputError(f"{path.name} is empty: it has no header and no rows. Export or copy it again.")
    rows = [row for row in rows if not _is_rule(row)]
    header = find_header(rows)
    if header is None:
        raise InputError(f"{path.name}: no header row was found. Put the columns' names above the data.")
    names = [str(cell).lstrip("#").strip() for cell in header.cells]
    body = _without_summaries(_body(rows, header, path.name), path.name)
    if not body:
        raise InputError(f"{path.name} has no rows below its header. Check that the file is whole.")
    if has_units_row(header, body):
        units, *body = body
        names = [with_unit(name, str(unit)) for name, unit in zip(names, units.cells, strict=True)]
    if not delimiter:
        in_percent = [says_percent(name) for name in names]
        body = [Row(row.number, list(map(_as_shown, row.cells, in_percent))) for row in body]
    return names, body
