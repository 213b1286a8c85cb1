"""The statistics that a GIS reads from a band's metadata, and so need not compute."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats


@dataclass
class BandStatistics:
    count: int = 0
    total: float = 0.0
    squares: float = 0.0
    least: float = np.inf
    most: float = -np.inf

    def add(self, block: Floats) -> None:
        """NaN does not count."""
        missing = np.isnan(block)
        known = block[~missing] if missing.any() else block.ravel()
        if known.size:
            self.count += known.size
            self.least = min(self.least, float(known.min()))
            self.most = max(self.most, float(known.max()))
            precise = known.astype(float)
            self.total += float(precise.sum())
            self.squares += float(precise @ precise)

    @property
    def extremes(self) -> tuple[float, float]:
        return (self.least, self.most) if self.count else (np.nan, np.nan)

    def tags(self, cells: int) -> dict[str, float]:
        tags = {"STATISTICS_VALID_PERCENT": 100 * self.count / cells}
        if self.count:
            mean = self.total / self.count
            deviation = max(self.squares / self.count - mean * mean, 0.0) ** 0.5  # a power raises on overflow
            named = {"MINIMUM": self.least, "MAXIMUM": self.most, "MEAN": mean, "STDDEV": deviation}
            tags |= {f"STATISTICS_{name}": value for name, value in named.items()}
        return tags
