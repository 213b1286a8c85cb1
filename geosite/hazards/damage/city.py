"""A city's buildings, shares and records, read and checked."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import concerning, warn
from geosite.grid.sites import Sites
from geosite.hazards.damage.assumptions.class_mix import ClassMix, built_in_class_mix, read_own_class_mix
from geosite.hazards.damage.assumptions.sampling import completed_shares
from geosite.hazards.damage.assumptions.typology import Typology
from geosite.hazards.damage.assumptions.typology_table import built_in_typology, read_own_typology
from geosite.hazards.damage.buildings.areas import districts_of, shares_and_sections
from geosite.hazards.damage.buildings.assumed_plans import outlines_of
from geosite.hazards.damage.buildings.building_classes import has_open_class
from geosite.hazards.damage.buildings.files import BuildingFile
from geosite.hazards.damage.buildings.inventory import read_inventory
from geosite.hazards.damage.buildings.remarks import Remarks
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.stock import Shares, Stock
from geosite.hazards.damage.time_histories.drawn import draw_buildings
from geosite.hazards.damage.time_histories.motions import MotionPair
from geosite.io.numbers_in_words import counted
from geosite.layers.layer import Context
from geosite.shaking.records.components import rotate
from geosite.shaking.records.stations import horizontals_of

_BUILDINGS_FOR_CHECK = 2000
_DRAWS_FOR_STEADY_TOTALS = 100_000
_MOST_RAISED_REALISATIONS = 200
_MOST_RAISED_DRAWS = 1_000_000


def motion_pair(sources: list[Any]) -> MotionPair:
    with concerning("[damage] records"):
        first, second = horizontals_of(sources)
    if first.azimuth_deg is None or second.azimuth_deg is None:
        warn(
            f"[damage] records: {first.component} and {second.component} state no azimuths, "
            f"and are taken as north and east."
        )
        first = replace(first, azimuth_deg=0)
        second = replace(second, azimuth_deg=90)
    return MotionPair(rotate(first, second, 0), rotate(first, second, 90))


@dataclass(frozen=True, eq=False, kw_only=True)
class City:
    """`features` and `remarks` have all the file's rows; the arrays only those in `rows`, which can be analysed."""

    keys: DamageKeys
    features: gpd.GeoDataFrame
    remarks: Remarks
    rows: np.ndarray
    footprints: np.ndarray  # None for a row that has none
    areas: np.ndarray  # the polygon, such as a census tract, over which a row's buildings are spread, or None
    centres: Sites
    stock: Stock
    districts: np.ndarray | None
    counts: Floats  # the buildings that each row stands for
    values: Floats | None  # of all the row's buildings together
    occupants: Floats | None  # likewise
    class_texts: np.ndarray | None  # each row's vulnerability, as it is written
    shares: Shares
    typology: Typology
    mix: ClassMix
    pairs: list[MotionPair]
    attribute_sources: dict[str, str]  # such as {"storeys": "floors"}
    usual_plans: int  # rows with neither a footprint nor an area

    def take(self, which: Mask | Ints) -> "City":
        """With only some of the analysed buildings."""

        def part(values: np.ndarray | None) -> np.ndarray | None:
            return None if values is None else values[which]

        return replace(
            self,
            rows=self.rows[which],
            footprints=self.footprints[which],
            areas=self.areas[which],
            centres=self.centres.take(which),
            stock=self.stock.take(which),
            districts=part(self.districts),
            counts=self.counts[which],
            values=part(self.values),
            occupants=part(self.occupants),
            class_texts=part(self.class_texts),
        )

    @cached_property
    def has_footprint(self) -> Mask:
        return ~shapely.is_missing(self.footprints)

    @cached_property
    def outlines(self) -> np.ndarray:
        """Of one building in each row: its footprint, or else its assumed plan."""
        return outlines_of(self.footprints, self.centres, self.stock)

    @property
    def realisations(self) -> int:
        """As the study asks. By default a small town gets more, or the seed would move its totals."""
        if "realisations" in self.keys.model_fields_set or not self.counts.any():
            return self.keys.realisations
        equal_rows = self.counts.sum() ** 2 / (self.counts**2).sum()  # a few heavy rows are as noisy as a few rows
        wanted = min(_DRAWS_FOR_STEADY_TOTALS / equal_rows, _MOST_RAISED_DRAWS / self.rows.size)
        return int(np.clip(wanted, self.keys.realisations, _MOST_RAISED_REALISATIONS))

    @property
    def is_aggregated(self) -> bool:
        """Whether any row stands for several buildings, or for a fraction of one."""
        return not np.isin(self.counts, (0, 1)).all()

    @property
    def buildings_without_result(self) -> float:
        """Those of the file that are in no total. A row whose count is empty adds none."""
        return float(np.nansum(np.delete(self.remarks.counts, self.rows)))

    @property
    def row_noun(self) -> str:
        return "footprints" if self.has_footprint.all() else "rows"

    @property
    def description(self) -> str:
        parts = [f"{self.rows.size:,} of {len(self.features):,} {self.row_noun} from {self.remarks.label}"]
        if np.any(self.counts != 1):
            parts.append(f"they stand for {counted(self.counts.sum(), 'building')}")
        parts += [f"{name} from {columns}" for name, columns in self.attribute_sources.items()]
        if self.usual_plans:
            parts.append(f"a usual plan for {self.usual_plans:,}")
        if self.remarks.id_column:
            parts.append(f"id from {self.remarks.id_column}")
        if self.keys.fragility is not None:
            return "; ".join(parts)
        sampled = [f"{name} for {which.sum():,}" for name, which in self.stock.unknown.items() if which.any()]
        if sampled:
            parts.append(f"sampled: {', '.join(sampled)}")
        if open_classes := has_open_class(self.stock).sum():
            parts.append(f"class drawn for {open_classes:,} from {self.mix.label}")
        motions = f"{counted(len(self.pairs), 'pair')} of records" if self.pairs else "synthetic motions"
        parts.append(f"{self.realisations} draws each, under {motions}")
        return "; ".join(parts)


def _checked_typology(keys: DamageKeys, stock: Stock, shares: Shares, mix: ClassMix) -> Typology:
    if keys.typology is None:
        return built_in_typology()
    typology = read_own_typology(keys.typology)
    # A gap in the user's table should show at once, and not an hour into the run.
    trial_rows = np.linspace(0, len(stock) - 1, _BUILDINGS_FOR_CHECK).astype(int)
    draw_buildings(stock.take(trial_rows), shares, typology, mix, np.random.default_rng(0))
    return typology


def read_city(file: BuildingFile, context: Context) -> City:
    keys = file.keys
    table = file.table
    inventory = read_inventory(file, context.grid)
    register = inventory.register
    amounts = inventory.amounts
    places = inventory.places
    rows = np.flatnonzero(inventory.remarks.analysed)
    centres = places.centres.take(rows)
    shares, section = shares_and_sections(keys, centres, context)
    stock = replace(register.stock.take(rows), section=section)
    if keys.fragility is None:  # curves may need no attributes at all
        shares, stock = completed_shares(shares, stock, amounts.counts[rows], register.forms[rows], table)
    mix = built_in_class_mix() if keys.class_mix is None else read_own_class_mix(keys.class_mix)
    return City(
        keys=keys,
        features=file.features,
        remarks=inventory.remarks,
        rows=rows,
        footprints=places.footprints[rows],
        areas=places.areas[rows],
        centres=centres,
        stock=stock,
        shares=shares,
        counts=amounts.counts[rows],
        values=None if amounts.values is None else amounts.values[rows],
        occupants=None if amounts.occupants is None else amounts.occupants[rows],
        class_texts=None if register.class_texts is None else register.class_texts[rows],
        typology=_checked_typology(keys, stock, shares, mix),
        mix=mix,
        districts=districts_of(keys, table, rows, centres, context),
        pairs=[motion_pair(sources) for sources in keys.records or []],
        attribute_sources=inventory.sources,
        usual_plans=inventory.usual_plans,
    )
