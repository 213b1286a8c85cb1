"""Observed amplification: one value per station and measure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geosite._arrays import Floats, Ints
from geosite.errors import concerning, warn
from geosite.fusion.event_terms import remove_event_terms
from geosite.fusion.keys import AmplificationKeys
from geosite.fusion.observed_positions import snapped
from geosite.fusion.observed_rows import read_rows, without_faulty_channels, without_impossible_values
from geosite.geostats.same_site import site_groups
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.reml import require_fittable
from geosite.grid.grid import Grid
from geosite.grid.sites import Sites
from geosite.io.numbers_in_words import counted
from geosite.io.tables.ids import STATION, id_column
from geosite.io.tables.points import Points
from geosite.io.tables.table import Table
from geosite.layers.layer import Layer
from geosite.library.estimate import SAME_SITE_M, Dropped
from geosite.library.overlap import near_the_map
from geosite.shaking.measure import Measure
from geosite.shaking.models.model import GroundMotionModel
from geosite.shaking.recordings.stated_earthquakes import event_column
from geosite.shaking.scenario import Scenario

_IMPLAUSIBLE_FACTOR = 5.0


@dataclass(frozen=True, kw_only=True)
class Observations:
    """What layers are calibrated on. `label` names the table in messages."""

    label: str
    description: str
    sites: Sites
    ln_amplification: Floats  # measure, station; NaN where not observed
    event_terms: pd.DataFrame
    names: np.ndarray | str = ""  # of the stations, where the table has IDs

    def without(self, dropped: Dropped) -> "Observations":
        kept = ~dropped(self.sites.xy)
        names = self.names if isinstance(self.names, str) else self.names[kept]
        return replace(self, sites=self.sites.take(kept), ln_amplification=self.ln_amplification[:, kept], names=names)


def _warn_of_repeated_stations(table: Table, station: Ints) -> None:
    repeated = np.bincount(station)[station] > 1
    if repeated.any():
        warn(f"{table.label}, {table.rows_where(repeated)}: rows of one station, by position or ID, were averaged.")


def _station_of_each_row(sites: Sites) -> Ints:
    return site_groups(sites.x, sites.y, SAME_SITE_M)


def _describe_source(table: Table, points: Points, ids: str | None) -> str:
    return f"{table.label} (positions: {points.read_from}{f'; IDs: {ids}' if ids else ''})"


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
            "which is rare. Check the units, which unit and pgv_unit can state, the magnitude and the distances."
        )
    if event_count == 1:
        warn(
            f"{observations.label} names no more than one event. If it is one earthquake, the maps include that "
            f"event's own departure from the rock model: the stations' mean ln amplification is {mean:+.2f} at "
            f"{measure}. Several events in an event column let it be removed."
        )


def observe(
    points: Points,
    keys: AmplificationKeys,
    *,
    grid: Grid,
    scenario: Scenario | None,
    model: GroundMotionModel,
    layers: Sequence[Layer],
    stations: list[Points],
) -> Observations:
    """From a table with a row for each recording. `stations` are those of the layers."""
    measures = keys.measures
    points, sites = near_the_map(points, grid)
    sites = snapped(points, sites, stations)
    rows = read_rows(points.table, sites, keys, measures=measures, scenario=scenario, model=model)
    rows = without_faulty_channels(rows, keys.keep)
    rows = without_impossible_values(rows, _station_of_each_row(rows.sites), keys.keep)
    table = rows.table
    if scenario is not None and not rows.uses_scenario:
        warn(
            f"[scenario] does not set the shaking of the amplification maps: they are calibrated on {table.label}, "
            "and hold for its earthquakes."
        )

    station = _station_of_each_row(rows.sites)
    _, first_rows = np.unique(station, return_index=True)
    sites = rows.sites.take(first_rows)
    event_count = len(set(rows.events))
    if event_count > 1:
        values, event_terms = remove_event_terms(
            rows.ln_amplification, measures, events=rows.events, station=station, stations=sites, layers=layers
        )
        named_in = event_column(table, keys.event_column)
        description = f"{rows.description}; terms of {event_count} events removed (column {named_in})"
    else:
        _warn_of_repeated_stations(table, station)
        values = rows.ln_amplification
        event_terms = pd.DataFrame()
        description = rows.description

    ids = keys.id or id_column(table, STATION, what="the station's ID")
    observations = Observations(
        label=table.label,
        description=f"{counted(len(sites), 'station')} from {_describe_source(table, points, ids)}, {description}",
        sites=sites,
        ln_amplification=pd.DataFrame(values.T).groupby(station).mean().to_numpy().T,
        event_terms=event_terms,
        names=np.asarray(table.texts(ids))[first_rows] if ids else "",
    )
    _require_enough_stations(observations, measures)
    _warn_of_overall_level(observations, measures, event_count)
    return observations
