"""One CPT or SPT sounding from its rows, checked."""

from typing import Any, NamedTuple

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.errors import InputError, warn
from geosite.hazards.liquefaction.procedure.triggering import BlowSounding, ConeSounding, Sounding, rod_correction
from geosite.hazards.liquefaction.soundings.reading_columns import (
    CONE,
    CORRECTED_CONE,
    FRICTION,
    PORE,
    ConeColumnError,
    depths_m,
    optional,
    pressure_kpa,
    stated_water_table_m,
    with_log_words_as_numbers,
)
from geosite.hazards.liquefaction.soundings.soil_classes import SampledSoil, classes_in, sampled_soil
from geosite.io.tables.table import Table
from geosite.shaking.measure import G_MPS2
from geosite.soil.profile_tables import density_kgm3

# Beyond these lie only fill values.
_LEAST_KPA = -500
_LARGEST_FRICTION_KPA = 2000
_LARGEST_PORE_KPA = 9000
_LARGEST_CONE_KPA = 99_000
_USUAL_AREA_RATIO = 0.8
_USUAL_WEIGHT_KNM3 = 19.0
_USUAL_ENERGY_PERCENT = 60.0


class CheckedReadings(NamedTuple):
    """A sounding, the numbers of the rows that it does without, and the depths at which each doubt holds."""

    sounding: Sounding
    unusable_rows: list[int]
    doubts: dict[str, Floats]


def _place(table: Table) -> str:
    return f"{table.label}, row {table.row_numbers[0]}"


def _depth_m(table: Table) -> Floats:
    depth_m = depths_m(table)
    table.refuse(
        ~((depth_m >= 0) & (depth_m <= 150)),
        "the depth is missing, or not from 0 to 150 m. Give metres below the surface.",
    )
    table.refuse(
        np.diff(depth_m, prepend=-1) <= 0, "the depth does not increase. Sort each sounding, and remove repeats."
    )
    return depth_m


def _is_given(values: Floats | None) -> bool:
    return values is not None and not np.isnan(values).all()


def _friction_kpa(table: Table, qc: Floats) -> Floats:
    """The sleeve friction, once it and the cone resistance have the sizes that soils give."""
    fs = pressure_kpa(table, "the sleeve friction", FRICTION)
    if fs is None:
        raise ConeColumnError(
            f"{table.label}: no column for the sleeve friction among {table.nearest(FRICTION[0])}. Add fs_kpa."
        )
    if not np.any(fs > 0):
        raise InputError(f"{_place(table)}: this sounding has no sleeve friction. Fill it in, or remove the sounding.")
    typical = np.nanmedian(qc)
    if not 100 <= typical <= 60_000:
        raise ConeColumnError(
            f"{_place(table)}: this sounding's cone resistance is typically {typical / 1000:.3g} MPa, and soils have "
            "0.1 to 60. Correct the unit in the column's name: qc_mpa or qc_kpa."
        )
    percent = 100 * np.median(np.nan_to_num(fs)) / typical
    if not 0.03 <= percent <= 20:
        raise ConeColumnError(
            f"{_place(table)}: this sounding's sleeve friction is typically {percent:.3g} % of its cone resistance. "
            "Check both units."
        )
    return fs


def _cone(table: Table) -> dict[str, Floats] | None:
    """None for an SPT log. Where only qt is given, it serves for qc, and takes no second correction."""
    has_qt = False
    qc = pressure_kpa(table, "the cone resistance", CONE, needs_unit=False)
    if not _is_given(qc):
        qt = pressure_kpa(table, "qt", CORRECTED_CONE, needs_unit=False)
        has_qt = _is_given(qt)
        qc = qt if has_qt else pressure_kpa(table, "the cone resistance", CONE)
    if qc is None or not _is_given(qc):
        return None
    fs = _friction_kpa(table, qc)
    u2 = None if has_qt else pressure_kpa(table, "u2", PORE)
    if u2 is None or not _is_given(u2):
        return {"qc": qc, "qt": qc, "fs": fs}
    area_ratio = optional(table, "area_ratio", _USUAL_AREA_RATIO)
    credible_u2 = np.where((u2 > _LEAST_KPA) & (u2 < _LARGEST_PORE_KPA), u2, 0)
    return {"qc": qc, "qt": qc + (1 - area_ratio) * credible_u2, "fs": fs}


def _is_credible(cone: dict[str, Floats]) -> Mask:
    has_tip = (cone["qc"] > 0) & (cone["qc"] < _LARGEST_CONE_KPA) & (cone["qt"] > 0)
    return has_tip & (cone["fs"] > _LEAST_KPA) & (cone["fs"] < _LARGEST_FRICTION_KPA)


def _blows(table: Table, depth_m: Floats) -> dict[str, Any]:
    counts = {kind: optional(table, kind) for kind in ("n1_60", "n60", "n")}
    kind = next((kind for kind, values in counts.items() if _is_given(values)), None)
    if kind is None:
        raise InputError(f"{_place(table)}: this sounding has no readings. Give qc_mpa (or qt_mpa) and fs_kpa, or n.")
    blows = counts[kind]
    if kind == "n":
        energy = optional(table, "energy_percent", _USUAL_ENERGY_PERCENT)
        rod_m = optional(table, "rod_length_m")
        blows = blows * energy / 60 * rod_correction(np.where(np.isnan(rod_m), depth_m, rod_m))
    return {"blows": blows, "normalised": kind == "n1_60"}


def _soil(table: Table) -> SampledSoil:
    fines = optional(table, "fines_percent")
    if 0 < np.nan_to_num(fines).max() < 1:
        raise InputError(f"{_place(table)}: fines are under 1 throughout. Give percent: 15, not 0.15.")
    classes = classes_in(table)
    if any(np.isnan(percent) and soil is None for percent, soil in zip(fines, classes, strict=True)):
        warn(f"{table.label}: fines_percent is taken as 0 where none is given.")
    if any(np.isnan(percent) and soil is not None for percent, soil in zip(fines, classes, strict=True)):
        warn(f"{table.label}: where fines_percent is blank, it is taken as the least that the soil class allows.")
    return sampled_soil(classes, plasticity=optional(table, "pi"), fines_percent=fines)


def read_sounding(table: Table) -> CheckedReadings:
    if not len(table):
        raise InputError(f"{table.label}: this sounding has no readings in the soil. Remove it.")
    table = with_log_words_as_numbers(table)
    depth_m = _depth_m(table)
    weight = density_kgm3(table) * G_MPS2 / 1000
    table.refuse(weight <= 10, "the unit weight is 10 kN/m³ or less. Give the total weight, not the submerged one.")
    kind: type[Sounding]
    readings: dict[str, Any]
    doubts: dict[str, Mask] = {}
    if (cone := _cone(table)) is not None:
        kind = ConeSounding
        readings = cone
        usable = _is_credible(cone)
    else:
        kind = BlowSounding
        readings = _blows(table, depth_m)
        soil = _soil(table)
        readings |= {"fines_percent": soil.fines_percent, "clay_like": soil.clay_like}
        doubts = soil.doubts
        usable = ~np.isnan(readings["blows"])
        if np.isnan(weight).any():
            warn(f"{table.label}: unit_weight_knm3 is taken as {_USUAL_WEIGHT_KNM3:g} where an SPT gives none.")
        weight = np.nan_to_num(weight, nan=_USUAL_WEIGHT_KNM3)
    unusable_rows = table.row_numbers[~usable & (depth_m > 0)].tolist()
    usable &= depth_m > 0  # a reading at the surface stands for no soil, and bears no stress
    if usable.sum() < 2:
        raise InputError(f"{_place(table)}: a sounding needs two readings or more. Remove it.")
    readings = {name: value[usable] if np.ndim(value) else value for name, value in readings.items()}
    return CheckedReadings(
        sounding=kind(depth_m[usable], weight[usable], stated_water_table_m(table), **readings),
        unusable_rows=unusable_rows,
        doubts={doubt: depth_m[holds & usable] for doubt, holds in doubts.items() if np.any(holds & usable)},
    )
