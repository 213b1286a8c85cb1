"""The buildings' heights in metres: their unit, their fill values, and whether they are heights at all."""

import re
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.errors import InputError, listing, warn
from geosite.grid.crs import in_metres
from geosite.hazards.damage.buildings.columns import letters_of
from geosite.hazards.damage.buildings.remarks import Remarks
from geosite.hazards.damage.notations.building_words import METRES_PER_UNIT, height_of
from geosite.io.tables.table import Table, plain_name

UNIT_NAMES = {"m": "metres", "ft": "feet", "cm": "centimetres"}
STOREY_HEIGHT_RANGE_M = (2.0, 8.0)
_HEIGHT_RANGE_M = (1.5, 400.0)
_USUAL_STOREY = {"m": (2.0, 6.0), "ft": (8.0, 18.0), "cm": (200.0, 600.0)}
_UNIT_IN_NAME = {"m": r"m|met(er|re)s?|metri|metros", "ft": r"ft|feet|foot|fee|f", "cm": r"cm"}
_NEW_YORKS_NAMES = ("heightroof", "heightroo")  # in feet, whatever the CRS of the download
_FILL_VALUES = (99, 99.9, 99.99, 255, 999, 999.9, 999.99, 9999, 32767, 65535, 99999)
_ELEVATION_NAMES = r"elev|altitud|quota|^qt_|^z_?(max|min)|(^|_)(a?m?sl|nap|ngf|nhn)($|_)|^b3_h_"
_GROUND_NAMES = r"(ground|grnd|gnd|base)_?(elev\w*|z|level|height)|elev(ation)?|qt_suolo|b3_h_maaiveld|z_min_sol"
_FEWEST_TO_JUDGE = 3
_MANY = 10
_LOWEST_OF_ANY_TOWN_M = 40
_LOWEST_OF_ANY_SKYLINE_M = 100
_IF_AN_ELEVATION = "Give the height above the ground, not an elevation, or do without it by height = false."


@dataclass(frozen=True, kw_only=True)
class _Column:
    """`numbers` are as written, and `units` those that the cells state."""

    table: Table
    name: str
    numbers: Floats
    units: np.ndarray
    storeys: Floats

    @property
    def subject(self) -> str:
        return f"{self.table.label}: {self.name}"

    @property
    def bare(self) -> Mask:
        return (self.units == "") & (self.numbers > 0)


def _fill_values(numbers: Floats, storeys: Floats) -> Mask:
    """A usual fill value that stands far above all other heights, and that the storeys do not bear out."""
    usual = np.isin(numbers.round(2), _FILL_VALUES)
    tallest_other = numbers[~usual & (numbers > 0)].max(initial=0)
    return usual & (numbers > 1.5 * tallest_other) & ~(numbers <= STOREY_HEIGHT_RANGE_M[1] * storeys)


def _unit_in_name(name: str) -> str | None:
    last_word = plain_name(re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name)).split("_")[-1]
    if letters_of(name).endswith(("heightft", "feet")):
        return "ft"
    return next((unit for unit, pattern in _UNIT_IN_NAME.items() if re.fullmatch(pattern, last_word)), None)


def _grow_in_step(heights: Floats, storeys: Floats) -> bool:
    """An elevation too may be ten times the storeys, but it does not double where they do."""
    if storeys.max() < 1.5 * storeys.min():
        return False
    exponent, _ = np.polyfit(np.log(storeys), np.log(heights), 1)
    return bool(exponent > 0.65)


def _unit_by_storeys(column: _Column) -> str | None:
    """Single storeys do not count, as halls and churches have any height."""
    both = column.bare & (column.storeys > 1)
    if not both.any():
        return None
    storeys = column.storeys[both]
    per_storey = column.numbers[both] / storeys
    for unit, (low, high) in _USUAL_STOREY.items():
        if np.mean((per_storey >= low) & (per_storey <= high)) > 0.6:
            if unit == "m":
                return unit
            if both.sum() < _FEWEST_TO_JUDGE:
                return None
            if not _grow_in_step(column.numbers[both], storeys):
                raise InputError(
                    f"{column.subject} is about {np.median(per_storey):.0f} a storey, as if in {UNIT_NAMES[unit]}. "
                    f'If so, add height_unit = "{unit}". {_IF_AN_ELEVATION}'
                )
            return unit
    return None


def _assumed(column: _Column, unit: str, reason: str) -> str:
    warn(f'{column.subject} is read as {UNIT_NAMES[unit]}, {reason}. If it is in metres, add height_unit = "m".')
    return unit


def _evident_unit(column: _Column) -> str:
    """Of the numbers that state none."""
    if not column.bare.any():
        return "ft" if (column.units == "ft").any() else "m"
    if unit := _unit_in_name(column.name):
        return unit
    if unit := _unit_by_storeys(column):
        return unit if unit == "m" else _assumed(column, unit, "which fit the storeys")
    if letters_of(column.name) in _NEW_YORKS_NAMES:
        return _assumed(column, "ft", "as in New York's footprints")
    ask = 'Add height_unit = "m" or "ft".'
    crs = column.table.geometry.crs
    if crs.is_projected and not in_metres(crs):
        raise InputError(f"{column.table.label}: its CRS is not in metres, so {column.name} may not be. {ask}")
    if np.sum(column.units == "ft") > max(column.bare.sum(), np.sum(column.units == "m")):
        raise InputError(f"{column.subject} is mostly in feet, but some of its cells state no unit. {ask}")
    return "m"


def _lies_above_the_ground(table: Table, name: str, numbers: Floats) -> bool:
    """Whether the heights all exceed the elevation of ground that is itself higher than a house."""
    for ground_column in table.matching(_GROUND_NAMES):
        ground = table.each_text(ground_column, lambda text: height_of(text)[0])
        both = (ground > 10) & (numbers > 0)
        if ground_column != name and both.sum() >= _MANY and (numbers[both] > ground[both]).all():
            return True
    return False


def _check_for_elevations(column: _Column, height_m: Floats, *, unit_is_stated: bool) -> None:
    both = (height_m > 0) & (column.storeys >= 1)
    per_storey_m = height_m[both] / column.storeys[both]
    squat = (per_storey_m < STOREY_HEIGHT_RANGE_M[0]) & (column.storeys[both] > 1)
    disagree = squat | (per_storey_m > STOREY_HEIGHT_RANGE_M[1])
    telling = both.sum() >= _MANY or np.sum(disagree & (column.storeys[both] > 1)) >= _FEWEST_TO_JUDGE
    if telling and disagree.mean() > 0.5:
        raise InputError(
            f"{column.subject} disagrees with the storeys of most buildings. "
            f'Check its unit, which height_unit = "m", "ft" or "cm" states. {_IF_AN_ELEVATION}'
        )
    known_m = height_m[height_m > 0]
    if known_m.size < _FEWEST_TO_JUDGE or (both.any() and disagree.mean() < 0.5):
        return
    if known_m.min() > _LOWEST_OF_ANY_SKYLINE_M and not unit_is_stated:
        raise InputError(
            f"{column.subject} makes every building over {_LOWEST_OF_ANY_SKYLINE_M} m tall. "
            f'State its unit with height_unit = "cm", "ft" or "m". {_IF_AN_ELEVATION}'
        )
    if known_m.min() > _LOWEST_OF_ANY_TOWN_M:
        warn(f"{column.subject} makes every building over {_LOWEST_OF_ANY_TOWN_M} m tall. {_IF_AN_ELEVATION}")
    elif re.search(_ELEVATION_NAMES, plain_name(column.name)):
        warn(f"{column.subject} has the name of an elevation. {_IF_AN_ELEVATION}")
    elif _lies_above_the_ground(column.table, column.name, column.numbers):
        warn(f"{column.subject} exceeds the ground's elevation at every building. {_IF_AN_ELEVATION}")


def read_heights(
    table: Table, name: str, storeys: Floats, stated_unit: str | None, remarks: Remarks
) -> tuple[Floats, str]:
    """One column in metres, and the unit in which it was read. A cell that states its own unit keeps it."""
    numbers = table.each_text(name, lambda text: height_of(text)[0])
    units = table.each_text(name, lambda text: height_of(text)[1], object)
    numbers[np.isinf(numbers)] = np.nan
    fill = _fill_values(numbers, storeys) & (units == "")
    column = _Column(table=table, name=name, numbers=np.where(fill, np.nan, numbers), units=units, storeys=storeys)
    unit = stated_unit or _evident_unit(column)
    height_m = numbers * np.array([METRES_PER_UNIT[own or unit] for own in units])
    _check_for_elevations(column, np.where(fill, np.nan, height_m), unit_is_stated=stated_unit is not None)

    too_tall = height_m > _HEIGHT_RANGE_M[1]
    absurd = too_tall | (height_m < _HEIGHT_RANGE_M[0])
    examples = [f"{value:g} m is over 400 m" for value in np.unique(height_m[too_tall])]
    examples += [f"{value:g} m is too low" for value in np.unique(height_m[absurd & ~too_tall])]
    remarks.note(absurd, "a height not from 1.5 to 400 m is ignored", f": {listing(examples, 3)}")
    fill &= ~absurd
    fills = listing(f"{value:g}" for value in np.unique(numbers[fill]))
    remarks.note(fill, "a height that is a usual fill value is ignored", f": {fills}")
    return np.where(absurd | fill, np.nan, height_m), unit
