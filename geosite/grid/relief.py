"""The shape of the ground around each place, from rasters at the scale of the slope models."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
from scipy.ndimage import gaussian_filter, minimum_filter

from geosite._arrays import Floats
from geosite.grid.grid import Window
from geosite.grid.raster import OnCellsOf, Raster, bilinear
from geosite.grid.remembered import Remembered
from geosite.grid.sites import Sites
from geosite.grid.slope import ModelScaleSlope, cells_per_model_cell

VALLEY_REACH_M = 4000.0
SMOOTHING_SD_M = 2000.0
_SMOOTHING_SDS = 3  # the weights end this many standard deviations away


@dataclass(frozen=True, eq=False)
class _Filtered(OnCellsOf[Raster]):
    """A lazy raster whose cells depend on the source's within some rows and columns of them."""

    reach: tuple[int, int]
    operation: Callable[[Floats, tuple[int, int]], Floats]
    _at_stations: Remembered = field(default_factory=Remembered, repr=False)

    @property
    def read_side(self) -> int:
        return 256  # each window is read with a margin, which a small one would not repay

    def at(self, sites: Sites) -> Floats:
        return self._at_stations.at(sites, partial(bilinear, self))

    def read(self, window: Window) -> Floats:
        rows, columns = (
            slice(max(part.start - reach, 0), min(part.stop + reach, count))
            for part, reach, count in zip(window, self.reach, self.shape, strict=True)
        )
        filtered = self.operation(self.source.read((rows, columns)), self.reach)
        inner_rows = slice(window[0].start - rows.start, window[0].stop - rows.start)
        inner_columns = slice(window[1].start - columns.start, window[1].stop - columns.start)
        return filtered[inner_rows, inner_columns]


def _cells_within(raster: Raster, distance_m: float) -> tuple[int, int]:
    rows, columns = cells_per_model_cell(raster, distance_m)
    return max(round(rows), 1), max(round(columns), 1)


def _above_lowest(heights_m: Floats, reach: tuple[int, int]) -> Floats:
    size = [2 * cells + 1 for cells in reach]
    lowest_m = minimum_filter(np.nan_to_num(heights_m, nan=np.inf), size, mode="nearest")
    # A sea floor is no valley floor: land counts its height from the shore.
    return heights_m - np.where(heights_m >= 0, np.maximum(lowest_m, 0), lowest_m)


def _smoothed(values: Floats, reach: tuple[int, int]) -> Floats:
    """A weighted mean of the cells that have a value."""
    known = ~np.isnan(values)
    sd_cells = np.array(reach) / _SMOOTHING_SDS
    total = gaussian_filter(np.where(known, values, 0.0), sd_cells, mode="constant", radius=reach)
    weight = gaussian_filter(known.astype(float), sd_cells, mode="constant", radius=reach)
    return np.divide(total, weight, out=np.full(values.shape, np.nan), where=known)


@dataclass(frozen=True, eq=False)
class Relief:
    slope: ModelScaleSlope

    @cached_property
    def _regional_slope(self) -> _Filtered:
        return _Filtered(self.slope, _cells_within(self.slope, _SMOOTHING_SDS * SMOOTHING_SD_M), _smoothed)

    @cached_property
    def _above_valley(self) -> _Filtered:
        heights = ModelScaleSlope(self.slope.source, is_dem=False, shape=self.slope.shape)  # averaged, not differenced
        return _Filtered(heights, _cells_within(heights, VALLEY_REACH_M), _above_lowest)

    def regional_slope(self, sites: Sites) -> Floats:
        """In m/m, smoothed over about 2 km."""
        return self._regional_slope.at(sites)

    def height_above_valley_m(self, sites: Sites) -> Floats:
        """Over the lowest ground within 4 km each way. NaN unless the slope was taken from a DEM."""
        if not self.slope.is_dem:
            return np.full(len(sites), np.nan)
        return self._above_valley.at(sites)
