"""Severities between the soundings, and the index's chances of passing 5 and 15.

Square roots are kriged, as every severity is skewed and often zero.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.special import ndtr, ndtri

from geosite._arrays import Floats, Mask
from geosite.geostats.processes.unit_process import MeansAndSds, UnitProcess
from geosite.grid.sites import Sites
from geosite.hazards.liquefaction.ground import Ground
from geosite.hazards.liquefaction.hazard import RANGE_PERCENTS
from geosite.hazards.liquefaction.thresholds import THRESHOLDS
from geosite.library.estimate import SAME_SITE_M

DEVIATES = np.linspace(-3, 3, 7)  # of the scatter, at which the soundings are analysed
MEDIAN = DEVIATES.size // 2
_STRATA = 50
# Equally likely deviates, each as weights on its two neighbours among DEVIATES.
_BETWEEN = np.array(
    [np.interp(ndtri((np.arange(_STRATA) + 0.5) / _STRATA), DEVIATES, row) for row in np.eye(DEVIATES.size)]
).T
_HIGHEST_INDEX = 100.0
_LEAST_SD = 1e-9

# The rows that are kriged.
_LPI, _LSN, _SETTLEMENT = range(3)
_LEVELS = slice(3, None)


def chances_over(root_index: Floats, sd: Floats) -> Floats:
    """Threshold by site, from the index's square root and its error at each of DEVIATES."""
    root_thresholds = np.sqrt(THRESHOLDS)[:, None]
    chances = np.zeros((len(THRESHOLDS), root_index.shape[1]))
    for weights in _BETWEEN:
        chances += ndtr((weights @ root_index - root_thresholds) / np.maximum(weights @ sd, _LEAST_SD))
    return chances / _STRATA


def expected_square(root: Floats, sd: Floats) -> Floats:
    """The mean square of a normal variable that is held at zero or above. Its mean, squared, would err toward safe."""
    deviate = root / np.maximum(sd, _LEAST_SD)
    density = np.exp(-(deviate**2) / 2) / np.sqrt(2 * np.pi)
    return np.maximum((root**2 + sd**2) * ndtr(deviate) + root * sd * density, 0)


def _expected_index(root: Floats, sd: Floats) -> Floats:
    return np.minimum(expected_square(root, sd), _HIGHEST_INDEX)


def _index_range(root: Floats, sd: Floats) -> Floats:
    deviates = ndtri(np.array(RANGE_PERCENTS) / 100)[:, None]
    ends = np.clip(root + deviates * sd, 0, np.sqrt(_HIGHEST_INDEX)) ** 2
    # Where the index is all but surely zero, its mean lies beyond the upper point, which is then raised to it.
    ends[-1] = np.maximum(ends[-1], _expected_index(root, sd))
    return ends


def _rising(levels: Floats) -> Floats:
    """A negative weight must not make stronger shaking look milder."""
    rising = levels.copy()
    rising[MEDIAN:] = np.maximum.accumulate(levels[MEDIAN:])
    rising[MEDIAN::-1] = np.minimum.accumulate(levels[MEDIAN::-1])
    return rising


def _on_all_sites(values: Floats, shown: Mask) -> Floats:
    everywhere = np.full((*values.shape[:-1], shown.size), np.nan)
    everywhere[..., shown] = values
    return everywhere


@dataclass(frozen=True, eq=False, kw_only=True)
class SeverityMaps:
    """The arrays run over `soundings`, which all lie on ground that is mapped. Each map is NaN beyond their reach."""

    soundings: Sites
    ground: Ground
    reach_m: float
    lpi: Floats
    lsn: Floats
    settlement_mm: Floats
    lpi_levels: Floats

    @cached_property
    def _process(self) -> UnitProcess:
        roots = np.sqrt(np.vstack([self.lpi, self.lsn, self.settlement_mm, self.lpi_levels]))
        # The mean over the scatter tells soundings apart even where the median index is zero at all of them.
        guide = _BETWEEN.mean(axis=0) @ roots[_LEVELS]
        units = self.ground.units_at(self.soundings)
        return UnitProcess(self.soundings.xy, units, roots, guide=guide, same_site_m=SAME_SITE_M)

    def _krige(self, sites: Sites) -> tuple[Mask, MeansAndSds]:
        distance_m, _ = KDTree(self.soundings.xy).query(sites.xy)
        shown = distance_m <= self.reach_m
        units = self.ground.units_at(sites) if shown.any() else np.zeros(len(sites), dtype=int)
        shown &= np.isin(units, self._process.units)
        return shown, self._process.at(sites.xy[shown], units[shown])

    def _roots_at(self, sites: Sites) -> tuple[Mask, MeansAndSds]:
        """Which sites are shown, and the rows at those."""
        return sites.once(self, lambda: self._krige(sites))

    def index_at(self, sites: Sites) -> Floats:
        """The expected index, and then its chances."""
        shown, (roots, sds) = self._roots_at(sites)
        chances = chances_over(_rising(roots[_LEVELS]), sds[_LEVELS])
        return _on_all_sites(np.vstack([_expected_index(roots[_LPI], sds[_LPI]), chances]), shown)

    def index_range_at(self, sites: Sites) -> Floats:
        """RANGE_PERCENTS of the index that a new sounding would have, under the same shaking and method."""
        shown, (roots, sds) = self._roots_at(sites)
        return _on_all_sites(_index_range(roots[_LPI], sds[_LPI]), shown)

    def lsn_at(self, sites: Sites) -> Floats:
        shown, (roots, sds) = self._roots_at(sites)
        return _on_all_sites(expected_square(roots[_LSN], sds[_LSN]), shown)

    def settlement_mm_at(self, sites: Sites) -> Floats:
        shown, (roots, sds) = self._roots_at(sites)
        return _on_all_sites(expected_square(roots[_SETTLEMENT], sds[_SETTLEMENT]), shown)

    def left_out(self) -> tuple[Floats, Floats]:
        """At each sounding, the index that the others predict, and its root's error in standard deviations."""
        roots, sds = self._process.left_out
        errors = (np.sqrt(self.lpi) - roots[_LPI]) / np.where(sds[_LPI] > _LEAST_SD, sds[_LPI], np.nan)
        return _expected_index(roots[_LPI], sds[_LPI]), errors

    def left_out_range(self) -> Floats:
        """At each sounding, RANGE_PERCENTS of the index that the others predict."""
        roots, sds = self._process.left_out
        return _index_range(roots[_LPI], sds[_LPI])
