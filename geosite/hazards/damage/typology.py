"""The table of assumptions about buildings, and drawing values from it."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import InputError

MATERIALS = ("masonry", "steel", "concrete")  # from the oldest way of building to the newest
MASONRY, STEEL, CONCRETE = range(3)
SECTORS = ("housing", "education", "business", "public")
STATES = ("none", "slight", "moderate", "extensive", "complete")
ERAS = ("before 1916", "1916-1937", "1938-1974", "1975-1995", "1996-2008", "after 2008")
_ERA_STARTS = (1916, 1938, 1975, 1996, 2009)
DEFAULT_TYPOLOGY = Path(__file__).parent / "data" / "typology.csv"


def era_of(year: Floats) -> Ints:
    return np.searchsorted(_ERA_STARTS, year, side="right")


@dataclass(frozen=True)
class Kinds:
    """What decides which rows apply, for each of many draws. `range_width` narrows each range about its middle."""

    material: Ints
    sector: Ints
    year: Floats
    storeys: Ints
    range_width: Floats

    def take(self, which: Mask | Ints) -> "Kinds":
        return Kinds(**{name: values[which] for name, values in vars(self).items()})


@dataclass(frozen=True, eq=False)
class Typology:
    """For each parameter, rows of: material, sector (-1 for any), years from and to, storeys from and to, low, high."""

    label: str
    rows: dict[str, Floats]

    @classmethod
    def of(cls, label: str, parameters: list[str], rows: Floats) -> "Typology":
        by_parameter = pd.DataFrame(rows).groupby(np.array(parameters))
        return cls(label, {str(name): part.to_numpy() for name, part in by_parameter})

    def draw(self, parameter: str, kinds: Kinds, random: np.random.Generator) -> Floats:
        """For each kind, one of the rows that apply is chosen by chance, and then a value in its range."""
        rows = self.rows.get(parameter, np.full((1, 8), np.nan))
        material, sector, first_year, last_year, fewest, most, low, high = rows.T[..., None]
        applies = ((material < 0) | (material == kinds.material)) & ((sector < 0) | (sector == kinds.sector))
        applies &= (first_year <= kinds.year) & (kinds.year <= last_year)
        applies &= (fewest <= kinds.storeys) & (kinds.storeys <= most)
        if not (covered := applies.any(axis=0)).all():
            i = covered.argmin()
            raise InputError(
                f"{self.label}: no row gives {parameter} for {MATERIALS[kinds.material[i]]} {SECTORS[kinds.sector[i]]} "
                f"of {kinds.year[i]:.0f} with {kinds.storeys[i]} storeys. Add one."
            )
        pick, share = random.random((2, covered.size))
        row = (applies.cumsum(axis=0) > pick * applies.sum(axis=0)).argmax(axis=0)
        return low[row, 0] + (high - low)[row, 0] * (0.5 + kinds.range_width * (share - 0.5))
