"""Cloud Optimized GeoTIFFs, written a window at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
import rasterio.shutil

from geosite._arrays import Floats
from geosite.grid.grid import Grid, Window

FLOAT_NODATA = -9999.0
CLASS_NODATA = 255


@dataclass
class BandStatistics:
    count: int = 0
    total: float = 0.0
    squares: float = 0.0
    least: float = np.inf
    most: float = -np.inf

    def add(self, values: Floats) -> None:
        if values.size:
            values = values.astype(float)
            self.count += values.size
            self.total += float(values.sum())
            self.squares += float(np.square(values).sum())
            self.least, self.most = min(self.least, float(values.min())), max(self.most, float(values.max()))

    def tags(self, cells: int) -> dict[str, float]:
        tags = {"STATISTICS_VALID_PERCENT": 100 * self.count / cells}
        if self.count:
            mean = self.total / self.count
            deviation = max(self.squares / self.count - mean**2, 0.0) ** 0.5
            named = {"MINIMUM": self.least, "MAXIMUM": self.most, "MEAN": mean, "STDDEV": deviation}
            tags |= {f"STATISTICS_{name}": value for name, value in named.items()}
        return tags


class CogWriter:
    """Windows go to a plain scratch file, because a COG can only be made from a finished raster."""

    def __init__(
        self,
        path: Path,
        grid: Grid,
        bands: Sequence[str],
        *,
        dtype: str,
        classes: bool,
        unit: str,
        tags: dict[str, str],
    ) -> None:
        self.path = path
        self.statistics = [BandStatistics() for _ in bands]
        self._classes = classes
        self._scratch = path.with_name(path.name + ".scratch")
        path.parent.mkdir(exist_ok=True)
        self._file = rasterio.open(
            self._scratch,
            "w",
            driver="GTiff",
            height=grid.shape[0],
            width=grid.shape[1],
            count=len(bands),
            dtype=dtype,
            nodata=CLASS_NODATA if dtype == "uint8" else FLOAT_NODATA,
            crs=grid.crs,
            transform=grid.transform,
            tiled=True,
            interleave="band",
            photometric="minisblack",
        )
        self._file.descriptions = bands
        self._file.units = [unit] * len(bands)
        self._file.update_tags(**tags)

    def write(self, window: Window, values: Floats) -> None:
        """`values` has a plane per band, with NaN for nodata."""
        known = ~np.isnan(values)
        for statistics, band, mask in zip(self.statistics, values, known, strict=True):
            statistics.add(band[mask])
        filled = np.where(known, values, self._file.nodata).astype(self._file.dtypes[0], copy=False)
        self._file.write(filled, window=rasterio.windows.Window.from_slices(*window))

    def close(self) -> None:
        if not self._file.closed:
            for band, statistics in enumerate(self.statistics, 1):
                self._file.update_tags(band, **statistics.tags(self._file.width * self._file.height))
            self._file.close()

    def finish(self) -> None:
        self.close()
        rasterio.shutil.copy(
            self._scratch,
            self.path,
            driver="COG",
            compress="deflate",
            level=1,
            predictor="no" if self._classes else "yes",
            resampling="nearest" if self._classes else "average",  # the default, cubic, invents classes
            bigtiff="if_safer",
        )
        self._scratch.unlink()
