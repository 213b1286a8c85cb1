"""All that a NetCDF file of maps holds, but for the maps' values."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import rasterio
from pyproj import CRS

from geosite.grid.grid import Grid
from geosite.grid.tiled import TiledMaps
from geosite.io.netcdf.access import GRID_MAPPING

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Coordinate:
    dims: tuple[str, ...]
    values: np.ndarray
    attrs: dict[str, Any]


@dataclass(frozen=True)
class StoredMap:
    dims: tuple[str, ...]  # those of its rows and columns come last
    attrs: dict[str, Any]


def _axis(name: str, metres: np.ndarray) -> Coordinate:
    names = {"long_name": f"{name} coordinate of projection", "standard_name": f"projection_{name}_coordinate"}
    return Coordinate((name,), metres, {"axis": name.upper(), **names, "units": "metre"})


def _grid_mapping(grid: Grid) -> Coordinate:
    """The attributes of CF 1.8, section 5.6, and the two that GDAL reads."""
    wkt = rasterio.CRS.from_user_input(grid.crs).to_wkt()
    try:
        attrs = CRS.from_wkt(wkt).to_cf()
    except KeyError:  # CF has no name for some parameter, and the text serves alone
        attrs = {}
    for_gdal = {"spatial_ref": wkt, "GeoTransform": " ".join(map(str, grid.transform.to_gdal()))}
    return Coordinate((), np.array(0), attrs | {"crs_wkt": wkt} | for_gdal)


@dataclass(frozen=True, kw_only=True)
class Contents:
    attrs: dict[str, Any]
    coordinates: dict[str, Coordinate]  # every dimension has one
    maps: dict[str, StoredMap]

    @classmethod
    def of_study(cls, tiled: TiledMaps, attrs: dict[str, Any]) -> "Contents":
        """Those of `tiled.dataset()`, without the second that xarray and dask take to start. The grid is in metres."""
        x, y = tiled.grid.centres(tiled.grid.whole)
        labels = {name: Coordinate((name,), np.array(values), {}) for name, values in tiled.coords.items()}
        return cls(
            attrs=attrs,
            coordinates=labels | {"y": _axis("y", y), "x": _axis("x", x), GRID_MAPPING: _grid_mapping(tiled.grid)},
            maps={name: StoredMap((*each.dims, "y", "x"), each.attrs) for name, each in tiled.variables.items()},
        )

    @classmethod
    def of_dataset(cls, dataset: "xr.Dataset") -> "Contents":
        def dims(array: "xr.DataArray") -> tuple[str, ...]:
            return tuple(map(str, array.dims))

        return cls(
            attrs=dataset.attrs,
            coordinates={
                str(name): Coordinate(dims(each), each.to_numpy(), each.attrs) for name, each in dataset.coords.items()
            },
            maps={str(name): StoredMap(dims(each), each.attrs) for name, each in dataset.data_vars.items()},
        )

    def shape_of(self, name: str) -> tuple[int, ...]:
        return tuple(self.coordinates[dimension].values.size for dimension in self.maps[name].dims)
