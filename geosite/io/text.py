"""Input files: whether they exist, what they are called, and their text in whatever encoding it was saved."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any

from geosite.errors import InputError, warn
from geosite.io.choices import file_and_choices, is_file_with_choices, with_choices

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


_files_read: ContextVar[set[Path] | None] = ContextVar("geosite_files_read", default=None)


@contextmanager
def noting_files() -> Iterator[set[Path]]:
    """Gather every input that is opened, those that a table names too."""
    files: set[Path] = set()
    token = _files_read.set(files)
    try:
        yield files
    finally:
        _files_read.reset(token)


def require_file(path: Path) -> None:
    if (files := _files_read.get()) is not None:
        files.add(path)
    if not path.exists():
        raise InputError(f"{path}: no such file. Check the name; paths in a study are relative to the study file.")


def as_source(value: Any) -> Any:
    """A path, or a file with its choices, as a Path; data as they are."""
    if is_file_with_choices(value):
        file, choices = file_and_choices(value)
        return with_choices(Path(file), choices)
    if isinstance(value, Path):
        return value
    return Path(value) if isinstance(value, str | os.PathLike) else value


def label_of(source: object, otherwise: str) -> str:
    """What messages call an input: its file's name, or else its role."""
    return source.name if isinstance(source, Path) else otherwise


def _encoding_of(raw: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if raw.startswith(mark):
            return encoding
    # In UTF-16 without a mark, every other byte of Latin text is zero.
    head = raw[:200]
    if head.count(0) <= len(head) / 4:
        return "utf-8"
    return "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"


def read_text(path: Path) -> str:
    """The text, with every kind of line end turned into a newline."""
    require_file(path)
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Name a file that you may open.") from None
    try:
        text = raw.decode(_encoding_of(raw))
    except UnicodeDecodeError:
        text = raw.decode("cp1252", errors="replace")
        if "\0" not in text:
            warn(f"{path.name} is not UTF-8 and was read as Windows-1252. If names look wrong, save it as UTF-8.")
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{path.name} is not a text file. Save it as UTF-8 text.")
    unpadded = text.rstrip("\0\x1a")  # old programs end a file with these
    return unpadded.replace("\r\n", "\n").replace("\r", "\n")
