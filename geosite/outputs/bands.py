"""One band of a map with its legend, as the report, the plots and the QGIS project show it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from pyproj import CRS

from geosite._arrays import Floats
from geosite.grid.crs import GEOD, LON_LAT, transform
from geosite.grid.grid import Grid, Window, windows
from geosite.grid.maps import Map, band_names
from geosite.io.scratch_raster import BLOCK_SIDE
from geosite.outputs.captions import band_caption, band_label
from geosite.outputs.legends import Legend, legend_of

_PICTURE_SIDE = 600  # cells across, at most
_ROUND_LENGTHS_M = np.outer(10.0 ** np.arange(-3, 8), (1, 2, 5)).ravel()

ReadPlane = Callable[[Window], Floats]  # gives a window of one band, with NaN for nodata


def scale_bar(crs: CRS, bounds: tuple[float, ...]) -> tuple[float, str]:
    """A round length of about a fifth of the width: its share of that, and its label."""
    west, south, east, north = bounds
    middle = np.array([west + east, south + north]) / 2
    step = (east - west) / 100
    lon, lat = transform(crs, LON_LAT, middle[0] + np.array([0, step]), np.full(2, middle[1]))
    width_m = 100 * GEOD.line_length(lon, lat)
    length_m = _ROUND_LENGTHS_M[width_m / 4 >= _ROUND_LENGTHS_M].max()
    return length_m / width_m, f"{length_m / 1000:g} km" if length_m >= 1000 else f"{length_m:g} m"


@dataclass(frozen=True, kw_only=True)
class Band:
    map: Map
    name: str
    grid: Grid
    legend: Legend
    read: Callable[[], Floats]  # few enough values for a picture

    @property
    def caption(self) -> str:
        """The quantity, the band and the unit, as in "Shaking at 1.0 s (g)"."""
        return self.map.title if self.map.bands is None else band_caption(self.map, self.name)

    @property
    def label(self) -> str:
        """What people call it among its map's bands, as "1.0 s" for SA(1.0)."""
        return self.map.title if self.map.bands is None else band_label(self.map, self.name)

    @property
    def unit(self) -> str:
        """Empty for a pure number."""
        unit = self.map.band_units.get(self.name, self.map.unit)
        return "" if unit == "1" else unit

    @property
    def only_value(self) -> str | None:
        """In words, such as "0.39" or a class's label, if the band would be a panel of one colour."""
        return self.legend.only_value

    @property
    def scale_bar(self) -> tuple[float, str]:
        return scale_bar(self.grid.crs, self.grid.bounds)

    def picture(self) -> Floats:
        return self.legend.paint(self.read())


def _every_nth_cell(read: ReadPlane, shape: tuple[int, int]) -> Floats:
    """Few enough for a picture."""
    height, width = shape
    step = math.ceil(max(shape) / _PICTURE_SIDE)
    strips = windows(slice(0, height), slice(0, width), step * math.ceil(BLOCK_SIDE / step), width)
    return np.vstack([read(strip)[::step, ::step].astype(float) for strip in strips])


def band_legends(described: Map, extremes: Floats) -> list[Legend]:
    """`extremes` has a row of the least and the greatest value for each band."""
    of_all = float(np.fmin.reduce(extremes[:, 0])), float(np.fmax.reduce(extremes[:, 1]))
    rows = zip(band_names(described), extremes.tolist(), strict=True)
    return [legend_of(described, name, least, most, of_all) for name, (least, most) in rows]


def bands_of_planes(described: Map, grid: Grid, planes: list[ReadPlane], extremes: Floats) -> list[Band]:
    """`extremes` has a row of the least and the greatest value for each band."""
    return [
        Band(map=described, name=name, grid=grid, legend=legend, read=partial(_every_nth_cell, plane, grid.shape))
        for name, legend, plane in zip(band_names(described), band_legends(described, extremes), planes, strict=True)
    ]
