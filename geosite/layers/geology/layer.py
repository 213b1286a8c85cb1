"""The geology layer: each unit's median Vs30 and scatter."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Literal, Self

import geopandas as gpd
import numpy as np
import pandas as pd
from pydantic import model_validator

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.grid.polygons import PolygonIndex
from geosite.grid.raster import nearest
from geosite.grid.sites import Sites
from geosite.io.rasters import InputRaster
from geosite.io.section import Input
from geosite.io.table import Table, as_text, read_table
from geosite.io.text import label_of
from geosite.io.vectors import read_vectors, vector_extent
from geosite.layers.geology.units import UnitTable, read_unit_table
from geosite.layers.layer import Context, FileLayerKeys, Layer, OpenedLayer, Predictor
from geosite.library.estimate import Estimate, Estimator
from geosite.library.polygons import labelled_polygons

_DEFAULT_ASSUMPTION = (
    "Geologic units have the Californian Vs30 of Wills & Clahan (2006); most of their sd values are unverified."
)


@cache
def wills_clahan_units() -> UnitTable:
    data = Path(__file__).parent / "data"
    table = pd.read_csv(data / "wills_clahan_2006.csv", comment="#")
    units = {row.unit: (float(row.vs30), float(row.sd_ln)) for row in table.itertuples()}
    symbols = pd.read_csv(data / "jennings_1958.csv", comment="#")
    jennings = {row.symbol: units[row.unit] for row in symbols.itertuples()}
    return UnitTable("Wills & Clahan (2006) with the symbols of Jennings (1958)", units | jennings)


@dataclass(frozen=True, eq=False)
class _CodeRaster:
    raster: InputRaster
    codes: Floats  # sorted

    def labels_at(self, sites: Sites) -> np.ndarray:
        values = nearest(self.raster, sites)
        label = np.minimum(np.searchsorted(self.codes, values), self.codes.size - 1)
        return np.where(self.codes[label] == values, label, -1)


@dataclass(frozen=True, eq=False)
class UnitVs30(Estimator):
    """Each array ends in NaN, which label -1, no unit, picks."""

    units: PolygonIndex | _CodeRaster
    ln_vs30: Floats
    variance: Floats

    def _estimate(self, sites: Sites) -> Estimate:
        label = self.units.labels_at(sites)[None]
        return Estimate(self.ln_vs30[label], self.variance[label])


def unit_column(table: Table, named: str | None) -> str:
    only = ".*" if len(table.header) == 1 else "unit"
    return table.require("the geologic unit", only, r".*_unit|ptype|symbol|geology", key="unit", named=named)


class GeologyKeys(FileLayerKeys):
    kind: Literal["geology"]
    polygons: Input = None
    raster: Input = None
    unit: str | None = None
    units: Input = None
    vs30_column: str | None = None
    sd_ln_column: str | None = None
    ignore_units: tuple[str | int, ...] = ()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one_of("polygons", "raster")
        self.refuse_beside("polygons", "band", "nodata")
        self.refuse_beside("raster", "layer")
        if self.units is None and (keys := self.given("raster", "vs30_column", "sd_ln_column")):
            raise ValueError(f'{keys[0]} needs a table of units. Add units = "units.csv"')
        return self

    def open(self) -> OpenedLayer:
        if self.raster is not None:
            raster = self.open_raster(self.raster)
            return OpenedLayer(raster.extent, lambda context: self._bind_raster(raster, context), raster=raster)
        label = label_of(self.polygons, f'the polygons of layer "{self.title}"')
        features = read_vectors(self.polygons, label, crs=self.crs, layer=self.layer)
        return OpenedLayer(
            vector_extent(features, label), lambda context: self._bind_polygons(features, label, context)
        )

    def _bind_raster(self, raster: InputRaster, context: Context) -> Layer:
        codes = np.unique(np.concatenate([np.unique(values) for values in raster.scan(context.area)]))
        return self._layer(_CodeRaster(raster, codes), [as_text(code) for code in codes], raster.label, self.unit)

    def _bind_polygons(self, features: gpd.GeoDataFrame, label: str, context: Context) -> Layer:
        table = read_table(features, label)
        column = unit_column(table, self.unit)
        return self._layer(
            *labelled_polygons(features, table.texts(column), label, context.grid, context.area), label, column
        )

    def _layer(self, index: PolygonIndex | _CodeRaster, names: list[str], label: str, column: str | None) -> Layer:
        table = wills_clahan_units()
        if self.units is not None:
            role = f'the units of layer "{self.title}"'
            table = read_unit_table(
                self.units,
                role,
                unit=column,
                coded=self.raster is not None,
                vs30=self.vs30_column,
                sd_ln=self.sd_ln_column,
            )
        ignored = {"", *map(as_text, self.ignore_units)}
        if absent := sorted(ignored - {"", *names}):
            warn(f"{label} has no unit {listing(absent)} on the map, which ignore_units names. Check the spelling.")
        used = [i for i, name in enumerate(names) if name not in ignored]
        vs30_mps, sd_ln = np.full((2, len(names) + 1), np.nan)
        vs30_mps[used], sd_ln[used] = table.look_up([names[i] for i in used], label)
        blank = [f'"{name}"' for name, vs30 in zip(names, vs30_mps, strict=False) if np.isnan(vs30)]
        if len(blank) == len(names):
            raise InputError(f"{label}: no unit has a Vs30 ({listing(blank)}). Check the unit column and the table.")
        if "" in names:
            warn(f"{label}: some polygons have an empty {column}. Geology has no weight there.")
        description = f"{len(names)} units from {label}, with Vs30 from {table.label}"
        description += f"; no Vs30 and no weight on {listing(blank)}" if blank else ""
        vs30 = UnitVs30(index, np.log(vs30_mps), sd_ln**2)
        assumptions = (_DEFAULT_ASSUMPTION,) if self.units is None else ()
        return Layer(
            name=self.title,
            description=description,
            predictor=Predictor(values=vs30, expected_sign=-1, error="weights"),
            vs30=vs30,
            assumptions=assumptions,
        )
