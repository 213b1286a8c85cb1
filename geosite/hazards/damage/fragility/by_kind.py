"""Curves that are named for a class of the typology, a letter of EMS-98 or a material."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.hazards.damage.assumptions.shares import default_shares
from geosite.hazards.damage.city import City
from geosite.hazards.damage.classes import CLASSES, EMS_LETTERS, MATERIAL_OF_CLASS, MATERIALS
from geosite.hazards.damage.fragility.model import NO_CURVE, FragilityModel
from geosite.hazards.damage.stock import Share, Stock
from geosite.hazards.damage.time_histories.kinds import draw_kinds

_DRAWS_PER_BLOCK = 50_000
_LOW_RISE = Share(lows=np.array([1.0]), highs=np.array([3.0]), counts=np.ones((1, 1)))  # storeys, if none are known

# The most likely class in the vulnerability table of EMS-98 (Grünthal 1998).
_LETTERS_BY_FLOORS = {"dressed_stone": "BC", "old_brick": "BC", "modern_brick": "BC"}  # flexible, rigid
_LETTERS_OF_CONCRETE = "CCDE"  # by code level
_LETTER_BY_CLASS = {
    "adobe": "A",
    "rubble_stone": "A",
    "confined_masonry": "D",
    "reinforced_masonry": "D",
    "steel": "E",
    "timber": "D",
}


def _usual_letter(building_class: str, floors: int, code_level: int) -> int:
    if building_class in _LETTERS_BY_FLOORS:
        return EMS_LETTERS.index(_LETTERS_BY_FLOORS[building_class][floors])
    return EMS_LETTERS.index(_LETTER_BY_CLASS.get(building_class, _LETTERS_OF_CONCRETE[code_level]))


_USUAL_LETTERS = np.array(
    [[[_usual_letter(name, floors, level) for level in range(4)] for floors in range(2)] for name in CLASSES]
)


def only_class(stock: Stock) -> Floats:
    """Each building's class where just one is possible, and elsewhere NaN."""
    place = np.log2(np.maximum(stock.classes, 1))
    return np.where(stock.classes == 2 ** place.astype(int), place, np.nan)


def _looked_up(curves: Ints, codes: Floats) -> Ints:
    return np.where(np.isnan(codes), NO_CURVE, curves[np.nan_to_num(codes).astype(int)])


def _first_found(*choices: Ints) -> Ints:
    return np.select([choice != NO_CURVE for choice in choices], choices, NO_CURVE)


@dataclass(frozen=True, kw_only=True)
class DrawnKinds:
    """Building by draw."""

    building_class: Ints
    letter: Ints


def draw_classes(city: City, rows: Ints) -> DrawnKinds:
    """For some of the city's buildings, as time histories would draw them."""
    random = np.random.default_rng(city.keys.seed)
    shares = {"storeys": _LOW_RISE} | default_shares() | city.shares
    each_draw = np.repeat(rows, city.realisations)
    classes, letters = np.empty((2, each_draw.size), dtype=np.int8)
    for start in range(0, each_draw.size, _DRAWS_PER_BLOCK):
        block = slice(start, start + _DRAWS_PER_BLOCK)
        stock = city.stock.take(each_draw[block])
        kinds, _ = draw_kinds(stock, shares, city.typology, city.mix, random)
        usual = _USUAL_LETTERS[kinds.building_class, kinds.floors, kinds.code_level]
        classes[block] = kinds.building_class
        letters[block] = np.where(np.isnan(stock.ems_letter), usual, stock.ems_letter)
    return DrawnKinds(building_class=classes.reshape(rows.size, -1), letter=letters.reshape(rows.size, -1))


@dataclass(frozen=True, kw_only=True)
class CurvesByKind:
    """The place in a model of the curves for each class, letter and material."""

    of_class: Ints
    of_letter: Ints
    of_material: Ints

    @classmethod
    def of(cls, model: FragilityModel) -> "CurvesByKind":
        def places(names: tuple[str, ...]) -> Ints:
            return np.array([model.place_of(name) for name in names])

        return cls(of_class=places(CLASSES), of_letter=places(EMS_LETTERS), of_material=places(MATERIALS))

    @property
    def has_classes(self) -> bool:
        return bool((self.of_class != NO_CURVE).any())

    @property
    def has_letters(self) -> bool:
        return bool((self.of_letter != NO_CURVE).any())

    @property
    def exist(self) -> bool:
        return self.has_classes or self.has_letters or bool((self.of_material != NO_CURVE).any())

    def as_stated(self, stock: Stock) -> Ints:
        """The curves of those buildings for which no draw could change the choice."""
        choices = [_looked_up(self.of_class, only_class(stock)), _looked_up(self.of_letter, stock.ems_letter)]
        if not (self.has_classes or self.has_letters):
            choices.append(_looked_up(self.of_material, stock.material))
        return _first_found(*choices)

    def as_drawn(self, drawn: DrawnKinds) -> Ints:
        material = MATERIAL_OF_CLASS[drawn.building_class]
        return _first_found(
            self.of_class[drawn.building_class], self.of_letter[drawn.letter], self.of_material[material]
        )

    def lacking(self, drawn: DrawnKinds) -> list[str]:
        """The names that the draws without curves would need, in the model's own way of naming."""
        without = self.as_drawn(drawn) == NO_CURVE
        if self.has_classes:
            return [CLASSES[place] for place in np.unique(drawn.building_class[without])]
        if self.has_letters:
            return [EMS_LETTERS[place] for place in np.unique(drawn.letter[without])]
        return [MATERIALS[place] for place in np.unique(MATERIAL_OF_CLASS[drawn.building_class[without]])]
