"""The groups of an AGS4 file, each a table with a row of units."""

import csv
import io
import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import InputError
from geosite.hazards.liquefaction.soundings.formats.log import metres_per, number
from geosite.io.tables.rows import Row


@dataclass(frozen=True, eq=False)
class Group:
    """A heading that it lacks reads as empty cells."""

    label: str
    units: dict[str, str]  # by heading, in the file's order
    rows: list[Row]

    def texts(self, heading: str) -> np.ndarray:
        if heading not in self.units:
            return np.full(len(self.rows), "", dtype=object)
        column = list(self.units).index(heading)
        return np.array([row.at(column) for row in self.rows], dtype=object)

    def first(self, heading: str) -> str:
        return next(filter(None, self.texts(heading)), "")

    def numbers(self, heading: str) -> Floats:
        return np.array([number(text) for text in self.texts(heading)], dtype=float)

    def metres(self, heading: str) -> Floats:
        return self.numbers(heading) * metres_per(self.units.get(heading, ""), self.label)

    @property
    def line_numbers(self) -> Ints:
        return np.array([row.number for row in self.rows], dtype=int)

    def take(self, which: Mask | Ints) -> "Group":
        return replace(self, rows=[self.rows[row] for row in np.arange(len(self.rows))[which]])

    def split_by(self, heading: str) -> dict[str, "Group"]:
        parts: dict[str, Group] = {}
        for text, row in zip(self.texts(heading), self.rows, strict=True):
            if text not in parts:
                parts[text] = replace(self, rows=[])
            parts[text].rows.append(row)
        return parts

    @cached_property
    def by_location(self) -> dict[str, "Group"]:
        return self.split_by("LOCA_ID")


@dataclass(frozen=True)
class Groups:
    """All those of a file. One that it lacks reads as empty."""

    label: str
    by_name: dict[str, Group]

    def locations_in(self, name: str) -> list[str]:
        return list(self.by_name[name].by_location) if name in self.by_name else []

    def at(self, location: str, name: str) -> Group:
        empty = Group(self.label, {}, [])
        return self.by_name.get(name, empty).by_location.get(location, empty)


def is_ags4(head: str) -> bool:
    return bool(re.match(r'"?GROUP"?\s*,\s*"?\w{4}"?[\s,"]*HEADING', head))


def read_groups(label: str, text: str) -> Groups:
    groups = {}
    group = Group(label, {}, [])
    reader = csv.reader(io.StringIO(text), skipinitialspace=True)
    try:
        for line in filter(None, reader):
            kind, *cells = (cell.strip() for cell in line)
            if kind == "GROUP" and cells:
                group = groups[cells[0]] = Group(label, {}, [])
            elif kind == "HEADING":
                group.units.update(dict.fromkeys(cells, ""))
            elif kind == "UNIT":
                group.units.update(zip(list(group.units), cells, strict=False))
            elif kind == "DATA":
                group.rows.append(Row(reader.line_num, cells))
    except csv.Error as error:
        raise InputError(f"{label}: not readable as AGS4 ({error}). Look for an unclosed quote.") from None
    return Groups(label, groups)
