"""Rows that are one station: listed by two agencies, or a row for each horizontal."""

from collections import defaultdict
from itertools import combinations

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from geosite._arrays import Floats, Ints
from geosite.errors import listing, warn
from geosite.grid.crs import LON_LAT, centre_of, equidistant_from
from geosite.io.tables.points import Points

_SAME_PLACE_M = 25.0
_SAME_ID_WITHIN_M = 250.0  # agencies round positions differently
_LARGEST_AGREEING_RATIO = 3.0  # two horizontals of one record seldom differ by more


def _pairs_at_one_place(points: Points, ids: list[str]) -> set[tuple[int, int]]:
    lon_lat = points.sites(LON_LAT)
    xy = points.sites(equidistant_from(*centre_of(lon_lat.x, lon_lat.y))).xy
    pairs = set(KDTree(xy).query_pairs(_SAME_PLACE_M))
    namesakes = defaultdict(list)
    for row, name in enumerate(ids):
        code = name.rpartition(".")[2]  # NZ.GDLC is GDLC
        namesakes[code.casefold() if len(code) > 2 else name].append(row)
    for rows in namesakes.values():
        pairs |= {pair for pair in combinations(rows, 2) if np.hypot(*(xy[pair[0]] - xy[pair[1]])) <= _SAME_ID_WITHIN_M}
    return pairs


def _ratio(first: Floats, second: Floats) -> float:
    """Between two rows of ln motion, over the measures that both have."""
    differences = (first - second)[~np.isnan(first - second)]
    return float(np.exp(abs(differences.mean()))) if differences.size else 1.0


def station_of_each_row(points: Points, ids: list[str], ln_motion: Floats) -> Ints:
    """Numbered as they first appear. Rows that contradict each other stay apart: their mean would be neither."""
    label = points.table.label
    agreeing = []
    contradictions = []
    for first, second in sorted(_pairs_at_one_place(points, ids)):
        ratio = _ratio(ln_motion[:, first], ln_motion[:, second])
        if ratio <= _LARGEST_AGREEING_RATIO:
            agreeing.append((first, second))
        else:
            rows = points.table.rows_where(np.isin(np.arange(len(ids)), [first, second]))
            contradictions.append(f"{ids[first]} and {ids[second]} ({rows}) by {ratio:,.0f} times")
    if contradictions:
        warn(
            f"{label}: rows at one place differ, and are not merged: {listing(contradictions)}. "
            "Remove any that is from a borehole, a faulty sensor or another earthquake."
        )

    firsts, seconds = np.array(agreeing, dtype=int).reshape(-1, 2).T
    links = coo_array((np.ones(len(firsts)), (firsts, seconds)), shape=(len(ids), len(ids)))
    _, station = connected_components(links, directed=False)
    _, first_rows, counts = np.unique(station, return_index=True, return_counts=True)
    if repeated := [ids[row] for row in first_rows[counts > 1]]:
        warn(f"{label}: stations with several rows count once, with their geometric mean: {listing(repeated)}.")
    return np.asarray(station, dtype=int)


def mean_by_station(values: Floats, station: Ints) -> Floats:
    """Of the rows that have a value; NaN where none has."""
    known = ~np.isnan(values)
    sums = np.bincount(station, weights=np.where(known, values, 0.0))
    counts = np.bincount(station, weights=known)
    return np.divide(sums, counts, out=np.full(len(sums), np.nan), where=counts > 0)
