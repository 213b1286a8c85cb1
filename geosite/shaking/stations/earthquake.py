"""Whether a table of stations is, by its own account, of one earthquake, and of the scenario's."""

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.grid.crs import LON_LAT
from geosite.grid.sites import Sites
from geosite.io.tables.points import Points
from geosite.io.tables.table import Table
from geosite.shaking.recordings.stated_earthquakes import event_column, find_magnitude_column, find_rjb_column
from geosite.shaking.ruptures.rupture import MAGNITUDE_LIMITS, rupture_length_km
from geosite.shaking.scenario import Scenario
from geosite.shaking.stations.keys import StationKeys
from geosite.shaking.stations.station_list import RJB_COLUMN

# Agencies and scales differ by some tenths on one earthquake: Kumamoto's Mw 7.0 is 7.3 in K-NET's headers.
_USUAL_MAGNITUDE_DIFFERENCE = 0.35
_LARGEST_MAGNITUDE_DIFFERENCE = 1.0
_LARGEST_MISLOCATION_KM = 50.0
_USUAL_DISTANCE_DIFFERENCE_KM = 10.0
_OF_EPICENTRE = r"(ev|evt|event|eq|earthquake|epi|epicent(er|re)|hypo|hypocent(er|re))_?"
_REMEDY = "Give the recordings of the scenario's earthquake, or correct [scenario]."


def _magnitudes(table: Table, keys: StationKeys) -> Floats:
    column = find_magnitude_column(table, keys.magnitude_column)
    magnitudes = np.empty(0) if column is None else table.numbers(column)
    low, high = MAGNITUDE_LIMITS
    return magnitudes[(magnitudes >= low) & (magnitudes <= high)]


def _chosen_event(table: Table, keys: StationKeys) -> Table:
    column = event_column(table, keys.event_column)
    if column is None:
        if keys.event is not None:
            raise InputError(f"{table.label} has no column of events. Name it with event_column, or remove event.")
        return table
    events = table.texts(column)
    names = [name for name in dict.fromkeys(events) if name]
    if keys.event is None:
        if len(names) > 1:
            raise InputError(
                f"{table.label} holds {len(names)} earthquakes ({listing(names, 4)}). "
                f'Choose one under [scenario], as in event = "{names[0]}".'
            )
        return table
    chosen = np.array([name.casefold() == keys.event.strip().casefold() for name in events])
    if not chosen.any():
        raise InputError(f'{table.label}: no row has {column} = "{keys.event}". Give one of {listing(names)}.')
    return table.take(chosen)


def of_one_earthquake(table: Table, keys: StationKeys) -> Table:
    """The rows of the earthquake that the keys choose. Without a choice, there must be only one."""
    table = _chosen_event(table, keys)
    magnitudes = _magnitudes(table, keys)
    if magnitudes.size and np.ptp(magnitudes) > _USUAL_MAGNITUDE_DIFFERENCE:
        raise InputError(
            f"{table.label} holds magnitudes from {magnitudes.min():g} to {magnitudes.max():g}. Keep the rows of one "
            "earthquake, or name their column with event_column and choose one with event."
        )
    return table


def _compare_magnitudes(table: Table, keys: StationKeys, scenario: Scenario) -> None:
    magnitudes = _magnitudes(table, keys)
    if not magnitudes.size:
        return
    stated = float(np.median(magnitudes))
    disagreement = f"{table.label} is of an earthquake of M {stated:g}, and the scenario has M {scenario.magnitude:g}."
    if abs(stated - scenario.magnitude) > _LARGEST_MAGNITUDE_DIFFERENCE:
        raise InputError(f"{disagreement} {_REMEDY}")
    if abs(stated - scenario.magnitude) > _USUAL_MAGNITUDE_DIFFERENCE:
        warn(f"{disagreement} Check that they are one earthquake.")


def _compare_epicentres(table: Table, scenario: Scenario) -> None:
    lon_columns = table.matching(_OF_EPICENTRE + r"lon(g|gitude)?(_deg)?")
    lat_columns = table.matching(_OF_EPICENTRE + r"lat(itude)?(_deg)?")
    if not (lon_columns and lat_columns):
        return
    lon = table.numbers(lon_columns[0])
    lat = table.numbers(lat_columns[0])
    is_stated = (np.abs(lon) <= 360) & (np.abs(lat) <= 90) & (np.hypot(lon, lat) > 0)
    apart_km = scenario.rjb_km(Sites(lon[is_stated], lat[is_stated], LON_LAT))
    if apart_km.size and apart_km.max() > max(_LARGEST_MISLOCATION_KM, rupture_length_km(scenario.magnitude)):
        raise InputError(f"{table.label} has an epicentre {apart_km.max():,.0f} km from the scenario's. {_REMEDY}")


def _compare_distances(points: Points, keys: StationKeys, scenario: Scenario) -> None:
    table = points.table
    is_shakemaps = RJB_COLUMN in table.header and keys.rjb_column is None
    column = RJB_COLUMN if is_shakemaps else find_rjb_column(table, keys.rjb_column)
    if column is None:
        return
    differences_km = np.abs(table.numbers(column) - scenario.rjb_km(points.sites(LON_LAT)))
    differences_km = differences_km[~np.isnan(differences_km)]
    usual_km = max(_USUAL_DISTANCE_DIFFERENCE_KM, rupture_length_km(scenario.magnitude) / 2)
    if differences_km.size and np.median(differences_km) > usual_km:
        warn(
            f"{table.label}: its distances from the rupture differ from the scenario's, which are used, by a median of "
            f"{np.median(differences_km):,.0f} km. Check that they are one earthquake."
        )


def require_same_earthquake(points: Points, keys: StationKeys, scenario: Scenario) -> None:
    """By the magnitude, epicentre and distances that the stations' table states, as far as it does."""
    _compare_magnitudes(points.table, keys, scenario)
    if scenario.has_place:
        _compare_epicentres(points.table, scenario)
        _compare_distances(points, keys, scenario)
