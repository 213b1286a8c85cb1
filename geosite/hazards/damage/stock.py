"""What is known of each building, and the shares from which the rest is drawn."""

from dataclasses import dataclass, fields

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.hazards.damage.classes import ANY_CLASS

RANGE_WIDTHS = {1: 1.0, 2: 0.6, 3: 0.3}  # by knowledge level: limited, normal, full
USUAL_STOREY_HEIGHT_M = 3.3


@dataclass(frozen=True)
class Stock:
    """Arrays over buildings, NaN where unknown. The azimuth is that of the length; `section` is a row of the shares.

    `classes` is the set of those that a building may be of. A taxonomy may give its storeys only as a range.
    """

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
    classes: Ints
    floors: Floats
    code_level: Floats
    ems_letter: Floats
    fewest_storeys: Floats
    most_storeys: Floats

    def __len__(self) -> int:
        return self.length_m.size

    @property
    def unknown(self) -> dict[str, Mask]:
        """For each attribute, the buildings for which it must be sampled. A height stands in for the storeys."""
        return {
            "storeys": np.isnan(self.storeys) & np.isnan(self.height_m) & np.isnan(self.fewest_storeys),
            "material": np.isnan(self.material) & (self.classes == ANY_CLASS) & np.isnan(self.ems_letter),
            "year": np.isnan(self.year),
            "sector": np.isnan(self.sector),
        }

    @property
    def storeys_by_height(self) -> Floats:
        """At the usual height of a storey; NaN where the height is unknown."""
        return np.maximum(np.round(self.height_m / USUAL_STOREY_HEIGHT_M), 1)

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
