"""The cyclic load at each sounding, by site response to the study's records."""

from dataclasses import replace
from functools import partial

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.errors import listing, warn
from geosite.hazards.hazard import lack_of_shaking
from geosite.hazards.liquefaction.investigation import Investigation
from geosite.hazards.liquefaction.loads.cyclic_load import CyclicLoad
from geosite.hazards.liquefaction.loads.fallback import fallback_pga_g
from geosite.hazards.liquefaction.loads.simplified import Loads, require_known
from geosite.hazards.liquefaction.loads.sounding_profiles import fallback_magnitude
from geosite.hazards.liquefaction.procedure.triggering import Sounding
from geosite.hazards.liquefaction.products.maps import DEVIATES, MEDIAN
from geosite.hazards.liquefaction.thresholds import THRESHOLDS
from geosite.jobs import Runner
from geosite.shaking.measure import PGA
from geosite.shaking.records.components import rotd50
from geosite.shaking.records.record import Record
from geosite.shaking.surface import Shaking
from geosite.soil.columns.column import SoilProfile

SIMPLIFIED = "simplified"  # in the column `load`, where site response is not trusted
_DEPTHS = 21  # at which site response is read; its load varies smoothly between them


def _responded(sounding: Sounding, profile: SoilProfile, motions: list[Record], scales: Floats) -> Floats:
    """The geometric mean of the motions' CSR at M 7.5, as rows of `scales` by depth.

    A job gives one array, so a last column holds the share of the analyses that are not trusted.
    """
    depths_m = np.linspace(sounding.depth_m[0], sounding.depth_m[-1], _DEPTHS)
    rows = []
    for row in scales:
        scaled = (replace(m, acceleration_g=scale * m.acceleration_g) for m, scale in zip(motions, row, strict=True))
        loads = [CyclicLoad.of(profile, motion, depths_m, default_strength=True) for motion in scaled]
        stress_kpa = np.exp(np.mean([np.log(load.stress_kpa / load.msf) for load in loads], axis=0))
        csr_75 = np.interp(sounding.depth_m, depths_m, stress_kpa) / sounding.effective_stress
        rows.append([*csr_75, np.mean([not load.trusted for load in loads])])
    return np.array(rows)


def _record_scales(investigation: Investigation, shaking: Shaking) -> tuple[Floats, Floats, Floats]:
    """At each sounding: the median rock PGA, its sigma, and factors as DEVIATES (or one, if unscaled) by motion."""
    recorded_g = np.repeat([rotd50(*pair, ["PGA"])[0] for pair in investigation.records], 2)
    if investigation.keys.scale_by == "none":
        rock_g = np.full(len(investigation.sites), np.exp(np.log(recorded_g).mean()))
        return rock_g, np.zeros(rock_g.size), np.ones((rock_g.size, 1, recorded_g.size))
    (ln_rock_g,), (sigma,) = shaking.on_rock((PGA,), investigation.sites)
    if shaking.scenario.shakemap is not None:
        require_known(shaking.at((PGA,), investigation.sites)[0][0], investigation, lack_of_shaking(shaking.scenario))
    require_known(ln_rock_g, investigation, "no layer has data")
    rock_g = np.exp(ln_rock_g)
    scatter = np.exp(np.outer(sigma, DEVIATES))
    return rock_g, sigma, (rock_g[:, None] * scatter)[:, :, None] / recorded_g


def _never_falling(csr_75: Floats) -> Floats:
    """An overstrained column can shield its own top; stronger shaking is not taken to be safer."""
    below_median = np.minimum(csr_75[:MEDIAN], csr_75[MEDIAN])
    from_median = np.maximum.accumulate(csr_75[MEDIAN:])
    return np.vstack([below_median, from_median])


def _warn_of_fallback(names: np.ndarray, untrusted: Mask) -> None:
    """`untrusted` is soundings by DEVIATES."""
    at_median = untrusted[:, MEDIAN]
    if at_median.any():
        warn(
            f"[liquefaction]: site response passes 1 % strain or does not converge at {listing(names[at_median])}. "
            "The simplified procedure's load rules there, except at depths where site response gave more."
        )


def _warn_of_milder_class(names: np.ndarray, index: Floats, simplified_index: Floats) -> None:
    """Site response understates strong shaking even within its strain limit."""
    milder = np.searchsorted(THRESHOLDS, index) < np.searchsorted(THRESHOLDS, simplified_index)
    if milder.any():
        warn(
            f"[liquefaction]: at {listing(names[milder])} the index passes 5 or 15 under the simplified load, but not "
            "under site response, which tends to understate strong shaking. Compare lpi with simplified_lpi."
        )


def site_response_loads(investigation: Investigation, shaking: Shaking, runner: Runner) -> Loads:
    motions = [motion for pair in investigation.records for motion in pair]
    rock_g, sigma, scales = _record_scales(investigation, shaking)
    inputs = zip(investigation.soundings, investigation.profiles, scales, strict=True)
    jobs = [partial(_responded, sounding, profile, motions, scale) for sounding, profile, scale in inputs]
    found = runner([(str(number), job) for number, job in enumerate(jobs)])
    found = [np.broadcast_to(rows, (DEVIATES.size, rows.shape[1])) for rows in found]
    untrusted = np.array([rows[:, -1] > 0 for rows in found])
    _warn_of_fallback(investigation.names, untrusted)

    surface_g = fallback_pga_g(investigation, shaking, rock_g * np.exp(np.outer(DEVIATES, sigma)))
    magnitude = fallback_magnitude(shaking.scenario)
    csr_75 = []
    indices = []  # under the load that rules, and under the simplified one
    for sounding, rows, falls_back, pga_g in zip(investigation.soundings, found, untrusted, surface_g.T, strict=True):
        responded = rows[:, :-1]
        simplified = np.outer(pga_g, sounding.csr_75(1.0, magnitude))
        ruling = np.where(falls_back[:, None], np.maximum(simplified, responded), responded)
        csr_75.append(_never_falling(ruling))
        indices.append(sounding.potential_index(np.array([ruling[MEDIAN], simplified[MEDIAN]])))
    index, simplified_index = np.transpose(indices)
    _warn_of_milder_class(investigation.names, index, simplified_index)

    source_columns = {
        "load": np.where(untrusted[:, MEDIAN], SIMPLIFIED, "site response"),
        "simplified_pga_g": surface_g[MEDIAN],
        "simplified_lpi": simplified_index,
    }
    return Loads(pga_name="rock_pga", pga_g=rock_g, pga_sigma=sigma, csr_75=csr_75, source_columns=source_columns)
