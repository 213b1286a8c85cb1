"""The vs30 layer: measurements at stations, kriged as slowness, or a ready-made raster."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from geosite.errors import InputError, concerning, warn
from geosite.geostats.reml import require_fittable
from geosite.geostats.samples import Samples
from geosite.geostats.variogram import Matern, Variogram, as_variogram
from geosite.grid.raster import nearest
from geosite.grid.sites import Sites
from geosite.io.found_files import Draft, FoundFile
from geosite.io.points import has_positions
from geosite.io.rasters import InputRaster, open_raster
from geosite.io.section import Input, Positive
from geosite.layers.layer import (
    PROXY_SD_LN,
    Context,
    FileLayerKeys,
    KrigedQuantity,
    Layer,
    OpenedLayer,
    Predictor,
    where_known,
)
from geosite.library.estimate import Dropped, Estimate, Estimator
from geosite.library.kriged import KrigedField, near_the_map
from geosite.soil.vs30_tables import Vs30Stations, find_vs30_column, read_vs30_stations, require_sd_ln, require_vs30

# Two surveys of one Canterbury station differ by about 3 %, so no Vs30 is taken as known better than that.
LEAST_LN_VARIANCE = 0.03**2


@dataclass(frozen=True, eq=False)
class KrigedVs30(Estimator):
    """Slowness is kriged because it, and not velocity, averages: Vs30 is itself a mean slowness."""

    slowness: KrigedField

    @classmethod
    def of(cls, ln_vs30: Samples, variogram: Variogram | None = None) -> "KrigedVs30":
        slowness = np.exp(-ln_vs30.values)
        error_variance = ln_vs30.error_variance * slowness**2
        return cls(KrigedField(Samples(ln_vs30.x, ln_vs30.y, slowness, error_variance), variogram))

    def _estimate(self, sites: Sites) -> Estimate:
        slowness, variance, support = self.slowness.at(sites)
        # Negative kriging weights can overshoot toward zero slowness, an infinite velocity.
        slowness = np.maximum(slowness, self.slowness.samples.values.min(initial=np.inf) / 1.5)
        ln_variance = np.maximum(variance / slowness**2, LEAST_LN_VARIANCE)
        return Estimate(-np.log(slowness)[None], ln_variance[None], support=support[None])

    @property
    def kriged_fields(self) -> list[KrigedField]:
        return [self.slowness]

    @property
    def quantity(self) -> KrigedQuantity:
        return KrigedQuantity(measure="vs30", quantity="slowness (s/m)", field=self.slowness)

    def without(self, dropped: Dropped) -> "KrigedVs30":
        return KrigedVs30(self.slowness.without(dropped))


@dataclass(frozen=True, eq=False)
class RasterVs30(Estimator):
    vs30_mps: InputRaster
    sd_ln: InputRaster | float
    sd_ln_in_gaps: float

    def _estimate(self, sites: Sites) -> Estimate:
        ln_vs30 = np.log(nearest(self.vs30_mps, sites))[None]
        sd_ln = nearest(self.sd_ln, sites) if isinstance(self.sd_ln, InputRaster) else self.sd_ln
        sd_ln = np.where(np.isnan(sd_ln), self.sd_ln_in_gaps, sd_ln)
        return where_known(ln_vs30, variance=np.maximum(sd_ln**2, LEAST_LN_VARIANCE))


def _slowness_variogram(model: Any, ln_vs30: Samples) -> Variogram:
    """A user's variogram, in (s/m)² against metres."""
    slowness = np.exp(-ln_vs30.values)
    if isinstance(model, Matern):
        if model.sill + model.nugget > 100 * slowness.max() ** 2:
            raise InputError("the variogram's sill is far too large. Give it for slowness in s/m: about 1e-6.")
        return model
    as_given = as_variogram(model)
    own_span = np.ptp(model.coordinates, axis=0).max()
    if np.ptp(model.coordinates) <= 360 and own_span < 0.01 * np.ptp(ln_vs30.xy, axis=0).max():
        raise InputError("the variogram's coordinates are not in metres. Make it from projected coordinates.")
    is_of_slowness = np.median(np.abs(model.values)) < 0.05
    if is_of_slowness:
        return as_given
    warn("The variogram given is not of slowness in s/m. Its shape is kept, and its sill scaled to the stations' own.")
    return as_variogram(model, scale=float(slowness.var() / np.var(model.values)))


class Vs30Keys(FileLayerKeys):
    kind: Literal["vs30"]
    stations: Input = None
    column: str | None = None
    sd_ln_column: str | None = None
    variogram: Any = None
    raster: Input = None
    sd_ln: Annotated[Positive, Field(le=2)] | None = None
    sd_ln_raster: Input = None

    @field_validator("variogram")
    @classmethod
    def _matern_from_keys(cls, value: Any) -> Any:
        try:
            return Matern(**value) if isinstance(value, dict) else value
        except TypeError:
            raise ValueError(
                "give the numbers sill, range_m, smoothness and nugget, and perhaps azimuth_deg and minor_range_m"
            ) from None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one_of("stations", "raster")
        self.refuse_beside("stations", "sd_ln", "sd_ln_raster", "band", "nodata")
        self.refuse_beside("raster", "column", "sd_ln_column", "variogram", "layer")
        return self

    @classmethod
    def draft(cls, files: list[FoundFile]) -> list[Draft]:
        notes = ('crs = "EPSG:32610"   # if the file has none and is not in degrees',)
        drafts = []
        for file in files:
            if file.raster_of == "vs30":
                drafts.append(Draft({"kind": "vs30", "raster": file.name}, [file], notes))
            elif file.table is not None and has_positions(file.table) and not file.has_polygons:
                with suppress(InputError):  # several columns could be it
                    if column := find_vs30_column(file.table):
                        drafts.append(Draft({"kind": "vs30", **file.keys("stations"), "column": column}, [file], notes))
        return drafts

    def open(self) -> OpenedLayer:
        if self.raster is not None:
            raster = self.open_raster(self.raster)
            return OpenedLayer(raster.extent, partial(self._bind_raster, raster), raster=raster)
        stations = read_vs30_stations(
            self.stations,
            self.role("station table"),
            column=self.column,
            sd_ln_column=self.sd_ln_column,
            crs=self.crs,
            layer=self.layer,
        )
        points = stations.points
        return OpenedLayer(points.extent, partial(self._bind_stations, stations), stations=points)

    def _bind_stations(self, stations: Vs30Stations, context: Context) -> Layer:
        points, sites = near_the_map(stations.points, context.grid)
        stations = Vs30Stations(points, stations.column, stations.sd_ln_column)
        label, vs30_mps = points.table.label, stations.vs30_mps
        measured = Samples.of(sites.x, sites.y, np.log(vs30_mps), stations.sd_ln**2)
        if copies := len(sites) - len(measured):
            warn(f"{label}: rows that repeat another's position and Vs30 count once ({copies} of them).")
        variogram = None
        with concerning(label):
            if self.variogram is None:
                require_fittable(measured)
            else:
                variogram = _slowness_variogram(self.variogram, measured)
        vs30 = KrigedVs30.of(measured, variogram)
        description = (
            f"{len(measured)} stations from {label} (positions: {points.read_from}), "
            f"{stations.column} from {vs30_mps.min():.0f} to {vs30_mps.max():.0f} m/s"
        )
        if stations.sd_ln_column:
            description += f", errors in {stations.sd_ln_column}"
        return Layer(
            name=self.title,
            description=description,
            predictor=Predictor(values=vs30, expected_sign=-1, error="kriged"),
            vs30=vs30,
            measured_ln_vs30=measured,
            kriged=(vs30.quantity,),
        )

    def _bind_raster(self, raster: InputRaster, context: Context) -> Layer:
        require_vs30(raster, context.area)
        usual = self.sd_ln or PROXY_SD_LN
        sd_ln: InputRaster | float = usual
        assumption = f"{raster.label} is taken to miss ln Vs30 with sd {usual:g}"
        if self.sd_ln_raster is not None:
            sd_ln = open_raster(self.sd_ln_raster, self.role("sd_ln_raster"), crs=self.crs)
            require_sd_ln(sd_ln, context.area)
            assumption += f" wherever {sd_ln.label} has no value"
        elif self.sd_ln is None:
            warn(f"{assumption}, as a map from slope does. If you know better, give sd_ln or sd_ln_raster.")
        vs30 = RasterVs30(raster, sd_ln, usual)
        description = f"Vs30 from {raster.label}, {raster.shape[1]} x {raster.shape[0]} cells"
        return Layer(
            name=self.title,
            description=description,
            predictor=Predictor(values=vs30, expected_sign=-1),
            vs30=vs30,
            assumptions=(assumption + ".",),
        )
