"""The scenario's motion at the surface: Boore & Atkinson on rock, times the study's amplification."""

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.sites import Sites
from geosite.layers.layer import Context
from geosite.library.estimate import Estimator
from geosite.shaking.measure import Measure
from geosite.shaking.models import boore_atkinson
from geosite.shaking.rock_shift import RockShift, rock_shift
from geosite.shaking.scenario import WEAK_MOTION
from geosite.shaking.site_terms import site_to_site_sd_ln

_SITES_PER_BLOCK = 20_000
_PGA_PERIOD_S = 0.01


def amplified_periods(context: Context) -> dict[float, int]:
    """The rows of the study's measures, by rising period."""
    rows = enumerate(context.measures)
    return dict(sorted((m.period_s or _PGA_PERIOD_S, row) for row, m in rows if m.kind != "PGV"))


def _from_760(context: Context, section: str) -> RockShift | None:
    subject = f"{section} takes rock motion from Boore & Atkinson, which"
    return rock_shift(subject, boore_atkinson.REFERENCE_VS30_MPS, context.rock, context.measures, context.scenario)


def require_earthquake(context: Context, section: str) -> None:
    if context.scenario is WEAK_MOTION or context.scenario.source is None:
        raise InputError(
            f"{section} needs an earthquake. Add [scenario] with its magnitude, and its epicentre or rupture."
        )


def require_shaking(context: Context, section: str) -> None:
    require_earthquake(context, section)
    if not amplified_periods(context):
        raise InputError(f"{section} needs amplification beside PGV. Add to periods under [amplification].")
    _from_760(context, section)


def surface_motion(
    measures: tuple[Measure, ...], everywhere: Sites, amplification: Estimator, context: Context
) -> tuple[Floats, Floats]:
    """ln median in g and its sigma, measure by site. Both scatters hold the site-to-site part; it counts once."""
    amplified, scenario, shift = amplified_periods(context), context.scenario, _from_760(context, "")
    ln_periods = np.log([measure.period_s or _PGA_PERIOD_S for measure in measures])
    between = np.array([np.interp(ln_periods, np.log(list(amplified)), row) for row in np.eye(len(amplified))]).T
    rock_sigma = np.array([[boore_atkinson.total_sigma(measure, scenario.rake_deg)] for measure in measures])
    medians, sigmas, rows = [], [], list(amplified.values())
    for start in range(0, len(everywhere), _SITES_PER_BLOCK):
        sites = everywhere.take(np.arange(start, min(start + _SITES_PER_BLOCK, len(everywhere))))
        estimate = amplification.at(sites)
        over_760 = estimate.mean - (shift.at(sites) if shift else 0.0)
        on_rock = np.array([scenario.ln_rock_motion(measure, sites) for measure in measures])
        medians.append(on_rock + between @ over_760[rows])
        further = np.maximum(between @ estimate.total_variance[rows] - site_to_site_sd_ln(measures)[:, None] ** 2, 0)
        sigmas.append(np.sqrt(rock_sigma**2 + further))
    return np.hstack(medians), np.hstack(sigmas)
