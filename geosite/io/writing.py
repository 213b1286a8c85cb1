"""Writing a file where a user asked for it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from geosite.errors import GeositeError, InputError, OutputError


@contextmanager
def writing_to(place: str | os.PathLike[str]) -> Iterator[Path]:
    """Turn whatever stops the writing into a short error."""
    if not isinstance(place, str | os.PathLike):
        raise InputError(f"a {type(place).__name__} is no place to write to. Give a path.")
    try:
        yield Path(place)
    except GeositeError:
        raise
    except OSError as error:
        raise OutputError(f"cannot write to {place}: {error.strerror or error}. Choose another folder.") from None
