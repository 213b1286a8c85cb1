"""The table of each building's results."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.classes import (
    CLASSES,
    CODE_LEVELS,
    FLOORS,
    MASONRY,
    MATERIAL_OF_CLASS,
    UNREINFORCED_MASONRY,
    is_among,
)
from geosite.hazards.damage.outcome import Damage
from geosite.hazards.damage.products.groups import commonest, drawn_kinds, whole_city
from geosite.hazards.damage.products.losses import losses_of
from geosite.hazards.damage.products.maps import median_state
from geosite.hazards.damage.products.ranges import in_each_state

Columns = dict[str, Any]


def _named(codes: np.ndarray, names: tuple[str, ...]) -> np.ndarray:
    return np.array(names, dtype=object)[codes]


def _sampled_attributes(damage: Damage) -> np.ndarray:
    """For each building, the attributes that its file did not give."""
    texts = [""]
    place = np.zeros(len(damage.city.stock), dtype=int)
    for name, is_unknown in damage.city.stock.unknown.items():
        if name in damage.draws:  # none is, with fragility curves that the file names
            word = "era" if name == "year" else name
            place[is_unknown] += len(texts)
            texts += [f"{text} {word}".strip() for text in texts]
    return _named(place, tuple(texts))


def _response(damage: Damage) -> Columns:
    """Fragility curves give only the chances and the state."""
    draws = damage.draws
    columns: Columns = {}
    if "period_s" in draws:
        columns["period_s"] = np.median(draws["period_s"], axis=1)
    if "drift" in draws:
        columns["drift_mean"] = draws["drift"].mean(axis=1)
        columns["drift_sd_ln"] = np.log(draws["drift"]).std(axis=1, ddof=1)
    columns |= {f"p_{state}": chances for state, chances in zip(STATES[1:], damage.reached, strict=True)}
    columns["damage_state"] = pd.array(median_state(damage.reached), dtype="Int32")
    if "past_ultimate" in draws:
        columns["p_past_ultimate"] = draws["past_ultimate"].mean(axis=1, dtype=np.float32)
    return columns


def usual_kinds(damage: Damage, *wanted: str) -> Columns:
    """The median of each row's drawn storeys, and the commonest of its `wanted` kinds, as far as they were drawn."""
    columns: Columns = {}
    if "storeys" in damage.draws:
        columns["storeys"] = pd.array(np.median(damage.draws["storeys"], axis=1).round(), dtype="Int32")
    kinds = drawn_kinds(damage)
    for kind in filter(kinds.__contains__, wanted):
        codes, names = kinds[kind]
        columns[kind] = _named(commonest(codes, len(names)), names)
    return columns


def _main_results(damage: Damage) -> pd.DataFrame:
    city = damage.city
    columns = {
        **_response(damage),
        **usual_kinds(damage, "material", "era", "sector"),
        "length_m": city.stock.length_m,
        "width_m": city.stock.width_m,
        "azimuth_deg": city.stock.azimuth_deg,
        "sampled": _sampled_attributes(damage),
        **damage.given_shaking,
    }
    if city.districts is not None:
        columns["district"] = city.districts
    return pd.DataFrame(columns, index=city.rows)


def _construction(damage: Damage) -> Columns:
    """The commonest class, and that class's commonest floors and code level, where they bear on it."""
    draws = damage.draws
    columns: Columns = {}
    if "building_class" in draws:
        usual = commonest(draws["building_class"], len(CLASSES))
        of_usual = draws["building_class"] == usual[:, None]
        columns["building_class"] = _named(usual, CLASSES)
        if "floors" in draws:
            floors = _named(commonest(draws["floors"], len(FLOORS), of_usual), FLOORS)
            columns["floor_type"] = np.where(MATERIAL_OF_CLASS[usual] == MASONRY, floors, "")
        if "code_level" in draws:
            levels = _named(commonest(draws["code_level"], len(CODE_LEVELS), of_usual), CODE_LEVELS)
            columns["code_level"] = np.where(is_among(usual, UNREINFORCED_MASONRY), "", levels)
    if "out_of_plane" in draws:
        columns["p_out_of_plane"] = draws["out_of_plane"].mean(axis=1)
    return columns


def _expected_amounts(damage: Damage) -> Columns:
    """The buildings in each state, if some row stands for several, and the losses."""
    city = damage.city
    columns: Columns = {}
    if (city.counts != 1).any():
        in_state = in_each_state(damage.reached) * city.counts
        columns |= {f"expected_{state}": buildings for state, buildings in zip(STATES, in_state, strict=True)}
    every_building = whole_city(damage)
    for loss in losses_of(city):
        members = loss.members(every_building)
        columns[loss.name] = np.zeros(city.rows.size)
        columns[loss.name][members.rows] = loss.expected(members)
    return columns


def _without_clashes(names: pd.Index, others: list[str], suffix: str) -> list[str]:
    """A GeoPackage's names ignore case, and it keeps fid and geom for itself."""
    taken = {"fid", "geom", *(name.casefold() for name in others)}
    free_names = []
    for name in map(str, names):
        while name.casefold() in taken:
            name += suffix
        taken.add(name.casefold())
        free_names.append(name)
    return free_names


def buildings_table(damage: Damage) -> gpd.GeoDataFrame:
    """Every footprint as it was given, with its results or the reason why it has none.

    A user's column gives way to one of the main results. The further results give way to the user's columns.
    """
    city = damage.city
    main = _main_results(damage).reindex(city.features.index)
    main = main.assign(note=city.remarks.notes, reason=city.remarks.reasons)
    if city.keys.synthetic:
        main = main.assign(synthetic=True)
    given_names = _without_clashes(city.features.columns, list(main.columns), "_given")
    further = pd.DataFrame(_construction(damage) | _expected_amounts(damage), index=city.rows)
    further_names = _without_clashes(further.columns, given_names, "_modelled")
    return city.features.set_axis(given_names, axis=1).join(main).join(further.set_axis(further_names, axis=1))
