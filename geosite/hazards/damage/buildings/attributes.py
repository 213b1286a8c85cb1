"""The buildings' attributes, read from their table and checked against each other."""

import re
from dataclasses import dataclass

import numpy as np
import shapely
from pyproj import CRS

from geosite._arrays import Floats, Ints
from geosite.errors import InputError, listing, warn
from geosite.hazards.damage.buildings.building_classes import MOST_STOREYS, read_classes
from geosite.hazards.damage.buildings.cell_texts import examples, first_values, note_unread, where
from geosite.hazards.damage.buildings.columns import choose_columns, has_plain_name
from geosite.hazards.damage.buildings.footprints import exclude_copies, plans_of
from geosite.hazards.damage.buildings.forms import read_forms, with_single_storeys, with_small_sheds
from geosite.hazards.damage.buildings.heights import STOREY_HEIGHT_RANGE_M, UNIT_NAMES, read_heights
from geosite.hazards.damage.buildings.remarks import Remarks
from geosite.hazards.damage.buildings.usual_columns import PLAIN_NAMES
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.notations.building_words import height_of, storeys_of, year_of
from geosite.hazards.damage.notations.use_words import Form, form_of, only_denies_housing, sector_of
from geosite.hazards.damage.stock import RANGE_WIDTHS, Stock
from geosite.io.tables.table import Table

_FILL_STOREYS = 99
_LEAST_AREA_M2 = 4.0
_LEAST_WIDTH_M = 1.0
_TALLEST_BEARING_FACADE = 8  # storeys


@dataclass(frozen=True, kw_only=True)
class Register:
    """A row for every footprint. `sources` has the columns that were read, by what they give."""

    stock: Stock
    forms: np.ndarray
    class_texts: np.ndarray | None  # the vulnerability, as it is written
    sources: dict[str, str]


def _read_storeys(table: Table, columns: list[str], remarks: Remarks) -> Floats:
    def credible_storeys(text: str) -> float:
        storeys = storeys_of(text)
        return storeys if 1 <= storeys <= MOST_STOREYS and storeys != _FILL_STOREYS else np.nan

    storeys, texts = first_values(table, columns, credible_storeys)
    if odd := sorted(text for text in set(texts[~np.isnan(storeys)]) if not re.fullmatch(r"\d+([.,]0+)?", text)):
        readings = listing((f"{text} = {storeys_of(text):.0f}" for text in odd), 6)
        warn(f"{table.label}: {listing(columns)} is read as {readings}.")
    absurd = np.isnan(storeys) & where(texts, lambda text: not np.isnan(storeys_of(text)))
    remarks.note(absurd, "storeys not from 1 to 100, or the fill value 99, are ignored", examples(texts[absurd]))
    note_unread("storeys", np.isnan(storeys) & ~absurd, texts, remarks)
    return storeys


def _read_heights(
    table: Table, columns: list[str], storeys: Floats, keys: DamageKeys, remarks: Remarks
) -> tuple[Floats, list[str]]:
    """In metres, and each column that was read with its unit."""
    height_m = np.full(len(table), np.nan)
    read = []
    for column in columns:
        try:
            own_m, unit = read_heights(table, column, storeys, keys.height_unit, remarks)
        except InputError as error:
            if keys.height or has_plain_name(column, "height") or np.isnan([storeys, height_m]).all():
                raise
            warn(f"{error} As it is, {column} is not used.")  # it was only a guess, and the study can do without
            continue
        height_m = np.where(np.isnan(height_m), own_m, height_m)
        read.append(f"{column} in {UNIT_NAMES[unit]}")
    numbers, texts = first_values(table, columns, lambda text: height_of(text)[0])
    note_unread("height", ~np.isfinite(numbers), texts, remarks)
    if keys.height_unit and not columns:
        warn(f'{table.label}: height_unit has no effect, as no height is read. Name its column with height = "...".')
    return height_m, read


def _reconciled(storeys: Floats, height_m: Floats, remarks: Remarks) -> tuple[Floats, Floats]:
    """The storeys and heights, with NaN for those that contradict each other."""
    squat = (height_m < STOREY_HEIGHT_RANGE_M[0] * storeys) & (storeys > 1)
    lofty = height_m > STOREY_HEIGHT_RANGE_M[1] * storeys
    remarks.note(squat, "a height of under 2 m a storey is ignored")
    remarks.note(lofty, "at over 8 m a storey, the storeys are taken from the height")
    return np.where(lofty, np.nan, storeys), np.where(squat, np.nan, height_m)


def _with_sizes_of_copies(storeys: Floats, height_m: Floats, largest_copy: Ints) -> tuple[Floats, Floats]:
    """An outline without storeys or a height takes those of its largest part, or of its repeat."""
    source = np.where(np.isnan(storeys) & np.isnan(height_m), largest_copy, np.arange(storeys.size))
    return storeys[source], height_m[source]


def _read_years(table: Table, columns: list[str], remarks: Remarks) -> Floats:
    years, texts = first_values(table, columns, year_of)
    note_unread("year", np.isnan(years), texts, remarks)
    return years


def _read_sectors(table: Table, columns: list[str], remarks: Remarks) -> Floats:
    sectors, texts = first_values(table, columns, sector_of)
    note_unread("use", np.isnan(sectors) & ~where(texts, form_of), texts, remarks)
    remarks.note(where(texts, only_denies_housing), "a use that is only said not to be housing is taken as business")
    return sectors


def _range_widths(table: Table, knowledge: int | str) -> Floats:
    if isinstance(knowledge, int):
        return np.full(len(table), RANGE_WIDTHS[knowledge])
    levels = np.nan_to_num(table.numbers(table.require("knowledge", key="knowledge", named=knowledge)), nan=1)
    table.refuse(~np.isin(levels, list(RANGE_WIDTHS)), f"{knowledge} is not 1, 2 or 3. Give the knowledge level.")
    return np.array([RANGE_WIDTHS[int(level)] for level in levels])


def read_register(table: Table, outlines: np.ndarray, crs: CRS, keys: DamageKeys, remarks: Remarks) -> Register:
    """`outlines` has None for a row that is no footprint, whose plan is left as NaN."""
    columns = choose_columns(table, keys)
    forms = read_forms(table, columns, keys, remarks)
    largest_copy = exclude_copies(outlines, forms == Form.PART, remarks)
    length_m, width_m, azimuth_deg = plans_of(outlines, crs)
    remarks.exclude((length_m * width_m < _LEAST_AREA_M2) | (width_m < _LEAST_WIDTH_M), "it is under 4 m² or 1 m wide")

    storeys = _read_storeys(table, columns["storeys"], remarks)
    height_m, heights_read = _read_heights(table, columns["height"], storeys, keys, remarks)
    storeys, height_m = _reconciled(storeys, height_m, remarks)
    storeys, height_m = _with_sizes_of_copies(storeys, height_m, largest_copy)
    tall = np.fmax(storeys, height_m / 4) > _TALLEST_BEARING_FACADE  # 4 m is a generous storey
    classes = read_classes(table, columns, tall, keys, remarks)
    storeys, fewest_storeys, most_storeys = classes.storeys(storeys, height_m, remarks)
    if keys.building_type is not False:
        unsized = np.isnan(storeys) & np.isnan(height_m) & np.isnan(fewest_storeys)
        forms = with_small_sheds(forms, length_m * width_m, unsized=unsized)
    storeys = with_single_storeys(storeys, height_m, forms, remarks)

    stock = Stock(
        length_m=length_m,
        width_m=width_m,
        perimeter_m=shapely.length(outlines),
        azimuth_deg=azimuth_deg,
        storeys=storeys,
        height_m=height_m,
        fewest_storeys=fewest_storeys,
        most_storeys=most_storeys,
        year=classes.years(_read_years(table, columns["year"], remarks)),
        sector=classes.sectors(_read_sectors(table, columns["use"], remarks)),
        range_width=_range_widths(table, keys.knowledge),
        section=np.full(len(table), -1),
        **classes.stock_fields,
    )
    read = columns | {"height": heights_read}
    sources = {name: ", ".join(read[name]) for name in PLAIN_NAMES if read[name]}
    return Register(stock=stock, forms=forms, class_texts=classes.texts, sources=sources | classes.sources)
