"""A study's inputs, read far enough to say where its map lies."""

from collections.abc import Callable
from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from geosite._arrays import Mask
from geosite.errors import InputError, collect_warnings
from geosite.fusion.observed_positions import open_observed
from geosite.grid.crs import transform_shapes
from geosite.grid.extent import Extent
from geosite.grid.grid import Grid
from geosite.grid.polygons import NO_POLYGON, PolygonIndex
from geosite.grid.sites import Sites
from geosite.hazards.hazard import OpenedHazard
from geosite.io.tables.points import Points
from geosite.io.text import label_of
from geosite.io.vectors.reading import read_vectors, vector_extent
from geosite.layers.layer import OpenedLayer
from geosite.library.grids import GridKeys, choose_grid
from geosite.library.overlap import near_the_map
from geosite.library.polygons import mask_polygons
from geosite.study.schema import Study

_MOST_CELLS = 2_000_000_000


@dataclass(frozen=True)
class _Within:
    polygons: PolygonIndex

    @classmethod
    def any_of(cls, polygons: np.ndarray) -> "_Within":
        return cls(PolygonIndex(polygons, np.zeros(len(polygons), dtype=int)))

    def __call__(self, sites: Sites) -> Mask:
        return self.polygons.labels_at(sites) != NO_POLYGON


def _stations_of(layers: list[OpenedLayer]) -> list[Points]:
    return [layer.stations for layer in layers if layer.stations is not None]


@dataclass(frozen=True, kw_only=True)
class OpenedStudy:
    grid_keys: GridKeys
    layers: list[OpenedLayer]
    observed: Points | None
    mask: gpd.GeoDataFrame | None
    mask_label: str
    hazards: list[OpenedHazard]

    @classmethod
    def of(cls, study: Study) -> "OpenedStudy":
        layers = [layer.open() for layer in study.layer]
        keys = study.amplification
        observed = None if keys.observed is None else open_observed(keys, _stations_of(layers))
        mask_label = label_of(study.grid.mask, "[grid] mask")
        return cls(
            grid_keys=study.grid,
            layers=layers,
            observed=observed,
            mask=None if study.grid.mask is None else read_vectors(study.grid.mask, mask_label),
            mask_label=mask_label,
            hazards=[hazard_keys.open() for _, hazard_keys in study.hazards],
        )

    @property
    def stations(self) -> list[Points]:
        """Those of the layers."""
        return _stations_of(self.layers)

    @property
    def _extents(self) -> list[Extent]:
        extents = [layer.extent for layer in self.layers if layer.extent is not None]
        if self.observed is not None:
            extents.append(self.observed.extent)
        return extents + [hazard.extent for hazard in self.hazards]

    @property
    def _frame(self) -> Extent | None:
        """What the map is to cover, if that is not all of its inputs."""
        if self.mask is not None:
            return vector_extent(self.mask, self.mask_label)
        return next((hazard.extent for hazard in self.hazards if hazard.frames_the_map), None)

    def choose_grid(self) -> Grid:
        rasters = [layer.raster for layer in self.layers if layer.raster is not None]
        grid = choose_grid(self.grid_keys, self._extents, rasters, self._frame)
        if grid.size > _MOST_CELLS:
            raise InputError(
                f"a grid of {grid.size:,} cells is too large for any disk or run; the limit is {_MOST_CELLS:,}. "
                "Raise resolution_m, which is in metres, or narrow bounds under [grid]."
            )
        return grid

    def area(self, grid: Grid) -> Extent:
        """The map, and every point at which the layers will be asked."""
        asked = [*self.stations, self.observed, *(hazard.points for hazard in self.hazards)]
        with collect_warnings():  # each input reports the points that it leaves out
            positions = [near_the_map(points, grid)[1].xy for points in asked if points is not None]
        xy = np.vstack([np.reshape(grid.bounds, (2, 2)), *positions])
        return Extent.of_box("the map", grid.crs, (*xy.min(axis=0), *xy.max(axis=0)))

    def mapped_cells(self, grid: Grid, area: Extent) -> Callable[[Sites], Mask] | None:
        """None where every cell is mapped."""
        if self.mask is not None:
            return _Within.any_of(mask_polygons(self.mask, self.mask_label, grid, area))
        covered = [extent for extent in self._extents if extent.has_area]
        if self._frame is not None or self.grid_keys.given("bounds", "like") or not covered:
            return None
        # The grid is their bounding box; kriging alone would fill its corners, as if they were part of the study.
        return _Within.any_of(np.array([transform_shapes(extent.crs, grid.crs, extent.hull) for extent in covered]))
