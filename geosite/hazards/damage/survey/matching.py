"""Which building each row of a survey speaks of: by its ID, or else by its position."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import shapely

from geosite._arrays import Ints
from geosite.errors import InputError, collect_warnings, listing, warn
from geosite.hazards.damage.city import City
from geosite.io.numbers_in_words import agreeing, counted
from geosite.io.tables.ids import id_column, joined_by_id
from geosite.io.tables.points import has_positions, locate
from geosite.io.tables.table import Table, plain_name

UNMATCHED = -1
_SUBJECTS = ("building", "bldg", "osm")
_FAR_M = 200.0  # more than any error of a position in the street


@dataclass(frozen=True, eq=False, kw_only=True)
class Matches:
    features: Ints  # for each row of the survey, its place in the file of buildings, or UNMATCHED
    found_by: str


def _positions(table: Table, city: City) -> np.ndarray:
    """A point for each row, or None."""
    located = locate(table, city.keys.crs)
    points = np.full(len(table), None)
    points[np.isin(table.row_numbers, located.table.row_numbers)] = shapely.points(located.sites(city.centres.crs).xy)
    return points


def _warn_of_ties(table: Table, surveyed: Ints, city: City) -> None:
    """An exposure model has a row for each class at one place. `surveyed` lists a row once for each that it meets."""
    if tied := int(np.sum(np.bincount(surveyed) > 1)):
        warn(
            f"{table.label}: {counted(tied, 'row lies', 'rows lie')} equally near several rows of "
            f"{city.remarks.label}, and {agreeing(tied, 'is', 'are')} scored against the first, whatever its class. "
            "Give the survey the IDs of those rows."
        )


def _by_position(table: Table, city: City) -> Matches:
    """A row that is one building takes only the nearest of the surveyed buildings that lie nearest to it."""
    within_m = city.keys.survey_distance_m
    points = _positions(table, city)
    shapes = np.where(shapely.is_missing(city.areas), city.outlines, city.areas)
    pairs, distances_m = shapely.STRtree(shapes).query_nearest(points, within_m, return_distance=True)
    if not distances_m.size:
        raise InputError(
            f"{table.label}: no row lies within {within_m:g} m of an analysed building. Check the positions and their "
            "CRS, or raise survey_distance_m."
        )
    features = np.full(len(table), UNMATCHED)
    is_free = np.ones(city.rows.size, dtype=bool)
    for surveyed, building in pairs.T[np.lexsort((pairs[1], pairs[0], distances_m))]:
        if is_free[building] and features[surveyed] == UNMATCHED:
            features[surveyed] = city.rows[building]
            is_free[building] = city.counts[building] > 1
    _warn_of_ties(table, pairs[0, city.counts[pairs[1]] > 1], city)
    is_near = np.isin(np.arange(len(table)), pairs[0])
    table.leave_out(~is_near & ~shapely.is_missing(points), f"lies over {within_m:g} m from every analysed building")
    table.leave_out(is_near & (features == UNMATCHED), "lies by a building that a nearer row describes")
    return Matches(features=features, found_by=f"the nearest building within {within_m:g} m")


def _lie_elsewhere(table: Table, city: City, features: Ints) -> bool:
    """Whether most rows are far from the single buildings whose IDs they have, as when each file numbers its own."""
    try:
        with collect_warnings():
            points = _positions(table, city)
    except InputError:
        return False  # positions that cannot be read say nothing against the IDs
    outlines = np.full(len(city.features), None)
    outlines[city.rows] = np.where(city.counts == 1, city.outlines, None)  # type: ignore[call-overload]
    matched = features != UNMATCHED
    distances_m = shapely.distance(points[matched], outlines[features[matched]])
    return bool((distances_m > _FAR_M).sum() > (distances_m <= _FAR_M).sum())


def _refuse_repeats(table: Table, ids: list[str], city: City, features: Ints) -> None:
    in_city = Counter(city.remarks.ids)
    if shared := [name for name in dict.fromkeys(ids) if in_city[name] > 1]:
        raise InputError(
            f"{table.label}: several buildings of {city.remarks.label} have the ID {listing(shared, 5)}. "
            "Give each building its own."
        )
    times_surveyed = np.bincount(features[features != UNMATCHED], minlength=len(city.features))
    repeated = city.rows[(city.counts == 1) & (times_surveyed[city.rows] > 1)]
    table.refuse(np.isin(features, repeated), "one building is surveyed more than once. Keep one row for each.")


def _by_id(table: Table, city: City, like: str) -> Matches:
    known = city.remarks.ids
    respelt, column = joined_by_id(table, _SUBJECTS, list(known), what="the building's ID", like=like)
    ids = respelt.texts(column)
    place_of = {name: place for place, name in enumerate(known)}
    features = np.array([place_of.get(name, UNMATCHED) for name in ids])
    unmatched = features == UNMATCHED
    if has_positions(table) and (unmatched.all() or _lie_elsewhere(table, city, features)):
        warn(f"{table.label}: {column} does not hold the IDs of {city.remarks.label}, so positions are used instead.")
        return _by_position(table, city)
    strangers = listing((name or "(empty)" for name in np.array(ids)[unmatched]), 5)
    if unmatched.all():
        raise InputError(
            f"{table.label}: no {column} ({strangers}) is among the {like} of {city.remarks.label} "
            f'({listing(known, 5)}). Name the buildings\' matching column with id = "...".'
        )
    _refuse_repeats(table, ids, city, features)
    if unmatched.any():
        warn(
            f"{table.label}: {unmatched.sum():,} of {len(table):,} rows left out, as {city.remarks.label} has no "
            f"building with their {column} ({strangers})."
        )
    return Matches(features=features, found_by=column)


def match_buildings(table: Table, city: City) -> Matches:
    if table.geometry is not None:  # a survey may be drawn on footprints
        table = replace(table, geometry=table.geometry.representative_point())
    like = city.remarks.id_column
    if like is not None:
        has_namesake = table.matching(lambda name: name == plain_name(like))
        if has_namesake or id_column(table, _SUBJECTS, what="the building's ID", key=None):
            return _by_id(table, city, like)
    if has_positions(table):
        return _by_position(table, city)
    remedy = f"Add a column {like}" if like else f'Name the column of IDs in {city.remarks.label} with id = "..."'
    raise InputError(f"{table.label} cannot be joined to the buildings. {remedy}, or give the survey lon and lat.")
