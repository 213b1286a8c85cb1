"""Features as a GeoPackage."""

from pathlib import Path

import geopandas as gpd
import pyogrio


def write_geopackage(features: gpd.GeoDataFrame, path: Path, title: str, *, keep_points: bool = False) -> None:
    """Shapes are written as their multiple kinds, but for a layer of single points with `keep_points`."""
    as_multiple = not (keep_points and features.geom_type.dropna().eq("Point").all())
    try:
        # Version 1.2, because QGIS 3.22 warns of later ones.
        options = {"dataset_options": {"VERSION": "1.2"}, "layer_options": {"DESCRIPTION": title}}
        features.to_file(path, layer=path.stem, promote_to_multi=as_multiple, index=False, **options)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise OSError(str(error)) from None
