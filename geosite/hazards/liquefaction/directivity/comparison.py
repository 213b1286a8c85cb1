"""Green & Lee's comparison of strike-normal and strike-parallel motions as loads on liquefiable sand."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geosite._arrays import Floats
from geosite.errors import InputError, concerning, listing, warn
from geosite.hazards.liquefaction.directivity.pulse import LARGEST_PGA_G, LEAST_PULSE_INDICATOR, pulse_indicator
from geosite.hazards.liquefaction.directivity.record_pairs import FaultPair, fault_pairs
from geosite.hazards.liquefaction.loads.cyclic_load import CyclicLoad
from geosite.hazards.liquefaction.procedure.cycles import published_msfs
from geosite.hazards.liquefaction.procedure.equations import ATMOSPHERE_KPA
from geosite.io.tables.reading import read_table
from geosite.io.text import as_source
from geosite.shaking.records.arguments import as_number, as_numbers
from geosite.soil.columns.column import SoilProfile
from geosite.soil.columns.soil_tables import read_soil_profile

_WATER_TABLE_M = 3.6
MAIN_COLUMNS = ["file", "pi"] + [f"{q}_{c}" for q in ("csr", "cycles", "csr75") for c in ("normal", "parallel")]


def _usual_profile() -> pd.DataFrame:
    """Green & Lee do not print theirs. This unit weight puts one atmosphere at their 7.3 m."""
    sand = {"thickness_m": 1.0, "unit_weight_knm3": 18.85, "model": "ishibashi_zhang", "pi": 0}
    rock = {"vs_mps": 760, "unit_weight_knm3": 22, "model": "linear", "damping": 0.01}
    return pd.DataFrame([*(sand | {"vs_mps": 140 + 5 * (top_m + 0.5)} for top_m in range(30)), rock])


def _depths_m(soil: SoilProfile, asked: ArrayLike | None) -> Floats:
    base_m = float(soil.velocities.thickness_m[:-1].sum())
    if asked is not None:
        depths_m = np.ravel(as_numbers(asked, "depths_m"))
        if not (depths_m.size and ((depths_m > 0) & (depths_m <= base_m)).all()):
            raise InputError(f"a depth lies outside the soil. Give depths above 0 and down to {base_m:g} m.")
        return depths_m
    trial_m = np.linspace(0, base_m, 5000)
    stress_kpa = soil.vertical_effective_stress_kpa(trial_m)
    if stress_kpa[-1] < ATMOSPHERE_KPA:
        raise InputError("the soil ends before its effective stress reaches one atmosphere. Give a depth.")
    return np.interp([ATMOSPHERE_KPA], stress_kpa, trial_m)


def _selected(pair: FaultPair) -> bool:
    indicator = pulse_indicator(pair.normal, pair.parallel)
    pga_g = max(pair.normal.pga_g, pair.parallel.pga_g)
    if indicator < LEAST_PULSE_INDICATOR:
        warn(f"{pair.place} is skipped: its pulse indicator is {indicator:.2f}, under {LEAST_PULSE_INDICATOR}.")
    elif pga_g >= LARGEST_PGA_G:
        warn(f"{pair.place} is skipped: its PGA is {pga_g:.2f} g, not under {LARGEST_PGA_G}.")
    return indicator >= LEAST_PULSE_INDICATOR and pga_g < LARGEST_PGA_G


def _rows(pair: FaultPair, soil: SoilProfile, depths_m: Floats) -> pd.DataFrame:
    columns: dict[str, Any] = {"file": pair.file, "pi": pulse_indicator(pair.normal, pair.parallel)}
    columns |= {"depth_m": depths_m, "magnitude": pair.magnitude, "trusted": True}
    for name, motion in (("normal", pair.normal), ("parallel", pair.parallel)):
        if not motion.pga_g:
            raise InputError(f"{pair.place}: the strike-{name} motion is zero throughout. Check the file.")
        load = CyclicLoad.of(soil, motion, depths_m)
        csr = load.stress_kpa / soil.vertical_effective_stress_kpa(depths_m)
        found = {"pga": motion.pga_g, "csr": csr, "cycles": load.cycles, "miner_cycles": load.miner_cycles}
        found |= {"msf": load.msf, "csr75": csr / load.msf}
        columns |= {f"{quantity}_{name}": values for quantity, values in found.items()}
        columns["trusted"] &= load.trusted
    return pd.DataFrame(columns)


def _water_table_m(given: float | None, own_profile: bool) -> float:
    if given is None:
        if own_profile:
            warn(f"No water table is given, so it is taken at {_WATER_TABLE_M} m.")
        return _WATER_TABLE_M
    depth_m = as_number(given, "water_table_m")
    if not depth_m >= 0:
        raise InputError(f"the water table's depth is {depth_m:g}. Give metres below the surface.")
    return depth_m


def directivity(
    pairs: Any,
    profile: Any = None,
    *,
    water_table_m: float | None = None,
    depths_m: ArrayLike | None = None,
    curves: Any = None,
    select: bool = True,
) -> pd.DataFrame:
    """Compare the strike-normal and strike-parallel motions of records as loads on liquefiable sand.

    This follows Green & Lee. Each pair of records is turned to its fault's strike, and each of the two motions
    shakes the profile, as an outcrop motion, in an equivalent-linear analysis. A row without a file or a strike is
    skipped with a warning.

    Parameters
    ----------
    pairs : str, path or pandas.DataFrame
        A row for each recording. ``file`` names its record files, and ``strike_deg`` is the fault's strike in degrees
        clockwise from north. ``h1_azimuth_deg`` and ``h2_azimuth_deg`` are needed where the files state no
        azimuths. ``magnitude`` is optional.
    profile : str, path or pandas.DataFrame, optional
        The soil's layers, as for `respond`. The default is 30 m of sand over rock of 760 m/s.
    water_table_m : float, optional
        The depth of the water table in metres. The default is 3.6.
    depths_m : float or array_like, optional
        The depths in metres at which the load is wanted. The default is the depth at which the vertical effective
        stress is one atmosphere.
    curves : str, path or pandas.DataFrame, optional
        Modulus and damping curves that the profile names, as for `respond`.
    select : bool, default True
        Whether to keep only Green & Lee's kind of pair: a pulse indicator of 0.85 or more, and PGA under 0.5 g.
        Each pair that is left out gives a warning.

    Returns
    -------
    pandas.DataFrame
        A row for each pair and depth, with ``file``, ``depth_m``, ``magnitude``, the pulse indicator ``pi``, and
        ``trusted``, which is False where strain passes 1 % or the analysis does not converge. These come twice,
        ending in ``_normal`` and ``_parallel``: ``pga`` (of the record, in g), ``csr`` (the cyclic stress ratio),
        ``cycles`` and ``miner_cycles`` (equivalent cycles by Richart-Newmark and by Palmgren-Miner), ``msf`` (the
        magnitude scaling factor) and ``csr75`` (``csr`` over ``msf``). The other ``msf_`` columns are published
        factors at the pair's magnitude.

    Raises
    ------
    InputError
        If a table, record or argument cannot be used, or if no pair is left.

    Examples
    --------
    A motion that is three times as strong across the fault as along it:

    >>> import geosite
    >>> import tempfile
    >>> import pandas as pd
    >>> north = geosite.simulate_record(6, 15, kappa_s=0.04, dt_s=0.01).acceleration_g  # synthetic
    >>> record = pd.DataFrame({"h1_g": north, "h2_g": north / 3})
    >>> record.insert(0, "time_s", 0.01 * record.index)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     record.to_csv(f"{folder}/pair.csv", index=False)
    ...     pair = {"file": f"{folder}/pair.csv", "h1_azimuth_deg": 0, "h2_azimuth_deg": 90, "strike_deg": 90}
    ...     table = geosite.directivity(pd.DataFrame([pair]))
    >>> table["depth_m"].round(1).tolist()
    [7.3]
    >>> (table["csr75_normal"] > table["csr75_parallel"]).tolist()
    [True]
    """
    water_table_m = _water_table_m(water_table_m, own_profile=profile is not None)
    label, soil = read_soil_profile(_usual_profile() if profile is None else profile, curves, water_table_m)
    with concerning(label):
        depths = _depths_m(soil, depths_m)
    table = read_table(as_source(pairs), "the pairs")
    rows = [_rows(pair, soil, depths) for pair in fault_pairs(table) if not select or _selected(pair)]
    if not rows:
        raise InputError(
            f"{table.label}: no row has a file, a strike, a pulse indicator of {LEAST_PULSE_INDICATOR} or more and PGA "
            f"under {LARGEST_PGA_G} g. Check the strikes, or turn the selection off with --no-select."
        )
    found = pd.concat(rows, ignore_index=True)
    if doubtful := found["file"][~found["trusted"]].unique().tolist():
        warn(f"{listing(doubtful)} strain the soil past 1 % or did not converge; their loads are rough.")
    for name, factors in published_msfs(found["magnitude"].to_numpy()).items():
        found[f"msf_{name}"] = factors
    return found[[*MAIN_COLUMNS, *found.columns.drop(MAIN_COLUMNS)]]
