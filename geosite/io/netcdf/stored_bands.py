"""The bands of study.nc as plain rasters. For a few cells, making a lazy Dataset takes longer than the reading."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import netCDF4
from affine import Affine
from pyproj import CRS

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.grid import Window
from geosite.grid.maps import Dimension
from geosite.io.netcdf.access import GRID_MAPPING, netcdf_lock


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredBand:
    variable: netCDF4.Variable
    index: tuple[int, ...]  # empty for a map without bands
    crs: CRS
    transform: Affine
    shape: tuple[int, int]
    read_side = 1024

    def read(self, window: Window) -> Floats:
        return self.variable[(*self.index, *window)]  # nodata is NaN


class StoredBands:
    def __init__(self, file: netCDF4.Dataset) -> None:
        file.set_auto_mask(False)
        self._file = file
        mapping = file.variables[GRID_MAPPING]
        self._crs = CRS.from_wkt(mapping.crs_wkt)
        self._transform = Affine.from_gdal(*map(float, mapping.GeoTransform.split()))

    def labels(self, dimension: str) -> list[str]:
        """Empty if the file has no such dimension."""
        if dimension not in self._file.variables:
            return []
        return [str(label) for label in self._file.variables[dimension][:]]

    @property
    def bands_by_map(self) -> dict[str, Dimension | None]:
        bands: dict[str, Dimension | None] = {}
        for name, variable in self._file.variables.items():
            if variable.dimensions[-2:] == ("y", "x"):
                first = variable.dimensions[0]
                bands[name] = None if variable.ndim == 2 else Dimension(first, tuple(self.labels(first)))
        return bands

    def band(self, name: str, number: int) -> StoredBand:
        """Bands are numbered from 1."""
        variable = self._file.variables[name]
        index = () if variable.ndim == 2 else (number - 1,)
        height, width = variable.shape[-2:]
        return StoredBand(
            variable=variable, index=index, crs=self._crs, transform=self._transform, shape=(height, width)
        )


@contextmanager
def stored_bands(path: Path) -> Iterator[StoredBands]:
    """They can be read only within the context."""
    path.open("rb").close()  # a missing or forbidden file is not to be called damaged
    try:
        with netcdf_lock(), netCDF4.Dataset(path.absolute()) as file:
            yield StoredBands(file)
    except (RuntimeError, OSError):
        raise InputError(f"{path.absolute()} is damaged, or cannot be read. Run the study again.") from None
