"""The slope layer: topographic slope, from a DEM or a slope raster."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from pydantic import Field, ValidationInfo, field_validator, model_validator

from geosite.errors import InputError, warn
from geosite.grid.raster import bilinear, nearest
from geosite.grid.sites import Sites
from geosite.grid.slope import MODEL_SCALE_M, ModelScaleSlope, cells_per_model_cell
from geosite.io.copernicus import BASE_URL, copernicus_dem
from geosite.io.mosaic import mosaic
from geosite.io.rasters import InputRaster
from geosite.io.section import Input, Positive, resolve_path
from geosite.layers.layer import Context, FileLayerKeys, Layer, OpenedLayer, OwnAmplification, Predictor
from geosite.layers.slope.flatfile import fit_slope_model
from geosite.layers.slope.models import TABLE_4, ln_floored, ln_slope_amplification, wald_allen_ln_vs30
from geosite.library.estimate import Estimate, Estimator
from geosite.library.terrain import slope_from_dem, slope_from_slope_raster
from geosite.shaking.coefficients import Coefficients
from geosite.shaking.measure import Measure
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from geosite.shaking.scenario import Scenario
from geosite.shaking.site_scatter import site_to_site_variance

# Wald & Allen's Vs30 misses measured values by about this much; docs/validation.md has the three regions.
PROXY_SD_LN = 0.5
_COPERNICUS = "copernicus"


@dataclass(frozen=True, eq=False)
class LnSlope(Estimator):
    slope: ModelScaleSlope

    def _estimate(self, sites: Sites) -> Estimate:
        # A coarse cell reaches over the gaps of its source, such as the sea; the layer must not.
        known = ~np.isnan(nearest(self.slope.source, sites))
        ln_slope = np.where(known, ln_floored(bilinear(self.slope, sites)), np.nan)[None]
        return Estimate(ln_slope, 0 * ln_slope)


@dataclass(frozen=True, eq=False)
class WaldAllenVs30(Estimator):
    ln_slope: LnSlope
    region: str
    sd_ln: float

    def _estimate(self, sites: Sites) -> Estimate:
        ln_vs30 = wald_allen_ln_vs30(self.ln_slope.at(sites).mean, self.region)
        return Estimate(ln_vs30, 0 * ln_vs30 + self.sd_ln**2)


class SlopeKeys(FileLayerKeys):
    kind: Literal["slope"]
    dem: Any = None
    dem_url: Annotated[str, Field(pattern="^https?://")] | None = None
    slope: Input = None
    elevation_unit: Literal["m", "ft"] | None = None
    slope_unit: Literal["m/m", "degrees", "percent"] | None = None
    model: Literal["wald_allen", "table_4"] = "wald_allen"
    region: Literal["active", "stable"] = "active"
    flatfile: Input = None
    sd_ln: Annotated[Positive, Field(le=2)] = PROXY_SD_LN

    @field_validator("dem")
    @classmethod
    def _files_or_copernicus(cls, value: Any, info: ValidationInfo) -> Any:
        if isinstance(value, str) and value.casefold() == _COPERNICUS:
            return _COPERNICUS
        if isinstance(value, list | tuple):
            return [resolve_path(tile, info) for tile in value] or None
        path = resolve_path(value, info)
        return (sorted(path.parent.glob(path.name)) or path) if isinstance(path, Path) and "*" in path.name else path

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one_of("dem", "slope")
        self.refuse_beside("dem", "slope_unit", "layer")
        self.refuse_beside("slope", "elevation_unit", "layer")
        if self.dem_url is not None and not isinstance(self.dem, str):
            raise ValueError('dem_url has no effect without dem = "copernicus". Remove it')
        if self.flatfile is not None and self.model != "table_4":
            raise ValueError('a flatfile refits Table 4. Add model = "table_4"')
        return self

    def open(self) -> OpenedLayer:
        if isinstance(self.dem, str):
            url = self.dem_url or BASE_URL
            return OpenedLayer(None, lambda context: self._bind(copernicus_dem(context.area, url), context))
        if isinstance(self.dem, list):
            raster = mosaic([self.open_raster(tile) for tile in self.dem], f"{len(self.dem)} DEM tiles")
        else:
            raster = self.open_raster(self.slope if self.dem is None else self.dem)
        return OpenedLayer(raster.extent, lambda context: self._bind(raster, context), raster=raster)

    def _slope(self, raster: InputRaster, context: Context) -> tuple[ModelScaleSlope, str]:
        if self.dem is None:
            slope, held = slope_from_slope_raster(raster, context.area, self.slope_unit)
        else:
            slope, held = slope_from_dem(raster, context.area, self.elevation_unit)
        if (fineness := min(cells_per_model_cell(raster))) < 2 / 3:
            warn(
                f"{raster.label} has cells of about {MODEL_SCALE_M / fineness:.0f} m, coarser than the 30 arc-seconds "
                "of the slope models. Its slopes are too gentle for them, so the ground comes out too soft."
            )
        elif not slope.is_dem and slope.shape != raster.shape:
            warn(
                f"{raster.label} is finer than the 30 arc-seconds of the slope models, and was averaged to that. "
                "Slopes taken at a finer scale are steeper, so the ground may come out too stiff; a DEM avoids this."
            )
        return slope, held

    def _bind(self, raster: InputRaster, context: Context) -> Layer:
        slope, held = self._slope(raster, context)
        ln_slope = LnSlope(slope)
        predictor = Predictor(values=ln_slope, expected_sign=-1)
        description = f"{held} from {raster.label}, {raster.shape[1]} x {raster.shape[0]} cells"
        if self.model == "wald_allen":
            assumption = f"Vs30 from slope is Wald & Allen's for {self.region} regions, with sd {self.sd_ln:g} in ln."
            vs30 = WaldAllenVs30(ln_slope, self.region, self.sd_ln)
            return Layer(
                name=self.title, description=description, predictor=predictor, vs30=vs30, assumptions=(assumption,)
            )
        if context.calibrated:
            raise InputError(
                f'layer "{self.title}": with observations, slope is regressed on them and Table 4 has no effect. '
                "Remove model, or observed."
            )
        model = TABLE_4
        tables = {}
        if self.flatfile is not None:
            model = Coefficients.of(
                "the slope model fitted to the flatfile", fit_slope_model(self.flatfile, region=self.region)
            )
            rows = [{"measure": str(measure), "layer": self.title, **row} for measure, row in model.rows.items()]
            tables["slope_model"] = pd.DataFrame(rows)
        amplification = SlopeAmplification(ln_slope, model, context.measures, context.scenario, self.sd_ln)
        assumption = f"Amplification from slope follows {model.model}."
        return Layer(
            name=self.title,
            description=description,
            predictor=predictor,
            amplification=OwnAmplification(values=amplification),
            tables=tables,
            assumptions=(assumption,),
        )


@dataclass(frozen=True, eq=False)
class SlopeAmplification(Estimator):
    """Eq. 10. Its misfit holds event and path scatter too, so the variance is that of slope as a guide to Vs30."""

    ln_slope: Estimator
    model: Coefficients
    measures: tuple[Measure, ...]
    scenario: Scenario
    sd_ln_vs30: float

    def __post_init__(self) -> None:
        for measure in self.measures:
            self.model.around(measure)

    def _estimate(self, sites: Sites) -> Estimate:
        ln_slope = self.ln_slope.at(sites).mean[0]
        earthquake = self.scenario.seen_from(sites)  # b2 was fitted on one model's rock motion, so that model serves
        mean = np.stack(
            [
                ln_slope_amplification(self.model, m, ln_slope, BOORE_ATKINSON.ln_rock_motion(m, earthquake))
                for m in self.measures
            ]
        )
        sensitivity = BOORE_ATKINSON.linear_slopes(self.measures)[:, None]
        return Estimate(mean, 0 * mean + (sensitivity * self.sd_ln_vs30) ** 2, site_to_site_variance(self.measures))
