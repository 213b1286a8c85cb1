"""The geology layer: each unit's median Vs30 and scatter."""

from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Literal, Self

import geopandas as gpd
import numpy as np
from affine import Affine
from pydantic import model_validator

from geosite._arrays import Floats, Ints
from geosite.errors import InputError, listing, warn
from geosite.grid.grid import Grid
from geosite.grid.polygons import PolygonIndex
from geosite.grid.raster import nearest
from geosite.grid.remembered import Remembered
from geosite.grid.sites import Sites
from geosite.io.found_files import Draft, FoundFile
from geosite.io.numbers_in_words import counted
from geosite.io.rasters.opening import InputRaster
from geosite.io.section import Input
from geosite.io.tables.ids import match_ids
from geosite.io.tables.points import has_positions
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.io.tables.texts import as_text
from geosite.io.text import label_of
from geosite.io.vectors.reading import read_vectors, vector_extent
from geosite.layers.geology.unit_column import rival_column, unit_column
from geosite.layers.geology.units import UnitTable, read_unit_table, units_in, wills_clahan_units
from geosite.layers.layer import Context, FileLayerKeys, GeologicMap, Layer, OpenedLayer, Predictor
from geosite.library.estimate import Estimate, Estimator
from geosite.library.polygons import labelled_polygons, warn_of_no_cell
from geosite.soil.vs30.tables import find_vs30_column

_SEARCHED_SIDE = 500  # the most points along a map at which thin units of a raster are sought
_DEFAULT_ASSUMPTION = (
    "Geologic units have the Californian Vs30 of Wills & Clahan (2006); most of their sd values are unverified."
)


@dataclass(frozen=True, eq=False)
class _CodeRaster:
    raster: InputRaster
    codes: Floats  # sorted

    def labels_at(self, sites: Sites) -> np.ndarray:
        values = nearest(self.raster, sites)
        label = np.minimum(np.searchsorted(self.codes, values), self.codes.size - 1)
        return np.where(self.codes[label] == values, label, -1)

    def labels_without_a_cell(self, grid: Grid) -> np.ndarray:
        """Those that are found between the centres of a small grid's cells, but at none."""
        height, width = grid.shape
        split = min(_SEARCHED_SIDE // max(height, width), 16)
        if split < 2:
            return np.arange(0)
        finer = Grid(grid.crs, grid.transform @ Affine.scale(1 / split), (height * split, width * split))
        margin = split // 2
        inner = slice(margin, height * split - margin), slice(margin, width * split - margin)
        at_centres = self.labels_at(grid.sites(grid.whole))
        return np.setdiff1d(self.labels_at(finer.sites(inner)), [*at_centres, -1])


@dataclass(frozen=True, eq=False)
class UnitVs30(Estimator):
    """Each array ends in NaN, which label -1, no unit, picks."""

    units: PolygonIndex | _CodeRaster
    ln_vs30: Floats
    variance: Floats
    _at_stations: Remembered = field(default_factory=Remembered, repr=False)

    def unit_at(self, sites: Sites) -> Ints:
        """-1 for none, and for a unit without a Vs30."""
        label = sites.once(self.units, lambda: self._at_stations.at(sites, self.units.labels_at).astype(int))
        return np.where(np.isnan(self.ln_vs30[label]), -1, label)

    def _estimate(self, sites: Sites) -> Estimate:
        label = self.unit_at(sites)[None]
        return Estimate(self.ln_vs30[label], self.variance[label])


def _lists_units(file: FoundFile) -> bool:
    table = file.table
    if table is None or has_positions(table) or not table.matching(".*unit"):
        return False
    with suppress(InputError):  # several columns could be it
        return find_vs30_column(table) is not None
    return False


def _advice_on_units(polygons: Table, column: str, legend: FoundFile | None) -> str:
    """What a drafted layer lacks, or "" if every unit of the map has a Vs30."""
    units = wills_clahan_units()
    if legend is not None and legend.table is not None:
        try:
            units = units_in(legend.table, unit=column, vs30=None, sd_ln=None)
        except InputError as error:
            return str(error)
    names = sorted(set(polygons.texts(column)) - {""})
    unknown = [f'"{name}"' for name in names if units.spelling_of(name, names) is None]
    if not unknown:
        return ""
    table = "a table of units" if legend is None else legend.name
    return f"No Vs30 is known for {listing(unknown)}. List each in {table}, or under ignore_units = [...]."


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
        if self.units is None and (keys := self.given("raster", "vs30_column", "sd_ln_column")):
            raise ValueError(f'{keys[0]} needs a table of units. Add units = "units.csv"')
        return self

    @classmethod
    def draft(cls, files: list[FoundFile]) -> list[Draft]:
        unit_tables = list(filter(_lists_units, files))
        drafts = []
        for file in files:
            if file.table is None or not file.has_polygons:
                continue
            with suppress(InputError):  # no one column names the units
                column = unit_column(file.table, None)
                keys = {"kind": "geology", **file.keys("polygons"), "unit": column}
                legend = unit_tables[0] if len(unit_tables) == 1 else None
                advice = _advice_on_units(file.table, column, legend)
                if legend is not None:
                    drafts.append(Draft(keys | {"units": legend.name}, [file, legend], unfinished=advice))
                else:
                    note = 'units = "units.csv"   # columns unit, vs30, sd_ln; without it, Californian units'
                    drafts.append(Draft(keys, [file], (note,), unfinished=advice))
        return drafts

    def open(self) -> OpenedLayer:
        if self.raster is not None:
            raster = self.open_raster(self.raster)
            return OpenedLayer(raster.extent, partial(self._bind_raster, raster), raster=raster)
        label = label_of(self.polygons, self.role("polygons"))
        features = read_vectors(self.polygons, label, crs=self.crs, layer=self.layer)
        return OpenedLayer(vector_extent(features, label), partial(self._bind_polygons, features, label))

    def _bind_raster(self, raster: InputRaster, context: Context) -> Layer:
        codes = np.unique(np.concatenate([np.unique(values) for values in raster.scan(context.area)]))
        index = _CodeRaster(raster, codes)
        names = [as_text(code) for code in codes]
        if unseen := [names[label] for label in index.labels_without_a_cell(context.grid)]:
            warn_of_no_cell(raster.label, unseen)
        return self._layer(index, names, self._unit_table(self.unit), label=raster.label)

    def _bind_polygons(self, features: gpd.GeoDataFrame, label: str, context: Context) -> Layer:
        table = read_table(features, label)
        column = unit_column(table, self.unit)
        index, names = labelled_polygons(features, table.texts(column), label, context.grid, context.area)
        units = self._unit_table(column)
        hint = ""
        if self.unit is None and (rival := rival_column(table, column, units)):
            hint = f' Units are read from {column}, but {rival} holds known ones. To use that, add unit = "{rival}".'
            warn(f"{label}:{hint}")
        if "" in names:
            warn(f"{label}: some polygons have an empty {column}. Geology has no weight there.")
        return self._layer(index, names, units, label=f"{label} ({column})", hint=hint)

    def _unit_table(self, column: str | None) -> UnitTable:
        if self.units is None:
            return wills_clahan_units()
        coded = self.raster is not None
        return read_unit_table(
            self.units, self.role("units"), unit=column, coded=coded, vs30=self.vs30_column, sd_ln=self.sd_ln_column
        )

    def _look_up(self, table: UnitTable, names: list[str], label: str, hint: str) -> tuple[Floats, Floats]:
        """Each unit's Vs30 and sd, with NaN for those that are ignored, and a last NaN for no unit."""
        ignored = set(map(as_text, self.ignore_units))
        codes = match_ids([name for name in ignored if name[:1].isdecimal()], names)  # 1 may be "01" on the map
        ignored = {codes.get(name, name) for name in ignored}
        if absent := sorted(ignored - {"", *names}):
            warn(f"{label} has no unit {listing(absent)} on the map, which ignore_units names. Check the spelling.")
        used = [number for number, name in enumerate(names) if name and name not in ignored]
        vs30_mps, sd_ln = np.full((2, len(names) + 1), np.nan)
        vs30_mps[used], sd_ln[used] = table.look_up([names[number] for number in used], label, hint)
        return vs30_mps, sd_ln

    def _layer(
        self, index: PolygonIndex | _CodeRaster, names: list[str], table: UnitTable, *, label: str, hint: str = ""
    ) -> Layer:
        vs30_mps, sd_ln = self._look_up(table, names, label, hint)
        blank = [f'"{name}"' for name, vs30 in zip(names, vs30_mps[:-1], strict=True) if np.isnan(vs30)]
        if len(blank) == len(names):
            raise InputError(f"{label}: no unit has a Vs30 ({listing(blank)}). Check the unit column and the table.")
        description = f"{counted(len(names), 'unit')} from {label}, with Vs30 from {table.label}"
        if blank:
            description += f"; no Vs30 and no weight on {listing(blank)}"
        vs30 = UnitVs30(index, np.log(vs30_mps), sd_ln**2)
        return Layer(
            name=self.title,
            description=description,
            predictor=Predictor(values=vs30, expected_sign=-1, error="weights", quantity="Vs30 (m/s)"),
            vs30=vs30,
            units=vs30.unit_at,
            geology=GeologicMap(label=label, names=tuple(names), labels_at=index.labels_at),
            assumptions=(_DEFAULT_ASSUMPTION,) if self.units is None else (),
        )
