"""The ways in which surveys name a damage state."""

import re

from geosite.hazards.damage.assumptions.typology import STATES
from geosite.io.tables.table import plain_name

_COMPLETE = len(STATES) - 1
_GRADE = r"(?:(?:ems_?(?:98)?|damage)_?)?(?:d|ds|dg|dl|g|grade|state|level)?_?([0-5])(?:\.0+)?"
_WORDS = (
    "none|no|undamaged|not_damaged|intact",
    "slight|light|minor|negligible_to_slight",
    "moderate",
    "extensive|heavy|severe|substantial|substantial_to_heavy",
    "complete|very_heavy|collapse|collapsed|destroyed|destruction",
)


def state_of(text: str) -> int | None:
    """The place among the states of a grade of EMS-98 or a word. Grades 4 and 5 are both complete.

    >>> [state_of(text) for text in ("0", "D2", "DS 3", "Grade 5", "D4-D5", "No damage", "D2-D3", "-1")]
    [0, 2, 3, 4, 4, 0, None, None]
    """
    if re.match(r"\s*[-−<>≤≥]", text):
        return None
    name = plain_name(text)
    if grade := re.fullmatch(_GRADE, name):
        return min(int(grade[1]), _COMPLETE)
    if re.fullmatch(r"(d|ds|dg)?4_(d|ds|dg)?5", name):
        return _COMPLETE
    word = re.sub(r"(ly)?_damaged?$", "", name) if name != "not_damaged" else name
    return next((state for state, words in enumerate(_WORDS) if re.fullmatch(words, word)), None)
