"""Tables of how common each material, period, use and number of storeys is."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import listing, warn
from geosite.hazards.damage.notations import building_words as words
from geosite.hazards.damage.notations.facts import LACKING, MIXED, OF_MATERIAL
from geosite.hazards.damage.notations.material_words import material_named, material_of
from geosite.hazards.damage.notations.percentages import without_percent_signs
from geosite.hazards.damage.notations.reading import material_facts
from geosite.hazards.damage.notations.use_words import only_denies_housing, sector_of
from geosite.hazards.damage.stock import Share, Shares
from geosite.io.tables.table import Table, plain_name

_COUNT = "(n_|no_of_|num_|number_of_)?buildings|(building_)?count|number|n"
_SHARE = "(share|percent|percentage|pct|fraction|proportion)s?(_of_buildings)?"
_ATTRIBUTES = {
    "material": "materials?|materiale|structure",
    "year": "(construction_)?(period|year)|era|year_built|age|epoca",
    "sector": "use|sector|occupancy|uso",
    "storeys": "(number_of_|num_)?(storeys?|stories|floors|levels)|piani",
}
_EXAMPLES = {
    "material": "masonry, concrete, steel or timber",
    "year": "a year, 1919-1945, before 1919 or after 2005",
    "sector": "housing, education, business or public",
    "storeys": "a number from 1 to 100, 2-3, or 4 or more; a spreadsheet may have made a date of it",
}
_MOST_STOREYS = 100
_MONTHS = r"\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\b"  # a spreadsheet makes 2-Jan of 1-2
_TOTAL = "(sub|grand )?total[e]?|all|sum"
_CLASSES: dict[str, Callable[[str], tuple[float, float]]] = {
    "material": lambda text: (material_of(text), material_of(text)),
    "sector": lambda text: (sector_of(text), sector_of(text)),
    "year": words.years_of,
    "storeys": lambda text: words.range_of(text, 1, 6),
}
_ISTAT_PERIODS = (
    "before 1919",
    "1919-1945",
    "1946-1960",
    "1961-1970",
    "1971-1980",
    "1981-1990",
    "1991-2000",
    "2001-2005",
    "after 2005",
)
_ISTAT_CLASSES = [  # fields E5 to E20 of Italy's 2011 census
    *(("material", name) for name in ("masonry", "concrete", "steel")),  # the third is its "other"
    *(("year", name) for name in _ISTAT_PERIODS),
    *(("storeys", name) for name in ("1", "2", "3", "4 or more")),
]
_CENTRAL_TURIN = (1167, 284, 32, 863, 297, 189, 81, 28, 11, 7, 2, 5)  # ISTAT 2011, residential buildings

Counted = dict[tuple[str, tuple[float, float]], Floats]  # by attribute and class: a count a section, then the total


def _shares(counted: Counted) -> Shares:
    shares = {}
    for attribute in {attribute for attribute, _ in counted}:
        classes = sorted(limits for name, limits in counted if name == attribute)
        counts = np.column_stack([counted[attribute, limits] for limits in classes])
        if counts[-1].any():
            shares[attribute] = Share(np.array(classes)[:, 0], np.array(classes)[:, 1], counts)
    return shares


def default_shares() -> Shares:
    """Central Turin's, all housing."""
    pairs = zip(_ISTAT_CLASSES, _CENTRAL_TURIN, strict=False)
    counted = {(name, _CLASSES[name](text)): np.array([float(count)]) for (name, text), count in pairs}
    return _shares(counted | {("sector", (0, 0)): np.ones(1)})


def _warn_of_tallies(table: Table, amount: str, pairs: list[tuple[str, str]], section_of_row: np.ndarray) -> None:
    rows = pd.DataFrame(pairs, columns=["attribute", "class"]).assign(
        section=section_of_row, amount=table.numbers(amount)
    )
    if (repeated := rows.duplicated(["attribute", "class", "section"]).to_numpy()).any():
        warn(f"{table.label}, {table.rows_where(repeated)}: a class is listed again, and its rows are added up.")
    elif amount not in table.matching(_COUNT):
        totals = rows.groupby(["attribute", "section"])["amount"].transform("sum").to_numpy()
        whole = np.asarray(np.isclose(totals[:, None], [0, 1, 100], rtol=0.02).any(axis=1))
        table.refuse(~whole, "these shares add up to neither 1 nor 100. List every class.")


def _filled_down(texts: list[str]) -> list[str]:
    """A spreadsheet's merged cells hold their text only in the first row."""
    filled = pd.Series([text or None for text in texts], dtype=object).ffill()
    return [text if isinstance(text, str) else "" for text in filled]


def _kind_of(table: Table, attribute: str, rows: Mask) -> str:
    kind = next((kind for kind, names in _ATTRIBUTES.items() if re.fullmatch(names, plain_name(attribute))), "")
    if not kind:
        table.refuse(rows, f'"{attribute}" is unknown. Give material, period, use or storeys.')
    return kind


def _warn_of_classes(table: Table, materials: list[str]) -> None:
    facts = {text: material_facts(text) for text in materials}
    narrower = [
        text for text, own in facts.items() if own and own.material and own.classes != OF_MATERIAL[own.material]
    ]
    if narrower:
        warn(
            f"{table.label}: of {listing(narrower)}, only the material counts. "
            "To say how common each class of a material is, give a class_mix."
        )


def _limits_of(table: Table, kind: str, text: str, rows: Mask) -> tuple[float, float] | None:
    """None for a class whose buildings are shared among the other classes."""
    if kind == "material" and text.casefold() == "other":
        warn(f'{table.label}: the material "{text}" is taken as steel.')
        text = "steel"
    if kind == "sector" and only_denies_housing(text):
        warn(f'{table.label}: the use "{text}" is taken as business.')
    is_lacking = kind == "material" and material_named(text) in (*LACKING, MIXED)
    if is_lacking or (text and words.says_nothing(text)):
        warn(
            f'{table.label}, {table.rows_where(rows)}: the model has no class "{text}". '
            "Its buildings are shared among the other classes, and get their results."
        )
        return None
    low, high = _CLASSES[kind](text)
    are_storeys = 1 <= low <= high <= _MOST_STOREYS and not re.search(_MONTHS, text.casefold())
    if np.isnan(low) or (kind == "storeys" and not are_storeys):
        table.refuse(rows, f'the class "{text}" is not understood. Give {_EXAMPLES[kind]}.')
    return low, high


def _by_section(table: Table, column: str, section_of_row: Ints, sections: int) -> Callable[[Mask], Floats]:
    """A function that sums some rows of a column for each section, and then for all."""
    counts = table.numbers(column)
    table.refuse(~(counts >= 0), f"{column} is missing or negative. Give a number, 0 for none.")

    def sums(rows: Mask) -> Floats:
        placed = rows & (section_of_row >= 0)
        return np.append(np.bincount(section_of_row[placed], counts[placed], sections), counts[rows].sum())

    return sums


def _census_counts(table: Table, section_of_row: Ints, sections: int) -> Counted:
    counted: Counted = {}
    for number, (name, text) in enumerate(_ISTAT_CLASSES, 5):
        sums = _by_section(table, table.require(f"E{number}", f"e{number}"), section_of_row, sections)
        counted[name, _CLASSES[name](text)] = sums(np.full(len(table), True))
    return counted


def _listed_counts(table: Table, section_of_row: Ints, sections: int) -> Counted:
    bare_percent_sign = [name for name in table.header if name == "%"]
    amount = table.find("the count or share", _COUNT, _SHARE) or next(iter(bare_percent_sign), None)
    amount = amount or table.require("the count or share", _COUNT, _SHARE)
    attributes = _filled_down(table.texts(table.require("attribute", "attribute", "variable")))
    classes = table.texts(table.require("class", "class", "category"))
    pairs = list(zip(attributes, classes, strict=True))

    is_total = np.array([any(re.fullmatch(_TOTAL, words.plain_words(text)) for text in pair) for pair in pairs])
    table = without_percent_signs(table.leave_out(is_total, "is a total"), amount)
    pairs = [pair for pair, total in zip(pairs, is_total, strict=True) if not total]
    section_of_row = section_of_row[~is_total]
    kinds = {name: _kind_of(table, name, np.array([own == name for own, _ in pairs])) for name in dict(pairs)}
    pairs = [(kinds[attribute], text) for attribute, text in pairs]
    sums = _by_section(table, amount, section_of_row, sections)
    _warn_of_tallies(table, amount, pairs, section_of_row)
    _warn_of_classes(table, [text for kind, text in pairs if kind == "material"])

    counted: Counted = {}
    for kind, text in dict.fromkeys(pairs):
        rows = np.array([pair == (kind, text) for pair in pairs])
        if limits := _limits_of(table, kind, text, rows):
            counted[kind, limits] = counted.get((kind, limits), 0) + sums(rows)
    return counted


def read_shares(table: Table, section_of_row: Ints, sections: int) -> Shares:
    """From rows of attribute, class and count, or from a row a section with ISTAT's fields. -1 is no one section."""
    if table.matching("e5") and not table.matching("attribute"):
        return _shares(_census_counts(table, section_of_row, sections))
    return _shares(_listed_counts(table, section_of_row, sections))
