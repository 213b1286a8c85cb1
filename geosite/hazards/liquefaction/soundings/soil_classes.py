"""The soil of an SPT sample, from its symbol or description, and whether that can liquefy."""

import re
import unicodedata
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.io.tables.table import Table

# Where a log has several of these columns, the first that names a soil counts.
CLASS_COLUMNS = (
    r"(soil_)?(uscs|sucs|usc)(_\w+)?|(group|soil)_symbol|symbol",
    r"(soil_?)?(class|classification)|soil(_?(type|name|group))?|grondsoort|bodenart|(tipo_de_)?suelo|sol|terreno|土質",
    r"((soil|sample|strata|stratum|material|geol)_)?(description|desc)|lithology|litolog[ií]a|material|descri\w+",
)
_CLAY_LIKE_PI = 7  # Boulanger & Idriss (2006)


class Soil(IntEnum):
    """From the one that liquefies most readily to those that cannot."""

    CLEAN_SAND = 0  # or gravel
    SAND_WITH_SOME_FINES = 1
    SAND_WITH_FINES = 2
    SILT = 3
    CLAY = 4
    PEAT_OR_ROCK = 5


# The lower limits of ASTM D2487. Fewer fines give less resistance, so these are cautious.
_LEAST_FINES_PERCENT = {Soil.SAND_WITH_SOME_FINES: 5, Soil.SAND_WITH_FINES: 12, Soil.SILT: 50, Soil.CLAY: 50}
_SYMBOLS = {
    "[SG][WP]": Soil.CLEAN_SAND,
    "[SG][MC]": Soil.SAND_WITH_FINES,
    "M[LI]|OL": Soil.SILT,
    "C[LIHVE]|M[HV]|OH": Soil.CLAY,
    "PT": Soil.PEAT_OR_ROCK,
}
_SYMBOL = f"(?:{'|'.join(_SYMBOLS)})"
_SYMBOL_GROUP = re.compile(rf"\b{_SYMBOL}(?:\s*[-–/,+_ ]?\s*{_SYMBOL})*\b")
_ISO_SYMBOL = re.compile(r"(?:[fmc]?(?:sa|si|cl|gr|or))*[FMC]?(Sa|Gr|Si|Cl)")  # EN ISO 14688, as in saCl
_ISO_SOILS = {"Sa": Soil.CLEAN_SAND, "Gr": Soil.CLEAN_SAND, "Si": Soil.SILT, "Cl": Soil.CLAY}
# English, Dutch, German, French, Italian, Spanish, Portuguese and Turkish, without accents.
_NOUNS = {
    Soil.CLEAN_SAND: r"(fein|mittel|grob)?(sands?|kies)|gravels?|zand|grind|sables?|graviers?|sabbi[ae]|ghiai[ae]"
    r"|arenas?|gravas?|areias?|cascalho|kum|cakil",
    Soil.SILT: r"silt[es]?|loess|leem|schluff|limons?|lim[oi]s?",
    Soil.CLAY: r"clays?|klei|ton|argiles?|argill[ae]|arcillas?|argilas?|kil",
    Soil.PEAT_OR_ROCK: r"peat|veen|torf|tourbe|torba|turba|turfa|(bed)?rock|(sand|silt|mud|clay|lime)stone|shale|chalk"
    r"|granite|basalt|schist|gneiss|gr[ae]ywacke|fels|roche|rocher|roccia|roca|rocha|kaya",
}
# In Japanese and Chinese the main soil stands last.
_ENDINGS = {
    Soil.CLEAN_SAND: ("砂", "礫", "砾", "砂土", "砂質土"),
    Soil.SILT: ("シルト", "粉土"),
    Soil.CLAY: ("粘土", "黏土", "粘性土"),
    Soil.PEAT_OR_ROCK: ("泥炭", "腐植土", "岩"),
}
_LESSER_PARTS = re.compile(r"\b(with|w/|trace|some|little|minor|occasional|rare|containing|met|mit|avec|con|com)\W")
_THIN_BEDS = re.compile(r"\w+ (lens|lenses|seams?|partings?|pockets?|laminae|fragments?)\b")
_FILL = re.compile(r"\b(fill|made ground|rubble)\b")
_HAS_FINES = re.compile(r"\b(silty|clayey|siltig|kleiig|schluffig|tonig|limo[sn]|argil|arcillos|siltos|siltli|killi)")


def _of_symbols(group: str) -> Soil:
    """Of a dual or borderline symbol, the part that liquefies more readily."""
    symbols = re.findall(_SYMBOL, group)
    soils = {soil for pattern, soil in _SYMBOLS.items() for symbol in symbols if re.fullmatch(pattern, symbol)}
    return Soil.SAND_WITH_SOME_FINES if soils == {Soil.CLEAN_SAND, Soil.SAND_WITH_FINES} else min(soils)


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def _named_in(words: str) -> list[Soil]:
    return [soil for soil, nouns in _NOUNS.items() if re.search(rf"\b({nouns})\b", words)]


def _of_description(text: str) -> Soil | None:
    """The main soil is in capitals (BS 5930), or else stands before its lesser parts. Of several, the weakest."""
    words = _plain(text)
    capitals = "" if text.isupper() else " ".join(word for word in re.findall(r"\w+", text) if word.isupper())
    parts = [_plain(capitals), _LESSER_PARTS.split(_THIN_BEDS.sub("", words))[0]]
    soil = next((min(soils) for part in parts if (soils := _named_in(part))), None)
    if soil is Soil.PEAT_OR_ROCK and _FILL.search(words):
        return None
    if soil is Soil.CLEAN_SAND and _HAS_FINES.search(words) and "slightly" not in words:
        return Soil.SAND_WITH_SOME_FINES
    return soil


@lru_cache(maxsize=4096)
def soil_named(text: str) -> Soil | None:
    """None where the words name no soil, as "fill" does not.

    >>> [soil_named(text).name for text in ("CL-ML", "Firm sandy CLAY", "argile sableuse", "clayey sand (SC)")]
    ['SILT', 'CLAY', 'CLAY', 'SAND_WITH_FINES']
    """
    if iso := _ISO_SYMBOL.fullmatch(text):
        return _ISO_SOILS[iso[1]]
    described = next((soil for soil, endings in _ENDINGS.items() if text.endswith(endings)), _of_description(text))
    symbols = _SYMBOL_GROUP.fullmatch(text.upper()) or _SYMBOL_GROUP.search(text)
    if symbols is None:
        return described
    soil = _of_symbols(symbols[0])
    is_of_a_lesser_part = described is not None and described < Soil.SILT <= soil  # as in "sand with CL lenses"
    return described if is_of_a_lesser_part else soil


def classes_in(table: Table) -> list[Soil | None]:
    """For each row."""
    columns = [table.texts(column) for pattern in CLASS_COLUMNS for column in table.matching(pattern)]
    named = ((soil_named(texts[row]) for texts in columns) for row in range(len(table)))
    return [next((soil for soil in soils if soil is not None), None) for soils in named]


class SampledSoil(NamedTuple):
    """Over a log's samples. Each doubt goes on from "samples", and has those that it holds for."""

    clay_like: Mask
    fines_percent: Floats
    doubts: dict[str, Mask]


def sampled_soil(classes: list[Soil | None], *, plasticity: Floats, fines_percent: Floats) -> SampledSoil:
    """The class decides where no plasticity was measured. Where the two disagree, the sample can liquefy."""

    def of_class(*soils: Soil | None) -> Mask:
        return np.array([soil in soils for soil in classes])

    is_blank = np.isnan(plasticity)
    is_plastic = plasticity >= _CLAY_LIKE_PI
    is_sand = of_class(Soil.CLEAN_SAND)
    is_clay = of_class(Soil.CLAY)
    disagree = (is_sand & is_plastic) | (is_clay & (plasticity < _CLAY_LIKE_PI))
    least_fines = [0 if soil is None else _LEAST_FINES_PERCENT.get(soil, 0) for soil in classes]
    unknown = "have neither pi nor a known soil class, and are taken as sand. Give either for clays"
    plastic_or_not = "are silt, or sand with fines, without pi, and are taken to liquefy. Give pi if they are plastic"
    return SampledSoil(
        clay_like=of_class(Soil.PEAT_OR_ROCK) | (is_clay & is_blank) | (is_plastic & ~is_sand),
        fines_percent=np.where(np.isnan(fines_percent), least_fines, fines_percent),
        doubts={
            unknown: is_blank & of_class(None),
            plastic_or_not: is_blank & of_class(Soil.SILT, Soil.SAND_WITH_FINES),
            "have a pi and a soil class that disagree, and are taken to liquefy. Check both": disagree,
        },
    )
