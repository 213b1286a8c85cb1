"""The motion on rock that a model predicts for recordings: the divisor of Thompson et al. (2011), Eq. 2."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.grid.sites import Sites
from geosite.io.table import Table
from geosite.shaking.measure import Measure
from geosite.shaking.models.model import GroundMotionModel, SourceToSite
from geosite.shaking.recordings import Earthquakes, event_names, read_earthquakes
from geosite.shaking.scenario import Scenario

_SAME_EARTHQUAKE_WITHIN = 0.25  # in magnitude


def _holds_several(table: Table, stated: Earthquakes) -> bool:
    several_names = len(set(event_names(table) or [])) > 1
    several_magnitudes = stated.magnitude is not None and np.ptp(stated.magnitude) > 0
    return bool(several_names or several_magnitudes)


def _is_another_earthquake(scenario: Scenario, stated: Earthquakes) -> bool:
    return stated.magnitude is not None and abs(stated.magnitude[0] - scenario.magnitude) > _SAME_EARTHQUAKE_WITHIN


def _warn_of_range(table: Table, model: GroundMotionModel, magnitude: Floats, rjb_km: Floats) -> None:
    low, high = model.magnitude_range
    beyond = (magnitude < low) | (magnitude > high) | (rjb_km > model.farthest_km)
    if beyond.any():
        warn(
            f"{table.label}, {table.rows_where(beyond)}: {model.citation} is extrapolated beyond "
            f"M {low:g}-{high:g} or {model.farthest_km:g} km."
        )


@dataclass(frozen=True, kw_only=True)
class RecordedEarthquakes:
    """The earthquake of each row of a table, and the model that predicts its motion."""

    model: GroundMotionModel
    earthquakes: SourceToSite
    columns: list[str]
    uses_scenario: bool

    @classmethod
    def of(
        cls,
        table: Table,
        model: GroundMotionModel,
        *,
        rjb_column: str | None = None,
        scenario: Scenario | None = None,
        sites: Sites | None = None,
    ) -> "RecordedEarthquakes":
        """From the table's columns; the scenario supplies those that a table of one earthquake lacks."""
        stated = read_earthquakes(table, rjb_column)
        may_use_scenario = sites is not None and not _holds_several(table, stated)
        magnitude, rake_deg, rjb_km = stated.magnitude, stated.rake_deg, stated.rjb_km
        uses_scenario = False
        if may_use_scenario and sites is not None and scenario and not _is_another_earthquake(scenario, stated):
            uses_scenario = magnitude is None or rake_deg is None or rjb_km is None
            magnitude = np.full(len(table), scenario.magnitude) if magnitude is None else magnitude
            rake_deg = np.full(len(table), scenario.rake_deg) if rake_deg is None else rake_deg
            rjb_km = scenario.rjb_km(sites) if rjb_km is None else rjb_km
        if magnitude is None or rjb_km is None:
            other_remedy = ", or describe that earthquake under [scenario]" if may_use_scenario else ""
            raise InputError(
                f"{table.label}: recorded motion needs its earthquake. Add columns magnitude and rjb_km{other_remedy}."
            )
        _warn_of_range(table, model, magnitude, rjb_km)
        earthquakes = SourceToSite(
            magnitude=magnitude, rjb_km=rjb_km, rake_deg=np.nan if rake_deg is None else rake_deg
        )
        return cls(model=model, earthquakes=earthquakes, columns=stated.columns, uses_scenario=uses_scenario)

    @property
    def description(self) -> str:
        sources = [f"column {name}" for name in self.columns]
        if self.uses_scenario:
            sources.append("[scenario]")
        return ", ".join(sources)

    def ln_rock_motion(self, measure: Measure) -> Floats:
        return self.model.ln_rock_motion(measure, self.earthquakes)
