"""The names of columns: their plain form, and which of them come nearest to one that is sought."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

_MARK_BETWEEN_DIGITS = re.compile(r"(?<=\d)[,p](?=\d)")  # 0,5 and 0p5 mean 0.5
_PUNCTUATION = re.compile(r"([^\w.]|_|\.(?!\d))+")  # all but a decimal point
_WORD = re.compile(r"[^\W_]{2,}")
_FILLERS = {"the", "of", "for", "in", "or", "and"}


def plain_name(name: object) -> str:
    """A column's name without case or punctuation.

    >>> plain_name(" Vs30 (m/s)"), plain_name("SA(0,5)")
    ('vs30_m_s', 'sa_0.5')
    """
    text = unicodedata.normalize("NFKC", str(name)).casefold()
    text = _MARK_BETWEEN_DIGITS.sub(".", text)
    return _PUNCTUATION.sub("_", text).strip("_")


def says_percent(name: str) -> bool:
    return "%" in name or plain_name(name).endswith(("percent", "pct"))


def _likeness(name: str, sought: set[str]) -> float:
    """The longer a word that the name shares, or nearly shares, the more it counts."""
    plain = plain_name(name)
    best = 0.0
    for word in sought:
        for part in {plain, *plain.split("_")}:
            likeness = difflib.SequenceMatcher(None, word, part).ratio()
            if len(word) > 2 and word in part:
                likeness = max(likeness, 0.8)
            best = max(best, likeness + 0.01 * min(len(word), len(part)))
    return best


def by_likeness(names: list[str], hints: Iterable[str]) -> list[str]:
    """The names, those most like the words in `hints` first. A hint is a phrase or a regular expression.

    >>> by_likeness(["event", "depth", "rec_latitud"], ["lat|latitude"])[0]
    'rec_latitud'
    """
    sought = {word for hint in hints for word in _WORD.findall(hint.casefold())} - _FILLERS
    return sorted(names, key=lambda name: -_likeness(name, sought))
