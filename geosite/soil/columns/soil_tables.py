"""Tables of soil profiles for site response, and of their tabulated curves."""

from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, concerning, listing, warn
from geosite.io.tables.ids import id_column
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.io.text import as_source
from geosite.soil.columns.column import Soil, SoilProfile
from geosite.soil.columns.curves import Linear, Tabulated
from geosite.soil.columns.soils import PI_AS_FRACTION, PROPERTY_LIMITS, joined, model_key, soil_of
from geosite.soil.profile_tables import (
    PROFILE_COLUMNS,
    PROFILE_ID,
    PROFILE_SUBJECTS,
    WEIGHT_COLUMNS,
    damping_column,
    fractions,
    profile_from,
    split_profiles,
)

_MODEL_COLUMN = "(soil_)?model"
_PROPERTY_COLUMNS = {
    "pi": "pi(_percent)?|plasticity_index",
    "ocr": "ocr",
    "cu": "cu|uniformity_coefficient",
    "d50_mm": "d50(_mm)?",
    "k0": "k_?0",
    "mean_stress_kpa": "mean_stress(_kpa)?",
    "strength_kpa": "((undrained_)?(shear_)?strength|su|tau_max)(_kpa)?|cu_kpa",
    "sd_ln_vs": "sd_ln_vs",
    "pi_sd": "pi_sd",
    "ocr_sd": "ocr_sd",
    "cu_sd": "cu_sd",
    "d50_mm_sd": "d50(_mm)?_sd(_mm)?",
}
_USED_COLUMNS = "|".join([PROFILE_COLUMNS, *PROFILE_ID, _MODEL_COLUMN, *_PROPERTY_COLUMNS.values()])


def read_curves(source: Any) -> dict[str, Tabulated]:
    """A user's own curves by name, from a table with a row for each strain of each."""
    table = read_table(source, "the curves")
    strain_column = table.require("strain", "strain(_(percent|pct|fraction))?")
    modulus_column = table.require("G/Gmax", "modulus(_ratio)?|g_?gmax|g_over_gmax")
    name_column = table.require("the curve's name", "model|name|soil")
    curves = {}
    for name, rows in split_profiles(table, name_column).items():
        strain = fractions(rows, strain_column)
        modulus = rows.numbers(modulus_column)
        damping = damping_column(rows)
        rows.refuse(~(np.diff(strain, prepend=0) > 0), f"{strain_column} does not rise from above zero. Sort the rows.")
        rows.refuse(strain > 0.2, f"{strain_column} is over 0.2. Give a fraction, or call the column strain_percent.")
        rows.refuse(
            ~((modulus > 0) & (modulus <= 1)),
            f"{modulus_column} is not above 0 and up to 1. Give a fraction, not percent.",
        )
        rows.refuse(np.isnan(damping), "damping is missing. Give it as a fraction.")
        curves[model_key(name)] = Tabulated(tuple(strain), tuple(modulus), tuple(damping))
    return curves


def _properties(table: Table) -> dict[str, Floats]:
    """Each property by row; NaN where it is not given."""
    properties = {"damping": damping_column(table)}
    for name, pattern in _PROPERTY_COLUMNS.items():
        column = table.find(name, pattern)
        values = table.numbers(column) if column else np.full(len(table), np.nan)
        low, high = PROPERTY_LIMITS[name]
        if low > 0:
            # A zero in a property that cannot be zero is how some tables say "does not apply".
            values[values == 0] = np.nan
        table.refuse((values < low) | (values > high), f"{column} is not from {low:g} to {high:g}. Check its unit.")
        properties[name] = values
    table.refuse((properties["pi"] > 0) & (properties["pi"] < 1), PI_AS_FRACTION)
    return properties


def _soils(table: Table, curves: dict[str, Tabulated], k0: float) -> list[Soil]:
    properties = _properties(table)
    model_names = table.texts(table.require("the soil model", _MODEL_COLUMN))
    soils = []
    for row, model_name in enumerate(model_names):
        given = {name: float(values[row]) for name, values in properties.items() if not np.isnan(values[row])}
        with concerning(f"{table.label}, row {table.row_numbers[row]}"):
            soils.append(soil_of(model_name, given, curves, k0))
    return soils


def _check_weights(table: Table) -> None:
    """Weights are given for all rows or for none."""
    columns = table.matching(WEIGHT_COLUMNS)
    if not columns:
        warn(f"{table.label} has no unit_weight_knm3, so density follows from velocity (Boore 2016).")
    for column in columns:
        if np.isnan(table.numbers(column)).any():
            raise InputError(f"{table.label}: {column} is missing in some rows. Fill it in.")


def _warn_of_idle_damping(table: Table, soils: list[Soil]) -> None:
    is_nonlinear = np.array([not isinstance(soil.model, Linear) for soil in soils])
    idle = is_nonlinear & (damping_column(table) > 0)
    if idle.any():
        warn(
            f"{table.label}, {table.rows_where(idle)}: damping is not used, as the soil's curves give it. "
            'Leave it empty, or make the model "linear".'
        )


def soil_profile_from(
    table: Table, curves: dict[str, Tabulated], water_table_m: float | None, k0: float, named_by: str = ""
) -> SoilProfile:
    """From the rows of one profile, whose last is the half-space. `named_by` is the column of its ID."""
    if len(table) < 2:
        table.refuse(np.array([True]), "a profile needs a layer, and below it a row for the half-space. Add one.")
    velocities = profile_from(table)
    soils = _soils(table, curves, k0)
    profile = joined(table.label, velocities, soils, water_table_m)
    _check_weights(table)
    _warn_of_idle_damping(table, soils)
    table.warn_of_unused([named_by, *table.matching(_USED_COLUMNS)])
    if not isinstance(soils[-1].model, Linear) and np.isfinite(velocities.thickness_m[-1]):
        warn(
            f"{table.label}, row {table.row_numbers[-1]}: the last row is the elastic half-space, so its thickness and "
            "nonlinear curves are not used. If it is soil, add a row for the rock below."
        )
    return profile


def read_soil_profile(
    source: Any, curves: Any, water_table_m: float | None, k0: float = 0.5
) -> tuple[str, SoilProfile]:
    """What messages call a file or DataFrame, and its one profile."""
    table = read_table(as_source(source), "the profile")
    column = id_column(table, PROFILE_SUBJECTS, what="the profile's ID", key=None, groups_rows=True)
    if len(names := split_profiles(table, column)) > 1:
        raise InputError(
            f"{table.label} holds several profiles ({listing(names)}), as its column {column} says. "
            "Give the rows of one, or remove that column."
        )
    tabulated = {} if curves is None else read_curves(as_source(curves))
    return table.label, soil_profile_from(table, tabulated, water_table_m, k0)
