"""The slope layer: topographic slope, from a DEM or a slope raster."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import Field, ValidationInfo, field_validator, model_validator

from geosite.errors import InputError, warn
from geosite.grid.hillshade import Topography
from geosite.grid.relief import Relief
from geosite.grid.slope import MODEL_SCALE_M, ModelScaleSlope, cells_per_model_cell
from geosite.io.found_files import Draft, FoundFile
from geosite.io.rasters.copernicus import BASE_URL, CREDIT, DISCLAIMER, copernicus_dem
from geosite.io.rasters.mosaic import tiles_of
from geosite.io.rasters.opening import InputRaster
from geosite.io.section import Input, Positive, resolve_path
from geosite.io.tables.doubted_rows import Keep
from geosite.layers.layer import PROXY_SD_LN, Context, FileLayerKeys, Layer, OpenedLayer, OwnAmplification, Predictor
from geosite.layers.slope.estimates import LnSlope, SlopeAmplification, WaldAllenVs30
from geosite.layers.slope.flatfile import fit_slope_model
from geosite.layers.slope.models import TABLE_4
from geosite.layers.slope.terrain import SlopeTerrain, TerrainVs30
from geosite.library.terrain import open_dem, slope_from_dem, slope_from_slope_raster
from geosite.shaking.coefficients import Coefficients

_COPERNICUS = "copernicus"
_FEWEST_CELLS_PER_MODEL_CELL = 2 / 3


def _warn_of_scale(raster: InputRaster, slope: ModelScaleSlope) -> None:
    fineness = min(cells_per_model_cell(raster))
    if fineness < _FEWEST_CELLS_PER_MODEL_CELL:
        warn(
            f"{raster.label} has cells of about {MODEL_SCALE_M / fineness:.0f} m, coarser than the 30 arc-seconds "
            "of the slope models. Its slopes are too gentle for them, so the ground comes out too soft."
        )
    elif not slope.is_dem and slope.shape != raster.shape:
        warn(
            f"{raster.label} is finer than the 30 arc-seconds of the slope models, and was averaged to that. "
            "Slopes taken at a finer scale are steeper, so the ground may come out too stiff; a DEM avoids this."
        )


class SlopeKeys(FileLayerKeys):
    kind: Literal["slope"]
    dem: Any = None
    dem_url: Annotated[str, Field(pattern="^https?://")] | None = None
    slope: Input = None
    elevation_unit: Literal["m", "ft"] | None = None
    slope_unit: Literal["m/m", "degrees", "percent"] | None = None
    model: Literal["wald_allen", "terrain", "table_4"] = "wald_allen"
    region: Literal["active", "stable"] = "active"
    flatfile: Input = None
    keep: Keep | None = None
    sd_ln: Annotated[Positive, Field(le=2)] = PROXY_SD_LN

    @field_validator("dem")
    @classmethod
    def _files_or_copernicus(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, str) and value.casefold() == _COPERNICUS:
            return _COPERNICUS
        if isinstance(value, list | tuple):
            return [resolve_path(tile, info) for tile in value] or None
        source = resolve_path(value, info)
        return tiles_of(source) or source

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one_of("dem", "slope")
        self.refuse_beside("dem", "slope_unit")
        self.refuse_beside("slope", "elevation_unit")
        if self._fetches_dem:
            self.refuse_beside("dem", "layer")
        if self.dem_url is not None and not self._fetches_dem:
            raise ValueError('dem_url has no effect without dem = "copernicus". Remove it')
        if self.flatfile is not None and self.model != "table_4":
            raise ValueError('a flatfile refits Table 4. Add model = "table_4"')
        if self.keep is not None and self.flatfile is None:
            raise ValueError("keep names rows of a flatfile. Give one, or remove keep")
        if self.model == "terrain" and self.dem is None:
            raise ValueError('model = "terrain" needs heights. Give dem in place of slope, or remove model')
        if self.model == "terrain" and self.region != "active":
            raise ValueError('model = "terrain" was fitted in active regions alone. Remove model, or region')
        return self

    @property
    def _fetches_dem(self) -> bool:
        return isinstance(self.dem, str)  # every other text has become a path

    @classmethod
    def draft(cls, files: list[FoundFile]) -> list[Draft]:
        if tiles := [file for file in files if file.raster_of == "heights"]:
            names = [tile.name for tile in tiles]
            return [Draft({"kind": "slope", "dem": names if len(names) > 1 else names[0]}, tiles)]
        notes = ('slope_unit = "m/m"   # or "degrees", "percent"',)
        return [
            Draft({"kind": "slope", "slope": file.name}, [file], notes) for file in files if file.raster_of == "slope"
        ]

    def open(self) -> OpenedLayer:
        if self._fetches_dem:
            return OpenedLayer(None, self._fetch_and_bind)
        if self.dem is None:
            raster = self.open_raster(self.slope)
        else:
            role = self.role("raster")
            raster = open_dem(self.dem, role, crs=self.crs, band=self.band, nodata=self.nodata, layer=self.layer)
        return OpenedLayer(raster.extent, partial(self._bind, raster), raster=raster)

    def _fetch_and_bind(self, context: Context) -> Layer:
        layer = self._bind(copernicus_dem(context.area, self.dem_url or BASE_URL), context)
        return replace(layer, assumptions=(*layer.assumptions, f"The slope is {CREDIT}. {DISCLAIMER}."))

    def _bind(self, raster: InputRaster, context: Context) -> Layer:
        if self.dem is None:
            slope, held = slope_from_slope_raster(raster, context.area, self.slope_unit)
        else:
            slope, held = slope_from_dem(raster, context.area, self.elevation_unit)
        _warn_of_scale(raster, slope)
        ln_slope = LnSlope(slope)
        wald_allen = WaldAllenVs30(ln_slope, self.region, self.sd_ln)
        terrain = SlopeTerrain(Relief(slope), wald_allen)
        layer = Layer(
            name=self.title,
            description=f"{held} from {raster.label}, {raster.shape[1]} x {raster.shape[0]} cells",
            predictor=Predictor(values=ln_slope, expected_sign=-1, quantity="Slope (m/m)"),
            terrain=terrain,
            topography=Topography(slope.source, is_dem=slope.is_dem),
        )
        if self.model == "table_4":
            return self._with_amplification(layer, ln_slope, context)
        from_terrain = TerrainVs30(terrain, uses_height=slope.is_dem and self.region == "active", sd_ln=self.sd_ln)
        if self.model == "terrain":
            assumption = f"Vs30 follows slope and the height above the valley floor, with sd {self.sd_ln:g} in ln."
            predictor = Predictor(values=from_terrain, expected_sign=-1, quantity="Vs30 (m/s)")
            return replace(layer, predictor=predictor, vs30=from_terrain, assumptions=(assumption,))
        assumption = (
            f"Vs30 from slope is Wald & Allen's for {self.region} regions, with sd {self.sd_ln:g} in ln. "
            "Where Vs30 stations condition the map, they start from the terrain model instead."
        )
        return replace(layer, vs30=wald_allen, vs30_prior=from_terrain, assumptions=(assumption,))

    def _with_amplification(self, layer: Layer, ln_slope: LnSlope, context: Context) -> Layer:
        if context.calibrated:
            raise InputError(
                f'layer "{self.title}": with observations, slope is regressed on them and Table 4 has no effect. '
                "Remove model, or observed."
            )
        coefficients = TABLE_4
        if self.flatfile is not None:
            fitted = fit_slope_model(self.flatfile, region=self.region, keep=self.keep or False)
            coefficients = Coefficients.of("the slope model fitted to the flatfile", fitted)
            rows = [{"measure": str(measure), "layer": self.title, **row} for measure, row in coefficients.rows.items()]
            layer = replace(layer, tables={"slope_model": pd.DataFrame(rows)})
        amplification = SlopeAmplification(
            ln_slope=ln_slope,
            coefficients=coefficients,
            measures=context.measures,
            scenario=context.scenario,
            sd_ln_vs30=self.sd_ln,
        )
        assumption = f"Amplification from slope follows {coefficients.model}."
        return replace(layer, amplification=OwnAmplification(values=amplification), assumptions=(assumption,))
