"""What is known of each building, and draws of what is not."""

from dataclasses import dataclass, fields, replace

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.hazards.damage.typology import CONCRETE, MASONRY, Kinds, Typology

RANGE_WIDTHS = {1: 1.0, 2: 0.6, 3: 0.3}  # by knowledge level: limited, normal, full
_TALLEST_SAMPLED_MASONRY = 8
_FIRST_TOWERS_YEAR = 1950


@dataclass(frozen=True)
class Stock:
    """Arrays over buildings, NaN where unknown. The azimuth is that of the length; `section` is a row of the shares."""

    length_m: Floats
    width_m: Floats
    perimeter_m: Floats
    azimuth_deg: Floats
    storeys: Floats
    height_m: Floats
    material: Floats
    year: Floats
    sector: Floats
    range_width: Floats
    section: Ints

    def __len__(self) -> int:
        return self.length_m.size

    @property
    def unknown(self) -> dict[str, Mask]:
        """For each attribute, the buildings for which it must be sampled. A height stands in for the storeys."""
        return {
            "storeys": np.isnan(self.storeys) & np.isnan(self.height_m),
            "material": np.isnan(self.material),
            "year": np.isnan(self.year),
            "sector": np.isnan(self.sector),
        }

    def take(self, which: Mask | Ints | slice) -> "Stock":
        return Stock(*(getattr(self, field.name)[which] for field in fields(self)))


@dataclass(frozen=True)
class Share:
    """Classes in rising order, each a range of whole numbers, and their counts: a row a section, the whole
    city's last.
    """

    lows: Floats
    highs: Floats
    counts: Floats

    def _edges(self, section: Ints) -> Floats:
        """The ranks that bound the classes, a row a building. An empty section takes the whole city's."""
        counts = np.where(self.counts.sum(axis=1, keepdims=True) > 0, self.counts, self.counts[-1])
        edges = np.pad(counts.cumsum(axis=1) / counts.sum(axis=1, keepdims=True), ((0, 0), (1, 0)))
        if len(edges) == 1:
            return np.repeat(edges, section.size, axis=0)
        return edges[section]

    def value_at(self, rank: Floats, section: Ints) -> Floats:
        """The value that a share `rank` of the section's buildings lie below."""
        edges = self._edges(section)
        rows = np.arange(rank.size)
        rank = np.minimum(rank, 1 - 1e-9)
        chosen = (edges[:, 1:] > rank[:, None]).argmax(axis=1)
        within = (rank - edges[rows, chosen]) / (edges[rows, chosen + 1] - edges[rows, chosen])
        return np.floor(self.lows[chosen] + within * (self.highs - self.lows + 1)[chosen])

    def rank_of(self, value: Floats, section: Ints, jitter: Floats) -> Floats:
        """The inverse: a rank at which `value_at` gives about this value."""
        within = np.clip(((value + jitter)[:, None] - self.lows) / (self.highs - self.lows + 1), 0, 1)
        return (np.diff(self._edges(section)) * within).sum(axis=1)


Shares = dict[str, Share]  # of "material", "year", "sector" and "storeys"


def _filled(stock: Stock, shares: Shares, name: str, rank: Floats) -> Floats:
    """An attribute as it is known, and elsewhere the value that has this rank in the shares."""
    known = getattr(stock, name)
    if not np.isnan(known).any():
        return known
    return np.where(np.isnan(known), shares[name].value_at(rank, stock.section), known)


def _age_rank(stock: Stock, shares: Shares, uniform: Floats) -> Floats:
    """Each building's rank from old to new: by its year, else by its material, else by chance.

    A census gives material and year apart. One rank serves both, which keeps both totals and makes the masonry the
    oldest buildings; drawn apart, they would give concrete frames of 1850.
    """
    rank = uniform
    for name in ("material", "year"):
        known = getattr(stock, name)
        rank = np.where(np.isnan(known), rank, shares[name].rank_of(known, stock.section, jitter=uniform))
    return rank


def draw_kinds(stock: Stock, shares: Shares, typology: Typology, random: np.random.Generator) -> tuple[Kinds, Floats]:
    """A complete description of each row of the stock, and its height in metres."""
    uniform, sector_rank, storey_rank = random.random((3, len(stock)))
    age_rank = _age_rank(stock, shares, uniform)
    kinds = Kinds(
        material=_filled(stock, shares, "material", age_rank).astype(int),
        sector=_filled(stock, shares, "sector", sector_rank).astype(int),
        year=_filled(stock, shares, "year", age_rank),
        storeys=np.ones(len(stock), dtype=int),  # until the storey height gives them
        range_width=stock.range_width,
    )
    storey_height_m = typology.draw("storey_height_m", kinds, random)
    storeys_by_height = np.maximum(np.round(stock.height_m / storey_height_m), 1)
    storeys = np.where(np.isnan(stock.storeys), storeys_by_height, stock.storeys)
    if np.isnan(storeys).any():
        storeys = np.where(np.isnan(storeys), shares["storeys"].value_at(storey_rank, stock.section), storeys)
    height_m = np.where(np.isnan(stock.height_m), storeys * storey_height_m, stock.height_m)

    # A tower that is masonry only by chance is taken as post-war concrete.
    masonry_by_chance = np.isnan(stock.material) & np.isnan(stock.year) & (kinds.material == MASONRY)
    tower = masonry_by_chance & (storeys > _TALLEST_SAMPLED_MASONRY)
    material = np.where(tower, CONCRETE, kinds.material)
    year = np.where(tower, np.maximum(kinds.year, _FIRST_TOWERS_YEAR), kinds.year)
    return replace(kinds, material=material, year=year, storeys=storeys.astype(int)), height_m
