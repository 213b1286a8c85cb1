"""The keys that say how to read a table of recordings, where its own names do not."""

from dataclasses import replace
from typing import Any

from pydantic import field_validator

from geosite.io.section import Section
from geosite.io.tables.doubted_rows import Keep
from geosite.io.tables.table import Table
from geosite.shaking.measure import PGA, PGV, Measure
from geosite.shaking.recordings.column_names import MeasureColumn, described_columns, model_unit, unit_size
from geosite.shaking.recordings.stated_earthquakes import EarthquakeColumns
from geosite.shaking.recordings.tables import column_for, unit_column_of

_RATIOS = ("amp", "ln_amp")


class RecordingKeys(Section):
    crs: object = None
    layer: str | None = None
    id: str | None = None
    columns: dict[str, str] | None = None
    unit: str | None = None
    pgv_unit: str | None = None
    event_column: str | None = None
    magnitude_column: str | None = None
    rjb_column: str | None = None
    keep: Keep = False

    @field_validator("columns", mode="before")
    @classmethod
    def _by_measure(cls, columns: Any) -> Any:
        if not isinstance(columns, dict):
            return columns
        names: dict[Any, Any] = {}
        for period, name in columns.items():
            if isinstance(name, dict):  # TOML reads the bare key 0.3 as the key 3 of a table 0
                names |= {f"{period}.{decimals}": inner for decimals, inner in name.items()}
            else:
                names[period] = name
        return {str(Measure.parse(period)): name for period, name in names.items()}

    @field_validator("unit")
    @classmethod
    def _of_acceleration(cls, unit: str | None) -> str | None:
        if unit is not None and unit not in _RATIOS and unit_size(unit, PGA) is None:
            raise ValueError(f'"{unit}" is not understood. Give "g", "%g", "cm/s2", "m/s2", "amp" or "ln_amp"')
        return unit

    @field_validator("pgv_unit")
    @classmethod
    def _of_velocity(cls, unit: str | None) -> str | None:
        if unit is not None and unit_size(unit, PGV) is None:
            raise ValueError(f'"{unit}" is not understood. Give "cm/s", "m/s", "mm/s" or "in/s"')
        return unit

    @property
    def earthquake_columns(self) -> EarthquakeColumns:
        return EarthquakeColumns(event=self.event_column, magnitude=self.magnitude_column, rjb=self.rjb_column)

    def names_column_of(self, measure: Measure) -> bool:
        return str(measure) in (self.columns or {})

    def _named_column(self, table: Table, measure: Measure) -> MeasureColumn:
        """The user says which measure it gives; its name may still say what it holds, and in which unit."""
        assert self.columns is not None
        name = table.require(str(measure), key="columns", named=self.columns[str(measure)])
        for column in described_columns(table.header):
            if column.name == name and (column.measure.kind == "PGV") == (measure.kind == "PGV"):
                is_in_tenths = column.measure.period_s == 10 * measure.period_s > 0 and column.unit == "g"
                return replace(column, measure=measure, may_be_percent=column.may_be_percent or is_in_tenths)
        return MeasureColumn(name=name, measure=measure, holds="motion", unit=model_unit(measure))

    def column(self, table: Table, measure: Measure) -> MeasureColumn:
        """The column that gives a measure, as these keys have it read."""
        is_named = self.names_column_of(measure)
        column = self._named_column(table, measure) if is_named else column_for(table, measure, key="columns")
        if self.unit in _RATIOS:
            return MeasureColumn(name=column.name, measure=measure, holds="amp" if self.unit == "amp" else "ln_amp")
        unit = self.pgv_unit if measure.kind == "PGV" else self.unit
        if column.holds != "motion":
            return column
        if unit is None:
            return replace(column, unit_column=unit_column_of(table, column))
        return replace(column, unit=unit, may_be_percent=False)
