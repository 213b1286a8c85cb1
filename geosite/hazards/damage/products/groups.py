"""The groups of buildings that are totalled. A building whose kind is sampled is shared among its draws' groups."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from geosite._arrays import Floats, Ints, Mask
from geosite._cached import cached_property
from geosite.hazards.damage.assumptions.typology import ERAS, SECTORS, STATES, era_of
from geosite.hazards.damage.classes import CLASSES, MATERIALS
from geosite.hazards.damage.outcome import Damage

UNNAMED = "(none)"
_HOUSING = SECTORS.index("housing")


@dataclass(frozen=True, eq=False, kw_only=True)
class Members:
    """Some of the analysed rows, with the share of each one's draws that belongs, and those draws' mean chances."""

    rows: Ints
    share: Floats
    reached: Floats  # state by row


@dataclass(frozen=True, eq=False, kw_only=True)
class Group:
    """`grouping` is such as "era", and `name` such as "before 1916"."""

    damage: Damage
    grouping: str
    name: str
    rows: Ints
    draws: Mask  # those that belong, by row and draw

    @cached_property
    def members(self) -> Members:
        return _members(self.damage, self.rows, self.draws)

    @cached_property
    def homes(self) -> Members:
        """Its buildings for housing. Where no use was drawn, a building of unknown use is a home."""
        damage = self.damage
        if "sector" in damage.draws:
            is_home = damage.draws["sector"][self.rows] == _HOUSING
        else:
            sector = damage.city.stock.sector[self.rows, None]
            is_home = np.isnan(sector) | (sector == _HOUSING)
        return _members(damage, self.rows, self.draws & is_home)


GroupMaker = Callable[[], Group]


def _members(damage: Damage, rows: Ints, belongs: Mask) -> Members:
    draw_count = belongs.sum(axis=1)
    sums = np.array([np.einsum("rd,rd->r", damage.draws[state][rows], belongs, dtype=float) for state in STATES[1:]])
    some = draw_count > 0
    return Members(
        rows=rows[some], share=draw_count[some] / damage.realisations, reached=sums[:, some] / draw_count[some]
    )


def drawn_kinds(damage: Damage) -> dict[str, tuple[np.ndarray, tuple[str, ...]]]:
    """For each attribute that was drawn, every draw's place among its names, and those names."""
    names = {"sector": SECTORS, "era": ERAS, "material": MATERIALS, "building_class": CLASSES}
    codes = dict(damage.draws)
    if "year" in codes:
        codes["era"] = era_of(codes["year"])
    return {kind: (codes[kind], names[kind]) for kind in names if kind in codes}


def commonest(codes: np.ndarray, count: int, among: Mask | bool = True) -> Ints:
    """Which of `count` codes most of each row's draws have, or most of those `among` them."""
    return np.argmax([((codes == code) & among).sum(axis=1, dtype=np.int16) for code in range(count)], axis=0)


def rows_by_text(texts: np.ndarray) -> dict[str, Ints]:
    """The places of each text, in alphabetical order."""
    named = pd.Series(np.where(texts == "", UNNAMED, texts))
    return {str(name): rows for name, rows in sorted(named.groupby(named).indices.items())}


def _of_whole_rows(damage: Damage, grouping: str, name: str, rows: Ints) -> Group:
    every_draw = np.ones((rows.size, damage.realisations), dtype=bool)
    return Group(damage=damage, grouping=grouping, name=name, rows=rows, draws=every_draw)


def whole_city(damage: Damage) -> Group:
    return _of_whole_rows(damage, "all", "all", np.arange(damage.city.rows.size))


def _of_draws(damage: Damage, grouping: str, name: str, codes: np.ndarray, code: int) -> Group:
    belongs = codes == code
    rows = np.flatnonzero(belongs.any(axis=1))
    return Group(damage=damage, grouping=grouping, name=name, rows=rows, draws=belongs[rows])


def _by_text(damage: Damage, grouping: str, texts: np.ndarray | None) -> list[GroupMaker]:
    if texts is None:
        return []
    return [partial(_of_whole_rows, damage, grouping, name, rows) for name, rows in rows_by_text(texts).items()]


def _by_draw(damage: Damage, grouping: str, codes: np.ndarray, names: tuple[str, ...]) -> list[GroupMaker]:
    drawn = [code for code in range(len(names)) if code in codes]
    return [partial(_of_draws, damage, grouping, names[code], codes, code) for code in drawn]


def group_makers(damage: Damage) -> list[GroupMaker]:
    """A group is made when it is needed, as all together would outweigh the draws.

    Without drawn classes, the file's own stand in.
    """
    kinds = drawn_kinds(damage)
    classes = kinds.pop("building_class", None)
    makers: list[GroupMaker] = [partial(whole_city, damage)]
    for grouping, (codes, names) in kinds.items():
        makers += _by_draw(damage, grouping, codes, names)
    makers += _by_text(damage, "district", damage.city.districts)
    if classes is None:
        return makers + _by_text(damage, "building_class", damage.city.class_texts)
    return makers + _by_draw(damage, "building_class", *classes)
