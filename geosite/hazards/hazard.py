"""What every hazard says of itself, and its steps: open its inputs, bind them to the map, assess them.

Opening old results needs only the `Hazard`, so this file imports nothing slow.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from geosite.errors import InputError
from geosite.grid.maps import Classes, Map, MapValues
from geosite.hazards.reported import Account, ReportedTable
from geosite.io.section import Section
from geosite.shaking.measure import PGA

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd

    from geosite.grid.extent import Extent
    from geosite.io.found_files import Draft, FoundFile
    from geosite.io.tables.points import Points
    from geosite.jobs import Runner
    from geosite.layers.layer import Context
    from geosite.shaking.scenario import Scenario
    from geosite.shaking.surface import Shaking


@dataclass(frozen=True, kw_only=True)
class Features:
    """Polygons or points with results, coloured by the classes in one column."""

    table: gpd.GeoDataFrame
    column: str
    classes: Classes
    leads: bool = False  # the top layer of the QGIS project, which then shows no raster
    marks_stations: bool = False  # points that lie over those of stations.gpkg, and are large enough to hide them


@dataclass(frozen=True, kw_only=True)
class Assessment:
    """What a hazard adds to the results. Each dict goes by the name of a file, without its ending."""

    maps: dict[str, MapValues] = field(default_factory=dict)  # any of the hazard's `maps`
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    features: dict[str, Features] = field(default_factory=dict)
    pages: dict[str, Callable[[str], str]] = field(default_factory=dict)  # HTML, from the study's title
    pictures: dict[str, Callable[[str], str]] = field(default_factory=dict)  # SVG, likewise; may be in a folder
    tags: dict[str, str] = field(default_factory=dict)  # go into every raster, and into study.nc
    stations: pd.DataFrame | None = None  # x, y, source, name and shaking of its points, for stations.gpkg


@dataclass(frozen=True, kw_only=True)
class CheckedHazard(ABC):
    """A hazard's inputs, read and checked against the map."""

    description: str
    assumptions: list[str]

    def in_words(self, section: str) -> str:
        """The description, as sentences for the report."""
        return f"The {section} study uses {self.description}."

    @abstractmethod
    def assess(self, shaking: Shaking, runner: Runner) -> Assessment: ...


@dataclass(frozen=True, kw_only=True)
class OpenedHazard:
    """Inputs that have been read far enough to choose a grid."""

    extent: Extent
    bind: Callable[[Context], CheckedHazard]
    points: Points | None = None  # layers are asked at these, even beside the map
    frames_the_map: bool = False  # unless the study says otherwise, the map covers this extent and no more


class HazardKeys(Section):
    synthetic: bool = False

    @classmethod
    def draft(cls, files: list[FoundFile]) -> list[Draft]:
        """For `init`: the sections that some files would make."""
        return []

    @abstractmethod
    def open(self) -> OpenedHazard: ...


@dataclass(frozen=True, kw_only=True)
class Hazard:
    """Each hazard has one of these, which is listed in `kinds.py`."""

    section: str  # of the study file
    keys: type[HazardKeys]
    exposed: str  # what it assesses, as messages call it
    maps: tuple[Map, ...]
    reported_tables: tuple[ReportedTable, ...]
    summarise: Callable[[dict[str, pd.DataFrame]], list[str]]  # lines of the summary, if its tables are there
    account: Callable[[dict[str, pd.DataFrame]], Account | None] | None = None  # for the report, likewise
    resumable: bool = False  # its jobs' keys cover all their inputs, so results may be kept for a later run


def require_earthquake(context: Context, section: str) -> None:
    if not context.scenario.has_place:
        raise InputError(
            f"{section} needs an earthquake. Add [scenario] with its magnitude, and its epicentre or rupture."
        )


def shaking_in_words(scenario: Scenario, quantity: str) -> str:
    """`quantity` is such as "motion" or "PGA"."""
    if scenario.shakemap is not None:
        return f"the {quantity} of {scenario.shakemap.label}"
    modelled = f"the rock {quantity} of {scenario.model.citation} times this amplification"
    return f"{modelled}, corrected towards the recordings" if scenario.has_recordings else modelled


def lack_of_shaking(scenario: Scenario) -> str:
    """Why the shaking is unknown at a site, as the start of a sentence."""
    return "no layer has data" if scenario.shakemap is None else f"{scenario.shakemap.label} has no shaking"


def require_mapped_pga(context: Context, section: str) -> None:
    """Of the study's ShakeMap, if it has one."""
    shakemap = context.scenario.shakemap
    if shakemap is not None and PGA not in shakemap.measures:
        raise InputError(f"{section} needs PGA, which {shakemap.label} lacks. Give a ShakeMap that has it.")


def require_amplified_shaking(context: Context, section: str) -> None:
    """That the model's motion on rock and the study's amplification give spectral acceleration at the surface."""
    from geosite.shaking.surface import model_rock_shift

    require_earthquake(context, section)
    if not context.layers:
        raise InputError(f"{section} needs the ground's amplification here. Add a [[layer]], such as one of Vs30.")
    if all(measure.kind == "PGV" for measure in context.measures):
        raise InputError(f"{section} needs amplification beside PGV. Add to periods under [amplification].")
    model_rock_shift(section, context.scenario, context.rock, context.measures)
