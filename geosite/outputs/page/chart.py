"""A small chart of dots, bars, a line and a band, in the units of templates/chart.html."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from geosite._arrays import Floats
from geosite.outputs.page.axes import Axis, tick_label

SIDE = 240  # of the square that the axes enclose
MOST_NAMED = 150  # up to so many dots all have a name; of more, only the most remarkable
_NAMED_OF_MANY = 40
_CHARACTER_WIDTH = 7
_LABEL_GAP = 5
_CROWD_CELL = 2  # nameless dots that share a square of this side are drawn once


@dataclass(frozen=True, kw_only=True)
class Frame:
    """Two axes. It turns values into SVG, whose y runs downward."""

    x: Axis
    y: Axis

    def place(self, x: ArrayLike, y: ArrayLike) -> Floats:
        """A row a point."""
        return SIDE * np.column_stack([self.x.share(x), 1 - self.y.share(y)])

    def line(self, x: ArrayLike, y: ArrayLike) -> str:
        return "M" + "L".join(f"{across:.1f} {down:.1f}" for across, down in self.place(x, y))

    def band(self, x: ArrayLike, low: ArrayLike, high: ArrayLike) -> str:
        return self.line(np.concatenate([x, np.flip(x)]), np.concatenate([low, np.flip(high)])) + "Z"

    @property
    def x_ticks(self) -> list[tuple[float, str]]:
        """A tick whose label would run into the last one keeps only its line."""
        ticks = []
        free_from = -np.inf
        for tick in self.x.ticks:
            across = round(SIDE * float(self.x.share(tick)), 1)
            label = tick_label(tick)
            half_width = _CHARACTER_WIDTH * len(label) / 2
            has_room = across - half_width >= free_from
            ticks.append((across, label if has_room else ""))
            if has_room:
                free_from = across + half_width + _LABEL_GAP
        return ticks

    @property
    def y_ticks(self) -> list[tuple[float, str]]:
        return [(round(SIDE * (1 - float(self.y.share(tick))), 1), tick_label(tick)) for tick in self.y.ticks]


@dataclass(frozen=True, kw_only=True)
class Dots:
    named: list[tuple[float, float, str]]
    crowd: str = ""  # the others, as one path

    @classmethod
    def of(cls, places: Floats, names: pd.Series, remarkable: ArrayLike) -> "Dots":
        """However many the points, the SVG stays small. `remarkable` is larger for those that most deserve a name."""
        order = np.argsort(-np.asarray(remarkable), kind="stable")
        count = len(order) if len(order) <= MOST_NAMED else _NAMED_OF_MANY
        across, down = places[order[:count]].round(1).T.tolist()
        named = list(zip(across, down, names.to_numpy()[order[:count]], strict=True))
        cells = np.unique(np.rint(places[order[count:]] / _CROWD_CELL).astype(int), axis=0)
        return cls(named=named, crowd="".join(f"M{across} {down}h0" for across, down in _CROWD_CELL * cells))


@dataclass(frozen=True, kw_only=True)
class Chart:
    """`line`, `band` and `bars` are SVG paths."""

    title: str
    frame: Frame
    dots: Dots
    line: str
    band: str = ""
    bars: str = ""
    caption: str = ""
    line_is_fitted: bool = True  # or else it is where the two axes are equal


@dataclass(frozen=True, kw_only=True)
class Gallery:
    """Charts of one kind under a heading."""

    heading: str
    explanation: str
    charts: list[Chart] = field(default_factory=list)
