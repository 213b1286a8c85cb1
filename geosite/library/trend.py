"""Rasters that the mean of a kriged quantity follows."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.raster import bilinear_keeping_gaps
from geosite.grid.sites import Sites
from geosite.io.arguments import path_or_data
from geosite.io.rasters.opening import InputRaster, open_raster
from geosite.io.tables.table import Table


def open_trend_rasters(trend: Any) -> list[InputRaster]:
    """From None, one raster, or a list of them."""
    if trend is None:
        return []
    if isinstance(trend, list | tuple):
        return [open_raster(path_or_data(source), f"trend[{index}]") for index, source in enumerate(trend)]
    return [open_raster(path_or_data(trend), "trend")]


@dataclass(frozen=True, eq=False)
class Trend:
    """Each raster is scaled to a mean of 0 and an sd of 1 at the points, so that its unit does not matter."""

    rasters: list[InputRaster]
    mean: Floats
    sd: Floats

    @classmethod
    def scaled_to(cls, rasters: list[InputRaster], sites: Sites, table: Table) -> "Trend":
        """`sites` are the positions of the table's rows. Every raster must cover them, and vary among them."""
        columns = [bilinear_keeping_gaps(raster, sites) for raster in rasters]
        for raster, values in zip(rasters, columns, strict=True):
            table.refuse(
                np.isnan(values), f"{raster.label} has no value there. Give a trend that covers them, or drop the rows."
            )
            if np.ptp(values) <= 1e-6 * np.abs(values).max():
                raise InputError(
                    f"{raster.label} is constant at the points of {table.label}, so it explains nothing. "
                    "Leave it out of the trend."
                )
        return cls(rasters, mean=np.mean(columns, axis=1), sd=np.std(columns, axis=1))

    def at(self, sites: Sites) -> Floats:
        """A row a site and a column a raster; NaN where it has no data."""
        values = np.column_stack([bilinear_keeping_gaps(raster, sites) for raster in self.rasters])
        return (values - self.mean) / self.sd
