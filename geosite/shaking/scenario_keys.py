"""[scenario]: its keys, and the earthquake that they describe."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import WrapValidator, model_validator

from geosite.errors import collect_warnings
from geosite.shaking.earthquake_keys import EarthquakeKeys
from geosite.shaking.measure import Measure
from geosite.shaking.models.kinds import GROUND_MOTION_MODELS, ground_motion_model, or_own_model
from geosite.shaking.scenario import Scenario
from geosite.shaking.stations.keys import StationKeys
from geosite.shaking.stations.recorded_motion import RecordedMotion, read_recorded_motion

if TYPE_CHECKING:
    ModelName = str
else:
    ModelName = Annotated[Literal[tuple(GROUND_MOTION_MODELS)], WrapValidator(or_own_model)]


class ScenarioKeys(StationKeys, EarthquakeKeys):
    model: ModelName | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.stations is not None and self.shakemap is not None:
            raise ValueError("give stations or shakemap, not both: a ShakeMap holds its recordings already")
        self.require_with(shakemap_sigma="shakemap", shakemap_unit="shakemap")
        if self.stations is None:
            self.refuse_beside("epicentre", "crs")
            self.refuse_keys_of_stations()
        return self

    def read(self) -> Scenario:
        earthquake = self.read_earthquake(names_model=self.model is not None)
        return replace(earthquake, model=ground_motion_model(self.model), has_recordings=self.stations is not None)

    def read_stations(self, measures: tuple[Measure, ...] = ()) -> RecordedMotion | None:
        """None without `stations`. A table gives the measures that it has, and record files give `measures`."""
        if self.stations is None:
            return None
        with collect_warnings():  # those of the rupture belong to `read`
            scenario = self.read()
        return read_recorded_motion(self.stations, self, measures=measures, scenario=scenario)
