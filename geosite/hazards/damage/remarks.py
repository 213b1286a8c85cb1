"""What is said of each footprint: what was mended, and why it has no result."""

from dataclasses import dataclass, field

import numpy as np

from geosite._arrays import Mask
from geosite.errors import listing, warn
from geosite.io.table import Table


@dataclass
class Remarks:
    """For each footprint, what was mended, and why it has no result."""

    label: str
    ids: np.ndarray
    notes: np.ndarray = field(init=False)
    reasons: np.ndarray = field(init=False)

    def __post_init__(self) -> None:
        self.notes = np.full(self.ids.size, "", dtype=object)
        self.reasons = np.full(self.ids.size, "", dtype=object)

    def _tell(self, which: Mask, what: str) -> None:
        if which.any():
            warn(f"{self.label}: {what} ({which.sum():,} of {which.size:,}; id {listing(self.ids[which], 5)}).")

    def note(self, which: Mask, note: str, examples: str = "") -> None:
        which = which & (self.reasons == "")
        self.notes[which] = [f"{old}; {note}" if old else note for old in self.notes[which]]
        self._tell(which, note + examples)

    def exclude(self, which: Mask, reason: str) -> None:
        which = which & (self.reasons == "")
        self.reasons[which] = reason
        self._tell(which, f"no result: {reason}")


def remarks_for(table: Table, id_column: str | None) -> Remarks:
    """Footprints are called by their ID, or else by their place in the file, from 1."""
    if id_column:
        ids = table.texts(table.require("the ID", named=id_column, key="id"))
    elif usual_columns := table.matching("(osm_|building_)?id"):
        ids = table.texts(usual_columns[0])
    else:
        ids = table.row_numbers.astype(str).tolist()
    return Remarks(table.label, np.array(ids, dtype=object))
