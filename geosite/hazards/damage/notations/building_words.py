"""What the storeys, heights and years of building registers, censuses and OpenStreetMap mean."""

import re
import unicodedata

import numpy as np

METRES_PER_UNIT = {"m": 1.0, "ft": 0.3048, "cm": 0.01}
_UNKNOWN = (np.nan, np.nan)
_OLDEST_YEAR, _NEWEST_YEAR = 1850, 2025  # the ends of open classes, such as "before 1919"
_CREDIBLE_YEARS = (100, 2050)
_FILL_YEARS = (999, 1005, 1111)  # 1005 is Amsterdam's
_FILL_DATES = ("1899-11-30", "1899-12-30", "1899-12-31")  # what dBASE and spreadsheets make of an empty date

_NUMBER = r"\d*[.,]?\d+(?:e[-+]?\d+)?"
_BARE_NUMBER = re.compile(r"[0-9]+(\.[0-9]+)?")  # tried first, as measured heights differ in every row
_UNIT_WORDS = {"m": r"m|mt|metres?|meters?|metri|metros?", "ft": r"ft|feet|foot|'", "cm": r"cm"}
_FEET_AND_INCHES = re.compile(r"(\d+) ?(?:'|ft|feet)[ -]*(\d+(?:\.\d+)?) ?(?:\"|''|in|inches)?")
_COUNTING_WORDS = ("one|single", "two|double", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
_ROMAN_DIGITS = {"i": 1, "v": 5, "x": 10, "l": 50}
_GROUND_FLOOR = r"g|gf|ground( floor)?|p|pt|pb|r|rdc|eg"
_BASEMENT = r"-.*|\d*(b|s|ug|kg|basements?)"
_OR_MORE = r"(or|and) (more|later|after|over|above|newer)|\+|>=|≥|\d ?-$|\b(since|from|ab|piu|mas|mehr)\b"
_OR_LESS = r"(or|and) (less|fewer|earlier|before|under|older)|<=|≤|^- ?\d|\b(up to|until|bis|fino|hasta)\b"
_MORE_THAN = r"\b(after|over|post|more than|later than|dopo|oltre|apres|despues|nach)(\b|\d)|>"
_LESS_THAN = r"\b(before|under|pre|prior|(less|fewer|earlier) than|prima|ante|avant|antes|vor)(\b|\d)|<"
_NO_VALUE = re.compile(
    r"|yes|true|n ?a|n ?d|nan|null|none|no ?data|unknown|not (known|applicable|available)|unclassified|unspecified"
    r"|non (conosciuto|applicabile)|sconosciuto|desconocido|inconnue?|indetermine|indifferenciee?|unbekannt|onbekend"
)


def folded(text: str) -> str:
    """Without case or accents, and with one kind of dash and of apostrophe."""
    letters = unicodedata.normalize("NFKD", text.casefold())
    unaccented = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.sub("[–—−]", "-", re.sub("[’′]", "'", unaccented)).strip()


def plain_words(text: str) -> str:
    """Words between single spaces, with a semicolon between the items of a list.

    >>> plain_words("Béton_armé / C.A.")
    'beton arme ; ca'
    """
    with_lists = re.sub(r"[;,/+&|()]", " ; ", folded(text).replace(".", ""))
    return " ".join(re.sub(r"[^\w;]|_", " ", with_lists).split()).strip("; ")


def says_nothing(text: str) -> bool:
    """Whether a cell is empty, or only says that its value is not known."""
    if _BARE_NUMBER.fullmatch(text):
        return False
    return bool(_NO_VALUE.fullmatch(plain_words(text).replace(" ; ", " ")))


def _roman(numeral: str) -> int:
    digits = [_ROMAN_DIGITS[letter] for letter in numeral]
    return sum(-digit if digit < after else digit for digit, after in zip(digits, [*digits[1:], 0], strict=True))


def _floors_in(term: str) -> float:
    """Of one term of a sum. Half a storey counts as a whole one."""
    if re.fullmatch(_GROUND_FLOOR, term):
        return 1.0
    if re.fullmatch("[ivx]+", term):  # as Spain's cadastre writes them
        return float(_roman(term))
    if number := re.match(rf"(-?{_NUMBER})( ?1[/⁄]2)?", term):
        half = 0.5 if number[2] else 0.0
        return float(np.ceil(float(number[1].replace(",", ".")) + half))
    counts = (count for count, word in enumerate(_COUNTING_WORDS, 1) if re.match(rf"({word})\b", term))
    return float(next(counts, np.nan))


def storeys_of(text: str) -> float:
    """An added number and a ground floor count, a basement and an attic do not, and of several values the first does.

    >>> [storeys_of(text) for text in ("5+1", "5+s", "B+G+2", "3/2", "2,5", "non conosciuto")]
    [6.0, 5.0, 3.0, 3.0, 3.0, nan]
    """
    terms = [term.strip() for term in folded(text.replace("½", " 1/2")).split("+")]
    if len(terms) == 1:
        return _floors_in(terms[0])
    floors = [_floors_in(term) for term in terms if not re.fullmatch(_BASEMENT, term)]
    return np.nan if np.isnan(floors).all() else float(np.nansum(floors))


def height_of(text: str) -> tuple[float, str]:
    """The number, and the unit if the text states one.

    >>> [height_of(text) for text in ("12,5", "12.5 m", "10'6", "tall")]
    [(12.5, ''), (12.5, 'm'), (10.5, 'ft'), (nan, '')]
    """
    if _BARE_NUMBER.fullmatch(text):
        return float(text), ""
    words = re.sub(r"^(~|ca?\.?|approx\.?|about) ?", "", folded(text))
    if both := _FEET_AND_INCHES.fullmatch(words):
        return float(both[1]) + float(both[2]) / 12, "ft"
    if match := re.fullmatch(rf"(-?{_NUMBER}) ?(\D*?)\.?", words):
        for unit, pattern in {"": "", **_UNIT_WORDS}.items():
            if re.fullmatch(pattern, match[2]):
                return float(match[1].replace(",", ".")), unit
    return np.nan, ""


def range_of(text: str, least: int, most: int) -> tuple[float, float]:
    """A class of whole numbers; `least` and `most` close an open one.

    >>> [range_of(text, 1, 6) for text in ("2", "2-3", "4 or more", "under 3", "> 4")]
    [(2, 2), (2, 3), (4, 6), (1, 2), (5, 6)]
    """
    words = re.sub(r"(?<=\d)[.,]0{1,2}\b", "", folded(text))
    numbers = [int(digits[:9]) for digits in re.findall(r"\d+", words)]
    if len(numbers) != 1:
        return (numbers[0], numbers[1]) if len(numbers) == 2 and numbers[0] <= numbers[1] else _UNKNOWN
    (number,) = numbers
    if re.search(_OR_MORE, words):
        return number, max(most, number)
    if re.search(_OR_LESS, words):
        return min(least, number), number
    if re.search(_MORE_THAN, words):
        return number + 1, max(most, number + 1)
    if re.search(_LESS_THAN, words):
        return min(least, number - 1), number - 1
    if re.search(r"0('?s|er)\b", words):  # a decade
        return number, number + 9
    return number, number


def _century_of(words: str) -> int | None:
    if not re.search(r"\d{3}", words):
        if match := re.search(r"\bc(\d\d)\b|(\d\d)(?:th|st|e|eme|\.)? ?(?:c\b|cent|siecle|jh|jahrh)", words):
            return int(match[1] or match[2])
        if match := re.search(r"\b(x[ivx]*)(?:e|eme)?\b", words):
            return _roman(match[1])
    return None


def _with_whole_years(words: str) -> str:
    """Dates as their years, 1,962 as 1962, 1920-35 as 1920-1935, and of a list of years only the first."""
    words = re.sub(r"^(\d{4})([-/.]\d\d?[-/.]\d\d?(?!\d).*|[01]\d[0-3]\d)$", r"\1", words)
    words = re.sub(r"^(?:\d\d?[-/.]){1,2}(\d{4})( .*)?$", r"\1", words)
    words = re.sub(r"^([12])[., ](\d{3})$", r"\1\2", words)
    if short := re.fullmatch(r"(\d\d)(\d\d) ?[-/] ?(\d\d)", words):
        century, first, last = short.groups()
        is_range = int(last) > max(int(first), 12)  # or else a month
        return f"{century}{first}-{century}{last}" if is_range else century + first
    return re.sub(r"(?<=\d{4}) ?[;,(].*", "", words)


def years_of(text: str) -> tuple[float, float]:
    """The first and the last year that a text may mean.

    >>> [years_of(text) for text in ("c. 1920", "1920-35", "C19", "9999")]
    [(1920, 1920), (1920, 1935), (1800, 1899), (nan, nan)]
    """
    words = folded(text)
    if words.startswith(_FILL_DATES) or re.search(r"\bbce?\b|^-\d{1,3}$", words):
        return _UNKNOWN
    if century := _century_of(words):
        start = 100 * (century - 1)
        return (start, min(start + 99, _NEWEST_YEAR)) if _CREDIBLE_YEARS[0] <= start < _NEWEST_YEAR else _UNKNOWN
    first, last = range_of(_with_whole_years(words), _OLDEST_YEAR, _NEWEST_YEAR)
    is_credible = _CREDIBLE_YEARS[0] <= first <= last <= _CREDIBLE_YEARS[1] and last not in _FILL_YEARS
    return (first, last) if is_credible else _UNKNOWN


def year_of(text: str) -> float:
    return float(np.floor(np.mean(years_of(text))))
