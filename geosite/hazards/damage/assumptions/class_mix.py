"""Which class a building is of, where its file leaves that open."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import InputError
from geosite.hazards.damage.assumptions.conditions import limits_of, refuse_other_columns, sets_of
from geosite.hazards.damage.assumptions.typology import chosen_rows
from geosite.hazards.damage.classes import CLASSES, CODE_LEVELS, EMS_LETTERS, FLOORS, is_among
from geosite.hazards.damage.notations.percentages import without_percent_signs
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table

DEFAULT_CLASS_MIX = Path(__file__).parent / "data" / "class_mix.csv"
_CONDITIONS = "ems98|class|floors|code_level|from_year|to_year|from_storeys|to_storeys"


@dataclass(frozen=True, kw_only=True)
class Known:
    """What is known of some buildings: the set of classes that each may be of, and other facts or NaN."""

    classes: Ints
    ems_letter: Floats
    floors: Floats
    code_level: Floats
    year: Floats
    storeys: Floats


@dataclass(frozen=True, eq=False, kw_only=True)
class ClassMix:
    """Arrays over its rows. A row's letter, floors and code level are NaN where it states none."""

    label: str
    ems_letter: Floats
    building_class: Ints
    floors: Floats
    code_level: Floats
    first_year: Floats
    last_year: Floats
    fewest_storeys: Floats
    most_storeys: Floats
    weight: Floats

    def _fits(self, known: Known) -> list[Mask]:
        """Whether each row suits each building, fact by fact, from the weightiest. An unknown fact suits any."""

        def is_outside(first: Floats, last: Floats, of_buildings: Floats) -> Mask:
            return (of_buildings < first[:, None]) | (of_buildings > last[:, None])

        return [
            self.ems_letter[:, None] == known.ems_letter,
            np.isnan(self.ems_letter)[:, None],  # for a building with no letter, or one that its class cannot have
            ~is_outside(self.floors, self.floors, known.floors),
            ~is_outside(self.code_level, self.code_level, known.code_level),
            ~is_outside(self.fewest_storeys, self.most_storeys, known.storeys),
            ~is_outside(self.first_year, self.last_year, known.year),
        ]

    def draw_rows(self, known: Known, random: np.random.Generator) -> Ints:
        """A row for each building. A fact that would leave it no row is passed over: adobe of 1990 is still adobe."""
        candidates = is_among(self.building_class[:, None], known.classes)
        for fits in self._fits(known):
            narrower = candidates & fits
            candidates = narrower | (candidates & ~narrower.any(axis=0))
        return chosen_rows(candidates * self.weight[:, None], random)


def _places(table: Table, what: str, names: tuple[str, ...]) -> Floats:
    """Each row's one name as its place, or NaN where the cell is blank."""
    sets = sets_of(table, what, names)
    places = np.where(sets == 2 ** len(names) - 1, np.nan, np.log2(sets))
    table.refuse(places % 1 > 0, f"it names more than one {what}. Give each a row of its own.")
    return places


def _read(source: Any) -> ClassMix:
    table = read_table(source, "the class mix")
    refuse_other_columns(table, _CONDITIONS, "weight|source")
    table.require("class", "class")
    building_class = _places(table, "class", CLASSES)
    table.refuse(np.isnan(building_class), f"the class is blank. Give one of {', '.join(CLASSES)}.")
    weight_column = table.require("weight", "weight|share")
    weight = without_percent_signs(table, weight_column).numbers(weight_column)
    table.refuse(~(weight > 0), "the weight is not above zero. Correct it, or remove the row.")
    if not len(table):
        raise InputError(f"{table.label} has no rows. Give a class and its weight in each.")
    first_year, last_year = limits_of(table, "year")
    fewest_storeys, most_storeys = limits_of(table, "storeys")
    return ClassMix(
        label=table.label,
        ems_letter=_places(table, "ems98", EMS_LETTERS),
        building_class=building_class.astype(int),
        floors=_places(table, "floors", FLOORS),
        code_level=_places(table, "code_level", CODE_LEVELS),
        first_year=first_year,
        last_year=last_year,
        fewest_storeys=fewest_storeys,
        most_storeys=most_storeys,
        weight=weight,
    )


@cache
def built_in_class_mix() -> ClassMix:
    return _read(DEFAULT_CLASS_MIX)


def read_own_class_mix(source: Any) -> ClassMix:
    """A user's mix. Built-in rows serve only the buildings that none of its own rows can stand for."""
    own = _read(source)
    built_in = built_in_class_mix()
    has_letter = ~np.isnan(built_in.ems_letter)
    kept = ~np.isin(built_in.ems_letter, own.ems_letter)
    # So slight a weight never competes with a row of the user's.
    weight = np.where(has_letter, built_in.weight, 1e-12 * own.weight.min() * built_in.weight)
    fallback = vars(built_in) | {"weight": weight}
    columns = {
        name: np.concatenate([rows, fallback[name][kept]]) for name, rows in vars(own).items() if name != "label"
    }
    return ClassMix(label=own.label, **columns)
