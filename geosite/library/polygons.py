"""A user's polygons on a grid."""

import geopandas as gpd
import numpy as np
import shapely

from geosite.errors import listing, warn
from geosite.grid.extent import Extent
from geosite.grid.grid import Grid
from geosite.grid.polygons import PolygonIndex
from geosite.io.vectors import polygons_in


def labelled_polygons(
    features: gpd.GeoDataFrame, labels: list[str], source: str, grid: Grid, area: Extent
) -> tuple[PolygonIndex, list[str]]:
    """The polygons in a study's area, and the distinct labels among them, which the index counts."""
    polygons, feature = polygons_in(features, source, area)
    names, number = np.unique(np.array(labels)[feature], return_inverse=True)
    index = PolygonIndex(polygons, number)
    largest_m2 = np.zeros(names.size)
    np.maximum.at(largest_m2, number, shapely.area(polygons))
    if small := names[largest_m2 < grid.cell_m**2].tolist():
        warn(
            f"{source}: every polygon of {listing(small)} is smaller than a cell, and may not show. Lower resolution_m."
        )
    if contested := index.share_contested(grid.thinned(1000)):
        warn(
            f"{source}: different units overlap on {100 * contested:.2g} % of the map. "
            f"The smaller polygon counts there."
        )
    return index, names.tolist()
