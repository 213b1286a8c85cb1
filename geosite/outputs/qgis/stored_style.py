"""A QGIS style within a GeoPackage, for a file whose .qml would be that of the raster of the same name."""

import sqlite3
from contextlib import closing
from pathlib import Path

from geosite.io.writing import cut_short

# The table in which QGIS looks for a layer's default style.
_CREATE = """
CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30), update_time DATETIME
)
"""
_REGISTER = """
INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id)
VALUES ('layer_styles', 'attributes', 'layer_styles', 0)
"""
_INSERT = """
INSERT INTO layer_styles (
    f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, styleQML, useAsDefault
)
VALUES ('', '', :layer, 'geom', :layer, :qml, 1)
"""


def store_style(path: Path, qml: str) -> None:
    """In a file with one layer, named as the file."""
    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.execute(_CREATE)
            database.execute(_REGISTER)
            database.execute(_INSERT, {"layer": path.stem, "qml": qml})
    except sqlite3.Error:
        raise cut_short(path.name) from None
