"""Recorded motion over the motion that Boore & Atkinson predict on rock (Eq. 2)."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, warn
from geosite.grid.sites import Sites
from geosite.io.table import Table
from geosite.shaking.measure import Measure
from geosite.shaking.models import boore_atkinson
from geosite.shaking.recordings import event_names, read_earthquakes
from geosite.shaking.scenario import Scenario


@dataclass(frozen=True)
class RecordedEarthquakes:
    """The earthquake of each row of a table."""

    magnitude: Floats
    rake_deg: Floats
    rjb_km: Floats
    description: str

    @classmethod
    def of(
        cls,
        table: Table,
        *,
        rjb_column: str | None = None,
        scenario: Scenario | None = None,
        sites: Sites | None = None,
    ) -> "RecordedEarthquakes":
        """From the table's columns; the scenario supplies those that a table of one earthquake lacks."""
        stated = read_earthquakes(table, rjb_column)
        several = len(set(event_names(table) or [])) > 1
        if stated.magnitude is not None:
            several = several or np.ptp(stated.magnitude) > 0
            if scenario is not None and abs(stated.magnitude[0] - scenario.magnitude) > 0.25:
                scenario = None  # the map's scenario is some other earthquake
        magnitude, rake_deg, rjb_km = stated.magnitude, stated.rake_deg, stated.rjb_km
        if scenario is not None and sites is not None and not several:
            magnitude = np.full(len(table), scenario.magnitude) if magnitude is None else magnitude
            rake_deg = np.full(len(table), scenario.rake_deg) if rake_deg is None else rake_deg
            rjb_km = scenario.rjb_km(sites) if rjb_km is None else rjb_km
        if magnitude is None or rjb_km is None:
            other = "" if several or sites is None else ", or describe that earthquake under [scenario]"
            raise InputError(
                f"{table.label}: recorded motion needs its earthquake. Add columns magnitude and rjb_km{other}."
            )
        low, high = boore_atkinson.MAGNITUDES
        beyond = (magnitude < low) | (magnitude > high) | (rjb_km > boore_atkinson.FARTHEST_KM)
        if beyond.any():
            warn(
                f"{table.label}, {table.rows_where(beyond)}: {boore_atkinson.NAME} is extrapolated beyond "
                f"M {low:g}-{high:g} or {boore_atkinson.FARTHEST_KM:g} km."
            )
        sources = [f"column {name}" for name in stated.columns] + (
            ["[scenario]"] if len(stated.columns) < 3 and scenario else []
        )
        return cls(magnitude, np.full(len(table), np.nan) if rake_deg is None else rake_deg, rjb_km, ", ".join(sources))

    def ln_rock_motion(self, measure: Measure) -> Floats:
        return boore_atkinson.ln_rock_motion(measure, self.magnitude, self.rjb_km, self.rake_deg)
