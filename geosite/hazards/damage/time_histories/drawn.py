"""Complete buildings, drawn from what is known of them."""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.hazards.damage.assumptions.class_mix import ClassMix
from geosite.hazards.damage.assumptions.typology import Kinds, Typology
from geosite.hazards.damage.stock import Shares, Stock
from geosite.hazards.damage.structures import backbones_of
from geosite.hazards.damage.structures.backbone import Backbone
from geosite.hazards.damage.structures.shell import Shell
from geosite.hazards.damage.time_histories.kinds import draw_kinds

_MATRIX_ENTRIES = 200_000  # bounds the memory of a batch of tall frames
_MOST_SIGMAS = 2.5  # a building much weaker than this would not have stood until now


@dataclass(frozen=True, kw_only=True)
class Drawn:
    """One for each row of a stock. `backbones` is along the length, then the width.

    `quality` is how many times the shaking of its like a building bears. It is in the backbones already, and
    multiplies every limit of damage as well: what makes a building weak also makes it brittle.
    """

    kinds: Kinds
    height_m: Floats
    backbones: list[Backbone]
    damping: Floats
    quality_sd_ln: Floats
    quality: Floats

    @property
    def period_s(self) -> Floats:
        return np.sqrt(self.backbones[0].period_s * self.backbones[1].period_s)

    def as_built(self, deviate: Floats) -> "Drawn":
        """Workmanship, decay, alterations and irregular plans set real buildings apart from their drawings."""
        quality = np.exp(self.quality_sd_ln * np.clip(deviate, -_MOST_SIGMAS, _MOST_SIGMAS))
        return replace(self, quality=quality, backbones=[backbone.enlarged(quality) for backbone in self.backbones])


def _batches(kinds: Kinds) -> Iterator[tuple[int, int, Ints]]:
    """A class, a number of storeys, and rows that have both."""
    order = np.lexsort([kinds.storeys, kinds.building_class])
    changes = (np.diff(kinds.building_class[order]) != 0) | (np.diff(kinds.storeys[order]) != 0)
    for alike in np.split(order, np.flatnonzero(changes) + 1):
        building_class = int(kinds.building_class[alike[0]])
        storeys = int(kinds.storeys[alike[0]])
        batch_count = min(1 + alike.size * storeys**2 // _MATRIX_ENTRIES, alike.size)
        for rows in np.array_split(alike, batch_count):
            yield building_class, storeys, rows


def _sized(
    stock: Stock, kinds: Kinds, height_m: Floats, typology: Typology, random: np.random.Generator
) -> list[Backbone]:
    directions = [{field.name: np.empty(len(stock)) for field in fields(Backbone)} for _ in range(2)]
    parameters_of_class: dict[int, tuple[str, ...]] = {}
    for building_class, storeys, rows in _batches(kinds):
        shell = Shell(
            building_class=building_class,
            storeys=storeys,
            sides_m=np.stack([stock.length_m[rows], stock.width_m[rows]]),
            perimeter_m=stock.perimeter_m[rows],
            storey_height_m=height_m[rows] / storeys,
            year=kinds.year[rows],
        )
        draw = typology.drawing(kinds.take(rows), random)
        if building_class in parameters_of_class:  # a class always asks for the same, and one step is quicker than many
            draw.take_together(parameters_of_class[building_class])
        for direction, backbone in zip(directions, backbones_of(shell, draw), strict=True):
            for name, values in vars(backbone).items():
                direction[name][rows] = values
        parameters_of_class[building_class] = draw.parameters
    return [Backbone(**direction) for direction in directions]


def draw_buildings(
    stock: Stock, shares: Shares, typology: Typology, mix: ClassMix, random: np.random.Generator
) -> Drawn:
    """Samples what is not known of each building, and sizes its structure. All are of ordinary quality."""
    kinds, height_m = draw_kinds(stock, shares, typology, mix, random)
    draw = typology.drawing(kinds, random)
    return Drawn(
        kinds=kinds,
        height_m=height_m,
        backbones=_sized(stock, kinds, height_m, typology, random),
        damping=draw("damping"),
        quality_sd_ln=draw("stock_sd_ln"),
        quality=np.ones(len(stock)),
    )
