"""A results folder that changes all at once or not at all."""

import json
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from filelock import FileLock, Timeout

from geosite.errors import OutputError, listing, warn

MANIFEST = "run.json"
_STAGED = ".geosite-new"
_REPLACED = ".geosite-previous"
_JOURNAL = ".geosite-journal"
_LOCK = ".geosite-lock"
_DERIVED = ("plots", "openquake", "shakemap")


def free_bytes(folder: Path) -> int:
    existing = next(path for path in [folder.resolve(), *folder.resolve().parents] if path.exists())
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


def _move(name: str, source: Path, target: Path) -> None:
    if (source / name).is_file():
        (target / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).replace(target / name)


def _recover(folder: Path) -> None:
    """Undo a swap that was cut short, and clear what any run left behind."""
    journal = folder / _JOURNAL
    if journal.exists():
        for name in _inside(folder, json.loads(journal.read_text("utf-8"))):
            if not (folder / _STAGED / name).exists():
                _move(name, folder, folder / _STAGED)
        journal.write_text("[]")
        for name in files_in(folder / _REPLACED):
            _move(name, folder / _REPLACED, folder)
        journal.unlink()
    for leftover in (_STAGED, _REPLACED):
        shutil.rmtree(folder / leftover, ignore_errors=True)


def _keep_edits(folder: Path, old: list[str]) -> None:
    """Styles, projects and tables that were saved again after the run are someone's work."""
    for path in (folder / name for name in old if name.endswith((".qml", ".qgs", ".csv"))):
        if path.exists() and path.stat().st_mtime > (folder / MANIFEST).stat().st_mtime:
            copies = (path.with_stem(f"{path.stem}.edited{number or ''}") for number in count())
            kept = shutil.copy2(path, next(copy for copy in copies if not copy.exists()))
            warn(f"{path.name} was changed after the last run; that version is kept as {Path(kept).name}.")


def _swap(folder: Path) -> None:
    new, old = files_in(folder / _STAGED), earlier_files(folder)
    if foreign := [name for name in new if name not in old and (folder / name).exists()]:
        raise OutputError(
            f"{folder} holds {listing(foreign)}, which geosite did not write and will not replace. "
            "Choose another folder with --out."
        )
    _keep_edits(folder, old)
    if stale := [name for name in _DERIVED if (folder / name).is_dir()]:
        warn(f"The folders {listing(stale)} in {folder} were made from the earlier results. Plot or export again.")
    (folder / _STAGED / _JOURNAL).write_text(json.dumps(new), "utf-8")
    _move(_JOURNAL, folder / _STAGED, folder)
    # A GIS keeps a raster's statistics and overviews beside it, and would apply the old ones to the new map.
    sidecars = [name + ending for name in old if name.endswith(".tif") for ending in (".aux.xml", ".ovr")]
    for name in reversed(sidecars + old):
        _move(name, folder, folder / _REPLACED)
    for name in sorted(new, key=MANIFEST.__eq__):
        _move(name, folder / _STAGED, folder)
    (folder / _JOURNAL).unlink()


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """Yield an empty folder whose files take the place of the earlier results if the block succeeds."""
    made = not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / _LOCK, timeout=0):
            try:
                _recover(folder)
                (folder / _STAGED).mkdir()
                yield folder / _STAGED
                _swap(folder)
            finally:
                _recover(folder)
    except Timeout:
        raise OutputError(f"another run is writing to {folder}. Wait for it, or choose another folder.") from None
    except OutputError:
        raise
    except OSError as error:
        raise OutputError(
            f"cannot write to {folder}: {error.strerror or error}. Free some space, close programs that hold its "
            "files, or choose another folder. Earlier results are untouched."
        ) from None
    finally:
        with suppress(OSError):
            if made and not (folder / MANIFEST).exists() and files_in(folder) in ([], [_LOCK]):
                with FileLock(folder / _LOCK, timeout=0):
                    shutil.rmtree(folder)


FORMAT_VERSION = 1


def file_stem(layer_name: str) -> str:
    return re.sub(r"[\W_]+", "_", layer_name.casefold()).strip("_") or "layer"
