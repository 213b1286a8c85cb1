"""From the ages that geologic maps give to the eras of ESRM20."""

import re

from geosite.shaking.models.esrm20 import ERAS

# The divisions of the International Chronostratigraphic Chart. "Quaternary" and "Mesozoic" each span two of the
# model's eras, and so are absent. Its "Cenozoic" is what is older than the Quaternary.
_DIVISIONS = {
    "Holocene": "holocene",
    "Pleistocene": "pleistocene",
    "Cenozoic": "cenozoic cainozoic tertiary neogene paleogene pliocene miocene oligocene eocene paleocene",
    "Cretaceous": "cretaceous",
    "Jurassic-Triassic": "jurassic triassic",
    "Paleozoic": "paleozoic permian carboniferous pennsylvanian mississippian devonian silurian ordovician cambrian",
    "Precambrian": "precambrian proterozoic neoproterozoic mesoproterozoic paleoproterozoic ediacaran archean",
    "Unknown": "unknown",
}
_ERA_OF_WORD = {word: ERAS.index(era) for era, words in _DIVISIONS.items() for word in words.split()}
_QUALIFIERS = {"early", "middle", "late", "lower", "upper", "to", "and"}


def era_of(age: str) -> int | None:
    """The index in `ERAS`; None for an age that is not known, or that spans several eras.

    >>> ERAS[era_of("Upper Palaeozoic")], ERAS[era_of("Miocene to Pliocene")], era_of("Pliocene-Pleistocene")
    ('Paleozoic', 'Cenozoic', None)
    """
    spelled = re.sub(r"pre[\s_-]cambrian", "precambrian", age.casefold().replace("ae", "e"))
    words = set(re.findall(r"[^\W_]+", spelled)) - _QUALIFIERS
    eras = {_ERA_OF_WORD.get(word) for word in words}
    return eras.pop() if len(eras) == 1 else None
