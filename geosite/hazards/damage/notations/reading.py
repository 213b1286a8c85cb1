"""Which notation a text is in."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache

from geosite.hazards.damage.notations.building_words import folded
from geosite.hazards.damage.notations.class_words import word_facts
from geosite.hazards.damage.notations.facts import Facts, any_of
from geosite.hazards.damage.notations.gem import gem_facts
from geosite.hazards.damage.notations.hazus import hazus_facts
from geosite.hazards.damage.notations.letters import letter_facts

LETTERS, HAZUS, GEM, WORDS = "EMS-98 letters", "Hazus types", "GEM taxonomy", "words"
_READERS: dict[str, Callable[[str], Facts | None]] = {
    LETTERS: letter_facts,
    HAZUS: hazus_facts,
    GEM: gem_facts,
    WORDS: word_facts,
}


@lru_cache(maxsize=4096)
def readings_of(text: str) -> dict[str, Facts]:
    """The facts in each notation that the text fits, the likeliest first."""
    return {notation: facts for notation, read in _READERS.items() if (facts := read(text))}


def material_facts(text: str) -> Facts | None:
    """Of a cell of materials, where a letter is some register's own code and no class of EMS-98."""
    return next((facts for notation, facts in readings_of(text).items() if notation != LETTERS), None)


def is_ambiguous(text: str) -> bool:
    """C1 and C2 are Hazus's concrete frames and walls, and also Italy's masonry and concrete of class C."""
    return {LETTERS, HAZUS} <= readings_of(text).keys()


def vulnerability_facts(text: str, notation_of_ambiguous: str | None) -> Facts | None:
    """An ambiguous text whose notation is not known keeps the classes of both."""
    readings = readings_of(text)
    if not is_ambiguous(text):
        return next(iter(readings.values()), None)
    if notation_of_ambiguous is None:
        return any_of([readings[LETTERS], readings[HAZUS]])
    return readings[notation_of_ambiguous]


def notation_of_ambiguous(column: str, cells: Iterable[tuple[str, str | None]]) -> str | None:
    """LETTERS or HAZUS, by the first evidence that points one way only. Each cell is a text and its row's material."""
    by_others: set[str] = set()
    by_material: set[str] = set()
    by_spelling: set[str] = set()
    for text, material in cells:
        readings = readings_of(text)
        if not is_ambiguous(text):
            by_others |= {LETTERS, HAZUS} & readings.keys()
            continue
        fitting = {notation for notation in (LETTERS, HAZUS) if readings[notation].material == material}
        if len(fitting) == 1:
            by_material |= fitting
        if re.fullmatch("c[12][lmh]", folded(text)):
            by_spelling.add(HAZUS)
    names = {HAZUS: "hazus|eq_?bldg", LETTERS: r"(?<![a-z])ems|dado|aedes"}
    by_name = {notation for notation, pattern in names.items() if re.search(pattern, folded(column))}
    evidence = (by_name, by_others, by_material, by_spelling)
    return next((notations.pop() for notations in evidence if len(notations) == 1), None)
