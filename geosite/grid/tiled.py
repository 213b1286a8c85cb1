"""Maps as a function of one tile's sites: a tile at a time, or as a lazy Dataset."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.grid.grid import Grid, Window
from geosite.grid.maps import Map, MapValues
from geosite.grid.sites import Sites
from geosite.jobs.lazy import lazy_blocks

if TYPE_CHECKING:
    import xarray as xr


@dataclass(frozen=True)
class Variable:
    """`compute` gives an array over `dims`, with the sites last."""

    dims: tuple[str, ...]
    attrs: dict[str, Any]
    compute: Callable[[Sites], Floats]


@dataclass(frozen=True, eq=False)
class TiledMaps:
    grid: Grid
    variables: dict[str, Variable]
    coords: dict[str, list[str]]
    tile_cells: int
    mapped: Callable[[Sites], Mask] | None

    @classmethod
    def of(
        cls,
        grid: Grid,
        maps: Sequence[Map],
        values: dict[str, MapValues],
        *,
        tile_cells: int,
        mapped: Callable[[Sites], Mask] | None,
    ) -> "TiledMaps":
        """`values` goes by the maps' variables. Cells that `mapped` rejects are nodata."""
        variables = {}
        coords: dict[str, list[str]] = {}
        for each in maps:
            dims = tuple(dimension.name for dimension in each.dimensions)
            variables[each.variable] = Variable(dims, each.attrs, values[each.variable])
            coords |= {dimension.name: list(dimension.labels) for dimension in each.dimensions}
        return cls(grid, variables, coords, tile_cells, mapped)

    def planes(self, window: Window) -> Floats:
        """Every variable at once, as they share most of their work."""
        sites = self.grid.sites(window)
        parts = [variable.compute(sites).reshape(-1, len(sites)) for variable in self.variables.values()]
        planes = np.concatenate(parts, dtype=np.float32)
        if self.mapped is not None:
            planes[:, ~self.mapped(sites)] = np.nan
        return planes.reshape(-1, *(axis.stop - axis.start for axis in window))

    def _shape(self, variable: Variable) -> list[int]:
        return [len(self.coords[dim]) for dim in variable.dims]

    def by_variable(self, planes: Any) -> dict[str, Any]:
        arrays, start = {}, 0
        for name, variable in self.variables.items():
            stop = start + math.prod(self._shape(variable))
            arrays[name], start = planes[start:stop].reshape(*self._shape(variable), *planes.shape[1:]), stop
        return arrays

    def dataset(self) -> "xr.Dataset":
        import rioxarray  # noqa: F401  (adds .rio)
        import xarray as xr

        grid, count = self.grid, sum(math.prod(self._shape(variable)) for variable in self.variables.values())
        planes = lazy_blocks(
            lambda _, rows, columns: self.planes((rows, columns)),
            shape=(count, *grid.shape),
            block_shape=(count, self.tile_cells, self.tile_cells),
        )
        arrays = {
            name: ((*self.variables[name].dims, "y", "x"), array, self.variables[name].attrs)
            for name, array in self.by_variable(planes).items()
        }
        x, y = grid.centres(grid.whole)
        dataset = xr.Dataset(arrays, coords={**self.coords, "y": y, "x": x})
        return dataset.rio.write_crs(grid.crs).rio.write_transform(grid.transform).rio.write_coordinate_system()
