"""Footprints that are no ordinary buildings: sheds, roofs, ruins, building sites, cellars and parts."""

import numpy as np
import pandas as pd

from geosite._arrays import Floats, Mask
from geosite.hazards.damage.buildings.columns import Columns
from geosite.hazards.damage.buildings.heights import STOREY_HEIGHT_RANGE_M
from geosite.hazards.damage.buildings.remarks import Remarks
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.notations.building_words import height_of, plain_words
from geosite.hazards.damage.notations.use_words import WITHOUT_RESULT, Form, form_of
from geosite.io.tables.table import Table

_LARGEST_SHED_M2 = 20
_STATUS_COLUMNS = r"(pand|building_?)?status|etat(_de_l_objet)?|stato|estado|condition\w*|location|historic"
_STATUSES = (Form.RUIN, Form.UNBUILT, Form.UNDERGROUND)
_FLAG_COLUMNS = {Form.RUIN: "ruins|ruined|demolished", Form.UNDERGROUND: "(is_)?underground|is_undergr"}
_FLOORS_BELOW_COLUMNS = "(building_levels|num_floors)_underground"
_TO_ANALYSE = ". To analyse every footprint as a building, add building_type = false"


def _says(table: Table, pattern: str, *answers: str) -> Mask:
    found = np.zeros(len(table), dtype=bool)
    for column in table.matching(pattern):
        found |= table.each_text(column, lambda text: plain_words(text) in answers, bool)
    return found


def _is_yes(table: Table, pattern: str) -> Mask:
    return _says(table, pattern, "yes", "true", "t", "1")


def _is_part(table: Table) -> Mask:
    """OpenStreetMap's building:part, on a feature that is not also a building."""
    parts = "building_p(art)?"
    if not table.matching(parts):
        return np.zeros(len(table), dtype=bool)
    unset = ("", "no", "false", "0")
    tagged = ~_says(table, parts, *unset)
    return tagged & _says(table, "building", *unset) if table.matching("building") else tagged


def _has_only_cellars(table: Table, storey_columns: list[str]) -> Mask:
    below = table.matching(_FLOORS_BELOW_COLUMNS)
    if not below or not storey_columns:
        return np.zeros(len(table), dtype=bool)
    floors_below, floors_above = (
        table.each_text(column, lambda text: height_of(text)[0]) for column in (below[0], storey_columns[0])
    )
    return (floors_below > 0) & (floors_above == 0)


def _mark_by_other_columns(forms: np.ndarray, table: Table, columns: Columns) -> None:
    forms[_says(table, "building", "no", "false")] = Form.NO_BUILDING
    forms[_says(table, "building", "service")] = Form.SHED  # OpenStreetMap's word for a hut with machinery
    forms[_is_part(table)] = Form.PART
    forms[_has_only_cellars(table, columns["storeys"])] = Form.UNDERGROUND
    for form, pattern in _FLAG_COLUMNS.items():
        forms[_is_yes(table, pattern)] = form
    for column in table.matching(_STATUS_COLUMNS):
        status = table.each_text(column, form_of, object)
        for form in _STATUSES:
            forms[status == form] = form


def read_forms(table: Table, columns: Columns, keys: DamageKeys, remarks: Remarks) -> np.ndarray:
    """Each footprint's Form, or None. Those that the model cannot stand for are given their reason."""
    forms = np.full(len(table), None, dtype=object)
    if keys.building_type is False:
        return forms
    type_columns = columns["building_type"] if keys.building_type else columns["building_type"] + columns["use"]
    for column in dict.fromkeys(type_columns):
        forms = np.where(pd.isna(forms), table.each_text(column, form_of, object), forms)
    _mark_by_other_columns(forms, table, columns)
    for form in WITHOUT_RESULT:
        remarks.exclude(forms == form, form.value, _TO_ANALYSE)
    return forms


def with_small_sheds(forms: np.ndarray, area_m2: Floats, unsized: Mask) -> np.ndarray:
    """A footprint of which nothing is known, and in which no stair would fit beside a room, is a shed."""
    return np.where(pd.isna(forms) & unsized & (area_m2 < _LARGEST_SHED_M2), np.array(Form.SHED), forms)


def with_single_storeys(storeys: Floats, height_m: Floats, forms: np.ndarray, remarks: Remarks) -> Floats:
    low = np.isnan(storeys) & ~(height_m > STOREY_HEIGHT_RANGE_M[1])
    sheds = low & (forms == Form.SHED)
    bungalows = low & (forms == Form.BUNGALOW)
    remarks.note(sheds, f"a shed, a garage, the like, or a footprint under {_LARGEST_SHED_M2} m² is given one storey")
    remarks.note(bungalows, "a bungalow is given one storey")
    return np.where(sheds | bungalows, 1.0, storeys)
