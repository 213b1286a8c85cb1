"""The measures of shaking that curves need: whether a study gives them, and the few that stand for them all."""

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.errors import InputError, listing, warn
from geosite.hazards.hazard import require_earthquake
from geosite.layers.layer import Context
from geosite.shaking.measure import PGV, Measure, period_of
from geosite.shaking.shakemap.shaking import can_give
from geosite.shaking.surface import model_rock_shift

_MOST_STANDING = 4
_PGV_LIKE_PERIOD_S = 1.0  # the part of the spectrum that PGV follows most closely


def _require_amplified(measure: Measure, label: str, context: Context) -> None:
    known_s = [period_of(each) for each in context.measures if each != PGV]
    period = f'"{measure}"' if measure.kind != "SA" else f"{measure.period_s:g}"
    remedy = f"Add {period} to periods under [amplification]."
    is_amplified = PGV in context.measures if measure == PGV else bool(known_s)
    if not is_amplified:
        raise InputError(f"{label} has curves in {measure}, which the study does not amplify. {remedy}")
    if measure != PGV and not min(known_s) <= period_of(measure) <= max(known_s):
        warn(
            f"{label} has curves in {measure}, which lies outside the periods of [amplification] and takes the "
            f"amplification at their nearest end. {remedy}"
        )


def require_measures(measures: list[Measure], label: str, context: Context) -> None:
    scenario = context.scenario
    if (shakemap := scenario.shakemap) is not None:
        if lacking := [measure for measure in measures if not can_give(shakemap, scenario, measure)]:
            raise InputError(
                f"{label} has curves in {listing(lacking)}, and {shakemap.label} has {listing(shakemap.measures)}. "
                "Give a ShakeMap that covers them, or curves in its measures."
            )
        return
    require_earthquake(context, "[damage]")
    for measure in measures:
        if not scenario.model.coefficients.covers(measure):
            raise InputError(
                f"{label} has curves in {measure}, which {scenario.model.citation} does not give. "
                "Choose another ground-motion model, or curves in another measure."
            )
        _require_amplified(measure, label, context)
    model_rock_shift("[damage]", scenario, context.rock, context.measures)


def standing_measures(measures: list[Measure], buildings: Floats) -> tuple[tuple[Measure, ...], Ints]:
    """A few of the measures, and the place among them of the one that stands for each.

    `buildings` counts those that use each measure. The one that is least missed gives way to its neighbour in period.
    """
    ln_periods = np.log([_PGV_LIKE_PERIOD_S if measure == PGV else period_of(measure) for measure in measures])
    apart = np.abs(ln_periods[:, None] - ln_periods)
    apart[~np.eye(len(measures), dtype=bool)] += 1e-6  # a measure is nearer to itself than to any other
    standing = list(range(len(measures)))

    def loss_without(place: int) -> float:
        others = [other for other in standing if other != place]
        return float(buildings @ apart[:, others].min(axis=1))

    while len(standing) > _MOST_STANDING:
        standing.remove(min(standing, key=loss_without))
    return tuple(measures[place] for place in standing), apart[:, standing].argmin(axis=1)
