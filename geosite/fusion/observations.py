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


@dataclass(frozen=True)
class Observations:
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
    return np.array(
        [position.get(name.casefold(), (np.nan, np.nan)) for name in station_ids(table) or [""] * len(table)]
    )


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
    xy = np.where(np.hypot(*(by_id - sites.xy).T)[:, None] <= _SAME_ID_WITHIN_M, by_id, sites.xy)
    known = np.concatenate([other.xy for _, other in sites_of])
    known = known[np.isfinite(known).all(axis=1)]
    distance, nearest = KDTree(known).query(xy)
    xy = np.where(distance[:, None] <= SAME_SITE_M, known[nearest], xy)
    return Sites(xy[:, 0], xy[:, 1], sites.crs)


def _remove_event_terms(values: Floats, events: np.ndarray, station: Ints) -> tuple[Floats, pd.DataFrame]:
    known = ~np.isnan(values)
    names, event = np.unique(events[known], return_inverse=True)
    terms = np.zeros(names.size)
    if names.size > 1:
        terms = first_effects(values[known], event, np.unique(station[known], return_inverse=True)[1])
    values = values.copy()
    values[known] -= terms[event]
    return values, pd.DataFrame({"event": names, "n": np.bincount(event), "event_term": terms})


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
    points, sites = near_the_map(points, grid)
    table, sites = points.table, _snapped(points, sites, stations)
    table, from_files = with_recorded_motions(table, measures)
    columns = [column_for(table, measure) for measure in measures]
    description = (
        f"{'RotD50 of its record files, for' if from_files else 'columns'} {', '.join(c.name for c in columns)}"
    )
    records = np.stack([ln_values(table, measure, column) for measure, column in zip(measures, columns, strict=True)])
    uses_scenario = False
    if motions := [row for row, column in enumerate(columns) if column.holds == "motion"]:
        earthquakes = RecordedEarthquakes.of(table, model, rjb_column=rjb_column, scenario=scenario, sites=sites)
        records[motions] -= [earthquakes.ln_rock_motion(measures[row]) for row in motions]
        description += f"; motion over {model.citation} on rock, with the earthquake from {earthquakes.description}"
        uses_scenario = earthquakes.uses_scenario
        if event_names(table) is None and np.ptp(earthquakes.earthquakes.magnitude) > 0:
            raise InputError(
                f"{table.label} holds several magnitudes. Add a column event that names each row's earthquake."
            )

    if scenario is not None and not uses_scenario:
        warn(
            f"[scenario] does not set the shaking of the maps: they are calibrated on {table.label}, "
            f"and hold for its earthquakes."
        )

    station = position_groups(sites.x, sites.y, SAME_SITE_M)
    events = np.array(event_names(table) or [""] * len(table))
    event_terms = []
    if (event_count := len(set(events))) > 1:
        for row, measure in enumerate(measures):
            records[row], terms = _remove_event_terms(records[row], events, station)
            event_terms.append(terms.assign(measure=str(measure))[["measure", *terms]])
        description += f"; terms of {event_count} events removed"
    elif (repeated := np.bincount(station)[station] > 1).any():
        warn(f"{table.label}, {table.rows_where(repeated)}: rows of one station, by position or ID, were averaged.")
    means = pd.DataFrame(records.T).groupby(station).mean().to_numpy().T
    sites = sites.take(np.unique(station, return_index=True)[1])
    for measure, values in zip(measures, means, strict=True):
        known = ~np.isnan(values)
        with concerning(f"{table.label}, {measure}"):
            require_fittable(Samples.of(sites.x[known], sites.y[known], values[known]))
    mean = np.nanmean(means, axis=1)
    most = np.abs(mean).argmax()
    if abs(mean[most]) > np.log(_IMPLAUSIBLE_FACTOR):
        warn(
            f"{table.label}: the mean amplification at {measures[most]} is {np.exp(mean[most]):.2g}, "
            "which is rare. Check the units (g, and cm/s for PGV), the magnitude and the distances."
        )
    if event_count == 1:
        warn(
            f"{table.label} names no more than one event. If it is one earthquake, the maps include that event's own "
            f"departure from the rock model: the stations' mean ln amplification is {mean[most]:+.2f} at "
            f"{measures[most]}. "
            "Several events in an event column let it be removed."
        )
    description = f"{len(sites)} stations from {table.label} (positions: {points.read_from}), {description}"
    return Observations(table.label, description, sites, means, pd.concat(event_terms or [pd.DataFrame()]))
