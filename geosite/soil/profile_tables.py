"""Tables of velocity profiles, with a row for each layer."""

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import InputError, concerning, warn
from geosite.io.tables.column_names import says_percent
from geosite.io.tables.ids import id_column, id_patterns
from geosite.io.tables.quantities import has_foot_mark, quantity, with_units
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.io.tables.units import DENSITIES_KGM3, LENGTHS_M, SPEEDS_MPS, WEIGHTS_KGM3
from geosite.io.text import as_source
from geosite.soil.profile import LARGEST_DAMPING, Profile

TableSource: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | pd.DataFrame

# The endings of a column's name, each with its factor to m, m/s or kg/m³.
LENGTHS = {"": 1.0} | LENGTHS_M
_SPEEDS = {"": 1.0} | SPEEDS_MPS
_DENSITIES = {"": 1.0} | DENSITIES_KGM3
_WEIGHTS = {"": WEIGHTS_KGM3["_knm3"]} | WEIGHTS_KGM3

_DEPTH_ROUNDING_M = 0.051  # depths are often rounded to a tenth of a metre

# The names of columns, without their units.
_THICKNESS = "(layer_)?thickness|thick|h"
_TOP = "top|depth_top|top_depth|depth_to_top"
_BOTTOM = "bottom|base|depth_bottom|bottom_depth|depth_to_bottom"
_FROM = "(depth_)?from|from_depth"
_TO = "(depth_)?to|to_depth"
_VELOCITY = "v_?s|velocity|shear_(wave_)?velocity"
_WEIGHT = "(total_|bulk_)?unit_?(weight|wt)|gamma(_(t|total|sat))?"
_DENSITY = "(bulk_)?density|rho"
_DAMPING = "damping(_(ratio|fraction|percent|pct))?"

# What the column that tells profiles apart may be named for, the likeliest first.
PROFILE_SUBJECTS = ("profile", "borehole", "boring", "cpt", "sounding", "zone", "station", "site", "sta")
PROFILE_ID = tuple(id_patterns(PROFILE_SUBJECTS))


WEIGHT_COLUMNS = f"{with_units(_WEIGHT, _WEIGHTS)}|{with_units(_DENSITY, _DENSITIES)}"
PROFILE_COLUMNS = "|".join(
    [
        with_units(f"{_THICKNESS}|{_TOP}|{_BOTTOM}|{_FROM}|{_TO}", LENGTHS),
        with_units(_VELOCITY, _SPEEDS),
        WEIGHT_COLUMNS,
        _DAMPING,
    ]
)


def _thickness_m(table: Table) -> Floats:
    """From thicknesses, bottoms or tops; infinite for a half-space."""
    thickness = quantity(table, "thickness", _THICKNESS, LENGTHS)
    top = quantity(table, "the top", _TOP, LENGTHS)
    bottom = quantity(table, "the bottom", _BOTTOM, LENGTHS)
    if thickness is None and top is None and bottom is None:
        top = quantity(table, "the top", _FROM, LENGTHS)
        bottom = quantity(table, "the bottom", _TO, LENGTHS)
    if thickness is None and bottom is not None:
        thickness = np.diff(bottom, prepend=0.0)
    if thickness is None and top is not None:
        thickness = np.diff(top, append=np.nan)
    if thickness is None:
        raise InputError(
            f"{table.label}: no column for thickness among {table.nearest('thickness depth top bottom')}. "
            "Add thickness_m, or call the depths top_m or bottom_m."
        )
    above_last = np.arange(len(table)) < len(table) - 1
    table.refuse(
        (above_last & ~(thickness > 0)) | (thickness < 0),
        "the thickness is not positive. Correct it; only a profile's last row, its half-space, may have none.",
    )
    if top is not None:
        expected = np.concatenate([[0.0], top[:-1] + thickness[:-1]])
        table.refuse(
            ~(np.abs(top - expected) <= _DEPTH_ROUNDING_M),
            "the layer does not start where the one above ends, or at 0. Sort the rows and fill gaps.",
        )
    return np.where(thickness > 0, thickness, np.inf)


def _warn_of_mixed_units(table: Table) -> None:
    """A table that gives one of depth and velocity in feet most likely gives both so."""
    if table.matching(".*_(ft|feet|fps)(_.*)?"):
        for column in table.matching(f"{_THICKNESS}|{_TOP}|{_BOTTOM}|{_FROM}|{_TO}|{_VELOCITY}"):
            if not has_foot_mark(column):
                warn(
                    f"{table.label}: {column} states no unit and is read as metric, though another column is in feet. "
                    "End its name with its unit, such as _ft or _fps."
                )


def warn_of_likely_columns(table: Table) -> None:
    """For readers that pass over other columns in silence."""
    if not table.matching(WEIGHT_COLUMNS):
        remedy = "Call it density_kgm3 or unit_weight_knm3."
        table.warn_of_likely("the density", "dens|dichte|weight|^rho|^gamma|^[γρ]", used=[], remedy=remedy)
    if not table.matching(_DAMPING):
        table.warn_of_likely(
            "the damping", "damp|^d_?min|^q_?s?$", used=[], remedy="Give it as a fraction, in damping."
        )


def profile_from(table: Table, default_damping: float = 0.0) -> Profile:
    """From the rows of one profile."""
    thickness_m = _thickness_m(table)
    vs_mps = quantity(table, "the velocity", _VELOCITY, _SPEEDS)
    if vs_mps is None:
        raise InputError(
            f"{table.label}: no column for the shear-wave velocity among {table.nearest(_VELOCITY)}. Add vs_mps."
        )
    _warn_of_mixed_units(table)
    table.refuse(~(vs_mps > 0), "the velocity is missing, zero or negative. Correct it.")
    table.refuse((vs_mps < 10) | (vs_mps > 5000), "the velocity is not from 10 to 5,000 m/s. Give it in m/s.")
    damping = damping_column(table)
    damping[np.isnan(damping)] = default_damping
    density = density_kgm3(table)
    with concerning(table.label):
        return Profile(thickness_m, vs_mps, density_kgm3=density, damping=damping)


def density_kgm3(table: Table) -> Floats:
    """From a unit weight or a density; NaN where none is given."""
    density = quantity(table, "the unit weight", _WEIGHT, _WEIGHTS)
    if density is None:
        density = quantity(table, "the density", _DENSITY, _DENSITIES)
    if density is None:
        return np.full(len(table), np.nan)
    table.refuse(
        (density < 500) | (density > 4000),
        "the weight is no soil's. Name its unit: unit_weight_knm3, density_kgm3 or density_gcm3.",
    )
    return density


def fractions(table: Table, column: str) -> Floats:
    """A column's numbers, divided by 100 if its name says that they are in percent."""
    return table.numbers(column) / 100 if says_percent(column) else table.numbers(column)


def damping_column(table: Table) -> Floats:
    """A fraction; NaN where none is given."""
    column = table.find("damping", _DAMPING)
    if column is None:
        return np.full(len(table), np.nan)
    damping = fractions(table, column)
    table.refuse(
        (damping < 0) | (damping > LARGEST_DAMPING),
        f"{column} is not from 0 to 0.3. Give a fraction, not percent: 0.02 for 2 %.",
    )
    return damping


def split_profiles(table: Table, column: str | None) -> dict[str, Table]:
    """The rows of each profile, in the order met."""
    if column is None:
        return {"": table}
    names = np.array(table.texts(column))
    table.refuse(names == "", f"{column} is empty. Fill it in for every row.")
    blocks_of_rows = 1 + (names[1:] != names[:-1]).sum()
    if blocks_of_rows > len(set(names)):
        warn(f"{table.label}: the rows of one {column} are not all together. They are joined in the file's order.")
    return {name: table.take(names == name) for name in dict.fromkeys(names.tolist())}


def read_profiles(source: TableSource) -> dict[str, Profile]:
    """Read velocity profiles from a table with a row for each layer, from the surface down.

    Parameters
    ----------
    source : str, path, dict or pandas.DataFrame
        A CSV file, a spreadsheet, one of its sheets as ``{"file": "logs.xlsx", "layer": "Vs"}``, or a DataFrame.
        It needs ``vs_mps``, and one of ``thickness_m``, ``top_m`` and
        ``bottom_m``; a half-space's thickness is left empty. Optional columns are ``profile_id``, ``density_kgm3`` or
        ``unit_weight_knm3``, and ``damping`` as a fraction. A name may state another unit, as in ``thickness_ft``,
        ``vs_fps``, ``vs_km_s``, ``density_gcm3`` and ``damping_percent``.

    Returns
    -------
    dict of str to Profile
        The profiles by their ``profile_id``, in the table's order; ``station``, ``borehole`` and the like serve too.
        Without such a column there is one, named ``""``.
        Where the table gives none, density follows from velocity by Boore (2016), and damping is zero.

    Examples
    --------
    >>> import geosite
    >>> import pandas as pd
    >>> table = pd.DataFrame({"profile_id": "B1", "thickness_m": [10, None], "vs_mps": [150, 600]})
    >>> round(geosite.read_profiles(table)["B1"].vs30_mps)
    300
    """
    table = read_table(as_source(source), "the profiles")
    column = id_column(table, PROFILE_SUBJECTS, what="the profile's ID", key=None, groups_rows=True)
    warn_of_likely_columns(table)
    return {name: profile_from(rows) for name, rows in split_profiles(table, column).items()}
