"""What a map says of itself. Its GeoTIFF, NetCDF variable, QGIS layers, report panels and plots all follow from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.grid.sites import Sites

MapValues = Callable[[Sites], Floats]  # an array over the map's dimensions, with the sites last; NaN for nodata

# Okabe & Ito's palette, which colour-blind readers can tell apart.
DISTINCT_COLOURS = ("#E69F00", "#009E73", "#0072B2", "#CC79A7", "#56B4E9", "#D55E00", "#F0E442", "#000000")


@dataclass(frozen=True)
class Ramp:
    """A matplotlib colour map between limits: those given, or else round numbers about the band's extremes."""

    colour_map: str
    logarithmic: bool = False
    limits: tuple[float, float] | None = None
    least_span: float = 0.0  # of a ramp that is not logarithmic, so that trifling differences look trifling
    centre: float | None = None  # the value that is always on the ramp, and has the colour map's middle
    shared: bool = False  # all bands of the map have one scale


SIGMA_COLOURS = Ramp("BuPu", least_span=0.3, shared=True)  # for the standard deviation of a natural logarithm


@dataclass(frozen=True)
class Steps:
    """A quantity in colours that break at limits. A value at a limit has the colour below it."""

    limits: tuple[float, ...]
    colours: tuple[str, ...]  # one more than the limits


@dataclass(frozen=True)
class Classes:
    """Whole numbers from `first` up, each with a label and a colour."""

    labels: tuple[str, ...]
    colours: tuple[str, ...] = DISTINCT_COLOURS
    first: int = 0

    @property
    def by_value(self) -> dict[int, str]:
        return dict(enumerate(self.labels, self.first))


@dataclass(frozen=True)
class Dimension:
    name: str
    labels: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Map:
    name: str  # of its file and its variable
    title: str  # for people: in legends, captions and QGIS
    long_name: str  # for programs: the CF attribute
    topic: str  # its heading in the report
    colours: Ramp | Steps | Classes
    unit: str = "1"
    band_units: dict[str, str] = field(default_factory=dict)  # for bands that differ from `unit`
    marks: dict[str, str] = field(default_factory=dict)  # further attributes, for programs
    bands: Dimension | None = None
    band_colours: dict[str, Ramp] = field(default_factory=dict)  # for bands that differ from `colours`
    band_titles: dict[str, str] = field(default_factory=dict)  # for bands that are quantities of their own
    for_each_layer: Dimension | None = None  # if set, each layer has a file of its own under layers/
    leads: bool = False  # it comes first in the report, and its hazard's leading tables follow it

    @property
    def variable(self) -> str:
        return self.name if self.for_each_layer is None else f"layer_{self.name}"

    @property
    def dimensions(self) -> list[Dimension]:
        return [dimension for dimension in (self.for_each_layer, self.bands) if dimension is not None]

    @property
    def plane_count(self) -> int:
        return math.prod(len(dimension.labels) for dimension in self.dimensions)

    @property
    def _all_units(self) -> str:
        """An array has one attribute for all of its bands."""
        labels = () if self.bands is None else self.bands.labels
        others = [f"{band} in {self.band_units[band]}" for band in labels if band in self.band_units]
        return "; ".join([self.unit, *others])

    @property
    def attrs(self) -> dict[str, Any]:
        """Those of the CF conventions."""
        if not isinstance(self.colours, Classes):
            return {"long_name": self.long_name, "units": self._all_units, **self.marks}
        return {
            "long_name": self.long_name,
            "flag_values": np.array(list(self.colours.by_value), dtype=np.float32),
            "flag_meanings": " ".join("_".join(label.replace("%", "percent").split()) for label in self.colours.labels),
        }


def band_names(described: Map) -> tuple[str, ...]:
    return (described.name,) if described.bands is None else described.bands.labels
