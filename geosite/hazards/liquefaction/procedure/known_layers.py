"""`liquefaction_triggering`: the triggering of layers whose normalised resistance and stresses are known."""

import os
from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.hazards.liquefaction.procedure import equations
from geosite.hazards.liquefaction.procedure.scatter import BLOW_SCATTER, CONE_SCATTER
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table, plain_name
from geosite.io.text import as_source

# Wide enough for any real layer, and narrow enough to show most wrong units.
_RANGES = {
    "depth_m": (0.01, 100),
    "total_stress_kpa": (0.1, 2500),
    "effective_stress_kpa": (0.1, 2500),
    "qc1ncs": (0, 1000),
    "n1_60cs": (0, 200),
    "n1_60": (0, 200),
    "pga_g": (0.0001, 3),
    "pga_sigma": (0, 2),
    "magnitude": (3, 10),
}
_OTHER_NAMES = {"magnitude": ("mw",)}
_USUAL_UNIT_WEIGHT_KNM3 = (9, 30)


def _as_table(layers: Any) -> Table:
    if isinstance(layers, Mapping):
        try:
            columns = np.broadcast_arrays(*map(np.atleast_1d, layers.values()))
            layers = pd.DataFrame(dict(zip(layers, columns, strict=True)))
        except ValueError:
            raise InputError("the layers: give each column as one number, or as a list of the same length.") from None
    return read_table(as_source(layers), "the layers")


def _column(table: Table, name: str) -> str | None:
    """Spelt in any case, and with or without its punctuation."""
    spellings = {plain_name(each).replace("_", "") for each in (name, *_OTHER_NAMES.get(name, ()))}
    return table.find(name, lambda plain: plain.replace("_", "") in spellings)


def _numbers(table: Table, name: str) -> Floats:
    column = _column(table, name)
    if column is None:
        raise InputError(f"{table.label}: no column for {name} among {table.nearest(name)}. Add it, or rename one.")
    values = table.numbers(column)
    low, high = _RANGES[name]
    table.refuse(~((values >= low) & (values <= high)), f"{column} is not from {low:g} to {high:g}. Correct it.")
    return values


def _argument_or_column(table: Table, name: str, argument: float | None, default: float | None = None) -> Floats:
    """An argument counts before a column, so that one table can be tried under several earthquakes."""
    if argument is None and _column(table, name) is not None:
        return _numbers(table, name)
    value = default if argument is None else argument
    low, high = _RANGES[name]
    if not (isinstance(value, Real) and low <= value <= high):
        raise InputError(f"{name} is {value!s:.40}. Give one number from {low:g} to {high:g}, or a column {name}.")
    return np.full(len(table), float(value))


def _check_stresses(table: Table, depth_m: Floats, total_stress: Floats, effective_stress: Floats) -> None:
    table.refuse(effective_stress > total_stress, "the effective stress exceeds the total. Check the two columns.")
    lightest, heaviest = _USUAL_UNIT_WEIGHT_KNM3
    if (odd := (total_stress < lightest * depth_m) | (total_stress > heaviest * depth_m)).any():
        warn(
            f"{table.label}, {table.rows_where(odd)}: the total stress is not that of soil of {lightest} to "
            f"{heaviest} kN/m³. Check that stresses are in kPa and depths in metres."
        )


def liquefaction_triggering(
    layers: str | os.PathLike[str] | pd.DataFrame | Mapping[str, Any],
    *,
    pga_g: float | None = None,
    magnitude: float | None = None,
    pga_sigma: float | None = None,
) -> pd.DataFrame:
    """Find whether layers of saturated sand liquefy, by the equations that a study uses at its soundings.

    Those are Boulanger & Idriss (2014, 2016) for CPT, and Youd et al. (2001) for SPT. Every row is taken to be sand
    under the water table, so leave out clay and dry soil.

    Parameters
    ----------
    layers : path, pandas.DataFrame, or dict of arrays and numbers
        A row for each layer, with `depth_m`, the vertical `total_stress_kpa` and `effective_stress_kpa`, and the
        normalised resistance of an equivalent clean sand: either `qc1ncs` or `n1_60cs`. Beside `n1_60cs`, a column
        `n1_60` gives the relative density for the overburden correction; without it the sand is taken as clean.
    pga_g : float, optional
        The peak acceleration at the surface, in g. By default it is the column `pga_g`.
    magnitude : float, optional
        The moment magnitude. By default it is the column `magnitude` or `mw`.
    pga_sigma : float, optional
        The standard deviation of ln PGA. By default it is the column `pga_sigma`, or else 0.

    Returns
    -------
    pandas.DataFrame
        A row for each layer, with the index of a DataFrame that was given. `csr` and `crr` are the cyclic stress and
        resistance ratios at the layer's own magnitude and stress, and `csr75` and `crr75` those at M 7.5.
        `factor_of_safety` is that of the deterministic curve. `p_triggering` holds the scatter of the method and of
        PGA. Sand with `n1_60cs` of 30 or more is too dense to liquefy: it has no `crr`, and a chance of 0.

    Examples
    --------
    >>> import geosite
    >>> layers = {"depth_m": 5, "total_stress_kpa": 90, "effective_stress_kpa": 55, "qc1ncs": [80, 140]}
    >>> found = geosite.liquefaction_triggering(layers, pga_g=0.25, magnitude=7.0)
    >>> found[["csr", "crr", "factor_of_safety", "p_triggering"]].round(2)
        csr   crr  factor_of_safety  p_triggering
    0  0.25  0.13              0.50          0.99
    1  0.25  0.28              1.11          0.06
    """
    table = _as_table(layers)
    is_cone = _column(table, "qc1ncs") is not None
    if is_cone == (_column(table, "n1_60cs") is not None):
        raise InputError(f"{table.label}: give exactly one of the columns qc1ncs and n1_60cs.")
    depth_m = _numbers(table, "depth_m")
    total_stress = _numbers(table, "total_stress_kpa")
    effective_stress = _numbers(table, "effective_stress_kpa")
    _check_stresses(table, depth_m, total_stress, effective_stress)
    pgas_g = _argument_or_column(table, "pga_g", pga_g)
    magnitudes = _argument_or_column(table, "magnitude", magnitude)
    sigmas = _argument_or_column(table, "pga_sigma", pga_sigma, default=0.0)

    if is_cone:
        qc1ncs = _numbers(table, "qc1ncs")
        crr_75 = equations.cone_crr_75(qc1ncs, effective_stress)
        rd = equations.cone_rd(depth_m, magnitudes)
        msf = equations.cone_msf(qc1ncs, magnitudes)
        scatter = CONE_SCATTER
    else:
        n1_60cs = _numbers(table, "n1_60cs")
        n1_60 = n1_60cs if _column(table, "n1_60") is None else _numbers(table, "n1_60")
        crr_75 = equations.blow_crr_75(n1_60cs, n1_60, effective_stress)
        rd = equations.blow_rd(depth_m)
        msf = equations.blow_msf(magnitudes)
        scatter = BLOW_SCATTER

    csr = equations.cyclic_stress_ratio(pgas_g, total_stress, effective_stress, rd)
    crr = crr_75 * msf
    columns = {
        "csr": csr,
        "crr": crr,
        "csr75": csr / msf,
        "crr75": crr_75,
        "factor_of_safety": crr / csr,
        "p_triggering": scatter.chance(crr / csr, sigmas),
    }
    return pd.DataFrame(columns, index=layers.index if isinstance(layers, pd.DataFrame) else None)
