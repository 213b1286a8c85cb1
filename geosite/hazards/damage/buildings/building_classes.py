"""Each building's class, from its vulnerability and its material together."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.hazards.damage.assumptions.class_mix import ClassMix, built_in_class_mix, read_own_class_mix
from geosite.hazards.damage.assumptions.typology import SECTORS
from geosite.hazards.damage.buildings.class_columns import (
    check_understood,
    design_levels,
    material_texts,
    reading_of_ambiguous,
)
from geosite.hazards.damage.buildings.columns import Columns
from geosite.hazards.damage.buildings.heights import STOREY_HEIGHT_RANGE_M
from geosite.hazards.damage.buildings.remarks import Remarks
from geosite.hazards.damage.classes import (
    ANY_CLASS,
    CLASSES,
    CODE_LEVELS,
    EMS_LETTERS,
    FLOORS,
    MATERIALS,
    class_set,
    is_among,
)
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.notations.facts import Facts
from geosite.hazards.damage.notations.reading import material_facts, vulnerability_facts
from geosite.hazards.damage.stock import Stock
from geosite.io.tables.table import Table

MOST_STOREYS = 100


@dataclass(frozen=True, kw_only=True)
class StatedClasses:
    """The distinct facts of a file's rows, and each row's place among them."""

    facts: list[Facts]
    place_of_row: Ints
    texts: np.ndarray | None  # each row's vulnerability, as it is written
    sources: dict[str, str]

    def each(self, read: Callable[[Facts], object], dtype: type = float) -> np.ndarray:
        """A value for each row. None becomes NaN."""
        return np.array([read(facts) for facts in self.facts], dtype=dtype)[self.place_of_row]

    def _places(self, names: tuple[str, ...], read: Callable[[Facts], str | None]) -> Floats:
        places: dict[str | None, int] = {name: place for place, name in enumerate(names)}
        return self.each(lambda facts: places.get(read(facts)))

    @property
    def stock_fields(self) -> dict[str, np.ndarray]:
        return {
            "material": self._places(MATERIALS, lambda facts: facts.material),
            "classes": self.each(lambda facts: facts.classes, int),
            "floors": self._places(FLOORS, lambda facts: facts.floors),
            "code_level": self._places(CODE_LEVELS, lambda facts: facts.code_level),
            "ems_letter": self._places(EMS_LETTERS, lambda facts: facts.ems_letter),
        }

    def years(self, own: Floats) -> Floats:
        return np.where(np.isnan(own), self.each(lambda facts: facts.year), own)

    def sectors(self, own: Floats) -> Floats:
        return np.where(np.isnan(own), self._places(SECTORS, lambda facts: facts.sector), own)

    def storeys(self, own: Floats, height_m: Floats, remarks: Remarks) -> tuple[Floats, Floats, Floats]:
        """Each row's storeys, and the fewest and the most where only a range is known. Its own columns come first."""
        fewest, most = self.each(lambda facts: facts.storeys or (np.nan, np.nan)).reshape(-1, 2).T
        lowest_m, highest_m = STOREY_HEIGHT_RANGE_M
        height_differs = np.isnan(own) & ((height_m < lowest_m * fewest) | (height_m > highest_m * most))
        contradicted = (own < fewest) | (own > most) | height_differs
        remarks.note(contradicted, "the storeys in the class contradict the building's storeys or height, and yield")
        storeys = np.where(np.isnan(own) & ~contradicted & (fewest == most), fewest, own)
        in_range = np.isnan(storeys) & np.isnan(height_m)
        # Of "4 or more", most have few more.
        closed = np.where(np.isinf(most), np.minimum(np.floor(1.5 * fewest), MOST_STOREYS), most)
        return storeys, np.where(in_range, fewest, np.nan), np.where(in_range, closed, np.nan)


def _with_note(facts: Facts, note: str) -> Facts:
    return replace(facts, notes=(*facts.notes, note))


def _with_possible_letter(facts: Facts, mix: ClassMix) -> Facts:
    """No concrete is of class A. Rather than lose such a letter, the nearest that the mix knows is taken."""
    if facts.ems_letter is None:
        return facts
    letters = mix.ems_letter[is_among(mix.building_class, facts.classes) & ~np.isnan(mix.ems_letter)]
    stated = EMS_LETTERS.index(facts.ems_letter)
    if stated in letters:
        return facts
    if not letters.size:
        return _with_note(facts, "the class mix gives this material no EMS-98 letter, so its letter is not used")
    nearest = EMS_LETTERS[int(min(letters, key=lambda letter: (abs(letter - stated), letter)))]
    note = f"the class mix has no EMS-98 class {facts.ems_letter} of this material, which is taken as class {nearest}"
    return _with_note(replace(facts, ems_letter=nearest), note)


def _are_credible(fewest: float, most: float) -> bool:
    return 1 <= fewest <= min(most, MOST_STOREYS) and (most <= MOST_STOREYS or np.isinf(most))


def _combined(vulnerability: Facts, material: Facts) -> Facts:
    """Both hold, and where they cannot, the vulnerability does."""
    facts = vulnerability.filled_from(material)
    if not vulnerability.classes & material.classes:
        facts = _with_note(facts, "the material contradicts the vulnerability, and yields")
    if facts.storeys and not _are_credible(*facts.storeys):
        facts = _with_note(replace(facts, storeys=None), "storeys in the class that are not from 1 to 100 are ignored")
    if facts.lacking:
        return _with_note(facts, f"the model has no {facts.lacking}; the result is that of other materials")
    if facts.is_mixed and facts.classes == ANY_CLASS:
        return _with_note(facts, "the material is mixed, and is taken as unknown")
    if facts.is_mixed and facts.material is None:
        return _with_note(facts, "the material is mixed, and each draw takes one of those that are named")
    return facts


def read_classes(table: Table, columns: Columns, tall: Mask, keys: DamageKeys, remarks: Remarks) -> StatedClasses:
    column = next(iter(columns["vulnerability"]), None)
    texts = np.array(table.texts(column) if column else [""] * len(table), dtype=object)
    materials = material_texts(table, columns["material"], texts, tall, keys, remarks)
    levels, level_columns = design_levels(table, keys, remarks)
    notation = None
    if column:
        check_understood(table, column, texts, keys, remarks)
        notation = reading_of_ambiguous(table, column, texts, materials, keys, remarks)
    mix = built_in_class_mix() if keys.class_mix is None else read_own_class_mix(keys.class_mix)

    def facts_of(text: str, material: str, level: str) -> Facts:
        facts = _combined(vulnerability_facts(text, notation) or Facts(), material_facts(material) or Facts())
        return _with_possible_letter(replace(facts, code_level=facts.code_level or level or None), mix)

    places: dict[tuple[str, str, str], int] = {}
    place_of_row = [places.setdefault(cells, len(places)) for cells in zip(texts, materials, levels, strict=True)]
    stated = StatedClasses(
        facts=[facts_of(*cells) for cells in places],
        place_of_row=np.array(place_of_row, dtype=int),
        texts=texts if column else None,
        sources={"code level": ", ".join(level_columns)} if level_columns else {},
    )
    if keys.fragility is None:  # a curve of the user's stands for its class as it is
        for note in dict.fromkeys(note for facts in stated.facts for note in facts.notes):
            remarks.note(np.array([note in facts.notes for facts in stated.facts])[stated.place_of_row], note)
    return stated


def has_open_class(stock: Stock) -> Mask:
    """The buildings whose class is drawn from the class mix."""
    return ~np.isin(stock.classes, [class_set(name) for name in CLASSES])
