"""Options that several commands share, and what their values mean."""

from pathlib import Path
from typing import Annotated, Any

import typer

from geosite.errors import concerning
from geosite.io.choices import Choices, with_choices
from geosite.shaking.measure import Measure

Units = Annotated[str | None, typer.Option(help="The unit of a record that states none: g, m/s2 or cm/s2.")]
CurvesLayer = Annotated[str | None, typer.Option(help="The sheet of --curves, if it has several.")]


def measures_of(periods: str) -> list[Measure]:
    with concerning("--periods"):
        return [Measure.parse(part) for part in periods.split(",") if part.strip()]


def on_sheet(file: Path | None, layer: str | None) -> Any:
    """A file as the library takes it, with the sheet that a flag names."""
    return None if file is None else with_choices(file, Choices(layer=layer))
