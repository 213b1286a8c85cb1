"""The liquefaction potential index on the grid, and its chances of passing 5 and 15."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtr, ndtri

from geosite._arrays import Floats, Mask
from geosite.geostats.averaging import averaged_variogram
from geosite.geostats.samples import Samples
from geosite.grid.sites import Sites
from geosite.hazards.liquefaction.hazard import BANDS, THRESHOLDS
from geosite.library.kriged import KrigedField

DEVIATES = np.linspace(-3, 3, 7)  # of the shaking, at which the soundings are analysed
MEDIAN = DEVIATES.size // 2
_STRATA = 50
# Equally likely strengths of shaking, each as weights on its two neighbours among DEVIATES.
_BETWEEN = np.array(
    [np.interp(ndtri((np.arange(_STRATA) + 0.5) / _STRATA), DEVIATES, row) for row in np.eye(DEVIATES.size)]
).T


def chances_over(root_index: Floats, sd: Floats) -> Floats:
    """Threshold by site, from the index's square root and its error at each of DEVIATES."""
    root_thresholds = np.sqrt(THRESHOLDS)[:, None]
    chances = np.zeros((len(THRESHOLDS), root_index.shape[1]))
    for weights in _BETWEEN:
        chances += ndtr((weights @ root_index - root_thresholds) / np.maximum(weights @ sd, 1e-9))
    return chances / _STRATA


@dataclass(frozen=True, eq=False)
class IndexMap:
    """The index's square root is kriged, as the index is skewed and often zero. `indices` is DEVIATES by sounding."""

    soundings: Sites
    indices: Floats
    reach_m: float
    cannot_liquefy: Callable[[Sites], Mask]

    @cached_property
    def _fields(self) -> list[KrigedField]:
        """All fitted together, so that no thread or worker fits one again."""
        levels = [Samples.of(self.soundings.x, self.soundings.y, np.sqrt(row)) for row in self.indices]
        return [KrigedField(level, None if level.constant else averaged_variogram(level)) for level in levels]

    def root_at(self, sites: Sites, level: int) -> tuple[Floats, Floats]:
        """The mean and sd of the index's square root, at one of DEVIATES."""
        field = self._fields[level]
        if field.samples.constant:
            return np.full(len(sites), field.samples.values[0]), np.zeros(len(sites))
        mean, variance, _ = field.at(sites)
        return mean, np.sqrt(np.maximum(variance, 0))

    def at(self, sites: Sites) -> Floats:
        """BANDS by site; NaN far from the soundings, and on units that cannot liquefy."""
        distance_m = KDTree(self.soundings.xy).query(sites.xy)[0]
        shown = (distance_m <= self.reach_m) & ~self.cannot_liquefy(sites)
        bands = np.full((len(BANDS), len(sites)), np.nan)
        if shown.any():
            near = sites.take(shown)
            mean, sd = np.stack([self.root_at(near, level) for level in range(DEVIATES.size)], axis=1)
            # Each level has its own variogram, which must not make stronger shaking look milder.
            mean[MEDIAN:] = np.maximum.accumulate(mean[MEDIAN:])
            mean[MEDIAN::-1] = np.minimum.accumulate(mean[MEDIAN::-1])
            bands[0, shown] = np.clip(mean[MEDIAN], 0, 10) ** 2  # the index runs from 0 to 100
            bands[1:, shown] = chances_over(mean, sd)
        return bands
