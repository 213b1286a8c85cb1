"""Tables of velocity profiles, a row a layer."""

from dataclasses import replace
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, concerning, warn
from geosite.io.table import Table, plain_name, read_table
from geosite.io.text import as_source
from geosite.shaking.measure import G_MPS2
from geosite.soil.profile import LARGEST_DAMPING, Profile

LENGTHS = {"": 1.0, "_m": 1.0, "_ft": 0.3048, "_km": 1000.0}
_SPEEDS = {
    "": 1.0,
    "_mps": 1.0,
    "_m_s": 1.0,
    "_m_sec": 1.0,
    "_ft_s": 0.3048,
    "_fps": 0.3048,
    "_km_s": 1e3,
    "_kmps": 1e3,
}
_DENSITIES = {"": 1.0, "_kgm3": 1.0, "_kg_m3": 1.0, "_gcm3": 1e3, "_g_cm3": 1e3, "_g_cc": 1e3, "_t_m3": 1e3}
_WEIGHTS = dict.fromkeys(("", "_knm3", "_kn_m3"), 1000 / G_MPS2)
_ENDLESS = {"inf", "infinity", "∞", "halfspace", "half-space", "half space"}
_THICKNESS, _TOP = "(layer_)?thickness|thick|h", "top|depth_top|top_depth|depth_to_top"
_BOTTOM, _VELOCITY = "bottom|base|depth_bottom|bottom_depth|depth_to_bottom", "v_?s|velocity|shear_(wave_)?velocity"
_WEIGHT, _DENSITY = "(total_|bulk_)?unit_?(weight|wt)|gamma(_(t|total|sat))?", "(bulk_)?density|rho"
_DAMPING = "damping(_(ratio|fraction|percent|pct))?"
PROFILE_ID = (
    r"(profile|station|site|zone|borehole|boring|cpt|sounding)_?(id|code|no|number)",
    "id|profile|zone|borehole|boring|cpt|sounding",
    "station|site|name",
)


def with_units(stem: str, units: dict[str, float]) -> str:
    return f"({stem})({'|'.join(units)})"


WEIGHT_COLUMNS = f"{with_units(_WEIGHT, _WEIGHTS)}|{with_units(_DENSITY, _DENSITIES)}"
PROFILE_COLUMNS = "|".join(
    [with_units(f"{_THICKNESS}|{_TOP}|{_BOTTOM}", LENGTHS), with_units(_VELOCITY, _SPEEDS), WEIGHT_COLUMNS, _DAMPING]
)


def quantity(table: Table, what: str, stem: str, units: dict[str, float]) -> Floats | None:
    """A column in SI units, converted as the ending of its name says."""
    column = table.find(what, with_units(stem, units))
    if column is None:
        return None
    ending = max((ending for ending in units if plain_name(column).endswith(ending)), key=len)
    cells = table.cells.copy()
    cells[[text.casefold() in _ENDLESS for text in table.texts(column)], table.header.index(column)] = ""
    return replace(table, cells=cells).numbers(column) * units[ending]


def _thickness_m(table: Table) -> Floats:
    thickness = quantity(table, "thickness", _THICKNESS, LENGTHS)
    top = quantity(table, "the top", _TOP, LENGTHS)
    bottom = quantity(table, "the bottom", _BOTTOM, LENGTHS)
    if thickness is None and bottom is not None:
        thickness = np.diff(bottom, prepend=0.0)
    if thickness is None and top is not None:
        thickness = np.diff(top, append=np.nan)
    if thickness is None:
        raise InputError(f"{table.label}: no column for thickness. Add thickness_m, top_m or bottom_m.")
    above_last = np.arange(len(table)) < len(table) - 1
    table.refuse(
        (above_last & ~(thickness > 0)) | (thickness < 0),
        "the thickness is not positive. Correct it; only a profile's last row, its half-space, may have none.",
    )
    if top is not None:
        expected = np.concatenate([[0.0], top[:-1] + thickness[:-1]])
        table.refuse(
            ~(np.abs(top - expected) <= 0.051),
            "the layer does not start where the one above ends, or at 0. Sort the rows and fill gaps.",
        )
    return np.where(thickness > 0, thickness, np.inf)


def profile_from(table: Table, default_damping: float = 0.0) -> Profile:
    """From the rows of one profile."""
    thickness_m = _thickness_m(table)
    vs_mps = quantity(table, "the velocity", _VELOCITY, _SPEEDS)
    if vs_mps is None:
        raise InputError(f"{table.label}: no column for the shear-wave velocity. Add vs_mps.")
    table.refuse(~(vs_mps > 0), "the velocity is missing, zero or negative. Correct it.")
    table.refuse((vs_mps < 10) | (vs_mps > 5000), "the velocity is not from 10 to 5,000 m/s. Give it in m/s.")
    damping = damping_column(table)
    damping[np.isnan(damping)] = default_damping
    return Profile(thickness_m, vs_mps, density_kgm3=density_kgm3(table), damping=damping)


def density_kgm3(table: Table) -> Floats:
    """From a unit weight or a density; NaN where none is given."""
    density = quantity(table, "the unit weight", _WEIGHT, _WEIGHTS)
    density = quantity(table, "the density", _DENSITY, _DENSITIES) if density is None else density
    density = np.full(len(table), np.nan) if density is None else density
    table.refuse(
        (density < 500) | (density > 4000),
        "the weight is no soil's. Name its unit: unit_weight_knm3, density_kgm3 or density_gcm3.",
    )
    return density


def damping_column(table: Table) -> Floats:
    """A fraction; NaN where none is given."""
    column = table.find("damping", _DAMPING)
    if column is None:
        return np.full(len(table), np.nan)
    in_percent = "%" in column or plain_name(column).endswith(("percent", "pct"))
    damping = table.numbers(column) / (100 if in_percent else 1)
    table.refuse(
        (damping < 0) | (damping > LARGEST_DAMPING),
        f"{column} is not from 0 to 0.3. Give a fraction, not percent: 0.02 for 2 %.",
    )
    return damping


def split_profiles(table: Table, id_column: str | None) -> dict[str, Table]:
    """The rows of each profile, in the order met."""
    if id_column is None:
        return {"": table}
    names = np.array(table.texts(id_column))
    table.refuse(names == "", f"{id_column} is empty. Fill it in for every row.")
    if (1 + (names[1:] != names[:-1]).sum()) > len(set(names)):
        warn(f"{table.label}: the rows of one {id_column} are not all together. They are joined in the file's order.")
    return {name: table.take(names == name) for name in dict.fromkeys(names.tolist())}


def read_profiles(source: Any) -> dict[str, Profile]:
    """The profiles of a file or DataFrame, by their `profile_id`; without that column, one profile named ""."""
    table = read_table(as_source(source), "the profiles")
    with concerning(table.label):
        return {
            name: profile_from(rows)
            for name, rows in split_profiles(table, table.find("the profile", *PROFILE_ID[:2])).items()
        }
