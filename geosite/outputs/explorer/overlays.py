"""What lies over the maps: zones, buildings, stations, soundings and the rupture. See script/overlays.js."""

import json
from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geosite.grid.grid import Grid
from geosite.grid.maps import Map
from geosite.hazards.hazard import Features
from geosite.hazards.kinds import HAZARDS
from geosite.outputs.context import MapContext
from geosite.outputs.explorer.facts import FACTS_OF_FEATURES, NAMES_OF_FEATURES, facts_in, texts
from geosite.outputs.explorer.packing import Json, packed, packed_integers
from geosite.outputs.explorer.stations import station_words
from geosite.outputs.legends import class_legend
from geosite.outputs.qgis.styles import RECORDED

_UNIT_M = 0.1  # to which vertices are rounded
_MOST_SHAPES = 100_000  # of one overlay: more would make the map slow to move
_MOST_VERTICES = 600_000
_MOST_BYTES = 2_000_000  # of all the overlays of results
_RECORDED_COLOUR = "#56b4e9"


def _packed_shapes(shapes: np.ndarray, grid: Grid) -> Json:
    """Each point, line or ring is a run of vertices, which are counted east and south from the grid's corner."""
    members, shape_of_member = shapely.get_parts(shapes, return_index=True)
    parts, member_of_part = shapely.get_parts(members, return_index=True)  # a collection may hold multipolygons
    owners = shape_of_member[member_of_part]
    is_polygon = shapely.get_type_id(parts) == shapely.GeometryType.POLYGON
    rings, polygons = shapely.get_rings(shapely.orient_polygons(parts[is_polygon]), return_index=True)
    runs = np.concatenate([rings, parts[~is_polygon]])
    west, _, _, north = grid.bounds
    vertices = np.rint((shapely.get_coordinates(runs) - (west, north)) * (1, -1) / _UNIT_M)
    owner_of_run = np.concatenate([owners[is_polygon][polygons], owners[~is_polygon]])
    return {
        "unit": _UNIT_M,
        "owners": packed_integers(np.diff(owner_of_run, prepend=0)),
        "lengths": packed_integers(shapely.get_num_coordinates(runs)),
        "moves": packed_integers(np.diff(vertices, axis=0, prepend=0).astype(np.int64)),
    }


def _packed_words(names: list[str], facts: list[tuple[str, list[str]]]) -> str:
    return packed(json.dumps({"names": names, "facts": facts}).encode())


def _placed(table: gpd.GeoDataFrame, grid: Grid) -> gpd.GeoDataFrame:
    """The rows that have a place in the grid's CRS."""
    moved = table.to_crs(grid.crs)
    return moved[np.isfinite(shapely.bounds(moved.geometry.to_numpy())).all(axis=1)]


def _of_features(name: str, features: Features, maps: list[Map], grid: Grid) -> Json:
    table = _placed(features.table, grid)
    noun, naming_column = NAMES_OF_FEATURES.get(name, (name.replace("_", " ").capitalize(), None))
    stops = class_legend(features.classes).stops
    classes = (table[features.column].astype(float) - features.classes.first).fillna(-1).to_numpy(int)
    facts = facts_in(table, FACTS_OF_FEATURES.get(name, ()))
    coloured = [each.name for each in maps if each.colours == features.classes]
    if coloured and not features.leads:
        title = next(each.title for each in maps if each.name == coloured[0])
        facts.insert(0, (title, [stops[number].label if number >= 0 else "" for number in classes]))
    of_hazard = [[each.name for each in hazard.maps] for hazard in HAZARDS]
    return {
        "kind": "soundings" if features.marks_stations else "zones" if features.leads else "buildings",
        "label": f"{noun}s" if name in NAMES_OF_FEATURES else noun,
        "noun": noun,
        "legend": [{"colour": stop.colour, "label": stop.label} for stop in stops],
        "colouredOn": coloured,
        "shownOn": next((names for names in of_hazard if set(names) & set(coloured)), None),
        "classes": packed_integers(classes),
        "shapes": _packed_shapes(table.geometry.to_numpy(), grid),
        "words": _packed_words(texts(table, naming_column), facts),
    }


def _of_stations(source: str, table: gpd.GeoDataFrame, tables: dict[str, pd.DataFrame], grid: Grid) -> Json:
    words = station_words(source, table, tables)
    return {
        "kind": "stations",
        "label": words.label,
        "noun": words.noun,
        "colour": _RECORDED_COLOUR if source == RECORDED else "#ffffff",
        "shapes": _packed_shapes(table.geometry.to_numpy(), grid),
        "words": _packed_words(words.names, words.facts),
    }


def _of_rupture(rupture: gpd.GeoSeries, grid: Grid) -> Json:
    dimension = shapely.get_dimensions(rupture.iloc[0])
    noun = "Epicentre" if dimension == 0 else "Rupture"
    return {
        "kind": "rupture",
        "label": "Rupture, from above" if dimension == 2 else noun,
        "noun": noun,
        "shapes": _packed_shapes(rupture.to_numpy(), grid),
        "words": _packed_words([""], []),
    }


def _is_too_many(table: gpd.GeoDataFrame) -> bool:
    return len(table) > _MOST_SHAPES or shapely.get_num_coordinates(table.geometry.to_numpy()).sum() > _MOST_VERTICES


@dataclass(frozen=True)
class Overlays:
    drawn: list[Json]
    files_left_out: list[str]

    @classmethod
    def of(
        cls,
        context: MapContext,
        features: dict[str, Features],
        tables: dict[str, pd.DataFrame],
        maps: list[Map],
        grid: Grid,
    ) -> "Overlays":
        drawn: list[Json] = []
        left_out = []
        for name, each in sorted(features.items(), key=lambda item: len(item[1].table)):
            overlay = None if _is_too_many(each.table) else _of_features(name, each, maps, grid)
            if overlay is None or len(json.dumps([*drawn, overlay])) > _MOST_BYTES:
                left_out.append(f"{name}.gpkg")
            else:
                drawn.append(overlay)

        if context.stations is not None:
            has_soundings = any(overlay["kind"] == "soundings" for overlay in drawn)
            for source, table in _placed(context.stations, grid).groupby("source", sort=False):
                if _is_too_many(table):
                    left_out.append(f"{source} in stations.gpkg")
                elif not (has_soundings and source == "soundings" and "pga_g" in table):
                    drawn.append(_of_stations(source, table, tables, grid))
        if context.rupture is not None:
            drawn.append(_of_rupture(context.rupture, grid))
        return cls(drawn, left_out)
