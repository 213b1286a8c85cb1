"""Sparing a run the garbage collector's longest searches."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def older_objects_unsearched() -> Iterator[None]:
    """A search for garbage through all that was imported takes a fifth of a second, and finds none."""
    if gc.get_freeze_count():  # the program sees to this itself
        yield
        return
    gc.freeze()
    try:
        yield
    finally:
        gc.unfreeze()
