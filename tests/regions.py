"""Six real regions as studies, and folds of their stations that keep twins together."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from pyproj import Transformer
from scipy.cluster.vq import kmeans2
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from tests.support import shared

FOLDS, CLUSTERS, TWINS_WITHIN_M = 5, 20, 100.0
NAMES = ("parkfield", "canterbury", "sfbay", "norcal", "italy", "nz_north")


@dataclass(frozen=True)
class Region:
    name: str
    crs: int
    proxies: list
    stations: pd.DataFrame  # lon, lat, vs30
    observed: pd.DataFrame | None = None  # lon, lat, and one column of ln amplification
    period: object = 1.0

    def xy(self, table):
        return np.column_stack(Transformer.from_crs(4326, self.crs, always_xy=True).transform(table.lon, table.lat))

    def study(self, stations, observed=None, resolution_m=2000):
        amplification = {"periods": [self.period]} | ({} if observed is None else {"observed": observed})
        return {
            "grid": {"crs": self.crs, "resolution_m": resolution_m},
            "layer": [*self.proxies, {"kind": "vs30", "stations": stations}],
            "amplification": amplification,
        }


def _table(name, **columns):
    table = pd.read_csv(shared(name))
    return table[["lon", "lat"]].assign(**{new: table[old] for new, old in columns.items()}).dropna()


def _parkfield():
    geology = {"kind": "geology", "polygons": shared("parkfield/geology_groups_derived.gpkg"), "unit": "wills_unit"}
    proxies = [{"kind": "slope", "dem": shared("parkfield/dem_1km.tif")}, geology]
    places = pd.read_csv(shared("parkfield/stations.csv"))[["station_id", "lon", "lat"]]
    observed = pd.read_csv(shared("parkfield/coalinga1983_ln_amplification.csv"))
    observed = places.merge(observed[["station_id", "ln_amp_1"]]).drop(columns="station_id").dropna()
    return Region("parkfield", 32610, proxies, _table("parkfield/stations.csv", vs30="vs30_sasw_mps"), observed)


def _canterbury():
    """With the units' prior Vs30: the posterior ones were fitted to these very points."""
    geology = {
        "kind": "geology",
        "polygons": shared("canterbury/geology.gpkg"),
        "units": shared("canterbury/geology_units.csv"),
        "vs30_column": "prior_vs30_mps",
        "sd_ln_column": "prior_sd_ln",
        "ignore_units": ["water"],
    }
    proxies = [{"kind": "slope", "slope": shared("canterbury/slope_100m.tif")}, geology]
    return Region("canterbury", 2193, proxies, _table("canterbury/vs30_points.csv", vs30="vs30"))


def _sfbay():
    proxies = [{"kind": "slope", "dem": shared("sfbay/dem_30s.tif")}]
    return Region("sfbay", 32610, proxies, _table("sfbay/profile_sites.csv", vs30="vs30_mps"))


def _from_folder(name, crs, *, geology=True, period=1.0, column=None):
    folder = f"regions/{name}"
    proxies = [{"kind": "slope", "dem": shared(f"{folder}/dem.tif")}]
    if geology:
        units = shared(f"{folder}/units.csv")
        proxies.append({"kind": "geology", "polygons": shared(f"{folder}/geology.gpkg"), "units": units})
    observed = column and _table(f"{folder}/observed.csv", **{column: column})
    return Region(name, crs, proxies, _table(f"{folder}/stations.csv", vs30="vs30"), observed, period)


def region(name):
    return {
        "parkfield": _parkfield,
        "canterbury": _canterbury,
        "sfbay": _sfbay,
        "norcal": lambda: _from_folder("norcal", 32610, column="ln_amp_1"),
        "italy": lambda: _from_folder("italy", 32633, period="PGA", column="ln_amp_pga"),
        "nz_north": lambda: _from_folder("nz_north", 2193, geology=False),
    }[name]()


def folds(xy, kind, seed=0):
    """ "random" deals groups of twins to the folds, and "block" deals k-means clusters of those groups."""
    pairs = KDTree(xy).query_pairs(TWINS_WITHIN_M, output_type="ndarray")
    count, group = connected_components(coo_array((np.ones(len(pairs)), pairs.T), (len(xy), len(xy))), directed=False)
    random = np.random.default_rng(seed)
    if kind == "block":
        centres = pd.DataFrame(xy).groupby(group).mean().to_numpy()
        count, group = CLUSTERS, kmeans2(centres, CLUSTERS, minit="++", seed=random)[1][group]
    return random.permutation(count)[group] % FOLDS


def trials(place, quantity, kind, seed):
    """For each fold: which stations it holds, and the study without them or any twin of theirs."""
    table = place.stations if quantity == "vs30" else place.observed
    xy = place.xy(table)
    fold = folds(xy, kind, seed)
    for held in (fold == number for number in range(FOLDS)):
        twins = KDTree(xy[held]).query(place.xy(place.stations))[0] <= TWINS_WITHIN_M
        yield held, place.study(place.stations[~twins], None if quantity == "vs30" else table[~held])
