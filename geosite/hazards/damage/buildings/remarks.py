"""What is said of each footprint: what was mended, and why it has no result."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from geosite._arrays import Floats, Mask
from geosite.errors import listing, warn
from geosite.io.tables.ids import id_column
from geosite.io.tables.table import Table


@dataclass
class Remarks:
    """For each footprint, what was mended, and why it has no result."""

    label: str
    ids: np.ndarray
    id_column: str | None = None
    counts: Floats = field(init=False)  # the buildings that each row stands for
    notes: np.ndarray = field(init=False)
    reasons: np.ndarray = field(init=False)

    def __post_init__(self) -> None:
        self.counts = np.ones(self.ids.size)
        self.notes = np.full(self.ids.size, "", dtype=object)
        self.reasons = np.full(self.ids.size, "", dtype=object)

    @property
    def analysed(self) -> Mask:
        return self.reasons == ""

    def _tell(self, which: Mask, what: str, remedy: str = "") -> None:
        if which.any():
            count = f"{which.sum():,} of {which.size:,}"
            buildings = np.nansum(self.counts[which])
            if buildings > which.sum():  # a few rows may be most of the city
                count += f" rows, with {buildings:,.0f} of {np.nansum(self.counts):,.0f} buildings"
            warn(f"{self.label}: {what} ({count}; id {listing(self.ids[which], 5)}){remedy}.")

    def note(self, which: Mask, note: str, examples: str = "") -> None:
        which = which & self.analysed
        kind, old_notes = pd.factorize(self.notes[which])  # few differ, however many the rows
        self.notes[which] = np.array([f"{old}; {note}" if old else note for old in old_notes], dtype=object)[kind]
        self._tell(which, note + examples)

    def exclude(self, which: Mask, reason: str, remedy: str = "") -> None:
        which = which & self.analysed
        self.reasons[which] = reason
        self._tell(which, f"no result: {reason}", remedy)


def remarks_for(table: Table, named: str | Literal[False] | None) -> Remarks:
    """Footprints are called by their ID, or else by their place in the file, from 1."""
    column = (
        None if named is False else id_column(table, ("building", "bldg", "osm"), what="the ID", named=named or None)
    )
    if column is None:
        return Remarks(table.label, table.row_numbers.astype(str).astype(object))
    ids = [text or f"(feature {row})" for text, row in zip(table.texts(column), table.row_numbers, strict=True)]
    return Remarks(table.label, np.array(ids, dtype=object), column)
