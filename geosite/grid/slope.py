"""Topographic slope at a chosen scale. The published slope models hold only at 30 arc-seconds, the default."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from affine import Affine
from pyproj import CRS

from geosite._arrays import Floats
from geosite.grid.crs import GEOD, LON_LAT, apply_affine, transform, wrap_longitude
from geosite.grid.grid import Window, windows
from geosite.grid.raster import Raster, bilinear, nearest
from geosite.grid.remembered import Remembered
from geosite.grid.sites import Sites

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MODEL_SCALE_M = 926.6  # 30 arc-seconds of latitude
CLOSE_ENOUGH = 1.25  # cells within this factor of the scale are used as they are
_MODEL_SCALE_DEG = 1 / 120
_MOST_CACHED_CELLS = 2**24
_SOURCE_READ_SIDE = 1024
_SLIVER = 1e-9  # of a cell: a smaller overlap is rounding


def _lon_lat(raster: Raster, rows: Floats, columns: Floats) -> tuple[Floats, Floats]:
    return transform(raster.crs, LON_LAT, *apply_affine(raster.transform, columns, rows))


def cells_per_model_cell(raster: Raster, scale_m: float | None = None) -> tuple[float, float]:
    """How many of the raster's rows, and how many columns, make `scale_m`, or else 30 arc-seconds."""
    # The middle of the raster, and one cell down and one cell across from it.
    rows = raster.shape[0] / 2 + np.array([0, 1, 0])
    columns = raster.shape[1] / 2 + np.array([0, 0, 1])
    lon, lat = _lon_lat(raster, rows, columns)
    if scale_m is None and raster.crs.is_geographic:
        down_deg, across_deg = np.hypot(wrap_longitude(lon[1:] - lon[0], west=-180), lat[1:] - lat[0])
        return _MODEL_SCALE_DEG / down_deg, _MODEL_SCALE_DEG / across_deg
    _, _, down_m = GEOD.inv(lon[0], lat[0], lon[1], lat[1])
    _, _, across_m = GEOD.inv(lon[0], lat[0], lon[2], lat[2])
    scale_m = scale_m or MODEL_SCALE_M
    return scale_m / down_m, scale_m / across_m


def _coarse_count(fine_count: int, fine_per_coarse: float) -> int:
    """A whole number of cells spans the source: a sliver at its edge would skew the slope there."""
    if fine_per_coarse < CLOSE_ENOUGH:
        return fine_count
    return max(round(fine_count / fine_per_coarse), 1)


def _overlaps(coarse: slice, fine_per_coarse: float, fine_count: int) -> "tuple[slice, csr_array]":
    """The fine cells under a run of coarse ones, and the share of each (a column) that lies in each (a row)."""
    from scipy.sparse import csr_array

    edges = np.arange(coarse.start, coarse.stop + 1) * fine_per_coarse
    start = int(edges[0] + _SLIVER)
    stop = min(int(np.ceil(edges[-1] - _SLIVER)), fine_count)
    fine = np.arange(start, stop)
    shares = np.minimum(edges[1:, None], fine + 1) - np.maximum(edges[:-1, None], fine)
    return slice(start, stop), csr_array(np.where(shares > _SLIVER, shares, 0.0))


def _relative_to(span: slice, start: int) -> slice:
    return slice(span.start - start, span.stop - start)


def _difference(values: Floats, axis: int) -> Floats:
    """Across each cell, or to its one neighbour where the other has no value."""
    steps = np.diff(values, axis=axis, prepend=np.nan, append=np.nan)
    before = np.delete(steps, -1, axis)
    after = np.delete(steps, 0, axis)
    one_sided = np.where(np.isnan(before), after, before)
    central = (before + after) / 2
    return np.where(np.isnan(central), one_sided, central)


def _earth_centred_m(lon: Floats, lat: Floats) -> Floats:
    """X, Y and Z of points on the ellipsoid."""
    lon, lat = np.radians(lon), np.radians(lat)
    prime_vertical_radius_m = GEOD.a / np.sqrt(1 - GEOD.es * np.sin(lat) ** 2)
    direction = [np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), (1 - GEOD.es) * np.sin(lat)]
    return prime_vertical_radius_m * np.stack(direction)


def _gradient_magnitude(height_m: Floats, lon: Floats, lat: Floats) -> Floats:
    """Steps are measured on the ellipsoid, so the projection's scale, skew and unit play no part.

    A plane that rises by p along the step u and by q along the step v has the slope |p v - q u| / |u × v|.
    """
    position_m = _earth_centred_m(lon, lat)
    step_down = _difference(position_m, axis=1)
    step_across = _difference(position_m, axis=2)
    rise_down = _difference(height_m, axis=0)
    rise_across = _difference(height_m, axis=1)
    with np.errstate(invalid="ignore", divide="ignore"):
        cell_area = np.linalg.norm(np.cross(step_down, step_across, axis=0), axis=0)
        return np.linalg.norm(rise_down * step_across - rise_across * step_down, axis=0) / cell_area


@dataclass(frozen=True, eq=False)
class ModelScaleSlope:
    """A lazy raster of slope in m/m: the source averaged to the scale, then differenced if it is a DEM."""

    source: Raster
    is_dem: bool
    shape: tuple[int, int]
    read_side: int = 64
    _blocks: dict[tuple[int, int], Floats] = field(default_factory=dict, repr=False)
    _at_stations: Remembered = field(default_factory=Remembered, repr=False)

    @classmethod
    def of(cls, source: Raster, *, is_dem: bool, scale_m: float | None = None) -> "ModelScaleSlope":
        rows_a_cell, columns_a_cell = cells_per_model_cell(source, scale_m)
        shape = _coarse_count(source.shape[0], rows_a_cell), _coarse_count(source.shape[1], columns_a_cell)
        if scale_m is not None and max(rows_a_cell, columns_a_cell) <= 4:
            return cls(source, is_dem, shape, read_side=256)  # small blocks would open the file too often
        return cls(source, is_dem, shape)

    @property
    def crs(self) -> CRS:
        return self.source.crs

    @property
    def _source_rows_a_cell(self) -> float:
        return self.source.shape[0] / self.shape[0]

    @property
    def _source_columns_a_cell(self) -> float:
        return self.source.shape[1] / self.shape[1]

    @property
    def transform(self) -> Affine:
        return self.source.transform @ Affine.scale(self._source_columns_a_cell, self._source_rows_a_cell)

    def at(self, sites: Sites) -> Floats:
        """Interpolated. A coarse cell reaches over the gaps of its source, such as the sea; these stay NaN."""
        return self._at_stations.at(sites, self._interpolated)

    def _interpolated(self, sites: Sites) -> Floats:
        in_gap = np.isnan(nearest(self.source, sites))
        return np.where(in_gap, np.nan, bilinear(self, sites))

    def read(self, window: Window) -> Floats:
        rows, columns = window
        side = self.read_side
        tops = range(rows.start - rows.start % side, rows.stop, side)
        lefts = range(columns.start - columns.start % side, columns.stop, side)
        blocks = np.block([[self._cached_block(top, left) for left in lefts] for top in tops])
        return blocks[_relative_to(rows, tops[0]), _relative_to(columns, lefts[0])]

    def _cached_block(self, top: int, left: int) -> Floats:
        block = self._blocks.get((top, left))
        if block is None:
            block = self._block(top, left)
            if len(self._blocks) * self.read_side**2 >= _MOST_CACHED_CELLS:
                self._blocks.clear()
            self._blocks[top, left] = block
        return block

    def _block(self, top: int, left: int) -> Floats:
        # One more cell on every side, for the differences at the block's edge.
        side = self.read_side
        rows = slice(max(top - 1, 0), min(top + side + 1, self.shape[0]))
        columns = slice(max(left - 1, 0), min(left + side + 1, self.shape[1]))
        values, centroid_row, centroid_column = self._averaged(rows, columns)
        if self.is_dem:
            lon, lat = np.where(np.isnan(values), np.nan, _lon_lat(self.source, centroid_row, centroid_column))
            values = _gradient_magnitude(values, lon, lat)
        from_corner = values[top - rows.start :, left - columns.start :]
        return from_corner[:side, :side]

    def _averaged(self, rows: slice, columns: slice) -> tuple[Floats, Floats, Floats]:
        """Each coarse cell's mean, with the source's row and column at its data's centroid, which gaps can shift.

        Only a DEM needs the centroids, and has them.
        """
        fine_rows, row_shares = _overlaps(rows, self._source_rows_a_cell, self.source.shape[0])
        fine_columns, column_shares = _overlaps(columns, self._source_columns_a_cell, self.source.shape[1])
        area, value_sum, row_sum, column_sum = np.zeros((4, row_shares.shape[0], column_shares.shape[0]))
        for part_rows, part_columns in windows(fine_rows, fine_columns, _SOURCE_READ_SIDE, _SOURCE_READ_SIDE):
            values = self.source.read((part_rows, part_columns))
            known = np.isfinite(values).astype(float)
            # Multiplying by these on the left and on the right sums fine cells into coarse ones.
            down = row_shares[:, _relative_to(part_rows, fine_rows.start)]
            across = column_shares[:, _relative_to(part_columns, fine_columns.start)].T
            known_down = down @ known
            area += known_down @ across
            value_sum += down @ np.nan_to_num(values) @ across
            if self.is_dem:
                row_sum += (down * (np.arange(part_rows.start, part_rows.stop) + 0.5)) @ known @ across
                column_sum += (known_down * (np.arange(part_columns.start, part_columns.stop) + 0.5)) @ across
        with np.errstate(invalid="ignore"):
            return value_sum / area, row_sum / area, column_sum / area
