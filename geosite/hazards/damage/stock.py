"""What is known of each building, and draws of what is not."""

from dataclasses import dataclass, fields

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
        counts = np.where(self.counts.sum(axis=1, keepdims=True) > 0, self.counts, self.counts[-1])
        edges = np.pad(counts.cumsum(axis=1) / counts.sum(axis=1, keepdims=True), ((0, 0), (1, 0)))
        return edges[section if len(edges) > 1 else 0 * section]

    def value_at(self, rank: Floats, section: Ints) -> Floats:
        """The value that a share `rank` of the section's buildings lie below."""
        edges, rows = self._edges(section), np.arange(rank.size)
        rank = np.minimum(rank, 1 - 1e-9)
        chosen = (edges[:, 1:] > rank[:, None]).argmax(axis=1)
        within = (rank - edges[rows, chosen]) / (edges[rows, chosen + 1] - edges[rows, chosen])
        return np.floor(self.lows[chosen] + within * (self.highs - self.lows + 1)[chosen])

    def rank_of(self, value: Floats, section: Ints, jitter: Floats) -> Floats:
        """The inverse: a rank at which `value_at` gives about this value."""
        within = np.clip(((value + jitter)[:, None] - self.lows) / (self.highs - self.lows + 1), 0, 1)
        return (np.diff(self._edges(section)) * within).sum(axis=1)


Shares = dict[str, Share]  # of "material", "year", "sector" and "storeys"


def draw_kinds(stock: Stock, shares: Shares, typology: Typology, random: np.random.Generator) -> tuple[Kinds, Floats]:
    """A complete description of each row of the stock, and its height in metres.

    A census gives material and year apart. One rank serves both, which keeps both totals and makes the masonry the
    oldest buildings; drawn apart, they would give concrete frames of 1850.
    """

    def filled(name: str, rank: Floats) -> Floats:
        known = getattr(stock, name)
        return (
            np.where(np.isnan(known), shares[name].value_at(rank, stock.section), known)
            if np.isnan(known).any()
            else known
        )

    age_rank, sector_rank, storey_rank = random.random((3, len(stock)))
    jitter = age_rank
    for name in ("material", "year"):
        known = getattr(stock, name)
        age_rank = np.where(np.isnan(known), age_rank, shares[name].rank_of(known, stock.section, jitter))
    material, year, sector = filled("material", age_rank), filled("year", age_rank), filled("sector", sector_rank)

    guess = Kinds(material.astype(int), sector.astype(int), year, np.ones(len(stock), dtype=int), stock.range_width)
    storey_height_m = typology.draw("storey_height_m", guess, random)
    storeys = np.where(
        np.isnan(stock.storeys), np.maximum(np.round(stock.height_m / storey_height_m), 1), stock.storeys
    )
    if np.isnan(storeys).any():
        storeys = np.where(np.isnan(storeys), shares["storeys"].value_at(storey_rank, stock.section), storeys)
    tower = (
        np.isnan(stock.material) & np.isnan(stock.year) & (material == MASONRY) & (storeys > _TALLEST_SAMPLED_MASONRY)
    )
    material, year = np.where(tower, CONCRETE, material), np.where(tower, np.maximum(year, _FIRST_TOWERS_YEAR), year)
    height_m = np.where(np.isnan(stock.height_m), storeys * storey_height_m, stock.height_m)
    return Kinds(material.astype(int), guess.sector, year, storeys.astype(int), stock.range_width), height_m
