"""The parts of the world that models were made for.

The outlines are this package's own, and good to a few hundred kilometres. They choose a warning or a draft's model,
and never enter a computed value.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from geosite._arrays import Floats

_EUROPE = shapely.from_wkt(
    "POLYGON ((-32 35.95, -5.6 35.95, -2 36.2, 3 37.6, 11.5 37.9, 12 35, 20 34, 34.7 34.3, 36 35.7, 45 36.8, 45 42,"
    " 40 46.5, 40 72, -15 72, -32 63, -32 35.95))"
)
_EUROPEAN_CRATON = shapely.from_wkt(
    "POLYGON ((9 58, 13 55.7, 17 54, 24 50.3, 30 47, 40 46.5, 60 50, 60 73, 24 73, 12 63, 9 58))"
)
_NORTH_WEST_EUROPE = shapely.box(-12, 49, 25, 73)
_EAST_OF_THE_ROCKIES = shapely.from_wkt(
    "POLYGON ((-105 31, -97 25, -80 24, -50 45, -60 70, -125 70, -120 57, -114.5 50, -105 44, -105 31))"
)
_OTHER_STABLE_INTERIORS = shapely.from_wkt(
    [
        "POLYGON ((-62 7, -50 5, -33 -5, -40 -24, -53 -36, -62 -40, -62 -17, -70 -5, -68 4, -62 7))",  # South America
        "POLYGON ((-18 14, -14 28, 29 29, 30 8, 26 -5, 24 -18, 33 -27, 28 -35, 17 -35, 8 3, -10 4, -18 14))",  # Africa
        "POLYGON ((72 20, 73 26, 80 26, 87 23, 83 6, 76 6, 72 20))",  # peninsular India
        "POLYGON ((60 52, 60 74, 125 74, 125 59, 100 56, 85 54, 60 52))",  # Siberia
        "POLYGON ((112 -11, 154 -11, 154 -44, 112 -44, 112 -11))",  # Australia
    ]
)
_STABLE_CONTINENTS = shapely.union_all(
    [_EUROPEAN_CRATON, _NORTH_WEST_EUROPE, _EAST_OF_THE_ROCKIES, *_OTHER_STABLE_INTERIORS]
)


@dataclass(frozen=True)
class Region:
    """`name` ends the sentence "The model was made for ...". `outline` is in degrees."""

    name: str
    outline: shapely.Geometry

    def holds_most_of(self, lon: Floats, lat: Floats) -> bool:
        """Longitudes may run to 360."""
        within_180 = (np.asarray(lon) + 180) % 360 - 180
        return bool(np.mean(shapely.intersects_xy(self.outline, within_180, lat)) >= 0.5)


ACTIVE_CRUST = Region("tectonically active regions", shapely.box(-180, -90, 180, 90).difference(_STABLE_CONTINENTS))
EUROPE = Region("Europe and Turkey, without the north-eastern craton", _EUROPE.difference(_EUROPEAN_CRATON))
EASTERN_NORTH_AMERICA = Region("central and eastern North America", _EAST_OF_THE_ROCKIES)
