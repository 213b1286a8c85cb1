"""Plans for the rows that have no footprint: a rectangle of the given area, or of a usual one."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from geosite._arrays import Floats
from geosite.errors import warn
from geosite.grid.crs import LON_LAT, transform
from geosite.grid.sites import Sites
from geosite.hazards.damage.buildings.places import Places
from geosite.hazards.damage.buildings.plan_areas import read_plan_areas
from geosite.hazards.damage.buildings.remarks import Remarks
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.stock import Stock
from geosite.io.tables.table import Table

# The usual plan is an assumption of geosite's own: 15 by 10 m up to five storeys, and larger above.
_LENGTH_TO_WIDTH = 1.5
_USUAL_AREA_M2 = 150.0
_USUAL_AREA_A_STOREY_M2 = 30.0
_USUAL_PLAN = "with no footprint or area, the plan is taken as 15 by 10 m (larger above 5 storeys), turned any way"
_PLANS_PER_BLOCK = 20_000


def _likely_storeys(stock: Stock) -> Floats:
    """NaN where nothing tells."""
    by_range = np.fmax(stock.fewest_storeys, (stock.fewest_storeys + stock.most_storeys) / 2)
    storeys = np.where(np.isnan(stock.storeys), stock.storeys_by_height, stock.storeys)
    return np.where(np.isnan(storeys), by_range, storeys)


def _even_azimuths_deg(centres: Sites, stock: Stock, counts: Floats) -> Floats:
    """A hash of what each row says, so that neither the seed nor the order of the rows turns a building."""
    lon, lat = np.round(transform(centres.crs, LON_LAT, *centres.xy.T), 7)
    facts = np.column_stack([lon, lat, counts, stock.storeys, stock.year, stock.classes])
    hashes = pd.util.hash_pandas_object(pd.DataFrame(np.nan_to_num(facts)), index=False).to_numpy()
    return 180 * (hashes / 2.0**64)


def with_assumed_plans(
    stock: Stock, places: Places, counts: Floats, table: Table, keys: DamageKeys, remarks: Remarks
) -> tuple[Stock, dict[str, str], int]:
    """The stock with a plan for every row, the column of areas if one was read, and how many took a usual plan."""
    lacking = remarks.analysed & ~places.has_footprint
    if not lacking.any():
        if keys.area:
            warn(f"{table.label}: area has no effect, as every building has its footprint.")
        return stock, {}, 0
    storeys = _likely_storeys(stock)
    given_m2, sources = read_plan_areas(table, keys, lacking, counts, storeys, remarks)
    is_usual = lacking & np.isnan(given_m2)
    remarks.note(is_usual, _USUAL_PLAN)
    remarks.note(lacking & ~is_usual, "with no footprint, the plan is a rectangle of the given area, turned any way")

    area_m2 = np.where(is_usual, np.fmax(_USUAL_AREA_M2, _USUAL_AREA_A_STOREY_M2 * storeys), given_m2)
    width_m = np.sqrt(area_m2 / _LENGTH_TO_WIDTH)
    length_m = _LENGTH_TO_WIDTH * width_m
    completed = replace(
        stock,
        length_m=np.where(lacking, length_m, stock.length_m),
        width_m=np.where(lacking, width_m, stock.width_m),
        perimeter_m=np.where(lacking, 2 * (length_m + width_m), stock.perimeter_m),
        azimuth_deg=np.where(lacking, _even_azimuths_deg(places.centres, stock, counts), stock.azimuth_deg),
    )
    return completed, sources, int(is_usual.sum())


def outlines_of(footprints: np.ndarray, centres: Sites, stock: Stock) -> np.ndarray:
    """Each footprint, or else the plan as a rectangle about its centre."""
    lacking = shapely.is_missing(footprints)
    azimuth = np.radians(stock.azimuth_deg[lacking])
    along = np.column_stack([np.sin(azimuth), np.cos(azimuth)]) * stock.length_m[lacking, None] / 2
    across = np.column_stack([np.cos(azimuth), -np.sin(azimuth)]) * stock.width_m[lacking, None] / 2
    offsets = np.stack([along + across, along - across, -along - across, -along + across], axis=1)
    outlines = footprints.copy()
    corners = centres.xy[lacking, None] + offsets
    blocks = np.array_split(corners, len(corners) // _PLANS_PER_BLOCK + 1)  # as each polygon is made from a spare ring
    outlines[lacking] = np.concatenate([shapely.polygons(block) for block in blocks])
    return outlines
