"""Neighbouring buildings gathered into places, each of which has one motion in a realisation of the shaking."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
from scipy.special import ndtri

from geosite._arrays import Floats, Ints
from geosite.hazards.damage.outcome import Damage
from geosite.shaking.realisations import ShakingRealisations

_LEAST_SIGMA = 1e-6
_LEAST_CHANCE = 1e-12
_LEAST_COUNT = 1e-3  # a row of no buildings needs a place too


@dataclass(frozen=True, eq=False, kw_only=True)
class Places:
    """`deviates` says by how many sigmas the shaking lies above its median, by place and realisation."""

    of_row: Ints
    deviates: Floats
    covariance: Floats  # of each row's chances with its deviate, by state and row


def probit_of(chance: Floats) -> Floats:
    return ndtri(np.clip(chance, _LEAST_CHANCE, 1 - _LEAST_CHANCE))


def slope_at(chance: Floats) -> Floats:
    """That of the normal distribution function, where it has this value."""
    return np.exp(-(probit_of(chance) ** 2) / 2) / np.sqrt(2 * np.pi)


def _gathered(damage: Damage, areas: Ints, places_per_area: int) -> tuple[Ints, Ints]:
    """Each row's place, and each place's middle row.

    A Hilbert curve passes through near buildings in turn. Each area's stretch of it is cut into runs of equally many
    buildings, so places are small where the city is dense.
    """
    city = damage.city
    along_curve = gpd.GeoSeries.from_xy(city.centres.x, city.centres.y).hilbert_distance().to_numpy()
    order = np.lexsort((along_curve, damage.own_measure, areas))
    area = areas[order]
    counts = np.maximum(city.counts[order], _LEAST_COUNT)

    in_area = np.bincount(area, counts)
    in_earlier_areas = np.cumsum(in_area) - in_area
    passed = np.cumsum(counts) - counts / 2 - in_earlier_areas[area]
    run = np.floor(places_per_area * passed / in_area[area])

    is_first = np.diff([area, damage.own_measure[order], run], prepend=-1).any(axis=0)
    firsts = np.flatnonzero(is_first)
    ends = np.append(firsts[1:], order.size)
    of_row = np.empty_like(order)
    of_row[order] = np.cumsum(is_first) - 1
    return of_row, order[(firsts + ends) // 2]


def shaken_places(damage: Damage, fields: ShakingRealisations, areas: Ints, places_per_area: int) -> Places:
    """No place spans two `areas`, which are numbered from 0, or two measures."""
    of_row, middle_rows = _gathered(damage, areas, places_per_area)
    measure = damage.own_measure[middle_rows]
    deviates = np.empty((middle_rows.size, fields.count), dtype=np.float32)
    for block, ln_motion in fields.in_blocks(damage.city.centres.take(middle_rows)):
        own = ln_motion[:, measure[block], np.arange(ln_motion.shape[2])]
        # The realisations' own mean and sigma, rather than the model's, take most of the seed's luck out.
        deviates[block] = ((own - own.mean(axis=0)) / np.maximum(own.std(axis=0), _LEAST_SIGMA)).T
    return Places(of_row=of_row, deviates=deviates, covariance=damage.shaking_correlation * slope_at(damage.reached))
