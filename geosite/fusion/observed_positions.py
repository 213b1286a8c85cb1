"""Where the rows of an observed table lie, and which of the layers' stations they are."""

from collections import defaultdict

import numpy as np
from scipy.spatial import KDTree

from geosite._arrays import Floats
from geosite.fusion.keys import AmplificationKeys
from geosite.grid.crs import LON_LAT
from geosite.grid.sites import Sites
from geosite.io.tables.doubted_rows import require_known
from geosite.io.tables.ids import match_ids
from geosite.io.tables.points import Points, has_positions, locate, station_ids
from geosite.io.tables.table import Table
from geosite.library.estimate import SAME_SITE_M
from geosite.shaking.recordings.sensor_flags import sound_recordings
from geosite.shaking.stations.station_list import read_station_table

_SAME_ID_WITHIN_M = 250.0  # catalogues round positions differently; farther apart, an ID is a coincidence


def _positions_of(table: Table, sites_of: list[tuple[Table, Sites]]) -> Floats:
    """Each row's position by its ID in other tables; NaN where it has none, or several."""
    names = station_ids(table) or [""] * len(table)
    found: dict[str, set[tuple[float, float]]] = defaultdict(set)
    for other, sites in sites_of:
        positions = defaultdict(set)
        for name, x, y in zip(station_ids(other) or [], sites.x, sites.y, strict=False):
            positions[name].add((x, y))
        for name, namesake in match_ids(set(names) - {""}, positions).items():
            found[name] |= positions[namesake]
    return np.array([next(iter(found[name])) if len(found[name]) == 1 else (np.nan, np.nan) for name in names])


def open_observed(keys: AmplificationKeys, stations: list[Points]) -> Points:
    """The table's sound recordings, at their own positions or else by the IDs of the layers' stations."""
    table = read_station_table(keys.observed, "the observed table", crs=keys.crs, layer=keys.layer, id_column=keys.id)
    require_known(table, keys.keep)
    table = sound_recordings(table, keys.keep)
    if has_positions(table) or not stations or station_ids(table) is None:
        return locate(table, keys.crs)
    lon, lat = _positions_of(table, [(points.table, points.sites(LON_LAT)) for points in stations]).T
    table.refuse(np.isnan(lon), "this ID is not that of one station in the layers. Mend it, or add lon and lat.")
    return Points(table, lon, lat, LON_LAT, "station IDs")


def snapped(points: Points, sites: Sites, stations: list[Points]) -> Sites:
    """Moved onto the layers' stations where they are the same, so that regressions use measured values."""
    if not stations:
        return sites
    sites_of = [(other.table, other.sites(sites.crs)) for other in stations]
    by_id = _positions_of(points.table, sites_of)
    is_near_namesake = np.hypot(*(by_id - sites.xy).T) <= _SAME_ID_WITHIN_M
    xy = np.where(is_near_namesake[:, None], by_id, sites.xy)

    known = np.concatenate([other.xy for _, other in sites_of])
    known = known[np.isfinite(known).all(axis=1)]
    distance_m, nearest = KDTree(known).query(xy)
    xy = np.where(distance_m[:, None] <= SAME_SITE_M, known[nearest], xy)
    return Sites(xy[:, 0], xy[:, 1], sites.crs)
