"""The ground that one building covers, from a column of areas, for rows that have no footprint."""

import re

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.errors import InputError, warn
from geosite.hazards.damage.buildings.counts import growth_with_count
from geosite.hazards.damage.buildings.remarks import Remarks
from geosite.hazards.damage.keys import DamageKeys
from geosite.io.tables.table import Table, plain_name

_SQUARE_FOOT_M2 = 0.3048**2
_CREDIBLE_M2 = (4, 50_000)
_LARGEST_USUAL_MEDIAN_M2 = 600  # above it, areas without a unit are likelier in square feet

# Patterns of plain names.
_METRES = "m2|sq_?m|mq|in_meters"
_FEET = "ft2|sq_?ft|sf"
_UNIT = f"(_?({_METRES}|{_FEET}))?"
_FOOTPRINT = rf"(total_?)?((footprint|plan|ground|ground_?floor)_?area{_UNIT}|footprint_({_METRES}|{_FEET}))"
_OPEN_BUILDINGS = "area_in_meters"  # Google's name for the footprint's area
_FLOOR_AREA = rf"((total|gross)_?(floor_?)?area|floor_?area|gfa){_UNIT}|sq_?ft"
_LIKELY = r"^(area|superficie|surface|fl(ae|ä)che)(?!_(id|code|name|per_dwelling))(_|$)"


def _area_column(table: Table, keys: DamageKeys) -> str | None:
    if keys.area is not None:
        return table.require("area", key="area", named=keys.area) if keys.area else None
    column = next(iter(table.matching(f"{_FOOTPRINT}|{_OPEN_BUILDINGS}") + table.matching(_FLOOR_AREA)), None)
    if column is None:
        remedy = 'If it is that of the footprint, name it with area = "..."; if not, add area = false.'
        table.warn_of_likely("the area", _LIKELY, used=[], remedy=remedy)
    return column


def _is_total(column: str, areas: Floats, counts: Floats) -> bool:
    """Of all the row's buildings, as its name says or its numbers show."""
    return "total" in plain_name(column) or growth_with_count(areas, counts) > 0.5


def _footprints_m2(table: Table, column: str, counts: Floats, storeys: Floats) -> tuple[Floats, str]:
    """And how the column was read, in words."""
    name = plain_name(column)
    areas = table.numbers(column)
    reading = column
    if re.search(f"({_FEET})$", name):
        areas = areas * _SQUARE_FOOT_M2
        reading += " in ft²"
    else:
        reading += " in m²"
    if np.any(counts != 1) and _is_total(column, areas, counts):
        areas = areas / np.where(counts > 0, counts, np.nan)
        reading += ", divided by the count"
    if re.fullmatch(_FLOOR_AREA, name):
        areas = areas / storeys
        reading += ", divided by the storeys"
    return areas, reading


def _may_be_square_feet(column: str, areas_m2: Floats) -> bool:
    has_unit = re.search(f"({_METRES}|{_FEET})$", plain_name(column))
    given_m2 = areas_m2[areas_m2 > 0]
    return not has_unit and given_m2.size > 0 and bool(np.median(given_m2) > _LARGEST_USUAL_MEDIAN_M2)


def read_plan_areas(
    table: Table, keys: DamageKeys, wanted: Mask, counts: Floats, storeys: Floats, remarks: Remarks
) -> tuple[Floats, dict[str, str]]:
    """In m², NaN where the file does not tell; and under "plans" the column that was read, if one was."""
    unknown = np.full(len(table), np.nan)
    column = _area_column(table, keys)
    if column is None:
        return unknown, {}
    try:
        areas_m2, reading = _footprints_m2(table, column, counts, storeys)
    except InputError as error:
        if keys.area:
            raise
        warn(f"{error} As it is, {column} is not used.")  # it was only a guess, and the study can do without
        return unknown, {}
    if not keys.area and _may_be_square_feet(column, areas_m2):
        warn(
            f"{table.label}: {column} is not used, as it is large for square metres. If it is in them, add "
            f'area = "{column}"; if it is in square feet, call it {column}_ft2.'
        )
        return unknown, {}
    least_m2, most_m2 = _CREDIBLE_M2
    absurd = (areas_m2 < least_m2) | (areas_m2 > most_m2)
    remarks.note(wanted & absurd, f"an area that makes a footprint not from {least_m2} to {most_m2:,} m² is ignored")
    return np.where(absurd, np.nan, areas_m2), {"plans": reading}
