"""The table of assumptions about buildings, and drawing values from it."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import InputError
from geosite.hazards.damage.classes import CLASSES, CODE_LEVELS, FLOORS, MATERIAL_OF_CLASS, MATERIALS

SECTORS = ("housing", "education", "business", "public")
STATES = ("none", "slight", "moderate", "extensive", "complete")
ERAS = ("before 1916", "1916-1937", "1938-1974", "1975-1995", "1996-2008", "after 2008")
_ERA_STARTS = (1916, 1938, 1975, 1996, 2009)
DEFAULT_TYPOLOGY = Path(__file__).parent / "data" / "typology.csv"

# A parameter of the typology for each building, the same on every call. The first call takes from the random stream,
# so the order in which parameters are first asked for decides a seed's results.
Draw = Callable[[str], Floats]


def era_of(year: Floats) -> Ints:
    """In single bytes, as a large city has millions of draws."""
    era = np.zeros(np.shape(year), np.int8)
    for start in _ERA_STARTS:
        era += year >= start
    return era


@dataclass(frozen=True, kw_only=True)
class Kinds:
    """What decides which rows apply, for each of many draws. `range_width` narrows each range about its middle."""

    building_class: Ints
    floors: Ints
    code_level: Ints
    sector: Ints
    year: Floats
    storeys: Ints
    range_width: Floats

    @property
    def material(self) -> Ints:
        return MATERIAL_OF_CLASS[self.building_class]

    def take(self, which: Mask | Ints) -> "Kinds":
        return Kinds(**{name: values[which] for name, values in vars(self).items()})

    def in_words(self, draw: int) -> str:
        return (
            f"{MATERIALS[self.material[draw]]} {SECTORS[self.sector[draw]]} of {self.year[draw]:.0f} with "
            f"{self.storeys[draw]} storeys ({CLASSES[self.building_class[draw]]}, {FLOORS[self.floors[draw]]} floors, "
            f"code level {CODE_LEVELS[self.code_level[draw]]})"
        )


@dataclass(frozen=True, kw_only=True)
class Rows:
    """Arrays over a table's rows. Classes, floors, code levels and sectors are sets, with a bit for each member."""

    classes: Ints
    floors: Ints
    code_levels: Ints
    sectors: Ints
    first_year: Floats
    last_year: Floats
    fewest_storeys: Floats
    most_storeys: Floats
    low: Floats
    high: Floats

    def take(self, which: Mask) -> "Rows":
        return Rows(**{name: values[which] for name, values in vars(self).items()})

    def followed_by(self, more: "Rows") -> "Rows":
        names = [field.name for field in fields(self)]
        return Rows(**{name: np.concatenate([getattr(self, name), getattr(more, name)]) for name in names})


def chosen_rows(weights: Floats | Mask, random: np.random.Generator) -> Ints:
    """For each column, one row, with a chance in proportion to its weight."""
    running_sums = weights.cumsum(axis=0)
    return (running_sums > random.random(weights.shape[1]) * running_sums[-1]).argmax(axis=0)


_ROW = np.dtype(
    [(name, int) for name in ("classes", "floors", "code_levels", "sectors")]
    + [(name, float) for name in ("first_year", "last_year", "fewest_storeys", "most_storeys", "low", "high")]
)
_KIND = np.dtype(
    [(name, int) for name in ("building_class", "floors", "code_level", "sector")]
    + [(name, float) for name in ("year", "storeys", "range_width")]
)


def _packed(arrays: Rows | Kinds, item: np.dtype) -> np.ndarray:
    """As one structured array, for compiled code."""
    packed = np.empty(arrays.floors.size, item)
    for name, values in vars(arrays).items():
        packed[name] = values
    return packed


@dataclass(frozen=True, eq=False)
class Typology:
    label: str
    rows: dict[str, Rows]  # by parameter

    @cached_property
    def _kept_rows(self) -> dict[tuple[tuple[str, ...], int], tuple[np.ndarray, Ints]]:
        return {}

    def packed_rows(self, parameters: tuple[str, ...], classes: int) -> tuple[np.ndarray, Ints]:
        """The parameters' rows for any of a set of classes, and the bounds between one parameter's and the next's."""
        if (parameters, classes) not in self._kept_rows:
            tables = [_packed(self.rows[parameter], _ROW) for parameter in parameters]
            tables = [table[table["classes"] & classes != 0] for table in tables]
            self._kept_rows[parameters, classes] = np.concatenate(tables), np.cumsum([0, *map(len, tables)])
        return self._kept_rows[parameters, classes]

    def drawing(self, kinds: Kinds, random: np.random.Generator) -> "Drawing":
        return Drawing(self, kinds, random)

    def draw(self, parameter: str, kinds: Kinds, random: np.random.Generator) -> Floats:
        """One parameter alone."""
        return self.drawing(kinds, random)(parameter)


class Drawing:
    """A `Draw`. For each kind, one of a parameter's rows that apply is chosen by chance, and then a value in it."""

    def __init__(self, typology: Typology, kinds: Kinds, random: np.random.Generator):
        self._typology = typology
        self._kinds = kinds
        self._random = random
        self._packed_kinds = _packed(kinds, _KIND)
        self._classes = int(np.bitwise_or.reduce(1 << self._packed_kinds["building_class"]))
        self._values: dict[str, Floats] = {}

    def __call__(self, parameter: str) -> Floats:
        if parameter not in self._values:
            self.take_together((parameter,))
        return self._values[parameter]

    @property
    def parameters(self) -> tuple[str, ...]:
        """Those drawn so far, in their order."""
        return tuple(self._values)

    def take_together(self, parameters: tuple[str, ...]) -> None:
        """Draws new parameters in one step. They get the values that they would if asked for in this order."""
        from geosite.hazards.damage.assumptions.row_choice import draw_values  # numba is slow to import

        count = self._packed_kinds.size
        rows, bounds = self._typology.packed_rows(parameters, self._classes)
        uniform = self._random.random((len(parameters), 2, count))
        values = np.empty((len(parameters), count))
        without_row = draw_values(rows, bounds, self._packed_kinds, uniform, np.empty(rows.size, int), values)
        if without_row >= 0:
            place, kind = divmod(without_row, count)
            raise InputError(
                f"{self._typology.label}: no row gives {parameters[place]} for {self._kinds.in_words(kind)}. Add one."
            )
        self._values.update(zip(parameters, values, strict=True))
