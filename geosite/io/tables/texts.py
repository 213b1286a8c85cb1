"""Cells as text, whatever their type."""

import unicodedata
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geosite._arrays import Ints

_REALS = (float, np.floating)


def as_text(cell: Any) -> str:
    """A label as typed; a code reads the same from an integer column and from a real one."""
    if not isinstance(cell, str):
        if pd.isna(cell) is True:  # a cell of GeoJSON may hold a list
            return ""
        if isinstance(cell, _REALS) and float(cell).is_integer():
            return str(int(cell))
    return unicodedata.normalize("NFC", " ".join(str(cell).split()))


class DistinctTexts(NamedTuple):
    """A column as its distinct texts, and the place among them of each row's."""

    texts: np.ndarray
    of_row: Ints

    @classmethod
    def of(cls, cells: np.ndarray) -> "DistinctTexts":
        places: dict[str, int] = {}
        of_row = [places.setdefault(text, len(places)) for text in map(as_text, cells)]
        return cls(texts=np.array(list(places), dtype=object), of_row=np.array(of_row, dtype=np.intp))
