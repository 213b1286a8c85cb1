"""run.json, by which a folder is known to hold results."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from geosite.errors import InputError
from geosite.io.results_folder import FORMAT_VERSION, MANIFEST


@contextmanager
def reading_results(folder: Path) -> Iterator[dict[str, Any]]:
    """Gives the content of run.json, and a short error for whatever in the folder then proves unreadable."""
    try:
        yield _read_manifest(folder)
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(f"{error.filename or folder} may not be read. Ask its owner for the right to.") from None
    except (OSError, KeyError, ValueError, TypeError) as error:
        reason = " ".join(str(error).split())
        raise InputError(f"{folder} does not hold whole geosite results ({reason}). Run the study into it.") from None


def _read_manifest(folder: Path) -> dict[str, Any]:
    if not (folder / MANIFEST).exists():
        remedy = f"Give {folder / 'results'}" if (folder / "results" / MANIFEST).exists() else "Run the study into it"
        raise InputError(f"{folder} does not hold whole geosite results: it has no {MANIFEST}. {remedy}.")
    manifest = json.loads((folder / MANIFEST).read_text("utf-8"))
    if manifest["format_version"] > FORMAT_VERSION:
        raise InputError(f"{folder} was written by geosite {manifest['geosite_version']}. Upgrade to open it.")
    return manifest
