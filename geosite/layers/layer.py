"""A layer, and the steps from its keys in a study to it: open its inputs, then bind them to the map."""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Literal

from pydantic import Field

from geosite._arrays import Floats
from geosite.geostats.samples import Samples
from geosite.grid.extent import Extent
from geosite.grid.grid import Grid
from geosite.io.points import Points
from geosite.io.rasters import InputRaster, open_raster
from geosite.io.section import Input, Number, Section
from geosite.library.estimate import Dropped, Estimator
from geosite.shaking.measure import Measure
from geosite.shaking.models.boore_atkinson import REFERENCE_VS30_MPS
from geosite.shaking.rock_shift import ReferenceRockKeys
from geosite.shaking.scenario import Scenario
from geosite.soil.zones.simulation import Simulation


@dataclass(frozen=True)
class Layer:
    """`predictor` is the X that observations are regressed on; `expected_sign` is that of their correlation.

    Without observations a layer speaks through `amplification` if it has that, or else through `vs30`.
    `error` says how the predictor's variance enters the regression: not at all, as weights, or by Eq. 6-8.
    Theory gives a `proportional` predictor no intercept.
    """

    name: str
    description: str
    predictor: Estimator
    expected_sign: int | tuple[int, ...]
    error: Literal["none", "weights", "kriged"] = "none"
    vs30: Estimator | None = None
    amplification: Estimator | None = None
    measured_ln_vs30: Samples | None = None
    assumptions: tuple[str, ...] = ()
    reference_vs30_mps: float = REFERENCE_VS30_MPS
    rock_factors: Floats | None = None  # the motion on its own rock over that on the study's, by measure
    proportional: bool = False
    motion: str | None = None  # the shaking that it holds for, if that is not the scenario's
    synthetic: bool = False

    def without(self, dropped: Dropped) -> "Layer":
        parts = {key: getattr(self, key) for key in ("predictor", "vs30", "amplification")}
        remade = {part: part and part.without(dropped) for part in set(parts.values())}
        measured = self.measured_ln_vs30
        return replace(
            self,
            measured_ln_vs30=measured.take(~dropped(measured.xy)) if measured else None,
            **{key: remade[part] for key, part in parts.items()},
        )


@dataclass(frozen=True)
class Context:
    """What a layer needs to know of its study. `area` spans the map and the stations in use."""

    grid: Grid
    area: Extent
    measures: tuple[Measure, ...]
    scenario: Scenario
    calibrated: bool
    rock: ReferenceRockKeys
    simulation: Simulation | None


@dataclass(frozen=True)
class OpenedLayer:
    """Inputs that have been read far enough to choose a grid."""

    extent: Extent | None
    bind: Callable[[Context], Layer]
    raster: InputRaster | None = None  # whose cells the map may adopt
    stations: Points | None = None
    reference_vs30_mps: float | None = REFERENCE_VS30_MPS  # None: that of the study's own simulation


class LayerKeys(Section):
    kind: str
    name: Annotated[str, Field(min_length=1, max_length=60)] | None = None
    synthetic: bool = False

    @property
    def title(self) -> str:
        return self.name or self.kind

    @abstractmethod
    def open(self) -> OpenedLayer: ...


class FileLayerKeys(LayerKeys):
    """Keys that say how to read a layer's main file."""

    crs: object = None
    layer: str | None = None
    band: Annotated[int, Field(ge=1)] | None = None
    nodata: Number | None = None

    def open_raster(self, source: Input) -> InputRaster:
        role = f'the raster of layer "{self.title}"'
        return open_raster(source, role, crs=self.crs, band=self.band, nodata=self.nodata)
