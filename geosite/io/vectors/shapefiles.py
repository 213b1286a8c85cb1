"""The quirks of shapefiles: their companion files, their encodings and their short column names."""

from pathlib import Path

import pandas as pd

from geosite.errors import InputError, warn

_LONGEST_NAME = 10


def as_cut(name: str) -> str:
    """A column's name as a shapefile keeps it."""
    return name[:_LONGEST_NAME]


def as_in_header(named: str | None, header: list[str]) -> str | None:
    """The name that the user gave for a column, or its cut form if the table has only that."""
    if named is None or named.casefold() in map(str.casefold, header):
        return named
    return next((name for name in header if name.casefold() == as_cut(named).casefold()), named)


def require_companions(path: Path) -> None:
    """A .shp holds only the shapes."""

    def has(suffix: str) -> bool:
        return path.with_suffix(suffix).exists() or path.with_suffix(suffix.upper()).exists()

    if not has(".shx"):
        raise InputError(f"{path.name} lacks {path.stem}.shx. Copy all the files of the shapefile into one folder.")
    if not has(".dbf"):
        warn(f"{path.name} lacks {path.stem}.dbf, and so has no columns. Copy that file into the same folder.")


def _texts_beyond_ascii(table: pd.DataFrame) -> set[str]:
    cells = {cell for _, column in table.items() if column.dtype.kind == "O" for cell in column.unique()}
    return {text for text in cells | set(table.columns) if isinstance(text, str) and not text.isascii()}


def with_text_mended(table: pd.DataFrame, label: str, *, declares_encoding: bool) -> pd.DataFrame:
    """Without a .cpg file text is read as Latin-1, though it is often UTF-8. Other text is almost never valid UTF-8."""
    texts = _texts_beyond_ascii(table)
    try:
        mended = {text: text.encode("latin-1").decode("utf-8") for text in texts}
    except UnicodeError:
        if declares_encoding:
            return table
        warn(
            f"{label} does not state its encoding, and was read as Windows-1252. If names look wrong, "
            "name the encoding in a .cpg file beside it, or save it as a GeoPackage."
        )
        mended = {text: text.encode("latin-1", "replace").decode("cp1252", "replace") for text in texts}
    if not mended:
        return table
    table = table.copy()
    for name in [name for name, column in table.items() if column.dtype.kind == "O"]:
        table[name] = table[name].map(lambda cell: mended.get(cell, cell))
    return table.rename(columns=mended)
