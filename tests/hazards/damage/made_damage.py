"""Cities whose damage is stated by hand, so that totals and scores need no time histories."""

from dataclasses import dataclass, fields
from types import SimpleNamespace

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from geosite.grid.sites import Sites
from geosite.hazards.damage.assumptions.shares import default_shares
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.buildings.remarks import Remarks
from geosite.hazards.damage.city import City
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.outcome import Damage
from geosite.hazards.damage.stock import Stock
from geosite.shaking.measure import PGA
from tests.support import SOUTH, UTM, WEST, without_classes

CHANCES = (0.6, 0.35, 0.15, 0.05)
SCENARIO = SimpleNamespace(has_place=True, rjb_km=lambda sites: (sites.x - WEST) / 1000)


@dataclass
class EvenShaking:
    """The same median everywhere, with a sigma of 1."""

    between: float = 0.5

    def at(self, measures, sites):
        return np.zeros((len(measures), len(sites))), np.ones((len(measures), len(sites)))

    def between_and_within(self, measures, sites):
        _, sigma = self.at(measures, sites)
        return self.between * sigma, np.sqrt(1 - self.between**2) * sigma


def made_city(east_m, north_m=0.0, keys=None, columns=None, **parts):
    """Squares of 10 m, called b0, b1 and so on. `parts` are fields of the city."""
    x, y = np.broadcast_arrays(WEST + np.array(east_m, dtype=float), SOUTH + np.array(north_m, dtype=float))
    outlines = shapely.box(x - 5, y - 5, x + 5, y + 5)
    ids = np.array([f"b{number}" for number in range(x.size)], dtype=object)
    unknown = {field.name: np.full(x.size, np.nan) for field in fields(Stock)} | without_classes(x.size)
    made = {
        "keys": DamageKeys(buildings="city.gpkg", **(keys or {})),
        "features": gpd.GeoDataFrame({"id": ids} | (columns or {}), geometry=outlines, crs=UTM),
        "remarks": Remarks("city.gpkg", ids, "id"),
        "rows": np.arange(x.size),
        "footprints": outlines,
        "centres": Sites(x.copy(), y.copy(), CRS(UTM)),
        "stock": Stock(**unknown),
        "counts": np.ones(x.size),
        "shares": default_shares(),
    }
    given = {name: np.array(values) for name, values in parts.items()}
    return City(**dict.fromkeys(field.name for field in fields(City)) | made | given)


def made_damage(city, chances=CHANCES, correlation=0.7, **draws):
    """`chances` are by state, or by state and building; every draw of a building has the same."""
    count = city.rows.size
    draws = {name: np.array(values, dtype=np.float32) for name, values in draws.items()}
    shape = next((values.shape for values in draws.values()), (count, 1))
    for state, chance in zip(STATES[1:], chances, strict=True):
        draws.setdefault(state, np.broadcast_to(np.reshape(chance, (-1, 1)), shape))
    return Damage(
        city=city,
        draws=draws,
        given_shaking={},
        measures=(PGA,),
        own_measure=np.zeros(count, dtype=int),
        shaking_correlation=np.full((4, count), correlation),
    )
