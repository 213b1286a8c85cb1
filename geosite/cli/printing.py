"""Results on standard output, and warnings on standard error."""

import io
import os
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from geosite.errors import OutputError, collect_warnings

if TYPE_CHECKING:
    import pandas as pd


def prepare_streams() -> None:
    # With PYTHONUNBUFFERED, Python passes over a write that a full disk cuts short.
    if isinstance(getattr(sys.stdout, "buffer", None), io.FileIO):
        buffered = io.BufferedWriter(io.FileIO(sys.stdout.fileno(), "w", closefd=False))
        sys.stdout = io.TextIOWrapper(buffered, sys.stdout.encoding, line_buffering=True)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # a legacy console must not fail on a name


def drop_unwritable_output() -> None:
    """Python would try to write it again as it exits, and print the failure."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            with suppress(OSError):
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def say(*lines: object, end: str = "\n") -> None:
    """Print on standard output, which may be a file on a full disk."""
    try:
        print(*lines, sep="\n", end=end, flush=True)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise OutputError(
            f"cannot write to standard output: {error.strerror}. What was printed is not whole; send it elsewhere."
        ) from None


@contextmanager
def printed_warnings() -> Iterator[None]:
    with collect_warnings() as warnings:
        yield
    for message in warnings:
        print(f"warning: {message}", file=sys.stderr)


def print_table(table: "pd.DataFrame", exact: Collection[str] = ()) -> None:
    from geosite.io.tables.csv_out import csv_text

    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")  # Windows' own encoding lacks most letters
    say(csv_text(table, exact), end="")


@contextmanager
def printed_rows() -> Iterator[list[dict[str, Any]]]:
    """Nothing is printed unless every row succeeds."""
    from pandas import DataFrame

    rows: list[dict[str, Any]] = []
    with printed_warnings():
        yield rows
        print_table(DataFrame(rows))
