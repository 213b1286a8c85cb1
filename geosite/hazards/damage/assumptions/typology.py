"""The table of assumptions about buildings, and drawing values from it."""

from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import InputError
from geosite.hazards.damage.classes import CLASSES, CODE_LEVELS, FLOORS, MATERIAL_OF_CLASS, MATERIALS

SECTORS = ("housing", "education", "business", "public")
STATES = ("none", "slight", "moderate", "extensive", "complete")
ERAS = ("before 1916", "1916-1937", "1938-1974", "1975-1995", "1996-2008", "after 2008")
_ERA_STARTS = (1916, 1938, 1975, 1996, 2009)
DEFAULT_TYPOLOGY = Path(__file__).parent / "data" / "typology.csv"


def era_of(year: Floats) -> Ints:
    return np.searchsorted(_ERA_STARTS, year, side="right")


@dataclass(frozen=True, kw_only=True)
class Kinds:
    """What decides which rows apply, for each of many draws. `range_width` narrows each range about its middle."""

    building_class: Ints
    floors: Ints
    code_level: Ints
    sector: Ints
    year: Floats
    storeys: Ints
    range_width: Floats

    @property
    def material(self) -> Ints:
        return MATERIAL_OF_CLASS[self.building_class]

    def take(self, which: Mask | Ints) -> "Kinds":
        return Kinds(**{name: values[which] for name, values in vars(self).items()})

    def in_words(self, draw: int) -> str:
        return (
            f"{MATERIALS[self.material[draw]]} {SECTORS[self.sector[draw]]} of {self.year[draw]:.0f} with "
            f"{self.storeys[draw]} storeys ({CLASSES[self.building_class[draw]]}, {FLOORS[self.floors[draw]]} floors, "
            f"code level {CODE_LEVELS[self.code_level[draw]]})"
        )


@dataclass(frozen=True, kw_only=True)
class Rows:
    """Arrays over a table's rows. Classes, floors, code levels and sectors are sets, with a bit for each member."""

    classes: Ints
    floors: Ints
    code_levels: Ints
    sectors: Ints
    first_year: Floats
    last_year: Floats
    fewest_storeys: Floats
    most_storeys: Floats
    low: Floats
    high: Floats

    def take(self, which: Mask) -> "Rows":
        return Rows(**{name: values[which] for name, values in vars(self).items()})

    def followed_by(self, more: "Rows") -> "Rows":
        names = [field.name for field in fields(self)]
        return Rows(**{name: np.concatenate([getattr(self, name), getattr(more, name)]) for name in names})


def chosen_rows(weights: Floats | Mask, random: np.random.Generator) -> Ints:
    """For each column, one row, with a chance in proportion to its weight."""
    running_sums = weights.cumsum(axis=0)
    return (running_sums > random.random(weights.shape[1]) * running_sums[-1]).argmax(axis=0)


@dataclass(frozen=True, eq=False)
class Typology:
    label: str
    rows: dict[str, Rows]  # by parameter

    def draw(self, parameter: str, kinds: Kinds, random: np.random.Generator) -> Floats:
        """For each kind, one of the rows that apply is chosen by chance, and then a value in its range."""
        from geosite.hazards.damage.assumptions.row_choice import applying_rows  # numba is slow to import

        rows = self.rows[parameter]
        for_row, for_value = random.random((2, kinds.year.size))
        row = applying_rows(
            sets=np.array([rows.classes, rows.floors, rows.code_levels, rows.sectors], dtype=int),
            ranges=np.array([rows.first_year, rows.last_year, rows.fewest_storeys, rows.most_storeys], dtype=float),
            members=np.array([kinds.building_class, kinds.floors, kinds.code_level, kinds.sector], dtype=int),
            values=np.array([kinds.year, kinds.storeys], dtype=float),
            uniform=for_row,
        )
        if (row < 0).any():
            raise InputError(
                f"{self.label}: no row gives {parameter} for {kinds.in_words(int(row.argmin()))}. Add one."
            )
        place_in_range = 0.5 + kinds.range_width * (for_value - 0.5)
        return rows.low[row] + (rows.high - rows.low)[row] * place_in_range
