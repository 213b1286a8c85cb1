"""Maps as a function of one tile's sites: a tile at a time, or as a lazy Dataset."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.grid.grid import Grid, Window, window_shape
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

    def blocks(self, window: Window) -> dict[str, Floats]:
        """The planes of every variable at once, as they share most of their work."""
        sites = self.grid.sites(window)
        unmapped = None if self.mapped is None else ~self.mapped(sites)
        blocks = {}
        for name, variable in self.variables.items():
            planes = np.asarray(variable.compute(sites), np.float32).reshape(-1, len(sites))
            if unmapped is not None and unmapped.any():
                planes = np.where(unmapped, np.nan, planes)
            blocks[name] = planes.reshape(-1, *window_shape(window))
        return blocks

    def _shape(self, variable: Variable) -> list[int]:
        return [len(self.coords[dim]) for dim in variable.dims]

    @property
    def plane_counts(self) -> dict[str, int]:
        return {name: math.prod(self._shape(variable)) for name, variable in self.variables.items()}

    def _by_variable(self, planes: Any) -> dict[str, Any]:
        arrays = {}
        start = 0
        for name, count in self.plane_counts.items():
            arrays[name] = planes[start : start + count].reshape(*self._shape(self.variables[name]), *planes.shape[1:])
            start += count
        return arrays

    def dataset(self) -> "xr.Dataset":
        import rioxarray  # noqa: F401  (adds .rio)
        import xarray as xr

        grid = self.grid
        count = sum(self.plane_counts.values())
        planes = lazy_blocks(
            lambda _, rows, columns: np.concatenate(list(self.blocks((rows, columns)).values())),
            shape=(count, *grid.shape),
            block_shape=(count, self.tile_cells, self.tile_cells),
        )
        arrays = {
            name: ((*self.variables[name].dims, "y", "x"), array, self.variables[name].attrs)
            for name, array in self._by_variable(planes).items()
        }
        x, y = grid.centres(grid.whole)
        dataset = xr.Dataset(arrays, coords={**self.coords, "y": y, "x": x})
        return dataset.rio.write_crs(grid.crs).rio.write_transform(grid.transform).rio.write_coordinate_system()
