"""The screens on real tables: no true site is lost, however soft, stiff or resonant."""

import numpy as np
import pandas as pd
import pytest

from geosite.errors import collect_warnings
from geosite.fusion.keys import AmplificationKeys
from geosite.fusion.observed_positions import open_observed
from geosite.fusion.observed_rows import read_rows, without_impossible_values
from geosite.geostats.same_site import site_groups
from geosite.library.distances import crs_for_distances
from geosite.shaking.recordings.channel_faults import clipped_channel, dead_channel
from geosite.shaking.recordings.tables import measure_columns
from geosite.shaking.records.reading import read_records
from geosite.shaking.scenario import WEAK_MOTION
from geosite.shaking.scenario_keys import ScenarioKeys
from geosite.soil.vs30.screen import impossible_vs30
from geosite.soil.vs30.tables import read_vs30_stations
from tests.support import shared

EARTHQUAKES = {
    "darfield_2010": (7.0, 172.17, -43.55),
    "norcia_2016": (6.6, 13.11, 42.83),
    "kumamoto_2016": (7.0, 130.76, 32.75),
    "aigio_1995": (6.4, 22.2, 38.36),
    "laquila_2009": (6.1, 13.38, 42.34),
    "parkfield": (6.36, -120.31, 36.23),
}
VS30_TABLES = [
    "parkfield/stations.csv",
    "parkfield/parkfield2004_psa.csv",
    "canterbury/vs30_points.csv",
    "sfbay/profile_sites.csv",
    *(f"regions/{region}/stations.csv" for region in ("italy", "norcal", "nz_north")),
    *(f"earthquakes/{name}/site_model_stations.csv" for name in ("darfield_2010", "norcia_2016", "kumamoto_2016")),
    *(f"earthquakes/{name}/Stations_Unique.csv" for name in ("darfield_2010", "norcia_2016", "kumamoto_2016")),
    "earthquakes/darfield_2010/stationlist.json",
    "damage_surveys/aigio_1995/stations.csv",
    "damage_surveys/aigio_1995/vs30_points.csv",
    "damage_surveys/laquila_2009/stations.csv",
]
RECORDINGS = {
    "parkfield/coalinga1983_ln_amplification.csv": [],
    "parkfield/coalinga1983_psa_damping_0p5pct.csv": [],
    "parkfield/parkfield2004_psa.csv": [],
    "regions/italy/observed.csv": [],
    "regions/norcal/observed.csv": [],
    "earthquakes/darfield_2010/Stations_Unique.csv": [],
    "earthquakes/darfield_2010/stationlist.json": ["CTZ"],  # ShakeMap flags it too
    "earthquakes/kumamoto_2016/Stations_Unique.csv": [],
    # GAGG, TREG, MNTV and CIMO list 0.03-0.18 g at over 300 km. The others are 40-220 times under their neighbours.
    "earthquakes/norcia_2016/Stations_Unique.csv": ["CIMO", "GAGG", "MLN", "MNTV", "PIO1", "PLRO", "PTCC", "TREG"],
    "damage_surveys/aigio_1995/stations.csv": [],
    "damage_surveys/laquila_2009/stations.csv": [],
}


@pytest.mark.parametrize("name", VS30_TABLES)
def test_no_real_vs30_is_left_out(name):
    with collect_warnings():
        stations = read_vs30_stations(shared(name), "", column=None, sd_ln_column=None, crs=None, layer=None)
        points = stations.points
        xy = points.sites(crs_for_distances(points, None)).xy
        gone = impossible_vs30(points.table, stations.column, stations.vs30_mps, xy, keep=False)
    assert not gone.any()
    assert len(points.table) == np.isfinite(stations.listed.table.numbers(stations.column)).sum()


def scenario_of(name):
    for folder, (magnitude, lon, lat) in EARTHQUAKES.items():
        if folder in name:
            return ScenarioKeys(magnitude=magnitude, epicentre={"lon": lon, "lat": lat}).read()
    return None


@pytest.mark.parametrize("name", RECORDINGS)
def test_only_faulty_recordings_are_left_out(name):
    """Every measure of the table is screened at once, which gives each row the most chances to fail."""
    keys = AmplificationKeys(observed=shared(name))
    model = WEAK_MOTION.model
    with collect_warnings():
        points = open_observed(keys, [])
        table = points.table
        offered = measure_columns(table).items()
        filled = [measure for measure, (column, *_) in offered if np.isfinite(table.numbers(column.name)).any()]
        measures = tuple(filter(model.coefficients.covers, filled))
        sites = points.sites(crs_for_distances(points, None))
        rows = read_rows(table, sites, keys, measures=measures, scenario=scenario_of(name), model=model)
        kept = without_impossible_values(rows, site_groups(sites.x, sites.y, 25), keep=False)
    gone = ~pd.Series(table.row_numbers).isin(kept.table.row_numbers)
    assert sorted(table.cells[gone, 0]) == RECORDINGS[name]


def test_no_real_channel_is_taken_for_dead_or_clipped():
    paths = [path for name in ("coalinga1983", "directivity") for path in shared(f"records/{name}").glob("*RSN*.csv")]
    assert len(paths) >= 30
    for path in paths:
        channels = read_records(path)
        assert (dead_channel(channels), clipped_channel(channels)) == (None, None), path.name
