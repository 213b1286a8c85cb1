"""The motion on rock that a model predicts for recordings: the divisor of Thompson et al. (2011), Eq. 2."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.errors import InputError, warn
from geosite.grid.sites import Sites
from geosite.io.tables.table import Table
from geosite.shaking.measure import Measure
from geosite.shaking.models.model import USUAL_HYPOCENTRE_KM, GroundMotionModel, SourceToSite
from geosite.shaking.recordings.stated_earthquakes import (
    GUESSED,
    EarthquakeColumns,
    Earthquakes,
    event_names,
    read_earthquakes,
)
from geosite.shaking.scenario import Scenario

_SAME_EARTHQUAKE_WITHIN = 0.25  # in magnitude


def _holds_several(table: Table, stated: Earthquakes, named: EarthquakeColumns) -> bool:
    return len(set(event_names(table, named.event) or [])) > 1 or stated.differ_in_magnitude


def _is_another_earthquake(scenario: Scenario, stated: Earthquakes) -> bool:
    if stated.magnitude is None:
        return False
    return bool(abs(np.nanmax(stated.magnitude) - scenario.magnitude) > _SAME_EARTHQUAKE_WITHIN)


def _beyond_range(table: Table, model: GroundMotionModel, magnitude: Floats, rjb_km: Floats) -> Mask:
    """The rows for which the model is extrapolated; the user is told."""
    low, high = model.magnitude_range
    beyond = (magnitude < low) | (magnitude > high) | (rjb_km > model.farthest_km)
    if beyond.any():
        warn(
            f"{table.label}, {table.rows_where(beyond)}: {model.citation} is extrapolated beyond "
            f"M {low:g}-{high:g} or {model.farthest_km:g} km."
        )
    return beyond


@dataclass(frozen=True, kw_only=True)
class RecordedEarthquakes:
    """The earthquake of each row of a table, and the model that predicts its motion."""

    model: GroundMotionModel
    earthquakes: SourceToSite
    columns: list[str]
    uses_scenario: bool
    differ_in_magnitude: bool
    beyond_the_model: Mask

    @classmethod
    def of(
        cls,
        table: Table,
        model: GroundMotionModel,
        *,
        named: EarthquakeColumns = GUESSED,
        scenario: Scenario | None = None,
        sites: Sites | None = None,
    ) -> "RecordedEarthquakes":
        """From the table's columns; the scenario supplies those that a table of one earthquake lacks."""
        stated = read_earthquakes(table, named)
        may_use_scenario = sites is not None and not _holds_several(table, stated, named)
        magnitude, rake_deg, rjb_km = stated.magnitude, stated.rake_deg, stated.rjb_km
        uses_scenario = False
        depth_km = USUAL_HYPOCENTRE_KM
        if may_use_scenario and sites is not None and scenario and not _is_another_earthquake(scenario, stated):
            depth_km = scenario.focal_depth_km
            uses_scenario = magnitude is None or rake_deg is None or rjb_km is None
            magnitude = np.full(len(table), scenario.magnitude) if magnitude is None else magnitude
            rake_deg = np.full(len(table), scenario.rake_deg) if rake_deg is None else rake_deg
            rjb_km = scenario.rjb_km(sites) if rjb_km is None else rjb_km
        if magnitude is None or rjb_km is None:
            remedies = ["Add columns magnitude and rjb_km"]
            if sites is not None:  # a flatfile has neither sites nor these keys
                remedies.append("name them with magnitude_column and rjb_column")
            if may_use_scenario:
                remedies.append("describe that earthquake under [scenario]")
            raise InputError(f"{table.label}: recorded motion needs its earthquake. {', or '.join(remedies)}.")
        earthquakes = SourceToSite(
            magnitude=magnitude,
            rjb_km=rjb_km,
            rake_deg=np.nan if rake_deg is None else rake_deg,
            hypocentre_depth_km=depth_km,
        )
        return cls(
            model=model,
            earthquakes=earthquakes,
            columns=stated.columns,
            uses_scenario=uses_scenario,
            differ_in_magnitude=stated.differ_in_magnitude,
            beyond_the_model=_beyond_range(table, model, magnitude, rjb_km),
        )

    @property
    def description(self) -> str:
        sources = [f"column {name}" for name in self.columns]
        if self.uses_scenario:
            sources.append("[scenario]")
        return ", ".join(sources)

    def ln_rock_motion(self, measure: Measure) -> Floats:
        return self.model.ln_rock_motion(measure, self.earthquakes)
