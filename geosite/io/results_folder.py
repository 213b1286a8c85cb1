"""A results folder that changes all at once or not at all."""

import json
import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from geosite.errors import OutputError, listing, warn
from geosite.io.sidecars import sidecars
from geosite.io.vectors.geopackage import copy_with_pending_edits, has_pending_edits
from geosite.io.writing import cannot_write, held_files, held_message, is_refusal, nearest_folder, writing_to

FORMAT_VERSION = 1
MANIFEST = "run.json"
_STAGED = ".geosite-new"
_REPLACED = ".geosite-previous"
_JOURNAL = ".geosite-journal"
_LOCK = ".geosite-lock"
_SET_ASIDE = "new-results"
_DERIVED = ("plots", "openquake", "shakemap")
_EDITABLE = (".qml", ".qgs", ".csv", ".gpkg")


def free_bytes(folder: Path) -> int:
    """Refuses a folder that could not be written to."""
    with writing_to(folder):
        existing = nearest_folder(folder)
        if not os.access(existing, os.W_OK | os.X_OK):
            raise OutputError(f"cannot write to {folder}: {existing} is read-only for you. Choose another folder.")
        return shutil.disk_usage(existing).free


def files_in(folder: Path) -> list[str]:
    return sorted(path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file())


def _inside(folder: Path, names: list[str]) -> list[str]:
    return [name for name in names if (folder / name).resolve().is_relative_to(folder.resolve())]


def earlier_files(folder: Path) -> list[str]:
    """The files that an earlier run wrote. No other file is ever replaced or removed."""
    try:
        return _inside(folder, [*json.loads((folder / MANIFEST).read_text("utf-8"))["files"], MANIFEST])
    except (OSError, ValueError, KeyError, TypeError):
        return []


def held_results(folder: Path) -> list[str]:
    """The earlier files that a run could not replace just now."""
    old = earlier_files(folder)
    return held_files(folder, old + sidecars(old))


def _move(name: str, source: Path, target: Path) -> None:
    if (source / name).is_file():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).replace(target / name)


def _undo_swap(folder: Path) -> None:
    """If one was cut short. Nothing is written, as the disk may be full."""
    journal = folder / _JOURNAL
    if not journal.exists():
        return
    for name in _inside(folder, json.loads(journal.read_text("utf-8") or "[]")):
        if not (folder / _STAGED / name).exists():
            _move(name, folder, folder / _STAGED)
    os.truncate(journal, 0)  # from here on, the files in the folder are the earlier ones
    for name in files_in(folder / _REPLACED):
        _move(name, folder / _REPLACED, folder)
    journal.unlink()


def _recover(folder: Path) -> None:
    """Put the earlier results in order, and clear what any run left behind."""
    _undo_swap(folder)
    for leftover in (_STAGED, _REPLACED):
        shutil.rmtree(folder / leftover, ignore_errors=True)


def _was_edited(path: Path, run_ended: float) -> bool:
    if path.suffix not in _EDITABLE or not path.is_file():
        return False
    return path.stat().st_mtime > run_ended or has_pending_edits(path)


def _stage_edits(folder: Path, old: list[str]) -> dict[str, str]:
    """Copy what was saved again after the run, as it is someone's work. Gives each copy's name by its original's."""
    copies = {}
    for name in old:
        if _was_edited(folder / name, run_ended=(folder / MANIFEST).stat().st_mtime):
            names = (Path(name).with_stem(f"{Path(name).stem}.edited{number or ''}") for number in count())
            copy = folder / _STAGED / next(free for free in names if not (folder / free).exists())
            copy.parent.mkdir(exist_ok=True)
            try:
                copy_with_pending_edits(folder / name, copy)
            except OSError:
                copy.unlink(missing_ok=True)
                raise
            copies[name] = copy.name
    return copies


def _refuse_foreign_files(folder: Path, new: Iterable[str]) -> None:
    old = earlier_files(folder)
    if foreign := [name for name in new if name not in old and (folder / name).exists()]:
        raise OutputError(
            f"{folder} holds {listing(foreign)}, which geosite did not write and will not replace. "
            "Choose another folder with --out."
        )


def _move_out(name: str, folder: Path) -> None:
    try:
        _move(name, folder, folder / _REPLACED)
    except OSError as error:
        if is_refusal(error):
            raise OutputError(held_message(folder, [name])) from None
        raise


def _swap(folder: Path) -> None:
    old = earlier_files(folder)
    _refuse_foreign_files(folder, files_in(folder / _STAGED))
    copies = _stage_edits(folder, old)
    new = files_in(folder / _STAGED)
    (folder / _STAGED / _JOURNAL).write_text(json.dumps(new), "utf-8")
    _move(_JOURNAL, folder / _STAGED, folder)
    for name in reversed(sidecars(old + new) + old):
        _move_out(name, folder)
    for name in sorted(new, key=MANIFEST.__eq__):
        _move(name, folder / _STAGED, folder)
    (folder / _JOURNAL).unlink()
    for name, copy in copies.items():
        warn(f"{Path(name).name} was changed after the last run; that version is kept as {copy}.")
    if stale := [name for name in _DERIVED if (folder / name).is_dir()]:
        warn(f"The folders {listing(stale)} in {folder} were made from the earlier results. Plot or export again.")


def _swap_or_set_aside(folder: Path) -> None:
    """Finished results may have taken hours, so they are kept even if they cannot take their place."""
    try:
        _swap(folder)
    except OSError as error:
        _undo_swap(folder)
        (folder / _STAGED / _JOURNAL).unlink(missing_ok=True)
        places = (folder / f"{_SET_ASIDE}{number or ''}" for number in count())
        kept = (folder / _STAGED).rename(next(place for place in places if not place.exists()))
        reason = error if isinstance(error, OutputError) else cannot_write(folder, error)
        raise OutputError(f"{reason} Earlier results are untouched, and the new ones are whole in {kept}.") from None


@contextmanager
def staged(folder: Path, expected: Iterable[str] = ()) -> Iterator[Path]:
    """Yield an empty folder whose files take the place of the earlier results if the block succeeds.

    What would stop that is refused before the block starts, as far as the `expected` names of files show it.
    """
    made = False
    try:
        made = nearest_folder(folder) != folder.absolute()
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / _LOCK, timeout=0):
            try:
                _recover(folder)
                _refuse_foreign_files(folder, expected)
                if held := held_results(folder):
                    raise OutputError(held_message(folder, held))
                (folder / _STAGED).mkdir()
                yield folder / _STAGED
                _swap_or_set_aside(folder)
            finally:
                _recover(folder)
    except Timeout:
        raise OutputError(f"another run is writing to {folder}. Wait for it, or choose another folder.") from None
    except OutputError:
        raise
    except OSError as error:
        raise OutputError(f"{cannot_write(folder, error)} Earlier results are untouched.") from None
    finally:
        with suppress(OSError):
            if made and not (folder / MANIFEST).exists() and files_in(folder) in ([], [_LOCK]):
                with FileLock(folder / _LOCK, timeout=0):
                    shutil.rmtree(folder)


def file_stem(layer_name: str) -> str:
    return re.sub(r"[\W_]+", "_", layer_name.casefold()).strip("_") or "layer"
