"""Setting each sounding's resistance against the study's shaking."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.geostats.reml import FEWEST_STATIONS, MOST_STATIONS
from geosite.geostats.samples import distinct_positions
from geosite.grid.crs import LON_LAT
from geosite.hazards.liquefaction.cyclic_load import CyclicLoad
from geosite.hazards.liquefaction.hazard import BANDS
from geosite.hazards.liquefaction.inputs import Ground
from geosite.hazards.liquefaction.maps import DEVIATES, MEDIAN, IndexMap, chances_over
from geosite.hazards.liquefaction.triggering import ConeSounding, Sounding
from geosite.jobs import Runner
from geosite.shaking.measure import PGA
from geosite.shaking.records.components import rotd50
from geosite.shaking.records.record import Record
from geosite.shaking.surface import SurfaceShaking
from geosite.soil.column import SoilProfile

_DEPTHS = 21  # at which site response is read; its load varies smoothly between them


@dataclass(frozen=True)
class _Loads:
    """For each sounding: the PGA that drives it, and its CSR at M 7.5 as DEVIATES by depth."""

    pga_column: dict[str, Floats]
    csr_75: list[Floats]


def _simplified(ground: Ground, shaking: SurfaceShaking) -> _Loads:
    (ln_pga,), (sigma,) = shaking.at((PGA,), ground.sites)
    if (unknown := np.isnan(ln_pga)).any():
        raise InputError(
            f"{ground.label}: no layer has data at {listing(ground.names[unknown])}. Add one that does, or remove them."
        )
    pga_g = np.exp(ln_pga + np.outer(DEVIATES, sigma))
    loads = [
        np.outer(g, s.csr_75(1.0, shaking.scenario.magnitude)) for s, g in zip(ground.soundings, pga_g.T, strict=True)
    ]
    return _Loads({"pga_g": pga_g[MEDIAN]}, loads)


def _responded(sounding: Sounding, profile: SoilProfile, motions: list[Record], scales: Floats) -> Floats:
    """The motions' geometric mean, at each row of scales; and in a last column, the share that is not trusted."""
    depths_m = np.linspace(sounding.depth_m[0], sounding.depth_m[-1], _DEPTHS)
    rows = []
    for row in scales:
        scaled = (replace(m, acceleration_g=scale * m.acceleration_g) for m, scale in zip(motions, row, strict=True))
        loads = [CyclicLoad.of(profile, motion, depths_m) for motion in scaled]
        stress_kpa = np.exp(np.mean([np.log(load.stress_kpa / load.msf) for load in loads], axis=0))
        csr_75 = np.interp(sounding.depth_m, depths_m, stress_kpa) / sounding.effective_stress
        rows.append([*csr_75, np.mean([not load.trusted for load in loads])])
    return np.array(rows)


def _by_site_response(ground: Ground, shaking: SurfaceShaking, runner: Runner) -> _Loads:
    motions = [motion for pair in ground.records for motion in pair]
    recorded_g = np.repeat([rotd50(*pair, ["PGA"])[0] for pair in ground.records], 2)
    if ground.keys.scale_by == "none":
        rock_g = np.full(len(ground.sites), np.exp(np.log(recorded_g).mean()))
        scales = np.ones((rock_g.size, 1, recorded_g.size))
    else:
        rock_g = np.exp(shaking.scenario.ln_rock_motion(PGA, ground.sites))
        scatter = np.exp(np.outer(shaking.scenario.total_sigma(PGA, ground.sites), DEVIATES))
        scales = (rock_g[:, None] * scatter)[:, :, None] / recorded_g
    jobs = zip(ground.soundings, ground.profiles, scales, strict=True)
    found = runner(
        [
            (str(i), partial(_responded, sounding, profile, motions, scale))
            for i, (sounding, profile, scale) in enumerate(jobs)
        ]
    )
    found = [np.broadcast_to(rows, (DEVIATES.size, rows.shape[1])) for rows in found]
    if (rough := np.array([rows[MEDIAN, -1] > 0 for rows in found])).any():
        warn(f"[liquefaction]: site response passes 1 % strain or does not converge at {listing(ground.names[rough])}.")
    # An overstrained column can shield its own top; stronger shaking is not taken to be safer.
    csr_75 = [np.vstack([np.minimum(r[:MEDIAN], r[MEDIAN]), np.maximum.accumulate(r[MEDIAN:])])[:, :-1] for r in found]
    return _Loads({"rock_pga_g": rock_g}, csr_75)


def _with_depth(name: str, sounding: Sounding, csr_75: Floats) -> pd.DataFrame:
    columns: dict[str, object] = {
        "sounding": name,
        "depth_m": sounding.depth_m,
        "effective_stress_kpa": sounding.effective_stress,
    }
    columns |= {"ic": sounding.soil_type_index if isinstance(sounding, ConeSounding) else np.nan}
    columns |= {"clean_sand_resistance": sounding.clean_sand, "csr75": csr_75, "crr75": sounding.crr_75}
    return pd.DataFrame(columns | {"factor_of_safety": sounding.crr_75 / csr_75})


def _index_map(ground: Ground, indices: Floats) -> tuple[IndexMap | None, Floats, Floats]:
    """The map; and at each sounding, the index that the others predict, and its error in standard deviations."""
    used, (predicted, errors) = ~ground.cannot_liquefy(ground.sites), np.full((2, len(ground.sites)), np.nan)
    if not used.all():
        warn(f"{ground.label}: {listing(ground.names[~used])} lie on units that cannot liquefy, and are not mapped.")
    sites = ground.sites.take(used)
    if not used.any() or not FEWEST_STATIONS <= len(distinct_positions(sites.xy)) <= MOST_STATIONS:
        warn(
            f"{ground.label}: a map needs soundings at {FEWEST_STATIONS} to {MOST_STATIONS:,} places; "
            f"only tables are written."
        )
        return None, predicted, errors
    index_map = IndexMap(sites, indices[:, used], ground.reach_m, ground.cannot_liquefy)
    mean, sd = index_map.root_at(sites.blinded(), MEDIAN)
    predicted[used] = np.maximum(mean, 0) ** 2
    errors[used] = (np.sqrt(indices[MEDIAN, used]) - mean) / np.where(sd > 0, sd, np.nan)
    return index_map, predicted, errors


def assess_ground(
    ground: Ground, shaking: SurfaceShaking, runner: Runner
) -> tuple[IndexMap | None, dict[str, pd.DataFrame]]:
    loads = _by_site_response(ground, shaking, runner) if ground.records else _simplified(ground, shaking)
    factors = np.ones(len(ground.sites))
    if near := ground.keys.directivity:
        within = shaking.scenario.rjb_km(ground.sites) <= near.within_km
        factors[within] = ground.directivity_factor
        warn(f"[liquefaction]: the preliminary directivity factor acts at {within.sum()} of {within.size} soundings.")
    csr_75 = [factor * load for factor, load in zip(factors, loads.csr_75, strict=True)]
    indices = np.column_stack([s.potential_index(load) for s, load in zip(ground.soundings, csr_75, strict=True)])
    index_map, predicted, errors = _index_map(ground, indices)
    lon, lat = ground.sites.in_crs(LON_LAT)
    columns = {
        "sounding": ground.names,
        "lon": lon,
        "lat": lat,
        "kind": ["CPT" if isinstance(sounding, ConeSounding) else "SPT" for sounding in ground.soundings],
        "depth_m": [sounding.depth_m[-1] for sounding in ground.soundings],
        "water_table_m": [sounding.water_table_m for sounding in ground.soundings],
        **loads.pga_column,
        **({"preliminary_directivity_factor": factors} if near else {}),
        **dict(zip(BANDS, [indices[MEDIAN], *chances_over(np.sqrt(indices), 0 * indices)], strict=True)),
        "lpi_left_out": predicted,
        "z_left_out": errors,
    }
    depths = pd.concat(
        map(_with_depth, ground.names, ground.soundings, (load[MEDIAN] for load in csr_75)), ignore_index=True
    )
    tables = {"liquefaction_soundings": pd.DataFrame(columns), "liquefaction_depths": depths}
    return index_map, {name: t.assign(synthetic=True) if ground.keys.synthetic else t for name, t in tables.items()}
