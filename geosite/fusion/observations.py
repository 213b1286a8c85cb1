"""Observed amplification: one value per station and measure."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from geosite._arrays import Floats, Ints
from geosite.errors import InputError, concerning, warn
from geosite.geostats.crossed_effects import first_effects
from geosite.geostats.reml import require_fittable
from geosite.geostats.samples import Samples, position_groups
from geosite.grid.crs import LON_LAT
from geosite.grid.grid import Grid
from geosite.grid.sites import Sites
from geosite.io.points import Points, has_positions, locate, station_ids
from geosite.io.table import Table
from geosite.library.estimate import SAME_SITE_M, Dropped
from geosite.library.kriged import near_the_map
from geosite.shaking.measure import Measure
from geosite.shaking.models.model import GroundMotionModel
from geosite.shaking.recordings import column_for, event_names, ln_values
from geosite.shaking.records.stations import with_recorded_motions
from geosite.shaking.rock_residuals import RecordedEarthquakes
from geosite.shaking.scenario import Scenario

_IMPLAUSIBLE_FACTOR = 5.0
_SAME_ID_WITHIN_M = 250.0  # catalogues round positions differently; farther apart, an ID is a coincidence


@dataclass(frozen=True, kw_only=True)
class Observations:
    """What layers are calibrated on. `label` names the table in messages."""

    label: str
    description: str
    sites: Sites
    ln_amplification: Floats  # measure, station; NaN where not observed
    event_terms: pd.DataFrame

    def without(self, dropped: Dropped) -> "Observations":
        kept = ~dropped(self.sites.xy)
        return replace(self, sites=self.sites.take(kept), ln_amplification=self.ln_amplification[:, kept])


def _positions_of(table: Table, sites_of: list[tuple[Table, Sites]]) -> Floats:
    """Each row's position by its ID in other tables; NaN where it has none, or several."""
    named = {
        (name.casefold(), x, y)
        for other, sites in sites_of
        for name, x, y in zip(station_ids(other) or [], sites.x, sites.y, strict=False)
    }
    counts = Counter(name for name, _, _ in named)
    position = {name: (x, y) for name, x, y in named if name and counts[name] == 1}
    names = station_ids(table) or [""] * len(table)
    return np.array([position.get(name.casefold(), (np.nan, np.nan)) for name in names])


def locate_observations(table: Table, crs: object, stations: list[Points]) -> Points:
    """By their own positions, or else by the IDs of the layers' stations."""
    if has_positions(table) or not stations or station_ids(table) is None:
        return locate(table, crs)
    lon, lat = _positions_of(table, [(points.table, points.sites(LON_LAT)) for points in stations]).T
    table.refuse(np.isnan(lon), "this ID is not that of one station in the layers. Mend it, or add lon and lat.")
    return Points(table, lon, lat, LON_LAT, "station IDs")


def _snapped(points: Points, sites: Sites, stations: list[Points]) -> Sites:
    """Moved onto the layers' stations where they are the same, so that regressions use measured values."""
    if not stations:
        return sites
    sites_of = [(other.table, other.sites(sites.crs)) for other in stations]
    by_id = _positions_of(points.table, sites_of)
    is_near_namesake = np.hypot(*(by_id - sites.xy).T) <= _SAME_ID_WITHIN_M
    xy = np.where(is_near_namesake[:, None], by_id, sites.xy)

    known = np.concatenate([other.xy for _, other in sites_of])
    known = known[np.isfinite(known).all(axis=1)]
    distance_m, nearest = KDTree(known).query(xy)
    xy = np.where(distance_m[:, None] <= SAME_SITE_M, known[nearest], xy)
    return Sites(xy[:, 0], xy[:, 1], sites.crs)


def _require_named_events(table: Table, earthquakes: RecordedEarthquakes) -> None:
    if event_names(table) is None and np.ptp(earthquakes.earthquakes.magnitude) > 0:
        raise InputError(
            f"{table.label} holds several magnitudes. Add a column event that names each row's earthquake."
        )


@dataclass(frozen=True, kw_only=True)
class _Rows:
    """The amplification in each row of the table, and how it was found."""

    table: Table
    ln_amplification: Floats  # measure, row
    description: str
    uses_scenario: bool


def _read_rows(
    table: Table,
    sites: Sites,
    *,
    measures: tuple[Measure, ...],
    scenario: Scenario | None,
    model: GroundMotionModel,
    rjb_column: str | None,
) -> _Rows:
    """A column of amplification is taken as it is, and one of motion is divided by the model's motion on rock."""
    table, from_files = with_recorded_motions(table, measures)
    columns = [column_for(table, measure) for measure in measures]
    values = np.stack([ln_values(table, measure, column) for measure, column in zip(measures, columns, strict=True)])
    origin = "RotD50 of its record files, for" if from_files else "columns"
    description = f"{origin} {', '.join(column.name for column in columns)}"
    motions = [index for index, column in enumerate(columns) if column.holds == "motion"]
    if not motions:
        return _Rows(table=table, ln_amplification=values, description=description, uses_scenario=False)

    earthquakes = RecordedEarthquakes.of(table, model, rjb_column=rjb_column, scenario=scenario, sites=sites)
    values[motions] -= [earthquakes.ln_rock_motion(measures[index]) for index in motions]
    _require_named_events(table, earthquakes)
    description += f"; motion over {model.citation} on rock, with the earthquake from {earthquakes.description}"
    return _Rows(table=table, ln_amplification=values, description=description, uses_scenario=earthquakes.uses_scenario)


def _remove_event_terms(
    values: Floats, measures: tuple[Measure, ...], events: np.ndarray, station: Ints
) -> tuple[Floats, pd.DataFrame]:
    """The values less what each earthquake adds at all of its stations, and a table of those terms."""
    values = values.copy()
    tables = []
    for measure, row in zip(measures, values, strict=True):
        known = ~np.isnan(row)
        names, event = np.unique(events[known], return_inverse=True)
        _, observing_station = np.unique(station[known], return_inverse=True)
        terms = first_effects(row[known], event, observing_station) if names.size > 1 else np.zeros(names.size)
        row[known] -= terms[event]
        columns = {"measure": str(measure), "event": names, "n": np.bincount(event), "event_term": terms}
        tables.append(pd.DataFrame(columns))
    return values, pd.concat(tables)


def _warn_of_repeated_stations(table: Table, station: Ints) -> None:
    repeated = np.bincount(station)[station] > 1
    if repeated.any():
        warn(f"{table.label}, {table.rows_where(repeated)}: rows of one station, by position or ID, were averaged.")


def _station_means(values: Floats, sites: Sites, station: Ints) -> tuple[Floats, Sites]:
    """The mean of each station's rows, and the position of the first of them."""
    means = pd.DataFrame(values.T).groupby(station).mean().to_numpy().T
    _, first_rows = np.unique(station, return_index=True)
    return means, sites.take(first_rows)


def _require_enough_stations(observations: Observations, measures: tuple[Measure, ...]) -> None:
    sites = observations.sites
    for measure, values in zip(measures, observations.ln_amplification, strict=True):
        known = ~np.isnan(values)
        with concerning(f"{observations.label}, {measure}"):
            require_fittable(Samples.of(sites.x[known], sites.y[known], values[known]))


def _warn_of_overall_level(observations: Observations, measures: tuple[Measure, ...], event_count: int) -> None:
    """Of the measure whose mean over the stations departs most from rock."""
    means = np.nanmean(observations.ln_amplification, axis=1)
    farthest = np.abs(means).argmax()
    mean = means[farthest]
    measure = measures[farthest]
    if abs(mean) > np.log(_IMPLAUSIBLE_FACTOR):
        warn(
            f"{observations.label}: the mean amplification at {measure} is {np.exp(mean):.2g}, "
            "which is rare. Check the units (g, and cm/s for PGV), the magnitude and the distances."
        )
    if event_count == 1:
        warn(
            f"{observations.label} names no more than one event. If it is one earthquake, the maps include that "
            f"event's own departure from the rock model: the stations' mean ln amplification is {mean:+.2f} at "
            f"{measure}. Several events in an event column let it be removed."
        )


def observe(
    points: Points,
    *,
    grid: Grid,
    measures: tuple[Measure, ...],
    scenario: Scenario | None,
    model: GroundMotionModel,
    rjb_column: str | None,
    stations: list[Points],
) -> Observations:
    """From a table with a row for each recording. `stations` are those of the layers."""
    points, sites = near_the_map(points, grid)
    sites = _snapped(points, sites, stations)
    rows = _read_rows(points.table, sites, measures=measures, scenario=scenario, model=model, rjb_column=rjb_column)
    table = rows.table
    if scenario is not None and not rows.uses_scenario:
        warn(
            f"[scenario] does not set the shaking of the maps: they are calibrated on {table.label}, "
            "and hold for its earthquakes."
        )

    station = position_groups(sites.x, sites.y, SAME_SITE_M)
    events = np.array(event_names(table) or [""] * len(table))
    event_count = len(set(events))
    if event_count > 1:
        values, event_terms = _remove_event_terms(rows.ln_amplification, measures, events, station)
        description = f"{rows.description}; terms of {event_count} events removed"
    else:
        _warn_of_repeated_stations(table, station)
        values = rows.ln_amplification
        event_terms = pd.DataFrame()
        description = rows.description

    means, sites = _station_means(values, sites, station)
    observations = Observations(
        label=table.label,
        description=f"{len(sites)} stations from {table.label} (positions: {points.read_from}), {description}",
        sites=sites,
        ln_amplification=means,
        event_terms=event_terms,
    )
    _require_enough_stations(observations, measures)
    _warn_of_overall_level(observations, measures, event_count)
    return observations
