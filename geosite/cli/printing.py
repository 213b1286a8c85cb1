"""CSV on standard output, and warnings on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from geosite.errors import collect_warnings

if TYPE_CHECKING:
    import pandas as pd


@contextmanager
def printed_warnings() -> Iterator[None]:
    with collect_warnings() as warnings:
        yield
    for message in warnings:
        print(f"warning: {message}", file=sys.stderr)


def print_table(table: "pd.DataFrame") -> None:
    from geosite.io.csv_out import csv_text

    print(csv_text(table), end="")


@contextmanager
def printed_rows() -> Iterator[list[dict[str, Any]]]:
    """Nothing is printed unless every row succeeds."""
    from pandas import DataFrame

    rows: list[dict[str, Any]] = []
    with printed_warnings():
        yield rows
        print_table(DataFrame(rows))
