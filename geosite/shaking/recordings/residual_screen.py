"""Recordings that no ground could give: those of dead sensors, wrong gains and wrong units.

The limits lie beyond what real sites do; docs/validation.md gives the evidence.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geosite._arrays import Floats, Ints, Mask
from geosite.geostats.neighbours import FEWEST_NEIGHBOURS, neighbours_median, robust_sd
from geosite.shaking.measure import Measure

_NEIGHBOURS = 12
_CREDIBLE = np.log(30)  # a record farther than this from the model is no witness for its neighbours
_LEAST_CREDIBLE_SHARE = 0.25

_FARTHEST_THROUGHOUT = np.log(20)  # at every measure of a record
_WEAKEST = -np.log(30)
_STRONGEST = np.log(30)
_STRONGEST_RESONANCE = np.log(60)  # a lake bed amplifies its own period some tens of times
_SHORTEST_RESONANCE_S = 0.15
_WIDE_BAND = 10.0  # longest period over shortest: no resonance spans it

_SURPRISING = np.log(6)
_SURPRISING_SDS = 4.0
_UNLIKE_ITSELF_SDS = 5.0


@dataclass(frozen=True, kw_only=True)
class Screened:
    """An element for each record. `factor` is its motion over what is usual, at the measure where it departs most."""

    impossible: Mask
    surprising: Mask  # but possible
    unlike_its_station: Mask  # those of the impossible that were judged by their station's other records
    measure: Ints
    factor: Floats


def _overall_level(residuals: Floats, modelled: Mask) -> float:
    """That of the records which the model can explain, unless the whole table is off, as in a wrong unit."""
    known = residuals[modelled & ~np.isnan(residuals)]
    if not known.size:
        return 0.0
    credible = known[np.abs(known) < _CREDIBLE]
    return float(np.median(credible if credible.size >= _LEAST_CREDIBLE_SHARE * known.size else known))


def _departures(residuals: Floats, xy: Floats, event: Ints, modelled: Mask) -> tuple[Floats, Floats]:
    """From the neighbours in the same earthquake; and the part of that which departs from the whole table too."""
    from_level = residuals - _overall_level(residuals, modelled)
    # Dead sensors come in clusters, so physics first says who may be a witness.
    trusted = ~np.isnan(residuals) & (~modelled | (np.abs(from_level) < _CREDIBLE))
    usual = np.full(len(residuals), np.nan)
    for label in np.flatnonzero(np.bincount(event) > FEWEST_NEIGHBOURS):
        rows = event == label
        usual[rows] = neighbours_median(xy[rows], from_level[rows], trusted[rows], _NEIGHBOURS)
    usual[np.isnan(usual) & modelled] = 0.0
    from_neighbours = from_level - usual
    # Rock amid a soft basin is far below its neighbours, and yet is ordinary.
    from_both = np.clip(from_neighbours, np.minimum(from_level, 0), np.maximum(from_level, 0))
    return from_neighbours, from_both


def _least_departure(departures: Floats) -> Floats:
    """What all of a record's measures share, as a wrong gain moves them alike; zero if they differ in sign."""
    return np.maximum(np.fmin.reduce(departures), 0) + np.minimum(np.fmax.reduce(departures), 0)


def _too_weak(departures: Floats) -> Mask:
    return (departures < _WEAKEST).any(axis=0) | (_least_departure(departures) < -_FARTHEST_THROUGHOUT)


def _too_strong(departures: Floats, measures: tuple[Measure, ...]) -> Mask:
    may_resonate = [each.kind == "PGV" or each.period_s >= _SHORTEST_RESONANCE_S for each in measures]
    limits = np.array([_STRONGEST_RESONANCE if each else _STRONGEST for each in may_resonate])
    too_strong = np.asarray((departures > limits[:, None]).any(axis=0))
    periods_s = [max(each.period_s, 0.01) for each in measures if each.kind != "PGV"]
    if periods_s and max(periods_s) >= _WIDE_BAND * min(periods_s):
        too_strong |= (departures > _FARTHEST_THROUGHOUT).all(axis=0)
    return too_strong


def _from_own_station(from_neighbours: Floats, station: Ints) -> Floats:
    """Each record's departure from its station's median; NaN at a station with few records."""
    by_station = pd.DataFrame(from_neighbours.T).groupby(station)
    own_median = by_station.transform("median").where(by_station.transform("count") > FEWEST_NEIGHBOURS)
    return from_neighbours - own_median.to_numpy().T


def _beyond(departures: Floats, scatter_of: Floats, sds: float) -> Mask:
    limits = [np.fmax(_SURPRISING, sds * robust_sd(row)) for row in scatter_of]
    return np.abs(departures) > np.array(limits)[:, None]


def screen_residuals(
    ln_residuals: Floats,
    measures: tuple[Measure, ...],
    xy: Floats,
    *,
    event: Ints | None = None,
    station: Ints | None = None,
    modelled: Mask | None = None,
) -> Screened:
    """Judge records by ln of their motion over a model's, which has a row a measure and is NaN where unknown.

    `xy` is in metres, a row a record. `event` and `station` label the records from 0, where there are several
    earthquakes. `modelled` is False beyond the model's range, where only the neighbours say what is usual.
    """
    count = len(xy)
    event = np.zeros(count, dtype=int) if event is None else event
    modelled = np.full(count, True) if modelled is None else modelled
    from_neighbours, departures = np.stack([_departures(row, xy, event, modelled) for row in ln_residuals], axis=1)
    impossible = _too_weak(departures) | _too_strong(departures, measures)
    surprising = _beyond(departures, from_neighbours, _SURPRISING_SDS).any(axis=0)

    unlike_its_station = np.full(count, False)
    if station is not None and event.any():
        from_station = _from_own_station(np.where(impossible, np.nan, from_neighbours), station)
        at_every_measure = (_beyond(from_station, from_station, _UNLIKE_ITSELF_SDS) | np.isnan(from_station)).all(
            axis=0
        )
        unlike_its_station = at_every_measure & (np.abs(_least_departure(from_station)) > _SURPRISING)
        from_neighbours = np.where(unlike_its_station, from_station, from_neighbours)
        impossible |= unlike_its_station

    worst = np.nan_to_num(np.abs(from_neighbours)).argmax(axis=0)
    with np.errstate(over="ignore"):
        factor = np.exp(from_neighbours[worst, np.arange(count)])
    return Screened(
        impossible=impossible,
        surprising=surprising & ~impossible,
        unlike_its_station=unlike_its_station,
        measure=worst,
        factor=factor,
    )
