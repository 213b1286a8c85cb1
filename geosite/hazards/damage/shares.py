"""Tables of how common each material, period, use and number of storeys is."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import warn
from geosite.hazards.damage import building_words as words
from geosite.hazards.damage.stock import Share, Shares
from geosite.io.table import Table, plain_name

_COUNT = "buildings|count"
_ATTRIBUTES = {
    "material": "material",
    "period": "year",
    "year": "year",
    "era": "year",
    "use": "sector",
    "sector": "sector",
    "storeys": "storeys",
}
_CLASSES: dict[str, Callable[[str], tuple[float, float]]] = {
    "material": lambda text: (words.material_of(text), words.material_of(text)),
    "sector": lambda text: (words.sector_of(text), words.sector_of(text)),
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
        whole = np.isclose(totals[:, None], [0, 1, 100], rtol=0.02).any(axis=1)
        table.refuse(
            ~whole & ~np.isnan(rows["amount"].to_numpy()), "these shares add up to neither 1 nor 100. List every class."
        )


def read_shares(table: Table, section_of_row: np.ndarray, sections: int) -> Shares:
    """From rows of attribute, class and count, or from a row a section with ISTAT's fields. -1 is no one section."""

    def by_section(column: str, rows: np.ndarray) -> Floats:
        counts = table.numbers(column)
        table.refuse(~(counts >= 0), f"{column} is missing or negative. Give a number, 0 for none.")
        placed = rows & (section_of_row >= 0)
        return np.append(np.bincount(section_of_row[placed], counts[placed], sections), counts[rows].sum())

    counted: Counted = {}
    if table.matching("e5") and not table.matching("attribute"):
        for number, (name, text) in enumerate(_ISTAT_CLASSES, 5):
            counted[name, _CLASSES[name](text)] = by_section(
                table.require(f"E{number}", f"e{number}"), np.full(len(table), True)
            )
        return _shares(counted)
    amount = table.require("the count or share", _COUNT, "share|percent|fraction")
    attributes = table.texts(table.require("attribute", "attribute"))
    classes = table.texts(table.require("class", "class"))
    pairs = list(zip(attributes, classes, strict=True))
    _warn_of_tallies(table, amount, pairs, section_of_row)
    for attribute, text in dict.fromkeys(pairs):
        rows = np.array([pair == (attribute, text) for pair in pairs])
        kind = _ATTRIBUTES.get(plain_name(attribute), "")
        if not kind:
            table.refuse(rows, f'"{attribute}" is unknown. Give material, period, use or storeys.')
        if kind == "material" and text.casefold() == "other":
            warn(f'{table.label}: the material "{text}" is taken as steel.')
            text = "steel"
        limits = _CLASSES[kind](text)
        least = 1 if kind == "storeys" else 0
        if np.isnan(limits[0]) or limits[0] < least:
            table.refuse(rows, f'"{text}" is not understood as a {attribute}. See docs/inputs.md.')
        counted[kind, limits] = counted.get((kind, limits), 0) + by_section(amount, rows)
    return _shares(counted)
