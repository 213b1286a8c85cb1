"""What a run leaves for a reader: its stations, the QGIS project and the report."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from geosite.hazards.damage.maps import DAMAGE_COLOURS
from geosite.hazards.damage.typology import STATES
from geosite.io.vectors import write_geopackage
from geosite.outputs.qgis_project import write_project
from geosite.outputs.report import write_report
from geosite.outputs.result import Result
from geosite.outputs.styles import category_style, point_style
from geosite.study.plan import Plan


def _stations(plan: Plan) -> pd.DataFrame:
    parts = []
    for layer in plan.layers:
        if measured := layer.measured_ln_vs30:
            parts.append({"x": measured.x, "y": measured.y, "source": layer.name, "vs30": np.exp(measured.values)})
        elif fields := layer.predictor.kriged_fields:
            parts.append({"x": fields[0].samples.x, "y": fields[0].samples.y, "source": layer.name})
    if plan.observations:
        parts.append({"x": plan.observations.sites.x, "y": plan.observations.sites.y, "source": "observed"})
    if plan.ground:
        parts.append(
            {"x": plan.ground.sites.x, "y": plan.ground.sites.y, "source": "soundings", "name": plan.ground.names}
        )
    return pd.concat(map(pd.DataFrame, parts), ignore_index=True) if parts else pd.DataFrame()


def write_handover(result: Result, plan: Plan, folder: Path) -> None:
    title, vectors = result.maps.attrs["title"], {}
    if len(stations := _stations(plan)):
        points = gpd.points_from_xy(stations.pop("x"), stations.pop("y"), crs=plan.grid.crs)
        write_geopackage(gpd.GeoDataFrame(stations, geometry=points), folder / "stations.gpkg", title)
        (folder / "stations.qml").write_text(point_style(title), "utf-8")
        vectors["stations"] = plan.grid.crs
    if result.buildings is not None:
        vectors["buildings"] = result.buildings.crs
    write_project(folder, title, vectors)
    write_report(folder, title, result.record, result.tables)


def write_buildings(buildings: gpd.GeoDataFrame, title: str, folder: Path) -> None:
    write_geopackage(buildings, folder / "buildings.gpkg", title)
    (folder / "buildings.qml").write_text(category_style(title, "damage_state", list(STATES), DAMAGE_COLOURS), "utf-8")
