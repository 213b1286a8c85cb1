"""The vs30 layer: measurements at stations, kriged as slowness, or a ready-made raster."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from geosite._arrays import Mask
from geosite.errors import InputError, concerning, listing, warn
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import Matern
from geosite.geostats.variograms.reml import require_fittable
from geosite.grid.sites import Sites
from geosite.io.found_files import Draft, FoundFile
from geosite.io.numbers_in_words import counted
from geosite.io.rasters.opening import InputRaster, open_raster
from geosite.io.section import Input, Positive
from geosite.io.tables.doubted_rows import Keep, require_known
from geosite.io.tables.ids import STATION, id_column
from geosite.io.tables.points import has_positions
from geosite.io.tables.table import Table
from geosite.layers.layer import (
    PROXY_SD_LN,
    Context,
    FileLayerKeys,
    Layer,
    OpenedLayer,
    Predictor,
)
from geosite.layers.vs30.given_variogram import checked_variogram, in_logarithms
from geosite.layers.vs30.kriging import KrigedVs30, PartlyInferredVs30
from geosite.layers.vs30.raster import RasterVs30
from geosite.library.overlap import near_the_map
from geosite.soil.vs30.inferred import inferred_rows
from geosite.soil.vs30.screen import impossible_vs30
from geosite.soil.vs30.tables import Vs30Stations, find_vs30_column, read_vs30_stations, require_sd_ln, require_vs30


class Vs30Keys(FileLayerKeys):
    kind: Literal["vs30"]
    stations: Input = None
    column: str | None = None
    sd_ln_column: str | None = None
    id: str | None = None
    keep: Keep | None = None
    inferred: bool | None = None
    inferred_sd_ln: Annotated[Positive, Field(le=2)] | None = None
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
        self.refuse_beside("raster", "column", "sd_ln_column", "variogram")
        self.refuse_beside("raster", "id", "keep", "inferred", "inferred_sd_ln")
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
            id_column=self.id,
        )
        require_known(stations.listed.table, self.keep or False)
        return OpenedLayer(stations.points.extent, partial(self._bind_stations, stations), stations=stations.listed)

    def _screened(self, stations: Vs30Stations, context: Context) -> tuple[Vs30Stations, Sites]:
        """Those near the map whose values can be true."""
        points, sites = near_the_map(stations.points, context.grid)
        vs30_mps = replace(stations, points=points).vs30_mps
        kept = ~impossible_vs30(points.table, stations.column, vs30_mps, sites.xy, self.keep or False)
        return replace(stations, points=points.take(kept)), sites.take(kept)

    def _inferred(self, table: Table, column: str) -> Mask:
        """As the key says, or else as the table does."""
        if self.inferred is not None:
            return np.full(len(table), self.inferred)
        inferred, witnesses = inferred_rows(table, column)
        if inferred.any():
            which = (
                "every row"
                if inferred.all()
                else f"{inferred.sum()} of {len(table)} rows ({table.rows_where(inferred)})"
            )
            warn(
                f"{table.label}: by {listing(witnesses)}, Vs30 is inferred and not measured in {which}. Such a value "
                f"is taken to miss ln Vs30 with sd {self._inferred_sd_ln:g} at least, and the map is not validated on "
                "it. If you know better, give inferred_sd_ln, or inferred = false."
            )
        return inferred

    @property
    def _inferred_sd_ln(self) -> float:
        return self.inferred_sd_ln or PROXY_SD_LN

    def _bind_stations(self, stations: Vs30Stations, context: Context) -> Layer:
        stations, sites = self._screened(stations, context)
        table = stations.points.table
        is_inferred = self._inferred(table, stations.column)
        ln_vs30 = np.log(stations.vs30_mps)
        sd_ln = np.where(is_inferred, np.maximum(stations.sd_ln, self._inferred_sd_ln), stations.sd_ln)

        def samples_of(rows: Mask) -> Samples:
            return Samples.of(sites.x[rows], sites.y[rows], ln_vs30[rows], sd_ln[rows] ** 2)

        everything = samples_of(np.full(len(table), True))
        if copies := len(sites) - len(everything):
            warn(f"{table.label}: rows that repeat another's position and Vs30 count once ({copies} of them).")
        variogram = None
        with concerning(table.label):
            if self.variogram is None:
                require_fittable(everything)
            else:
                variogram = checked_variogram(self.variogram, everything)

        measured = samples_of(~is_inferred)
        description = f"{counted(len(everything), 'station')} from {stations.description}"
        vs30: KrigedVs30 | PartlyInferredVs30
        inferred_alone = None
        if is_inferred.any():
            vs30 = PartlyInferredVs30.of(measured, samples_of(is_inferred), variogram)
            inferred_alone = vs30.inferred_alone() if len(measured) else None
            inferred_count = len(everything) - len(measured)
            description += f"; {counted(inferred_count, 'is', 'are')} inferred, with sd {self._inferred_sd_ln:g}"
        else:
            vs30 = KrigedVs30.of(measured, variogram)
        return Layer(
            name=self.title,
            description=description,
            predictor=Predictor(values=vs30, expected_sign=-1, error="kriged", quantity="Vs30 (m/s)"),
            vs30=vs30,
            measured_ln_vs30=measured if len(measured) else None,
            vs30_prior=inferred_alone,
            ln_vs30_variogram=None if variogram is None else in_logarithms(variogram, everything),
            station_names=self._station_names(table, sites),
            kriged=(vs30.quantity,),
        )

    def _station_names(self, table: Table, sites: Sites) -> dict[tuple[float, float], str]:
        with suppress(InputError):  # names only label the report's dots, which else go by their positions
            if ids := id_column(table, STATION, what="the station's ID", named=self.id):
                return {(x, y): name for x, y, name in zip(sites.x, sites.y, table.texts(ids), strict=True)}
        return {}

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
            predictor=Predictor(values=vs30, expected_sign=-1, quantity="Vs30 (m/s)"),
            vs30=vs30,
            assumptions=(assumption + ".",),
        )
