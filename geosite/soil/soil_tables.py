"""Tables of soil profiles for site response, and of their tabulated curves."""

import re
from dataclasses import fields, replace
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.io.table import Table, plain_name, read_table
from geosite.io.text import as_source
from geosite.soil.column import Soil, SoilProfile
from geosite.soil.curves import Darendeli, IshibashiZhang, Linear, Menq, Tabulated
from geosite.soil.profile_tables import (
    PROFILE_COLUMNS,
    PROFILE_ID,
    WEIGHT_COLUMNS,
    damping_column,
    profile_from,
    split_profiles,
)

_MODELS: dict[str, type] = {"darendeli": Darendeli, "menq": Menq, "ishibashi_zhang": IshibashiZhang, "linear": Linear}
_MODEL = "(soil_)?model"
# Each property's other names, and its limits.
_PROPERTIES = {
    "pi": (r"pi(_percent)?|plasticity_index", 0, 200),
    "ocr": ("ocr", 1, 50),
    "cu": ("cu|uniformity_coefficient", 1, 200),
    "d50_mm": ("d50(_mm)?", 0.01, 100),
    "k0": ("k_?0", 0.2, 4),
    "mean_stress_kpa": ("mean_stress(_kpa)?", 0.1, 1e5),
    "strength_kpa": ("((undrained_)?(shear_)?strength|su|tau_max)(_kpa)?|cu_kpa", 1, 1e5),
    "sd_ln_vs": ("sd_ln_vs", 0, 1),
    "pi_sd": ("pi_sd", 0, 50),
    "ocr_sd": ("ocr_sd", 0, 10),
    "cu_sd": ("cu_sd", 0, 50),
    "d50_mm_sd": ("d50(_mm)?_sd(_mm)?", 0, 20),
}


def _model_key(name: str) -> str:
    return re.sub(r"^ishibashi.*zhang$", "ishibashi_zhang", plain_name(name))


def read_curves(source: Any) -> dict[str, Tabulated]:
    table = read_table(source, "the curves")
    strain_column = table.require("strain", "strain(_(percent|pct|fraction))?")
    in_percent = "%" in strain_column or plain_name(strain_column).endswith(("percent", "pct"))
    modulus_column = table.require("G/Gmax", "modulus(_ratio)?|g_?gmax|g_over_gmax")
    curves = {}
    for name, rows in split_profiles(table, table.require("the curve's name", "model|name|soil")).items():
        strain, modulus = rows.numbers(strain_column) / (100 if in_percent else 1), rows.numbers(modulus_column)
        damping = damping_column(rows)
        rows.refuse(~(np.diff(strain, prepend=0) > 0), f"{strain_column} does not rise from above zero. Sort the rows.")
        rows.refuse(strain > 0.2, f"{strain_column} is over 0.2. Give a fraction, or call the column strain_percent.")
        rows.refuse(
            ~((modulus > 0) & (modulus <= 1)),
            f"{modulus_column} is not above 0 and up to 1. Give a fraction, not percent.",
        )
        rows.refuse(np.isnan(damping), "damping is missing. Give it as a fraction.")
        curves[_model_key(name)] = Tabulated(tuple(strain), tuple(modulus), tuple(damping))
    return curves


def _properties(table: Table) -> dict[str, Floats]:
    found = {"damping": damping_column(table)}
    for name, (pattern, low, high) in _PROPERTIES.items():
        column = table.find(name, pattern)
        found[name] = values = table.numbers(column) if column else np.full(len(table), np.nan)
        # A zero in a property that cannot be zero is how some tables say "does not apply".
        values[(values == 0) & (low > 0)] = np.nan
        table.refuse((values < low) | (values > high), f"{column} is not from {low:g} to {high:g}. Check its unit.")
    table.refuse(
        (found["pi"] > 0) & (found["pi"] < 1), "pi is under 1. Give the plasticity index in percent: 30, not 0.3."
    )
    return found


def _warn_of_unused(table: Table) -> None:
    table.warn_of_unused(
        table.matching("|".join([PROFILE_COLUMNS, *PROFILE_ID, _MODEL, *(p[0] for p in _PROPERTIES.values())]))
    )


def soil_profile_from(
    table: Table, curves: dict[str, Tabulated], water_table_m: float | None, k0: float
) -> SoilProfile:
    """From the rows of one profile, whose last is the half-space."""
    if len(table) < 2:
        table.refuse(np.array([True]), "a profile needs a layer, and below it a row for the half-space. Add one.")
    velocities, properties = profile_from(table), _properties(table)
    soils = []
    for row, name in enumerate(table.texts(table.require("the soil model", _MODEL))):
        here, key = np.arange(len(table)) == row, _model_key(name)
        given = {name: float(values[row]) for name, values in properties.items() if not np.isnan(values[row])}
        if key not in curves and key not in _MODELS:
            table.refuse(
                here,
                f'"{name}" is an unknown soil model. Give {", ".join([*_MODELS, *curves])}, '
                f"or a name in a table of curves.",
            )
        needed = [] if key in curves else [field.name for field in fields(_MODELS[key])]
        if missing := [need for need in needed if need not in given]:
            table.refuse(here, f"the model {key} needs {' and '.join(missing)}, which is missing. Fill it in.")
        model = curves.get(key) or _MODELS[key](*(given[need] for need in needed))
        own: dict[str, Any] = {
            name: given[name] for name in ("k0", "mean_stress_kpa", "strength_kpa", "sd_ln_vs") if name in given
        }
        index_sd = tuple((need, given[f"{need}_sd"]) for need in needed if given.get(f"{need}_sd"))
        if key == "linear":
            own.pop("strength_kpa", None)
        soils.append(Soil(model, **{"k0": k0} | own, index_sd=index_sd))
    by_weight = [
        isinstance(s.model, Darendeli | Menq | IshibashiZhang) and np.isnan(s.mean_stress_kpa) for s in soils[:-1]
    ]
    if water_table_m is None and any(by_weight):
        warn(f"{table.label}: no water table is given, so mean stress is that of dry ground.")
    if not table.matching(WEIGHT_COLUMNS):
        warn(f"{table.label} has no unit_weight_knm3, so density follows from velocity (Boore 2016).")
    elif empty := [c for c in table.matching(WEIGHT_COLUMNS) if np.isnan(table.numbers(c)).any()]:
        raise InputError(f"{table.label}: {empty[0]} is missing in some rows. Fill it in.")
    _warn_of_unused(table)
    if not isinstance(soils[-1].model, Linear) and np.isfinite(velocities.thickness_m[-1]):
        warn(
            f"{table.label}, row {table.row_numbers[-1]}: the last row is the elastic half-space, so its thickness and "
            "nonlinear curves are not used. If it is soil, add a row for the rock below."
        )
    velocities = replace(velocities, thickness_m=np.append(velocities.thickness_m[:-1], np.inf))
    return SoilProfile(velocities, tuple(soils), np.inf if water_table_m is None else water_table_m)


def read_soil_profile(
    source: Any, curves: Any, water_table_m: float | None, k0: float = 0.5
) -> tuple[str, SoilProfile]:
    """The one profile of a file or DataFrame, and what messages call it."""
    table = read_table(as_source(source), "the profile")
    named_by = table.find("the profile", "zone(_id)?|profile|borehole|boring|cpt|sounding", PROFILE_ID[0])
    if len(names := split_profiles(table, named_by)) > 1:
        raise InputError(f"{table.label} holds several profiles ({listing(names)}). Give the rows of one.")
    tabulated = {} if curves is None else read_curves(as_source(curves))
    return table.label, soil_profile_from(table, tabulated, water_table_m, k0)
