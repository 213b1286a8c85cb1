"""The buildings' attributes, read from their table and checked against each other."""

from collections.abc import Callable

import numpy as np
import shapely
from pyproj import CRS

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.hazards.damage import building_words as words
from geosite.hazards.damage.footprints import plans_of
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.remarks import Remarks
from geosite.hazards.damage.stock import RANGE_WIDTHS, Stock
from geosite.io.table import Table, plain_name

_LEAST_AREA_M2 = 4.0
_LEAST_WIDTH_M = 1.0
_MOST_STOREYS = 100
_HEIGHT_RANGE_M = (1.5, 400.0)
_STOREY_HEIGHT_RANGE_M = (2.0, 8.0)
_LOWEST_OF_ANY_TOWN_M = 40
# Each attribute's usual column names, OpenStreetMap's among them, in order of preference; and how to read a cell.
_ATTRIBUTES: dict[str, tuple[tuple[str, ...], Callable[[str], float]]] = {
    "storeys": (("stor(ey|ie)s|floors|levels|building_levels",), words.storeys_of),
    "height": (("(building_)?height(_m|_ft)?",), words.height_m_of),
    "material": (("material", "building_structure", "building_material"), words.material_of),
    "year": (("year(_built)?|construction_year", "start_date"), words.year_of),
    "use": (("use|sector|occupancy", "amenity", "building_use", "building"), words.sector_of),
}


def _attribute(table: Table, name: str, named: str | None, remarks: Remarks) -> tuple[Floats, list[str]]:
    """NaN where no column says; each of the usual columns fills the gaps of those before it."""
    patterns, read = _ATTRIBUTES[name]
    if named:
        columns = [table.require(name, key=name, named=named)]
    else:
        columns = [column for pattern in patterns for column in table.matching(pattern)]
    values = np.full(len(table), np.nan)
    unread = np.full(len(table), "", dtype=object)
    for column in columns:
        texts, which = np.unique(table.texts(column), return_inverse=True)
        to_metres = 0.3048 if name == "height" and plain_name(column).endswith("_ft") else 1.0
        in_column = to_metres * np.array([read(text) for text in texts.tolist()])[which]
        values = np.where(np.isnan(values), in_column, values)
        unread = np.where(unread == "", texts.astype(object)[which], unread)
        if name == "storeys" and (odd := [text for text in texts.tolist() if not text.isdigit() and read(text) > 0]):
            warn(f"{table.label}: {column} is read as {listing((f'{text} = {read(text):.0f}' for text in odd), 6)}.")
    lost = np.isnan(values) & (unread != "") & (unread != "yes")
    examples = listing((f'"{text}"' for text in dict.fromkeys(unread[lost])), 4)
    remarks.note(lost, f"{name} is not understood, and is taken as unknown", f": {examples}")
    return values, columns


def _range_widths(table: Table, knowledge: int | str) -> Floats:
    if isinstance(knowledge, int):
        return np.full(len(table), RANGE_WIDTHS[knowledge])
    levels = np.nan_to_num(table.numbers(table.require("knowledge", key="knowledge", named=knowledge)), nan=1)
    table.refuse(~np.isin(levels, list(RANGE_WIDTHS)), f"{knowledge} is not 1, 2 or 3. Give the knowledge level.")
    return np.array([RANGE_WIDTHS[int(level)] for level in levels])


def _credible_sizes(
    table: Table, storeys: Floats, height_m: Floats, height_columns: list[str], remarks: Remarks
) -> tuple[Floats, Floats]:
    """The storeys and heights, with NaN for those that are absurd or that contradict each other."""
    absurd_storeys = (storeys < 1) | (storeys > _MOST_STOREYS)
    remarks.note(absurd_storeys, "storeys not from 1 to 100 are ignored")
    storeys = np.where(absurd_storeys, np.nan, storeys)
    absurd_height = (height_m < _HEIGHT_RANGE_M[0]) | (height_m > _HEIGHT_RANGE_M[1])
    remarks.note(absurd_height, "a height not from 1.5 to 400 m is ignored")
    height_m = np.where(absurd_height, np.nan, height_m)

    squat = (height_m < _STOREY_HEIGHT_RANGE_M[0] * storeys) & (storeys > 1)
    lofty = height_m > _STOREY_HEIGHT_RANGE_M[1] * storeys
    with_both = np.count_nonzero(~np.isnan(storeys) & ~np.isnan(height_m))
    if with_both >= 10 and (squat | lofty).sum() > with_both / 2:
        raise InputError(
            f"{table.label}: {listing(height_columns)} disagrees with the storeys of most buildings. "
            "Give their height above the ground in metres, not an elevation."
        )
    if np.count_nonzero(height_m > 0) >= 10 and np.nanmin(height_m) > _LOWEST_OF_ANY_TOWN_M:
        warn(f"{table.label}: every building is over {_LOWEST_OF_ANY_TOWN_M} m tall. Is the height an elevation?")
    if np.isnan([storeys, height_m]).all():
        warn(
            f"{table.label}: no storeys or heights were found among {listing(table.header, 12)}. "
            'Name a column with storeys = "...".'
        )
    remarks.note(squat, "a height of under 2 m a storey is ignored")
    remarks.note(lofty, "at over 8 m a storey, the storeys are taken from the height")
    return np.where(lofty, np.nan, storeys), np.where(squat, np.nan, height_m)


def read_stock(
    table: Table, outlines: np.ndarray, crs: CRS, keys: DamageKeys, remarks: Remarks
) -> tuple[Stock, list[str]]:
    """A row for every footprint, and phrases that say which columns were read."""
    if shapely.is_missing(outlines).all():
        raise InputError(f"{table.label} holds no polygons. Give the buildings' footprints.")
    length_m, width_m, azimuth_deg = plans_of(outlines, crs)
    remarks.exclude((length_m * width_m < _LEAST_AREA_M2) | (width_m < _LEAST_WIDTH_M), "it is under 4 m² or 1 m wide")
    values: dict[str, Floats] = {}
    columns: dict[str, list[str]] = {}
    for name in _ATTRIBUTES:
        values[name], columns[name] = _attribute(table, name, getattr(keys, name), remarks)
    storeys, height_m = _credible_sizes(table, values["storeys"], values["height"], columns["height"], remarks)
    stock = Stock(
        length_m=length_m,
        width_m=width_m,
        perimeter_m=shapely.length(outlines),
        azimuth_deg=azimuth_deg,
        storeys=storeys,
        height_m=height_m,
        material=values["material"],
        year=values["year"],
        sector=values["use"],
        range_width=_range_widths(table, keys.knowledge),
        section=np.full(len(table), -1),
    )
    return stock, [f"{name} from {', '.join(used)}" for name, used in columns.items() if used]
