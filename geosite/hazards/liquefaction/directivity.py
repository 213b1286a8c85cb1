"""Green & Lee's comparison of strike-normal and strike-parallel motions as loads on liquefiable sand."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geosite._arrays import Floats
from geosite.errors import InputError, concerning, listing, warn
from geosite.hazards.liquefaction.cycles import published_msfs
from geosite.hazards.liquefaction.cyclic_load import CyclicLoad
from geosite.hazards.liquefaction.pulse import LARGEST_PGA_G, LEAST_PULSE_INDICATOR, pulse_indicator
from geosite.hazards.liquefaction.record_pairs import FaultPair, fault_pairs
from geosite.hazards.liquefaction.triggering import ATMOSPHERE_KPA
from geosite.io.table import read_table
from geosite.io.text import as_source
from geosite.soil.column import SoilProfile
from geosite.soil.soil_tables import read_soil_profile

_WATER_TABLE_M = 3.6
MAIN_COLUMNS = ["file", "pi"] + [f"{q}_{c}" for q in ("csr", "cycles", "csr75") for c in ("normal", "parallel")]


def _usual_profile() -> pd.DataFrame:
    """The paper's is not printed. This unit weight puts one atmosphere at its 7.3 m."""
    sand = {"thickness_m": 1.0, "unit_weight_knm3": 18.85, "model": "ishibashi_zhang", "pi": 0}
    rock = {"vs_mps": 760, "unit_weight_knm3": 22, "model": "linear", "damping": 0.01}
    return pd.DataFrame([*(sand | {"vs_mps": 140 + 5 * (top_m + 0.5)} for top_m in range(30)), rock])


def _depths_m(soil: SoilProfile, asked: ArrayLike | None) -> Floats:
    base_m = float(soil.velocities.thickness_m[:-1].sum())
    if asked is not None:
        depths_m = np.ravel(np.asarray(asked, dtype=float))
        if not (depths_m.size and ((depths_m > 0) & (depths_m <= base_m)).all()):
            raise InputError(f"a depth lies outside the soil. Give depths above 0 and down to {base_m:g} m.")
        return depths_m
    trial_m = np.linspace(0, base_m, 5000)
    stress_kpa = soil.vertical_effective_stress_kpa(trial_m)
    if stress_kpa[-1] < ATMOSPHERE_KPA:
        raise InputError("the soil ends before its effective stress reaches one atmosphere. Give a depth.")
    return np.interp([ATMOSPHERE_KPA], stress_kpa, trial_m)


def _selected(pair: FaultPair) -> bool:
    indicator, pga_g = pulse_indicator(pair.normal, pair.parallel), max(pair.normal.pga_g, pair.parallel.pga_g)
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


def directivity(
    pairs: Any,
    profile: Any = None,
    *,
    water_table_m: float | None = None,
    depths_m: ArrayLike | None = None,
    curves: Any = None,
    select: bool = True,
) -> pd.DataFrame:
    """The load of each record pair's strike-normal and strike-parallel motion on a soil profile, a row a depth.

    The usual depth is that of one atmosphere of effective stress. `select` keeps only the paper's kind of pair:
    a pulse indicator of 0.85 or more, and PGA under 0.5 g. Each row that is skipped gives a warning.
    """
    if profile is not None and water_table_m is None:
        warn(f"No water table is given, so it is taken at {_WATER_TABLE_M} m.")
    water_table_m = _WATER_TABLE_M if water_table_m is None else water_table_m
    if not water_table_m >= 0:
        raise InputError(f"the water table's depth is {water_table_m:g}. Give metres below the surface.")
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
    found = found.assign(**{f"msf_{name}": v for name, v in published_msfs(found["magnitude"].to_numpy()).items()})
    return found[[*MAIN_COLUMNS, *found.columns.drop(MAIN_COLUMNS)]]
