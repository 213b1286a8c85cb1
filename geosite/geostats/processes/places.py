"""Where a Gaussian process is asked, and how far those places are from its samples."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.geostats.samples import Samples, rows_of
from geosite.geostats.variograms.anisotropy import Anisotropy
from geosite.geostats.variograms.tabulated import squared_distances, squared_distances_to_lattice


@dataclass(frozen=True)
class Places:
    """Positions in metres, with the columns of the trend and the fields' amplitudes there, a row each."""

    x: Floats
    y: Floats
    trend: Floats | None = None
    amplitudes: Floats | None = None
    width: int | None = None  # if they are known to be the cells of a lattice, row by row

    @classmethod
    def of(cls, samples: Samples) -> "Places":
        return cls(samples.x, samples.y, samples.trend, samples.amplitudes)

    def __len__(self) -> int:
        return self.x.size

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """The least x and y, and the greatest."""
        x, y = (self.x, self.y) if self.width is None else (self.x[: self.width], self.y[:: self.width])
        return x.min(), y.min(), x.max(), y.max()

    def take(self, which: Ints | Mask | slice) -> "Places":
        return Places(self.x[which], self.y[which], rows_of(self.trend, which), rows_of(self.amplitudes, which))

    def window(self, rows: slice, columns: slice, width: int) -> "Places":
        """Some rows and columns, where the places are the cells of a lattice, row by row."""

        def cut(values: Floats) -> Floats:
            inside = values.T.reshape(*values.shape[1:], len(self) // width, width)[..., rows, columns]
            *leading, height, length = inside.shape
            return inside.reshape(*leading, height * length).T

        trend = None if self.trend is None else cut(self.trend)
        amplitudes = None if self.amplitudes is None else cut(self.amplitudes)
        x, y = np.ascontiguousarray(cut(self.x)), np.ascontiguousarray(cut(self.y))
        return Places(x, y, trend, amplitudes, width=len(range(width)[columns]))


class Pairs:
    """Each of some places (rows) with each of others (columns). The fields of a prior share their distances."""

    def __init__(self, first: Places, second: Places) -> None:
        self.first = first
        self.second = second
        self._distances_m: dict[Anisotropy, Floats] = {}

    def squared_distances(self, anisotropy: Anisotropy) -> Floats:
        first, second = self.first, self.second
        if second.width is not None and anisotropy.ratio == 1:
            return squared_distances_to_lattice(first.x, first.y, second.x[: second.width], second.y[:: second.width])
        return squared_distances(*anisotropy.stretched(first.x, first.y), *anisotropy.stretched(second.x, second.y))

    def distances_m(self, anisotropy: Anisotropy) -> Floats:
        if anisotropy not in self._distances_m:
            squared = self.squared_distances(anisotropy)
            self._distances_m[anisotropy] = np.sqrt(squared, out=squared)
        return self._distances_m[anisotropy]
