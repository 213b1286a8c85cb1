"""A scenario's rupture and recording stations, as a table for a GIS and as drawings for the report."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from geosite.grid.crs import transform_shapes
from geosite.grid.grid import Grid
from geosite.grid.sites import Sites
from geosite.outputs.bands import scale_bar
from geosite.shaking.scenario import Scenario, Source

_TRACE_WIDTH_M = 1.0
_MARGIN = 0.06  # of the overview's side

Bounds = tuple[float, float, float, float]


def _of_one_kind(shape: shapely.Geometry) -> shapely.Geometry:
    """A layer holds points, lines or polygons. Beside a higher kind, a lower one is given a slight width."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    dimensions = shapely.get_dimensions(parts)
    if dimensions.min() == dimensions.max() < 2:
        return shapely.union_all(parts)
    return shapely.union_all(shapely.buffer(parts, _TRACE_WIDTH_M / 2, quad_segs=1))


def rupture_table(scenario: Scenario, crs: CRS) -> gpd.GeoDataFrame | None:
    """One row, for the rupture as seen from above or the epicentre. None without a place that `crs` reaches."""
    source = scenario.source
    if not isinstance(source, Source):
        return None
    shape = transform_shapes(source.crs, crs, _of_one_kind(source.shape))
    if not np.isfinite(shapely.get_coordinates(shape)).all():
        return None
    kind = "epicentre" if isinstance(shape, shapely.Point) else "rupture"
    return gpd.GeoDataFrame({"kind": [kind], "magnitude": [scenario.magnitude]}, geometry=[shape], crs=crs)


@dataclass(frozen=True, kw_only=True)
class Drawing:
    """For an SVG that is 100 wide and `height` high, with y downward."""

    height: float
    map_outline: str
    rupture_lines: list[str]
    epicentres: list[tuple[float, float]]
    stations: list[tuple[float, float]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Earthquake:
    """`rupture` and the recording `stations` are in the CRS of `grid`."""

    grid: Grid
    rupture: gpd.GeoDataFrame
    stations: Sites | None = None

    @property
    def kind(self) -> str:
        return self.rupture["kind"].iloc[0]

    @property
    def magnitude(self) -> float:
        return self.rupture["magnitude"].iloc[0]

    @property
    def station_count(self) -> int:
        return 0 if self.stations is None else len(self.stations)

    @property
    def _overview_bounds(self) -> Bounds:
        """A square around the map and the rupture. Far stations would shrink these to a dot."""
        corners = np.reshape([self.grid.bounds, self.rupture.total_bounds], (-1, 2))
        middle = (corners.min(axis=0) + corners.max(axis=0)) / 2
        half_side = (0.5 + _MARGIN) * np.ptp(corners, axis=0).max()
        return (*(middle - half_side), *(middle + half_side))

    @property
    def overview_scale_bar(self) -> tuple[float, str]:
        """At the scale of the map's own middle, as its CRS may not reach that of the overview."""
        west, _, east, _ = self._overview_bounds
        x, y = np.reshape(self.grid.bounds, (2, 2)).mean(axis=0)
        return scale_bar(self.grid.crs, (x - (east - west) / 2, y, x + (east - west) / 2, y))

    @property
    def overview(self) -> Drawing:
        return self._drawing(self._overview_bounds)

    @property
    def on_the_map(self) -> Drawing:
        return self._drawing(self.grid.bounds)

    def _drawing(self, bounds: Bounds) -> Drawing:
        west, south, east, north = bounds
        scale = 100 / (east - west)
        frame = shapely.box(*bounds)

        def placed(shapes: object) -> list[tuple[float, float]]:
            vertices = shapely.get_coordinates(shapes).tolist()
            return [(round((x - west) * scale, 2), round((north - y) * scale, 2)) for x, y in vertices]

        def path(line: shapely.Geometry) -> str:
            return "M" + "L".join(f"{x} {y}" for x, y in placed(line))

        shape = self.rupture.geometry.iloc[0]
        dimension = shapely.get_dimensions(shape)
        in_frame = shapely.get_parts(frame.intersection(shape.boundary if dimension == 2 else shape))
        in_frame = in_frame[~shapely.is_empty(in_frame)]
        stations = shapely.points(np.empty((0, 2)) if self.stations is None else self.stations.xy)
        return Drawing(
            height=round((north - south) * scale, 2),
            map_outline=path(shapely.box(*self.grid.bounds)),
            rupture_lines=[path(line) for line in in_frame] if dimension > 0 else [],
            epicentres=placed(in_frame) if dimension == 0 else [],
            stations=placed(stations[frame.intersects(stations)]),
        )
