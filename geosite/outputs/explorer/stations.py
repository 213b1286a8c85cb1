"""What the page says of stations: what was measured at them, mostly from the run's tables."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from geosite.fusion.maps import AMPLIFICATION
from geosite.grid.crs import LON_LAT, transform
from geosite.outputs.captions import band_label
from geosite.outputs.explorer.facts import STATION_FACTS, facts_in, texts
from geosite.outputs.qgis.styles import RECORDED
from geosite.shaking.maps import SHAKING

_OBSERVED = "observed"  # the source of the stations whose amplification is known
_SAME_PLACE_M = 1.0


def _rows_at(stations: gpd.GeoDataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """For each station, the row at its place, or an empty one."""
    from scipy.spatial import KDTree

    places = np.column_stack(transform(LON_LAT, stations.crs, rows["lon"].to_numpy(), rows["lat"].to_numpy()))
    _, nearest = KDTree(places).query(stations.get_coordinates(), distance_upper_bound=_SAME_PLACE_M)
    return rows.reset_index(drop=True).reindex(nearest)


def _rows_named(stations: gpd.GeoDataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """Two instruments may share a place, so recordings go by name."""
    return rows.set_index(rows["station"].astype(str)).groupby(level=0).first().reindex(stations["name"])


@dataclass(frozen=True, kw_only=True)
class StationWords:
    label: str  # of them all, in the key
    noun: str  # of one
    names: list[str]
    facts: list[tuple[str, list[str]]]


def _of_recordings(stations: gpd.GeoDataFrame, table: pd.DataFrame | None) -> StationWords:
    facts = []
    for measure, rows in [] if table is None else table.groupby("measure", sort=False):
        form = "{:.3g} " + SHAKING.band_units.get(measure, SHAKING.unit)
        facts.append(
            (f"Recorded, {band_label(SHAKING, measure)}", texts(_rows_named(stations, rows), "recorded", form))
        )
    label = "Stations that recorded the earthquake"
    return StationWords(label=label, noun="Recording station", names=texts(stations, "name"), facts=facts)


def _of_observations(stations: gpd.GeoDataFrame, table: pd.DataFrame | None) -> StationWords:
    names = texts(stations, "name")
    facts = []
    for measure, rows in [] if table is None else table[table["measure"] != "vs30"].groupby("measure", sort=False):
        own = _rows_at(stations, rows)
        facts.append(
            (f"Observed amplification, {band_label(AMPLIFICATION, measure)}", texts(own, "observed", "{:.3g}"))
        )
    return StationWords(label="Stations with observed amplification", noun="Station", names=names, facts=facts)


def station_words(source: str, stations: gpd.GeoDataFrame, tables: dict[str, pd.DataFrame]) -> StationWords:
    """Of the stations of one source."""
    if source == RECORDED:
        return _of_recordings(stations, tables.get("shaking_stations"))
    if source == _OBSERVED:
        return _of_observations(stations, tables.get("validation_stations"))
    facts = [("Layer", [source] * len(stations)), *facts_in(stations, STATION_FACTS)]
    label = "Stations with measured Vs30" if source == "vs30" else f"Stations of the layer {source}"
    return StationWords(label=label, noun="Station", names=texts(stations, "name"), facts=facts)
