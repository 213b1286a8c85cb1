"""The notes above a table of readings: the sounding's name, position, water level and cone."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geosite.errors import warn
from geosite.hazards.liquefaction.soundings.formats.crs_names import datum_named, grid_named
from geosite.hazards.liquefaction.soundings.formats.log import StatedPosition, credible_area_ratio, metres_per, number
from geosite.io.tables.column_names import plain_name
from geosite.io.tables.rows import Row, is_number
from geosite.io.tables.texts import as_text

_NAME = r"(cptu?|sounding|test|borehole|boring|hole|sondering|nzgd)(_?(id|name|no|nr|number|ref|reference))?|id"
_GRID = r"(utm|nztm|nzmg|rd|mga|gps)(2000)?"
_AFTER_COORDINATE = rf"(_(coord\w*|m|ft|{_GRID}|wgs_?84|nad_?\d+|deg|degrees|dd))*"
_X = rf"({_GRID}_?)?(x|easting|east){_AFTER_COORDINATE}|{_GRID}_?e(_m)?"
_Y = rf"({_GRID}_?)?(y|northing|north){_AFTER_COORDINATE}|{_GRID}_?n(_m)?"
_LON = rf"((gps|wgs_?84)_)?(lon|long|longitude){_AFTER_COORDINATE}"
_LAT = rf"((gps|wgs_?84)_)?(lat|latitude){_AFTER_COORDINATE}"
_CRS = r"(horizontal_|geodetic_|map_)?datum|crs|srs|epsg(_code)?|projection|grid|co_?ord\w*|(utm_)?(grid_)?zone"
_AREA_RATIO = r"(cone_|tip_)?(net_)?area_(ratio|factor|quotient)(_a)?|a_(ratio|factor)"
_WATER = (
    r"((assumed|measured|estimated|static|depth_(to|of)|elev\w*_of)_)?"
    r"((ground_?)?water|gw[ltd]?|swl|wt|grondwater\w*|grundwasser\w*|falda|nappe|nivel_fre[aá]tico)"
    r"(?!.*(weight|density|content|temp|press|date|time|method|source))(_.*)?"
)
_PRE_DRILLED = r"pre_?(drill|bor|excavat)[a-z]*(_depth)?(_(m|ft))?"
_GROUND_LEVEL = r"((ground|surface)_)?(elev|elevation|rl)(_.*)?|(ground|surface)_level(_.*)?"
_SAYS_ELEVATION = re.compile(r"(^|[_\d])m?(elev\w*|rl|nap|taw|a?od|a?msl|asl|slm|ahd|navd\d*|ngvd\d*|datum|above)(_|$)")
_SAYS_DEPTH = re.compile(r"depth|below|bgl|bgs|b_g_l")
_SAYS_UNIT = re.compile(r"(?:^|[_\d])(m|cm|mm|ft|feet|metres|meters)(?:bgl|bgs)?(?:_|$)")
_LEADING_NUMBER = re.compile(r"\d*[.,]?\d+(?![\d.,/]|\s*(-|to)\s*\d)")  # not a range or a date
_DEEPEST_LIKELY_WATER = 30  # in metres or feet
_KEYS = re.compile("|".join([_NAME, _X, _Y, _LON, _LAT, _CRS, _AREA_RATIO, _WATER, _GROUND_LEVEL, _PRE_DRILLED]))
_KEY_AND_VALUE = re.compile(r"([^:=]*[^\W\d][^:=]*)[:=]\s*(\S.*)")


class _Note(NamedTuple):
    key: str  # as a plain name
    value: str
    remark: str  # in the next cell, such as a unit

    @property
    def words(self) -> str:
        return plain_name(" ".join(self))

    @property
    def unit(self) -> str | None:
        found = _SAYS_UNIT.search(self.words)
        return found[1] if found else None


def _is_key(cell: str) -> bool:
    return cell.endswith((":", "=")) or bool(_KEYS.fullmatch(plain_name(cell)))


def _notes_in(row: Row) -> list[_Note]:
    """A row may hold several, each in one cell or in two."""
    cells: list[str] = []
    for cell in map(as_text, row.filled):
        both = _KEY_AND_VALUE.fullmatch(cell)
        is_note = both is not None and not (cells and plain_name(both[1]) == "epsg")
        cells += [f"{both[1]}:", both[2]] if both and is_note else [cell]
    notes = []
    for key, value, remark in zip(cells, [*cells[1:], ""], [*cells[2:], "", ""], strict=False):
        if _is_key(key) and value and not _is_key(value):
            notes.append(_Note(plain_name(key), value, "" if _is_key(remark) else remark))
    return notes


def _notes_under(keys: Row, values: Row) -> list[_Note]:
    """Of a row of keys side by side, whose values stand in the next."""
    names = [as_text(cell) for cell in keys.cells]
    if any(map(is_number, names)) or not any(_is_key(one) and _is_key(other) for one, other in pairwise(names)):
        return []
    cells = [as_text(values.at(column)) for column in range(len(names))]
    if any(map(_is_key, cells)):
        return []
    return [_Note(plain_name(name), cell, "") for name, cell in zip(names, cells, strict=True) if cell]


@dataclass(frozen=True)
class HeaderBlock:
    """What is not stated is empty, None or NaN."""

    label: str
    notes: list[_Note]

    @classmethod
    def of(cls, label: str, rows: list[Row]) -> "HeaderBlock":
        beside = [note for row in rows for note in _notes_in(row)]
        under = [note for keys, values in pairwise(rows) for note in _notes_under(keys, values)]
        return cls(label, under + beside)

    def _all(self, pattern: str) -> list[_Note]:
        return [note for note in self.notes if re.fullmatch(pattern, note.key)]

    def _value(self, pattern: str) -> str:
        return next((note.value for note in self._all(pattern)), "")

    @property
    def name(self) -> str:
        return self._value(_NAME)

    @property
    def area_ratio(self) -> float:
        return credible_area_ratio(number(self._value(_AREA_RATIO)))

    def pre_drilled_m(self, *, usual_unit: str) -> float:
        """The depth of the hole in which the cone met no soil."""
        for note in self._all(_PRE_DRILLED):
            if depth := _LEADING_NUMBER.match(note.value):
                return number(depth[0]) * metres_per(note.unit or usual_unit, self.label)
        return 0.0

    def position(self, *, is_northern: bool = False) -> StatedPosition | None:
        """A grid's coordinates come first if the grid is named, as they are seldom rounded."""
        system = [f"{note.key} {note.value} {note.remark}" for note in self._all(_CRS)]
        of_grid = " ".join([*system, *(f"{note.key} {note.remark}" for note in self._all(_X))])
        of_degrees = " ".join([*(f"{note.key} {note.remark}" for note in self._all(_LON)), *system])
        x, y = (self._value(axis).removesuffix("m").strip() for axis in (_X, _Y))
        on_grid = StatedPosition(x=x, y=y, crs=grid_named(of_grid, is_northern=is_northern))
        in_degrees = StatedPosition(
            x=self._value(_LON), y=self._value(_LAT), crs=datum_named(of_degrees), is_lon_lat=True
        )
        choices = (in_degrees, on_grid) if on_grid.crs is None else (on_grid, in_degrees)
        return next((position for position in choices if position.is_given), None)

    def _may_be_elevation(self, note: _Note, level: float) -> bool:
        """As its words say, or as a bare "level" may be that lies a little under the ground's."""
        if _SAYS_ELEVATION.search(note.words):
            return True
        ground = _LEADING_NUMBER.match(self._value(_GROUND_LEVEL))
        if ground is None or _SAYS_DEPTH.search(note.words):
            return False
        return 0 <= number(ground[0]) - level <= _DEEPEST_LIKELY_WATER

    def water_table_m(self, *, usual_unit: str = "m") -> float:
        """The first note that is plainly a depth. `usual_unit` is that of the readings' depths."""
        notes = self._all(_WATER)
        for note in notes:
            depth = _LEADING_NUMBER.match(note.value)
            if depth and not self._may_be_elevation(note, number(depth[0])):
                if note.unit is None:
                    warn(f"{self.label}: the water level states no unit, and is read as a depth in {usual_unit}.")
                return number(depth[0]) * metres_per(note.unit or usual_unit, self.label)
        if notes:
            stated = f"{notes[0].value} {notes[0].remark}".strip()
            warn(
                f'{self.label}: the water level "{stated}" may be an elevation, or is no plain depth, '
                "and is not used. Give the depth as water_table_m in a table of stations; 0 for artesian water."
            )
        return np.nan
