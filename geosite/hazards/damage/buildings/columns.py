"""Which columns of a building file hold each attribute."""

import re
from collections.abc import Callable

import numpy as np

from geosite.errors import listing, warn
from geosite.hazards.damage.buildings.usual_columns import LIKELY_WORDS, OTHER_NAMES, PLAIN_NAMES, UNLIKELY_WORDS
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.notations.building_words import folded, height_of, says_nothing, storeys_of, year_of
from geosite.hazards.damage.notations.material_words import material_named
from geosite.hazards.damage.notations.reading import GEM, HAZUS, readings_of
from geosite.hazards.damage.notations.use_words import form_of, sector_of
from geosite.io.tables.table import Table, plain_name

_SHAPEFILE_LETTERS = 10
_FITS: dict[str, Callable[[str], bool]] = {
    "storeys": lambda text: 1 <= storeys_of(text) <= 200,
    "height": lambda text: height_of(text)[0] > 0,
    "material": lambda text: material_named(text) != "",
    "vulnerability": lambda text: bool(readings_of(text)),
    "year": lambda text: year_of(text) > 1000,
    "use": lambda text: not np.isnan(sector_of(text)) or form_of(text) is not None,
    "building_type": lambda text: form_of(text) is not None,
}

Columns = dict[str, list[str]]  # by the attribute's key; each column fills the gaps of those before it


def letters_of(name: str) -> str:
    return re.sub(r"[\W_]", "", folded(name))


def is_blank(text: str) -> bool:
    """Registers write 0, a negative number or a row of nines where they have no value."""
    return says_nothing(text) or bool(re.fullmatch(r"0([.,]0*)?|-[\d.]+|9{3,}", text))


def _most_cells(table: Table, column: str, test: Callable[[str], bool]) -> bool:
    filled = ~table.each_text(column, is_blank, bool)
    return bool(filled.any() and table.each_text(column, test, bool)[filled].mean() >= 0.5)


def _called(table: Table, names: list[str]) -> list[str]:
    return [column for name in names for column in table.header if letters_of(column) == letters_of(name)]


def has_plain_name(column: str, attribute: str) -> bool:
    return letters_of(column) in map(letters_of, PLAIN_NAMES[attribute].split())


def _cut_from(table: Table, names: list[str], attribute: str) -> list[str]:
    cut = [name[:_SHAPEFILE_LETTERS] for name in names if len(name) > _SHAPEFILE_LETTERS]
    columns = [column for column in _called(table, cut) if len(column) == _SHAPEFILE_LETTERS]
    if attribute == "material" and table.matching("building_m"):
        # Where building:min_level took that name first, building:material is given a number.
        columns += table.matching(r"building_\d")
    return columns


def _usual_columns(table: Table, attribute: str) -> list[str]:
    plain_names = PLAIN_NAMES[attribute].split()
    other_names = OTHER_NAMES[attribute].split()
    whole = _called(table, plain_names + other_names)
    cut = [column for column in _cut_from(table, plain_names + other_names, attribute) if column not in whole]
    columns = [
        column
        for column in dict.fromkeys(whole + cut)
        if has_plain_name(column, attribute) or _most_cells(table, column, _FITS[attribute])
    ]
    for column in columns:
        if column in cut:
            warn(
                f"{table.label}: {column} looks like a name that a shapefile has cut, and is read as the {attribute}. "
                f'If it is not, name another column with {attribute} = "...", or none with {attribute} = false.'
            )
    # Names that may mean something else yield to all others: a year may be that of the survey.
    last_resorts = {"year": ("year",), "use": ("building", "type", "class", "subtype")}.get(attribute, ())
    return sorted(columns, key=lambda column: plain_name(column) in last_resorts)


def _holds_classes(table: Table, column: str, keys: DamageKeys) -> bool:
    if keys.material is False and column in _called(table, OTHER_NAMES["material"].split()):
        return False
    if has_plain_name(column, "vulnerability") and keys.fragility is not None:
        return True  # its texts may be the names of the user's curves
    if letters_of(column).startswith("structur"):  # a letter there is an assessor's class of construction
        return _most_cells(table, column, lambda text: bool({GEM, HAZUS} & readings_of(text).keys()))
    return _most_cells(table, column, _FITS["vulnerability"])


def _usual_vulnerability(table: Table, keys: DamageKeys) -> list[str]:
    """One column at most, as two notations could not be told apart in one."""
    names = f"{PLAIN_NAMES['vulnerability']} {OTHER_NAMES['vulnerability']}".split()
    candidates = _called(table, names) + _cut_from(table, names, "vulnerability")
    return [column for column in candidates if _holds_classes(table, column, keys)][:1]


def _materials_beside_classes(columns: Columns, keys: DamageKeys) -> list[str]:
    """No column is read twice, and a taxonomy that the study turns down is not read as the material instead."""
    materials = [column for column in columns["material"] if column not in columns["vulnerability"]]
    if keys.vulnerability is False and not keys.material:
        return [column for column in materials if not has_plain_name(column, "vulnerability")]
    return materials


def _warn_of_unused(table: Table, attribute: str, used: set[str]) -> None:
    likely = table.matching(lambda name: re.search(LIKELY_WORDS[attribute], folded(name)))
    unlikely = table.matching(lambda name: re.search(UNLIKELY_WORDS, name))
    unused = [column for column in likely if column not in used and column not in unlikely]
    filled = [column for column in unused if not table.each_text(column, is_blank, bool).all()]
    if filled:
        warn(
            f"{table.label}: the {attribute} is not read from {listing(filled)}. If such a column holds it "
            f'for the whole structure, name it with {attribute} = "{filled[0]}".'
        )


def choose_columns(table: Table, keys: DamageKeys) -> Columns:
    """The column that a key names, none where it is false, and otherwise the usual ones."""
    columns: Columns = {}
    guessed = []
    for attribute in PLAIN_NAMES:
        named = getattr(keys, attribute)
        if named is False:
            columns[attribute] = []
        elif named:
            columns[attribute] = [table.require(attribute, key=attribute, named=named)]
        else:
            guessed.append(attribute)
    # A column that is named as the height is not also the storeys. Words, though, may tell both a use and a type.
    taken = {column for name in ("storeys", "height", "year") for column in columns.get(name, [])}
    for attribute in guessed:
        usual = _usual_vulnerability(table, keys) if attribute == "vulnerability" else _usual_columns(table, attribute)
        columns[attribute] = [column for column in usual if column not in taken]
    used = {column for chosen in columns.values() for column in chosen}
    columns["material"] = _materials_beside_classes(columns, keys)
    for attribute in guessed:
        if attribute in LIKELY_WORDS:
            _warn_of_unused(table, attribute, used)
    return columns
