"""Which files a path, a pattern, a folder or a list stands for, and which reader each needs."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from geosite.errors import InputError, collect_warnings, listing, warn
from geosite.hazards.liquefaction.soundings.formats.ags import read_ags
from geosite.hazards.liquefaction.soundings.formats.ags_groups import is_ags4
from geosite.hazards.liquefaction.soundings.formats.bro import is_bro, read_bro
from geosite.hazards.liquefaction.soundings.formats.gef import is_gef, read_gef
from geosite.hazards.liquefaction.soundings.formats.log import Log
from geosite.hazards.liquefaction.soundings.formats.tables import TableKeys, read_tabled
from geosite.hazards.liquefaction.soundings.formats.usgs import is_usgs, read_usgs
from geosite.io.choices import choices_of, with_choices
from geosite.io.results_folder import MANIFEST
from geosite.io.text import as_source, first_bytes, read_text

SUFFIXES = {".gef", ".xml", ".ags", ".txt", ".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".cpt", ".dat"}
_READERS = {is_gef: read_gef, is_bro: read_bro, is_ags4: read_ags, is_usgs: read_usgs}
_WILDCARD = re.compile(r"[*?]")


def _in_any_case(pattern: str) -> str:
    """So that *.gef finds S01.GEF on every system."""
    literal = pattern.replace("[", "[[]")
    return re.sub("[A-Za-z]", lambda letter: f"[{letter[0].lower()}{letter[0].upper()}]", literal)


def _is_the_users(path: Path, root: Path) -> bool:
    """Not a result, nor a program's hidden file."""
    within = path.relative_to(root)
    is_hidden = any(part.startswith((".", "~", "__MACOSX")) for part in within.parts)
    is_result = any((root / folder / MANIFEST).exists() for folder in within.parents[:-1])
    return path.is_file() and not is_hidden and not is_result


def _in_folder(folder: Path) -> list[Path]:
    paths = [path for path in sorted(folder.rglob("*")) if _is_the_users(path, folder)]
    if others := [path.name for path in paths if path.suffix.lower() not in SUFFIXES]:
        warn(f"{folder.name}: {listing(others)} are passed over for their endings. List any that hold soundings.")
    return [path for path in paths if path.suffix.lower() in SUFFIXES]


def _matching(pattern: Path) -> list[Path]:
    root = next(folder for folder in pattern.parents if not _WILDCARD.search(str(folder)))
    try:
        found = sorted(root.glob(_in_any_case(pattern.relative_to(root).as_posix())))
    except ValueError:
        raise InputError(f"{pattern}: ** stands for folders only. Write it as in cpt/**/*.gef.") from None
    return [path for path in found if _is_the_users(path, root)]


def stands_for_several(source: Any) -> bool:
    if not isinstance(source, Path):
        return isinstance(source, list | tuple)
    if source.is_dir():
        return source.suffix.lower() != ".gdb"  # a geodatabase is a folder too
    return bool(_WILDCARD.search(str(source))) and not source.is_file()


def sources_in(source: Any) -> list[Any]:
    """Each file or table once. The choices for a folder or a pattern hold for all its files."""
    source = as_source(source)
    if isinstance(source, list | tuple):
        if not source:
            raise InputError("[liquefaction]: soundings is an empty list. List files, folders or patterns.")
        found = [each for entry in source for each in sources_in(entry)]
        once = {(each, choices_of(each).layer) if isinstance(each, Path) else id(each): each for each in found}
        return list(once.values())
    if not stands_for_several(source):
        return [source]
    paths = _in_folder(Path(source)) if source.is_dir() else _matching(Path(source))
    if not paths:
        raise InputError(f"{source}: no files of soundings. Check the name; paths are relative to the study file.")
    return [with_choices(path, choices_of(source)) for path in paths]


def reader_of(source: Any) -> Callable[[Path, str], list[Log]] | None:
    """By the file's content, as its ending may be wrong. None for a table."""
    if not isinstance(source, Path) or source.is_dir():
        return None
    # Without its zeros and its byte order mark, UTF-16 reads as ASCII does.
    head = first_bytes(source).replace(b"\0", b"").decode("ascii", errors="ignore").lstrip()
    return next((read for recognises, read in _READERS.items() if recognises(head)), None)


def read_logs(source: Any, keys: TableKeys) -> tuple[list[Log], str | None]:
    """Those of one file or table, and the column of their IDs if there is one."""
    read = reader_of(source)
    if read is None:
        return read_tabled(source, keys)
    with collect_warnings():  # these formats are often in a Windows code page, which shows only in their remarks
        text = read_text(source)
    return read(source, text), None
