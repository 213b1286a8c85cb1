"""What the words and numbers in building registers, censuses and OpenStreetMap mean."""

import re

import numpy as np

from geosite.hazards.damage.typology import MASONRY, MATERIALS, SECTORS

_MATERIAL_WORDS = {
    "concrete": r"concrete|^(rc|cr|ca|c\.a\.?)($|[/+ ])|calcestruzzo|cemento armato|b[eé]ton",
    "steel": r"steel|metal|acciaio|^s($|/)",
    "masonry": r"masonry|brick|stone|muratura|mattoni|adobe|^(urm|mur)($|[/+ ])",
}
_SECTOR_WORDS = {
    "education": r"education|school|university|college|kindergarten|library|scuola",
    "public": r"public|hospital|clinic|police|church|chapel|cathedral|mosque|synagogue|temple|worship|civic"
    r"|government|townhall|station|airport|museum|theatre|stadium|chiesa",
    "business": r"business|commerc|retail|shop|market|office|industr|warehouse|factory|kiosk|bank|restaurant|uffici",
    "housing": r"hous|residen|apartment|detached|terrace|dormitory|hotel|shelter|bungalow|dwelling|abita",
}
_OLDEST_YEAR, _NEWEST_YEAR = 1850, 2025  # the ends of open classes, such as "before 1919"


def _first_match(text: str, words: dict[str, str], names: tuple[str, ...]) -> float:
    return next((names.index(name) for name, pattern in words.items() if re.search(pattern, text.casefold())), np.nan)


def material_of(text: str) -> float:
    """A facing says nothing of the structure behind it.

    >>> [material_of(text) for text in ("concrete block", "brick", "brick veneer")] == [MASONRY, MASONRY, np.nan]
    True
    """
    if re.search("veneer|cladding|facing", text.casefold()):
        return np.nan
    if re.search("block|blocch", text.casefold()):
        return MASONRY
    return _first_match(text, _MATERIAL_WORDS, MATERIALS)


def sector_of(text: str) -> float:
    return _first_match(text, _SECTOR_WORDS, SECTORS)


def storeys_of(text: str) -> float:
    """An added number counts, an added word (an attic) does not, and of several the first does.

    >>> [storeys_of(text) for text in ("5+1", "5+s", "3/2", "2,5", "non conosciuto")]
    [6.0, 5.0, 3.0, 3.0, nan]
    """
    match = re.match(r"(-?\d+(?:[.,]\d+)?)(?:\s*\+\s*(\d+))?", text)
    return float(np.ceil(float(match[1].replace(",", ".")))) + int(match[2] or 0) if match else np.nan


def height_m_of(text: str) -> float:
    """Metres, unless the text says feet.

    >>> [height_m_of(text) for text in ("12,5", "12.5 m", "100 ft", "tall")]
    [12.5, 12.5, 30.48, nan]
    """
    match = re.fullmatch(r"(-?\d*[.,]?\d+(?:e[-+]?\d+)?)\s*(m|metres?|meters?|(ft|feet|').*)?", text.casefold())
    return float(match[1].replace(",", ".")) * (0.3048 if match[3] else 1) if match else np.nan


def range_of(text: str, least: int, most: int) -> tuple[float, float]:
    """A class of whole numbers; `least` and `most` close an open one.

    >>> [range_of(text, 1, 6) for text in ("2", "2-3", "4 or more", "under 3", "> 4")]
    [(2, 2), (2, 3), (4, 6), (1, 2), (5, 6)]
    """
    numbers = [int(number) for number in re.findall(r"\d+", text)]
    words = text.casefold()
    if len(numbers) != 1:
        return (numbers[0], numbers[1]) if len(numbers) == 2 and numbers[0] <= numbers[1] else (np.nan, np.nan)
    (number,) = numbers
    if re.search(r"or (more|later)|\+|>=|≥|since|from", words):
        return number, max(most, number)
    if re.search(r"or (less|fewer|earlier)|<=|≤|up to", words):
        return min(least, number), number
    if re.search(r"after|over|dopo|>", words):
        return number + 1, max(most, number + 1)
    if re.search(r"before|under|prima|pre|<", words):
        return min(least, number - 1), number - 1
    if words.endswith("0s"):  # a decade
        return number, number + 9
    return number, number


def years_of(text: str) -> tuple[float, float]:
    if century := re.fullmatch(r"(?:(?:early|mid|late) )?C(\d\d)", text):  # OpenStreetMap's way
        return 100 * int(century[1]) - 100, 100 * int(century[1]) - 1
    first, last = range_of(re.sub(r"^(\d{4})-\d\d(-\d\d.*)?$", r"\1", text), _OLDEST_YEAR, _NEWEST_YEAR)
    return (first, last) if 100 <= first <= last <= 2100 else (np.nan, np.nan)


def year_of(text: str) -> float:
    return float(np.floor(np.mean(years_of(text))))
