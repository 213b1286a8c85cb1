"""Writing files where a user asked for them: whole or not at all, and with a short error."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from geosite.errors import GeositeError, InputError, OutputError, listing

_GDAL_PACKAGES = ("rasterio", "pyogrio")
_FREE_SPACE = "Free some space, or choose another folder."
_REMEDIES = {
    errno.ENOSPC: _FREE_SPACE,
    errno.EDQUOT: _FREE_SPACE,
    errno.EFBIG: "Choose a disk that takes larger files.",
    errno.ENAMETOOLONG: "Choose a shorter name.",
    errno.EACCES: "Close programs that hold its files, or choose a folder that you may write to.",
}


def cut_short(name: str) -> OSError:
    """For GDAL, HDF5 and SQLite, which do not pass on the system's reason."""
    return OSError(errno.ENOSPC, f"{name} could not be written whole, most likely as the disk is full")


def is_from_gdal(error: Exception) -> bool:
    """Its errors have no common base, and naming them all would import GDAL."""
    return type(error).__module__.partition(".")[0] in _GDAL_PACKAGES


def cannot_write(place: object, error: OSError) -> str:
    """The reason and its remedy, in one line."""
    reason = " ".join(str(error.strerror or error).split()).rstrip(".")
    return f"cannot write to {place}: {reason}. {_REMEDIES.get(error.errno or 0, 'Choose another folder.')}"


def as_path(place: object) -> Path:
    if not isinstance(place, str | os.PathLike):
        raise InputError(f"a {type(place).__name__} is no place to write to. Give a path.")
    if "\0" in str(place):
        raise InputError(f"{str(place)!r} holds a null character. In a Python string, write / between folders.")
    try:
        str(Path(place).absolute()).encode()
    except UnicodeEncodeError:  # GDAL and netCDF take no other names
        raise OutputError(f"cannot write to {str(place)!a}: its path is not UTF-8. Rename the folder.") from None
    return Path(place)


@contextmanager
def writing_to(place: str | os.PathLike[str]) -> Iterator[Path]:
    """Turn whatever stops the writing into a short error."""
    path = as_path(place)
    try:
        yield path
    except GeositeError:
        raise
    except Exception as error:
        if is_from_gdal(error):
            raise OutputError(cannot_write(place, cut_short("a file"))) from None
        if isinstance(error, OSError):
            raise OutputError(cannot_write(place, error)) from None
        raise


def nearest_folder(folder: Path) -> Path:
    """The folder itself if it exists, or else the one that it would be made in."""
    whole = folder.absolute()
    existing = next((path for path in [whole, *whole.parents] if path.is_symlink() or path.exists()), None)
    if existing is None:
        raise OutputError(f"cannot write to {folder}: there is no drive {whole.anchor}. Choose another folder.")
    if not existing.is_dir():
        kind = "a file" if existing.exists() else "a link that leads nowhere"
        raise OutputError(f"cannot write to {folder}: {existing} is {kind}, not a folder. Choose another folder.")
    return existing


def is_refusal(error: OSError) -> bool:
    """As Windows, or a share that it serves, answers the renaming of an open file."""
    return isinstance(error, PermissionError) or error.errno == errno.EBUSY


def held_files(folder: Path, names: Iterable[str]) -> list[str]:
    """Those that cannot be replaced. Windows refuses to rename an open file, even to the name that it has."""
    held = []
    for name in names:
        try:
            if (folder / name).is_file():
                (folder / name).replace(folder / name)
        except OSError as error:
            if is_refusal(error):
                held.append(name)
    return held


def held_message(folder: Path, held: list[str]) -> str:
    return (
        f"{listing(held)} in {folder} cannot be replaced, most likely as another program has it open. "
        "Close it in QGIS, the spreadsheet or the notebook, or choose another folder."
    )


@contextmanager
def whole_files(folder: Path) -> Iterator[Path]:
    """Yield an empty folder, whose files move into `folder` only if the block succeeds."""
    nearest_folder(folder)
    scratch = folder / f".geosite-{uuid.uuid4().hex[:8]}"
    scratch.mkdir(parents=True)
    try:
        yield scratch
        names = sorted(path.name for path in scratch.iterdir())
        if held := held_files(folder, names):
            raise OutputError(held_message(folder, held))
        if in_the_way := [name for name in names if (folder / name).is_dir()]:
            raise OutputError(f"{folder / in_the_way[0]} is a folder. Rename it, or choose another place.")
        for name in names:
            (scratch / name).replace(folder / name)
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
