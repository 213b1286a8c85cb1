"""A city's buildings, shares and records, read and checked."""

from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from geosite._arrays import Ints, Mask
from geosite.errors import InputError, concerning, warn
from geosite.grid.grid import Grid
from geosite.grid.sites import Sites
from geosite.hazards.damage.attributes import read_stock
from geosite.hazards.damage.footprints import mended_outlines
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.monte_carlo import draw_buildings
from geosite.hazards.damage.motions import MotionPair
from geosite.hazards.damage.remarks import Remarks, remarks_for
from geosite.hazards.damage.shares import default_shares, read_shares
from geosite.hazards.damage.stock import Share, Shares, Stock
from geosite.hazards.damage.typology import DEFAULT_TYPOLOGY, Typology
from geosite.hazards.damage.typology_table import read_typology
from geosite.io.table import Table, plain_name, read_table
from geosite.io.text import label_of
from geosite.io.vectors import read_vectors
from geosite.layers.layer import Context
from geosite.library.polygons import labelled_polygons
from geosite.shaking.records.components import rotate
from geosite.shaking.records.stations import horizontals_of

_MOST_DRAWS = 20_000_000
_BUILDINGS_FOR_CHECK = 2000
_USUAL_STOREY_HEIGHT_M = 3.3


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


def _polygon_names(source: Any, role: str, column: str, centres: Sites, context: Context) -> np.ndarray:
    """The name of the polygon that holds each centre, or ""."""
    label = label_of(source, f"the {role}s")
    features = read_vectors(source, label)
    table = read_table(features, label)
    index, names = labelled_polygons(
        features, table.texts(table.require(role, key=role, named=column)), label, context.grid, context.area
    )
    return np.array([*names, ""], dtype=object)[index.labels_at(centres)]


def _shares_and_sections(keys: DamageKeys, centres: Sites, context: Context) -> tuple[Shares, np.ndarray]:
    section = np.full(len(centres), -1)
    if keys.shares is None:
        return {}, section
    table = read_table(keys.shares, "the shares")
    if keys.section is None:
        return read_shares(table, np.full(len(table), -1), 0), section
    column = table.require(
        "the section", plain_name(keys.section).__eq__, "section|nsez", key="shares_section", named=keys.shares_section
    )
    names, of_row = np.unique(table.texts(column), return_inverse=True)
    number = {name: i for i, name in enumerate(names.tolist()) if name}
    section = np.array(
        [number.get(name, -1) for name in _polygon_names(keys.sections, "section", keys.section, centres, context)]
    )
    if (section < 0).all():
        raise InputError(
            f"{table.label}: no {column} is the {keys.section} of a section with buildings. Check shares_section."
        )
    if outside := (section < 0).sum():
        warn(f"{outside:,} buildings lie in no section of {table.label}, and take the shares of all sections together.")
    return read_shares(table, of_row, names.size), section


def _completed(shares: Shares, stock: Stock, label: str) -> Shares:
    """Shares for whatever the buildings lack and the study's table does not give."""
    borrowed = [name for name in ("material", "year") if name not in shares and stock.unknown[name].any()]
    if borrowed:
        warn(
            f"{label}: unknown {' and '.join(borrowed)} are sampled as in central Turin (79 % masonry, "
            f"58 % before 1919). Give your city's shares."
        )
    if "storeys" in shares or not stock.unknown["storeys"].any():
        return default_shares() | shares
    by_height = np.maximum(np.round(stock.height_m / _USUAL_STOREY_HEIGHT_M), 1)
    known = np.where(np.isnan(stock.storeys), by_height, stock.storeys)
    values, counts = np.unique(known[~np.isnan(known)], return_counts=True)
    if not values.size:
        raise InputError(
            f'{label}: no building has storeys or a height. Name a column with storeys = "..." or height = "...".'
        )
    return default_shares() | shares | {"storeys": Share(values, values, counts[None].astype(float))}


@dataclass(frozen=True, eq=False, kw_only=True)
class City:
    """`features` and `remarks` have every footprint; the other arrays only those in `rows`, which can be analysed."""

    keys: DamageKeys
    features: gpd.GeoDataFrame
    remarks: Remarks
    rows: np.ndarray
    outlines: np.ndarray
    centres: Sites
    stock: Stock
    districts: np.ndarray | None
    shares: Shares
    typology: Typology
    pairs: list[MotionPair]
    attribute_sources: list[str]  # such as "storeys from floors"

    def take(self, which: Mask | Ints) -> "City":
        """With only some of the analysed buildings."""
        return replace(
            self,
            rows=self.rows[which],
            outlines=self.outlines[which],
            centres=self.centres.take(which),
            stock=self.stock.take(which),
            districts=None if self.districts is None else self.districts[which],
        )

    @property
    def description(self) -> str:
        parts = [f"{self.rows.size:,} of {len(self.features):,} footprints from {self.remarks.label}"]
        parts += self.attribute_sources
        sampled = [f"{name} for {which.sum():,}" for name, which in self.stock.unknown.items() if which.any()]
        if sampled:
            parts.append(f"sampled: {', '.join(sampled)}")
        motions = f"{len(self.pairs)} pair(s) of records" if self.pairs else "synthetic motions"
        parts.append(f"{self.keys.realisations} draws each, under {motions}")
        return "; ".join(parts)


def _centres(outlines: np.ndarray, grid: Grid) -> Sites:
    points = shapely.point_on_surface(outlines)
    return Sites(shapely.get_x(points), shapely.get_y(points), grid.crs)


def _checked_typology(keys: DamageKeys, stock: Stock, shares: Shares) -> Typology:
    if keys.typology is None:
        return read_typology(DEFAULT_TYPOLOGY)
    typology = read_typology(keys.typology)
    # A gap in the user's table should show at once, and not an hour into the run.
    trial_rows = np.linspace(0, len(stock) - 1, _BUILDINGS_FOR_CHECK).astype(int)
    draw_buildings(stock.take(trial_rows), shares, typology, np.random.default_rng(0))
    return typology


def _districts(keys: DamageKeys, table: Table, rows: np.ndarray, centres: Sites, context: Context) -> np.ndarray | None:
    """Each analysed building's district, from polygons or from a column of its own."""
    if keys.district is None:
        return None
    if keys.districts is not None:
        return _polygon_names(keys.districts, "district", keys.district, centres, context)
    column = table.require("the district", key="district", named=keys.district)
    return np.array(table.texts(column), dtype=object)[rows]


def read_city(keys: DamageKeys, features: gpd.GeoDataFrame, label: str, context: Context) -> City:
    """Every footprint ends up ready for analysis, or with the reason why it is not."""
    grid = context.grid
    table = read_table(features, label)
    remarks = remarks_for(table, keys.id)
    outlines = mended_outlines(features.geometry, grid.crs, remarks)
    stock, attribute_sources = read_stock(table, outlines, grid.crs, keys, remarks)
    on_the_map = shapely.intersects_xy(shapely.box(*grid.bounds), _centres(outlines, grid).xy)
    remarks.exclude(~on_the_map, "it lies outside the map")
    rows = np.flatnonzero(remarks.reasons == "")
    if not 0 < rows.size * keys.realisations <= _MOST_DRAWS:
        raise InputError(
            f"{label}: {rows.size:,} buildings can be analysed, by {keys.realisations} realisations; "
            f"a run takes from one to {_MOST_DRAWS:,} draws. Change the bounds or the realisations."
        )
    centres = _centres(outlines[rows], grid)
    shares, section = _shares_and_sections(keys, centres, context)
    stock = replace(stock.take(rows), section=section)
    shares = _completed(shares, stock, label)
    return City(
        keys=keys,
        features=features,
        remarks=remarks,
        rows=rows,
        outlines=outlines[rows],
        centres=centres,
        stock=stock,
        shares=shares,
        typology=_checked_typology(keys, stock, shares),
        districts=_districts(keys, table, rows, centres, context),
        pairs=[motion_pair(sources) for sources in keys.records or []],
        attribute_sources=attribute_sources,
    )
