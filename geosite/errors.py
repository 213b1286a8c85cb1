"""What geosite raises and warns of."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class GeositeError(Exception):
    """Base of every error that geosite raises on purpose. The message names the remedy."""


class InputError(GeositeError, ValueError):
    """A file, key or value cannot be used as it is."""


class OutputError(GeositeError, OSError):
    """Results cannot be written. Earlier results are untouched."""


class GeositeWarning(UserWarning):
    """Something was left out, assumed or extrapolated."""


_collected: ContextVar[list[str] | None] = ContextVar("geosite_warnings", default=None)


def warn(message: str) -> None:
    """Add to the warnings being collected, or else issue a Python warning."""
    collected = _collected.get()
    if collected is None:
        warnings.warn(message, GeositeWarning, stacklevel=3)
    elif message not in collected:
        collected.append(message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather what `warn` is told. Unlike `warnings.catch_warnings`, this is safe beside other threads."""
    collected: list[str] = []
    token = _collected.set(collected)
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def concerning(subject: str) -> Iterator[None]:
    """Name the file or key in errors from code that only sees numbers. Code that names it stays outside."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject}: {error}") from None


def listing(items: Iterable[object], most: int = 8) -> str:
    """A short list for a message.

    >>> listing(range(5), most=3)
    '0, 1, 2 and 2 more'
    """
    words = [str(item) for item in items]
    rest = f" and {len(words) - most} more" if len(words) > most else ""
    return ", ".join(words[:most]) + rest


def about(share: float) -> str:
    """A share in a message.

    >>> about(0.004), about(0.257)
    ('under 1 %', 'about 26 %')
    """
    return "under 1 %" if share < 0.01 else f"about {100 * share:.0f} %"
