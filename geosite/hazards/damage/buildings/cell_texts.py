"""The texts of a building file's cells: which are understood, and what is said of the others."""

from collections.abc import Callable

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.errors import listing
from geosite.hazards.damage.buildings.remarks import Remarks
from geosite.hazards.damage.notations.building_words import says_nothing
from geosite.io.tables.table import Table


def examples(texts: np.ndarray) -> str:
    return ": " + listing((f'"{text:.40}"' for text in dict.fromkeys(texts)), 4)


def first_values(table: Table, columns: list[str], read: Callable[[str], float]) -> tuple[Floats, np.ndarray]:
    """Each row's first value that is understood, and its text; or NaN, and the first text that says anything."""
    values = np.full(len(table), np.nan)
    texts = np.full(len(table), "", dtype=object)
    for column in columns:
        own_values = table.each_text(column, read)
        own_texts = table.each_text(column, lambda text: "" if says_nothing(text) else text, object)
        replaces = np.isnan(values) & (~np.isnan(own_values) | (texts == ""))
        values[replaces] = own_values[replaces]
        texts[replaces] = own_texts[replaces]
    return values, texts


def where(texts: np.ndarray, test: Callable[[str], object]) -> Mask:
    passing = {text for text in set(texts) if test(text)}
    return np.array([text in passing for text in texts], dtype=bool)


def note_unread(name: str, unread: Mask, texts: np.ndarray, remarks: Remarks) -> None:
    unread = unread & (texts != "") & remarks.analysed
    remarks.note(unread, f"{name} is not understood, and is taken as unknown", examples(texts[unread]))
