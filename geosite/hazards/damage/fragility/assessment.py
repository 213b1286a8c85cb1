"""A city's damage from its curves, each taken over the scatter of the shaking in its own measure."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import listing, warn
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.fragility.curves import Curves, Tabulated
from geosite.hazards.damage.fragility.matching import Matched
from geosite.hazards.damage.fragility.measures import standing_measures
from geosite.hazards.damage.outcome import Damage, with_known_shaking
from geosite.shaking.measure import Measure
from geosite.shaking.surface import Shaking

_COLUMNS_BY_KIND = {"PGA": ("pga_g", "pga_sigma"), "SA": ("sa_g", "sa_sigma"), "PGV": ("pgv_cmps", "pgv_sigma")}
_MOST_CORRELATION = 0.95  # some scatter is always the buildings' own
_NOTABLE_CHANCE = 0.02


@dataclass(frozen=True, kw_only=True)
class _Uses:
    """Each pair of a building and curves that it takes, in the order of the curves. Every array is over the pairs."""

    building: Ints
    curves: Ints
    share: Floats  # of the building's draws
    of_draws: Ints  # the pair of each building and draw

    @classmethod
    def of(cls, choices: Ints) -> "_Uses":
        buildings, draws = choices.shape
        numbered = choices * buildings + np.arange(buildings)[:, None]
        pairs, of_draws, counts = np.unique(numbered, return_inverse=True, return_counts=True)
        curves, building = np.divmod(pairs, buildings)
        return cls(building=building, curves=curves, share=counts / draws, of_draws=of_draws.reshape(choices.shape))

    def of_curves(self, place: int) -> slice:
        return slice(*np.searchsorted(self.curves, [place, place + 1]))

    @property
    def commonest(self) -> Ints:
        """The pair that has most of each building's draws."""
        return self.of_draws[np.arange(len(self.of_draws)), self.share[self.of_draws].argmax(axis=1)]


def _motion(matched: Matched, uses: _Uses, measures: list[Measure], own: Ints, shaking: Shaking) -> Floats:
    """ln of the median, and sigma, for each use. `own` is the place of its measure."""
    motion = np.empty((2, uses.building.size))
    for place, measure in enumerate(measures):
        buildings, of_uses = np.unique(uses.building[own == place], return_inverse=True)
        motion[:, own == place] = np.vstack(shaking.at((measure,), matched.city.centres.take(buildings)))[:, of_uses]
    return motion


def _correlation(curves: Curves, sigma: Floats, scatter_is_included: bool) -> Floats:
    """The shaking's sigma over the whole scatter, which is β alone where β holds sigma already."""
    sigma_over_beta = curves.steepness[:, None] * sigma
    if scatter_is_included:
        return np.minimum(sigma_over_beta, _MOST_CORRELATION)
    return sigma_over_beta / np.hypot(1, sigma_over_beta)


def _ends_too_soon(curves: Curves, ln_median: Floats) -> bool:
    if not isinstance(curves, Tabulated):
        return False
    return bool((ln_median > np.log(curves.levels[-1])).any() and curves.chances[-1, -1] < 1 - _NOTABLE_CHANCE)


def _chances(matched: Matched, uses: _Uses, ln_median: Floats, sigma: Floats) -> tuple[Floats, Floats]:
    """Of reaching each state, and their correlation with the shaking: state by use."""
    is_included = matched.city.keys.fragility_scatter == "included"
    added_sigma = np.zeros_like(sigma) if is_included else sigma
    reached, correlation = np.empty((2, len(STATES) - 1, sigma.size))
    label = matched.label
    crossing, short = [], []
    for place, (name, curves) in enumerate(zip(matched.names, matched.curves, strict=True)):
        own = uses.of_curves(place)
        as_given = curves.reached(ln_median[own], added_sigma[own])
        reached[:, own] = np.minimum.accumulate(as_given)
        correlation[:, own] = _correlation(curves, sigma[own], is_included)
        if (as_given - reached[:, own] > _NOTABLE_CHANCE).any():
            crossing.append(name)
        if _ends_too_soon(curves, ln_median[own]):
            short.append(name)
    if crossing:
        warn(f"{label}: the curves of {listing(crossing)} cross. A state is held to the chance of the milder one.")
    if short:
        warn(
            f"{label}: the median shaking passes the last level of {listing(short)}, beyond which the chances do not "
            "rise. Extend the curves."
        )
    return reached, correlation


def _given_shaking(measures: list[Measure], own: Ints, ln_median: Floats, sigma: Floats) -> dict[str, np.ndarray]:
    """Each building's measure, and its median and sigma in the columns of that kind of measure."""
    columns = {"measure": np.array(list(map(str, measures)), dtype=object)[own]}
    for kind, (median_column, sigma_column) in _COLUMNS_BY_KIND.items():
        is_of_kind = np.array([measure.kind == kind for measure in measures])[own]
        if is_of_kind.any():
            columns[median_column] = np.where(is_of_kind, np.exp(ln_median), np.nan)
            columns[sigma_column] = np.where(is_of_kind, sigma, np.nan)
    return columns


def assess_by_curves(matched: Matched, shaking: Shaking) -> Damage:
    """A building whose curves are drawn is described by those that most of its draws take."""
    uses = _Uses.of(matched.choices)
    measures = matched.measures
    measure_of_use = np.array([measures.index(curves.measure) for curves in matched.curves])[uses.curves]
    ln_median, sigma = _motion(matched, uses, measures, measure_of_use, shaking)
    known: Mask = np.isfinite(ln_median + sigma)[uses.of_draws].all(axis=1)
    city = with_known_shaking(matched.city, known, shaking.scenario)
    reached, correlation = _chances(matched, uses, ln_median, sigma)

    of_draws = uses.of_draws[known]
    commonest = uses.commonest[known]
    own = measure_of_use[commonest]
    standing, stands_for = standing_measures(measures, np.bincount(own, city.counts, minlength=len(measures)))
    chances = {state: of_state[of_draws] for state, of_state in zip(STATES[1:], reached, strict=True)}
    names = np.array(matched.names, dtype=object)[uses.curves[commonest]]
    return Damage(
        city=city,
        draws=chances | {name: values[known] for name, values in matched.attributes.items()},
        given_shaking={"fragility": names} | _given_shaking(measures, own, ln_median[commonest], sigma[commonest]),
        measures=standing,
        own_measure=stands_for[own],
        shaking_correlation=np.array([of_state[of_draws].mean(axis=1) for of_state in correlation]),
    )
