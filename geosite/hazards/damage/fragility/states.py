"""The names that files give to states of damage."""

import re

from geosite.errors import InputError, listing, warn
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.io.tables.table import plain_name

_GRADE_BY_WORD = {
    word: grade
    for grade, words in enumerate(
        [
            "none no_damage",
            "slight minor light",
            "moderate",
            "extensive severe heavy extreme major",
            "complete very_heavy near_collapse partial_collapse",
            "collapse destruction",
        ]
    )
    for word in words.split()
}
_WORDS = "|".join(sorted(_GRADE_BY_WORD, key=len, reverse=True))
STATE_PATTERN = rf"(?:{_WORDS})(?:_damage)?|(?:ds|ls|dl|dg|d|g|grade|damage_state|limit_state)_?\d"


def grade_of(name: str) -> int | None:
    """In EMS-98, or None for a name that tells none.

    >>> [grade_of(name) for name in ("Slight damage", "DS 3", "4", "yielding")]
    [1, 3, 4, None]
    """
    plain = plain_name(name)
    if not re.fullmatch(rf"{STATE_PATTERN}|\d", plain):
        return None
    if plain[-1].isdigit():
        return int(plain[-1])
    return _GRADE_BY_WORD.get(plain, _GRADE_BY_WORD.get(plain.removesuffix("_damage")))


def four_states(names: list[str], label: str) -> list[str]:
    """Those of a file's states that are slight, moderate, extensive and complete, in that order."""
    names = [name for name in names if grade_of(name) != 0]
    grades = [grade_of(name) for name in names]
    if len(names) == 4 and all(grade in (None, place) for place, grade in enumerate(grades[:3], 1)) and None in grades:
        warn(f"{label}: the states {listing(names)} are taken as {listing(STATES[1:])}, in that order.")
        return names
    by_grade = sorted(names, key=lambda name: grade_of(name) or 0)
    rising = [grade_of(name) for name in by_grade]
    ends_in_collapse = rising == [1, 2, 3, 5] and not by_grade[-1][-1].isdigit()
    if rising == [1, 2, 3, 4] or ends_in_collapse:
        return by_grade
    if rising == [1, 2, 3, 4, 5]:
        warn(
            f"{label}: the curves of {by_grade[4]} are not needed. Grades 4 and 5 of EMS-98 are both complete damage, "
            f"which begins at {by_grade[3]}."
        )
        return by_grade[:4]
    raise InputError(
        f"{label} has the states {listing(names) or '(none)'}. Give four, called {listing(STATES[1:])} or DS1 to DS4, "
        "or the grades D1 to D5 of EMS-98."
    )
