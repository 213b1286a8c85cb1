"""Somewhere for the caches of numba and matplotlib, where neither the package nor the home folder can be written to.

Both read their settings as they are imported, so this comes first and imports neither.
"""

import os
import sys
from functools import cache
from pathlib import Path

from geosite.errors import OutputError


def _can_write(folder: Path) -> bool:
    """To the folder, or to the one that it would be made in."""
    try:
        existing = next(path for path in [folder, *folder.parents] if path.exists())
        return existing.is_dir() and os.access(existing, os.W_OK | os.X_OK)
    except (OSError, StopIteration):
        return False


def _can_write_at_home() -> bool:
    try:
        home = Path.home()
    except RuntimeError:  # a container's user may have none
        return False
    if sys.platform == "win32":
        return _can_write(Path(os.environ.get("LOCALAPPDATA") or home))
    if sys.platform == "darwin":
        return _can_write(home / "Library" / "Caches" / "numba")
    caches = Path(os.environ.get("XDG_CACHE_HOME") or home / ".cache")
    settings = Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config")
    return all(map(_can_write, [caches / "numba", caches / "matplotlib", settings / "matplotlib"]))


def _is_set_to_a_usable_folder(variable: str) -> bool:
    return bool(os.environ.get(variable)) and _can_write(Path(os.environ[variable]))


def _can_write_in_package() -> bool:
    return all(_can_write(room.with_name("__pycache__")) for room in Path(__file__).parent.rglob("__init__.py"))


def _private_folder() -> Path:
    """A new one each time: numba runs what it finds in its cache, so others must not be able to prepare it."""
    import atexit
    import shutil
    import tempfile

    folder = tempfile.mkdtemp(prefix="geosite-cache-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


@cache
def provide_caches() -> bool:
    """Whether each cache has a place, if need be a temporary one."""
    if _can_write_at_home():
        return True
    lacking = [variable for variable in ("NUMBA_CACHE_DIR", "MPLCONFIGDIR") if not _is_set_to_a_usable_folder(variable)]
    if "NUMBA_CACHE_DIR" in lacking and _can_write_in_package():
        lacking.remove("NUMBA_CACHE_DIR")
    try:
        os.environ.update({variable: str(_private_folder()) for variable in lacking})
    except OSError:
        return False
    if "numba" in sys.modules:
        sys.modules["numba"].config.reload_config()
    return True


def require_caches() -> None:
    if not provide_caches():
        raise OutputError(
            "neither the home folder nor a temporary one can be written to. Set TMPDIR to a folder that can."
        )
