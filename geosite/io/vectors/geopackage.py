"""A GeoPackage as the SQLite database that it is: whether it is whole, and the edits that lie beside it."""

import shutil
import sqlite3
from contextlib import closing, suppress
from pathlib import Path

_LOGS = ("-wal", "-journal")  # they hold changes that the file itself may lack
SQLITE_SIDECARS = (*_LOGS, "-shm")


def _logs(path: Path) -> list[str]:
    beside = {ending: path.with_name(path.name + ending) for ending in _LOGS}
    return [ending for ending, log in beside.items() if log.is_file() and log.stat().st_size]


def has_pending_edits(path: Path) -> bool:
    """While QGIS has a GeoPackage open, saved edits go to its log and leave the file as it was."""
    return bool(_logs(path))


def copy_with_pending_edits(path: Path, copy: Path) -> None:
    """The original is not opened as a database, as another program may be using it."""
    logs = _logs(path)
    for ending in ("", *logs):
        shutil.copyfile(path.with_name(path.name + ending), copy.with_name(copy.name + ending))
    if logs:
        # Leaving the logging mode folds the log into the file. Failing that, the log stays beside the copy.
        with suppress(sqlite3.Error), closing(sqlite3.connect(copy)) as database:
            database.execute("PRAGMA journal_mode = DELETE")


def is_whole(path: Path, features: int) -> bool:
    """Of a file with one layer, named as the file. GDAL does not report what fails as it closes one."""
    layer = path.stem
    try:
        with closing(sqlite3.connect(path)) as database:
            (soundness,) = database.execute("PRAGMA quick_check").fetchone()
            (rows,) = database.execute(f'SELECT count(*) FROM "{layer}"').fetchone()
            tables = [name for (name,) in database.execute("SELECT name FROM sqlite_master")]
    except sqlite3.Error:
        return False
    has_spatial_index = f"rtree_{layer}_geom" in tables  # the last thing to be written
    return soundness == "ok" and rows == features and has_spatial_index
