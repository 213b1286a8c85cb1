"""What every layer says of itself, and the steps to it from its keys: open its inputs, then bind them to the map."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cache
from typing import TYPE_CHECKING, Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from geosite._arrays import Floats, Ints
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import Variogram
from geosite.grid.extent import Extent
from geosite.grid.grid import Grid
from geosite.grid.hillshade import Topography
from geosite.grid.sites import Sites
from geosite.io.found_files import Draft, FoundFile
from geosite.io.rasters.gaps import Nodata
from geosite.io.rasters.opening import InputRaster, open_raster
from geosite.io.section import Input, Section
from geosite.io.tables.points import Points
from geosite.library.estimate import Dropped, Estimate, Estimator
from geosite.library.kriged import KrigedField
from geosite.shaking.measure import Measure
from geosite.shaking.models.model import FIRM_ROCK_MPS
from geosite.shaking.rock.shift import ReferenceRockKeys
from geosite.shaking.scenario import Scenario
from geosite.shaking.vs30_raster import as_vs30
from geosite.soil.zones.model import ZoneModel

if TYPE_CHECKING:
    from geosite.soil.zones.simulation import Simulation

# A Vs30 that is inferred from slope misses measured ones by about this much in ln; docs/validation.md has the regions.
PROXY_SD_LN = 0.5


def where_known(mean: Floats, *, variance: Floats | float, shared_variance: Floats | float = 0.0) -> Estimate:
    """An estimate whose variance is unknown wherever its mean is."""
    return Estimate(mean, np.where(np.isnan(mean), np.nan, variance), shared_variance)


@dataclass(frozen=True, kw_only=True)
class Predictor:
    """What observed amplification is regressed on: X in Thompson et al. (2011), Eq. 3-8."""

    values: Estimator
    expected_sign: int | tuple[int, ...]  # of its correlation with amplification, or one for each measure
    error: Literal["none", "weights", "kriged"] = "none"  # how its variance enters the regression
    proportional: bool = False  # theory gives it no intercept
    quantity: str = "Amplification by the layer alone"  # of which the values are logarithms, as a chart's axis says


@dataclass(frozen=True, kw_only=True)
class OwnAmplification:
    """Amplification that a layer gives by itself, and not through Vs30."""

    values: Estimator
    reference_vs30_mps: float = FIRM_ROCK_MPS
    rock_factors: Floats | None = None  # the motion on its own rock over that on the study's, by measure
    motion: str | None = None  # the shaking that it holds for, in words, if that is not the scenario's
    uses_scenario_model: bool = True  # whether it depends on the rock motion of the scenario's model


@dataclass(frozen=True, kw_only=True)
class Terrain:
    """The lie of the land at some sites; NaN where unknown. Usual ground has about 0 in each."""

    steepness: Floats  # of the 2 km around, in standard deviations
    height: Floats  # above the valley floor, in standard deviations
    stiffness: Floats  # that the site's own slope suggests, in ln Vs30


@dataclass(frozen=True, kw_only=True)
class KrigedQuantity:
    """A kriged field, with its labels in variograms.csv."""

    measure: str
    quantity: str
    field: KrigedField


@dataclass(frozen=True, kw_only=True)
class GeologicMap:
    """Named units. `labels_at` counts among the names, and is -1 off the map."""

    label: str  # as messages call it
    names: tuple[str, ...]
    labels_at: Callable[[Sites], Ints]


@dataclass(frozen=True, kw_only=True)
class Layer:
    """With observations a layer speaks through `predictor`; without, through `amplification` or else `vs30`."""

    name: str
    description: str
    predictor: Predictor
    vs30: Estimator | None = None
    measured_ln_vs30: Samples | None = None
    amplification: OwnAmplification | None = None

    # What it adds where stations correct the layers.
    vs30_prior: Estimator | None = None  # if it has a better guide to measured Vs30 than `vs30`
    ln_vs30_variogram: Variogram | None = None  # a user's, which is then not fitted
    terrain: Callable[[Sites], Terrain] | None = None
    units: Callable[[Sites], Ints] | None = None  # classes of ground, each with its own departure; -1 for none

    geology: GeologicMap | None = None  # for hazards that follow the units, with or without a Vs30

    # What the results say of it.
    assumptions: tuple[str, ...] = ()
    synthetic: bool = False
    topography: Topography | None = None  # for the hillshade of every map
    station_names: dict[tuple[float, float], str] = field(default_factory=dict)  # by x and y, where it has IDs
    kriged: tuple[KrigedQuantity, ...] = ()
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    warn_of_range: Callable[[Sites], None] | None = None  # says so if the map asks it beyond what it was made for

    once_simulated: "Callable[[ZoneModel], Layer] | None" = None  # finishes a layer that waits for [site_response]

    def without(self, dropped: Dropped) -> "Layer":
        """As it would be had some stations never been measured."""

        @cache  # one estimator often serves in several roles, and is to be fitted once
        def refitted(estimator: Estimator) -> Estimator:
            return estimator.without(dropped)

        layer = replace(self, predictor=replace(self.predictor, values=refitted(self.predictor.values)))
        if self.vs30 is not None:
            layer = replace(layer, vs30=refitted(self.vs30))
        if self.vs30_prior is not None:
            layer = replace(layer, vs30_prior=refitted(self.vs30_prior))
        if (own := self.amplification) is not None:
            layer = replace(layer, amplification=replace(own, values=refitted(own.values)))
        if (measured := self.measured_ln_vs30) is not None:
            layer = replace(layer, measured_ln_vs30=measured.take(~dropped(measured.xy)) if len(measured) else None)
        return layer


@dataclass(frozen=True, kw_only=True)
class Context:
    """What a layer or a hazard needs to know of its study."""

    grid: Grid
    area: Extent  # spans the map and the stations in use
    measures: tuple[Measure, ...]
    scenario: Scenario
    calibrated: bool  # the study has observed amplification
    rock: ReferenceRockKeys
    simulation: "Simulation | None"
    layers: tuple[Layer, ...] = ()  # known to hazards, which are bound after them


@dataclass(frozen=True)
class OpenedLayer:
    """Inputs that have been read far enough to choose a grid."""

    extent: Extent | None
    bind: Callable[[Context], Layer]
    raster: InputRaster | None = None  # whose cells the map may adopt
    stations: Points | None = None
    reference_vs30_mps: float | None = None  # None: that of the study's site model, or of its simulation


class LayerKeys(Section):
    """The keys of one [[layer]]. Each kind has a subclass, which is listed in `kinds.py`."""

    kind: str
    name: Annotated[str, Field(min_length=1, max_length=60)] | None = None
    synthetic: bool = False

    @property
    def title(self) -> str:
        return self.name or self.kind

    def role(self, what: str) -> str:
        """What messages call an input of this layer that is not a file."""
        return f'the {what} of layer "{self.title}"'

    @property
    def needs_site_response(self) -> bool:
        return False

    @classmethod
    def draft(cls, files: list[FoundFile]) -> list[Draft]:
        """For `init`: the layers of this kind that some files would make."""
        return []

    @abstractmethod
    def open(self) -> OpenedLayer: ...


class FileLayerKeys(LayerKeys):
    """Keys that say how to read a layer's main file."""

    crs: object = None
    layer: str | None = None
    band: Annotated[int, Field(ge=1)] | None = None
    nodata: Nodata = None

    def open_raster(self, source: Input) -> InputRaster:
        role = self.role("raster")
        raster = open_raster(source, role, crs=self.crs, band=self.band, nodata=self.nodata, layer=self.layer)
        return as_vs30(raster) if self.kind == "vs30" else raster
