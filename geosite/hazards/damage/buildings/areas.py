"""The census section and the district in which each building stands."""

from typing import Any

import numpy as np

from geosite._arrays import Ints
from geosite.errors import InputError, listing, warn
from geosite.grid.polygons import PolygonIndex
from geosite.grid.sites import Sites
from geosite.hazards.damage.assumptions.shares import read_shares
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.stock import Shares
from geosite.io.numbers_in_words import agreeing, counted
from geosite.io.tables.ids import id_column, joining_column, match_ids
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table, plain_name
from geosite.io.text import label_of
from geosite.io.vectors.reading import polygons_in, read_vectors
from geosite.layers.layer import Context

_SECTION = ("section", "nsez", "sezione", "seccion", "tract")


def _polygon_names(source: Any, role: str, column: str, centres: Sites, context: Context) -> np.ndarray:
    """The name of the polygon that holds each centre, or ""."""
    label = label_of(source, f"the {role}s")
    features = read_vectors(source, label)
    table = read_table(features, label)
    texts = np.array(table.texts(table.require(role, key=role, named=column)))
    polygons, feature = polygons_in(features, label, context.area)
    names, name_of_polygon = np.unique(texts[feature], return_inverse=True)
    index = PolygonIndex(polygons, name_of_polygon)
    if contested := index.share_contested(context.grid.thinned(1000)):
        warn(f"{label}: {role}s overlap on {100 * contested:.2g} % of the map. The smaller polygon counts there.")
    return np.array([*names.tolist(), ""], dtype=object)[index.labels_at(centres)]


def _section_column(table: Table, like: str, ids: np.ndarray, named: str | None) -> str:
    has_namesake = bool(table.matching(plain_name(like).__eq__))
    if named is None and (has_namesake or id_column(table, _SECTION, what="the section", key="shares_section")):
        return joining_column(table, _SECTION, ids, what="the section", like=like)
    return table.require("the section", key="shares_section", named=named)


def shares_and_sections(keys: DamageKeys, centres: Sites, context: Context) -> tuple[Shares, Ints]:
    """The study's shares, and each building's row of them, which is -1 for those of all sections together."""
    section = np.full(len(centres), -1)
    if keys.shares is None:
        return {}, section
    table = read_table(keys.shares, "the shares")
    if keys.section is None:
        return read_shares(table, np.full(len(table), -1), 0), section
    own_ids = _polygon_names(keys.sections, "section", keys.section, centres, context)
    column = _section_column(table, keys.section, own_ids, keys.shares_section)
    listed_ids, section_of_row = np.unique(table.texts(column), return_inverse=True)
    row_of = {name: row for row, name in enumerate(listed_ids.tolist())}
    spelling = match_ids(own_ids, row_of)
    section = np.array([row_of[spelling[name]] if name in spelling else -1 for name in own_ids])
    unlisted = listing(sorted(set(own_ids[section < 0]) - {""}), 4)
    if (section < 0).all():
        raise InputError(
            f"{table.label}: no {column} ({listing(listed_ids, 4)}) is the {keys.section} of a section with buildings "
            f"({unlisted or 'there is none'}). Check sections and shares_section."
        )
    if outside := (section < 0).sum():
        lacking = f" It lacks the sections {unlisted}." if unlisted else ""
        warn(
            f"{counted(outside, 'building lies', 'buildings lie')} in no section of {table.label}, and "
            f"{agreeing(outside, 'takes', 'take')} the shares of all sections together.{lacking}"
        )
    return read_shares(table, section_of_row, listed_ids.size), section


def districts_of(
    keys: DamageKeys, table: Table, rows: np.ndarray, centres: Sites, context: Context
) -> np.ndarray | None:
    """Each analysed building's district, from polygons or from a column of its own."""
    if keys.district is None:
        return None
    if keys.districts is not None:
        districts = _polygon_names(keys.districts, "district", keys.district, centres, context)
    else:
        column = table.require("the district", key="district", named=keys.district)
        districts = np.array(table.texts(column), dtype=object)[rows]
    if without := np.sum(districts == ""):
        lacking = counted(without, "building has no district, and is", "buildings have no district, and are")
        warn(f'{table.label}: {lacking} totalled as "(none)".')
    return districts
