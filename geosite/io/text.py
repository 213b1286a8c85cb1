"""Input files: whether they exist, what they are called, and their text in whatever encoding it was saved."""

import codecs
import os
import re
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
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_PADDING = re.compile(r'(?<=\w)\0+(?=[,;\t"])')  # exports of fixed width fill a text with zeros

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


def _unreadable(path: Path, error: OSError) -> InputError:
    if isinstance(error, IsADirectoryError) or os.path.isdir(path):  # noqa: PTH112 (Path's own may raise)
        return InputError(f"{path} is a folder. Name a file in it.")
    return InputError(
        f"{path}: cannot be read ({error.strerror}). Close any program that holds it, or name a file that you may open."
    )


def require_file(path: Path) -> None:
    if (files := _files_read.get()) is not None:
        files.add(path)
    try:
        exists = path.exists()
    except OSError as error:
        raise _unreadable(path, error) from None
    if not exists:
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


def first_bytes(path: Path, count: int = 4096) -> bytes:
    """All of them for a `count` of -1."""
    require_file(path)
    try:
        with path.open("rb") as file:
            return file.read(count)
    except OSError as error:
        raise _unreadable(path, error) from None


def _as_windows_1252(raw: bytes) -> str:
    """Where a UTF-8 file was edited in that code page, only the bytes that are not UTF-8."""
    escaped = raw.decode("utf-8-sig", errors="surrogateescape")
    stray = _STRAY_BYTE.findall(escaped)
    beyond_ascii = len(escaped) - len(escaped.encode("ascii", errors="ignore"))
    if len(stray) > beyond_ascii / 2:
        return raw.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    return _STRAY_BYTE.sub(lambda byte: byte[0].encode(errors="surrogateescape").decode("cp1252", "replace"), escaped)


def read_text(path: Path) -> str:
    """The text, with every kind of line end turned into a newline."""
    raw = first_bytes(path, -1)
    try:
        text = raw.decode(_encoding_of(raw))
        is_unicode = True
    except UnicodeDecodeError:
        text = _as_windows_1252(raw) if b"\0" not in raw.rstrip(b"\0") else raw.decode("latin-1")
        is_unicode = False
    text = text.rstrip("\0\x1a")  # old programs end a file with these
    if is_unicode and "\0" in text:
        text = _PADDING.sub("", text)
    if "\0" in text:
        raise InputError(f"{path.name} is not a text file: it is binary, or damaged. Export its content as UTF-8 text.")
    if not is_unicode:
        warn(f"{path.name} is not UTF-8 and was read as Windows-1252. If names look wrong, save it as UTF-8.")
    return text.replace("\r\n", "\n").replace("\r", "\n")
