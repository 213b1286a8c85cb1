"""What the columns of material, vulnerability and design level say of each building, each on its own."""

import re

import numpy as np

from geosite._arrays import Mask
from geosite.errors import InputError, listing, warn
from geosite.hazards.damage.buildings.cell_texts import examples, first_values, note_unread, where
from geosite.hazards.damage.buildings.columns import is_blank
from geosite.hazards.damage.buildings.remarks import Remarks
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.notations.building_words import plain_words, says_nothing
from geosite.hazards.damage.notations.hazus import design_level_of
from geosite.hazards.damage.notations.reading import (
    HAZUS,
    LETTERS,
    is_ambiguous,
    material_facts,
    notation_of_ambiguous,
    vulnerability_facts,
)
from geosite.io.tables.table import Table, plain_name

_FACADE_COLUMNS = r"building_(m|material|\d)"  # OpenStreetMap defines this tag as the outer surface
_DESIGN_LEVEL_COLUMNS = r"(seismic_?|eq_?)?(design|code)_?level"
_READINGS = {
    LETTERS: "Italy's subclasses of EMS-98 class C (C1 masonry, C2 concrete)",
    HAZUS: "Hazus types (C1 concrete frames, C2 concrete walls)",
}
_TO_TELL_APART = 'Write "Hazus C2" or "EMS C2" in the cells, or call the column hazus_type or ems98.'


def _material_of(text: str) -> str | None:
    facts = material_facts(text)
    return facts.material if facts else None


def _understood(text: str) -> float:
    return 1.0 if material_facts(text) else np.nan


def _without_facings(
    table: Table, columns: list[str], texts: np.ndarray, settled: Mask, tall: Mask, remarks: Remarks
) -> np.ndarray:
    """The texts, blank where they tell only of the outer walls. `settled` buildings have a class from elsewhere."""
    facades = [column for column in columns if re.fullmatch(_FACADE_COLUMNS, plain_name(column))]
    if not facades:
        return texts
    stated, _ = first_values(table, [column for column in columns if column not in facades], _understood)
    by_facade = np.isnan(stated) & where(texts, _material_of)
    is_masonry = where(texts, lambda text: _material_of(text) == "masonry")
    skin = by_facade & ~settled & ((tall & is_masonry) | where(texts, lambda text: "metal" in plain_words(text)))
    remarks.note(skin, "metal, or masonry on a tall building, is taken as a facing, and the material as unknown")
    if (by_facade & ~skin & ~settled).any():
        warn(
            f"{table.label}: {listing(facades)} is taken as the structure's material, though in OpenStreetMap it is "
            "that of the outer walls. To sample the material instead, add material = false."
        )
    return np.where(skin | (by_facade & settled), "", texts)


def material_texts(
    table: Table, columns: list[str], class_texts: np.ndarray, tall: Mask, keys: DamageKeys, remarks: Remarks
) -> np.ndarray:
    """Each row's first cell of material that is understood, or ""."""
    understood, texts = first_values(table, columns, _understood)
    note_unread("material", np.isnan(understood), texts, remarks)
    texts = np.where(np.isnan(understood), "", texts)
    if keys.material:
        return texts
    settled = where(class_texts, lambda text: not is_ambiguous(text) and _material_of(text))
    return _without_facings(table, columns, texts, settled, tall, remarks)


def check_understood(table: Table, column: str, texts: np.ndarray, keys: DamageKeys, remarks: Remarks) -> None:
    """With the user's own fragility curves, the texts may be the names of those curves."""
    if keys.fragility is not None:
        return
    understood = where(texts, lambda text: vulnerability_facts(text, None))
    unread = ~understood & ~where(texts, says_nothing)
    if not understood.any():
        found = f"is not understood{examples(texts[unread])}" if unread.any() else "is empty"
        raise InputError(
            f"{table.label}: the vulnerability in {column} {found}. Give EMS-98 letters (B), GEM taxonomy strings "
            "(MUR+STRUB/LWAL/H:2), Hazus types (URML) or words (rubble stone); or give curves of these names with "
            "fragility; or read no classes, with vulnerability = false."
        )
    note_unread("vulnerability", unread, texts, remarks)


def reading_of_ambiguous(
    table: Table, column: str, texts: np.ndarray, materials: np.ndarray, keys: DamageKeys, remarks: Remarks
) -> str | None:
    """The notation in which this column's C1 and C2 are read, which the user is told."""
    ambiguous = where(texts, is_ambiguous)
    if not ambiguous.any():
        return None
    cells = [(text, _material_of(material)) for text, material in set(zip(texts, materials, strict=True))]
    notation = notation_of_ambiguous(column, cells)
    if keys.fragility is not None:
        return notation  # the texts name curves
    if notation:
        warn(f"{table.label}: C1 and C2 in {column} are read as {_READINGS[notation]}.")
        return notation
    doubt = f"{table.label}: C1 and C2 in {column} may be {' or '.join(_READINGS.values())}. {_TO_TELL_APART}"
    if keys.vulnerability:
        raise InputError(doubt)
    warn(doubt)  # the column was only a guess, and the study can do without
    remarks.note(ambiguous, "the class is drawn from those of both readings of C1 or C2")
    return None


def design_levels(table: Table, keys: DamageKeys, remarks: Remarks) -> tuple[np.ndarray, list[str]]:
    """Each row's code level or "", from a column such as Hazus's DesignLevel, and that column if there is one."""
    candidates = [] if keys.vulnerability is False else table.matching(_DESIGN_LEVEL_COLUMNS)
    for column in candidates:
        levels = table.each_text(column, lambda text: design_level_of(text) or "", object)
        texts = table.each_text(column, lambda text: "" if is_blank(text) else text, object)
        note_unread("design level", levels == "", texts, remarks)
        if (levels != "").any():
            return levels, [column]
    return np.full(len(table), "", dtype=object), []
