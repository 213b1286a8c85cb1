"""The keys of [scenario] that name an earthquake's recordings, and say how to read them."""

from typing import Any

from pydantic import ValidationInfo, field_validator

from geosite.io.section import resolve_path
from geosite.shaking.recordings.keys import RecordingKeys


class StationKeys(RecordingKeys):
    stations: Any = None  # a table, a station list, or record files as a folder or a list
    event: str | None = None

    @field_validator("stations")
    @classmethod
    def _from_the_studys_folder(cls, stations: Any, info: ValidationInfo) -> Any:
        if isinstance(stations, list | tuple):
            return [resolve_path(file, info) for file in stations]
        return resolve_path(stations, info)

    @field_validator("event", mode="before")
    @classmethod
    def _number_as_name(cls, event: Any) -> Any:
        return str(event) if isinstance(event, int) and not isinstance(event, bool) else event

    @field_validator("unit")
    @classmethod
    def _of_a_motion(cls, unit: str | None) -> str | None:
        if unit in ("amp", "ln_amp"):
            raise ValueError('stations hold motion, not amplification. Give "g", "%g", "cm/s2" or "m/s2"')
        return unit

    def refuse_keys_of_stations(self) -> None:
        """For a section without `stations`."""
        idle = self.given("layer", "id", "columns", "unit", "pgv_unit", "event", "event_column")
        idle += self.given("magnitude_column", "rjb_column")
        if self.keep:
            idle.append("keep")
        if idle:
            raise ValueError(f"{idle[0]} says how to read stations. Add stations, or remove it")
