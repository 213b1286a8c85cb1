"""The results at the soundings: a table by sounding, the same as points, and a table by depth."""

import geopandas as gpd
import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.grid.crs import LON_LAT
from geosite.grid.maps import Classes
from geosite.grid.sites import Sites
from geosite.hazards.hazard import Features
from geosite.hazards.liquefaction.hazard import INDEX_COLOURS
from geosite.hazards.liquefaction.investigation import Investigation
from geosite.hazards.liquefaction.procedure.triggering import ConeSounding, Sounding
from geosite.hazards.liquefaction.products.maps import MEDIAN
from geosite.hazards.liquefaction.products.severities import load_sigma
from geosite.hazards.liquefaction.thresholds import THRESHOLDS

_INDEX_CLASSES = Classes(("LPI up to 5", "LPI 5 to 15", "LPI over 15"), INDEX_COLOURS.colours)


def described_soundings(investigation: Investigation) -> pd.DataFrame:
    lon, lat = investigation.sites.in_crs(LON_LAT)
    columns = {
        "sounding": investigation.names,
        "lon": lon,
        "lat": lat,
        "kind": ["CPT" if isinstance(sounding, ConeSounding) else "SPT" for sounding in investigation.soundings],
        "depth_m": [sounding.depth_m[-1] for sounding in investigation.soundings],
        "water_table_m": [sounding.water_table_m for sounding in investigation.soundings],
    }
    return pd.DataFrame(columns)


def depth_rows(name: str, sounding: Sounding, csr_75: Floats) -> pd.DataFrame:
    """A row for each reading. All is under the median shaking but the chance, which holds all the scatter."""
    factor_of_safety = sounding.crr_75 / csr_75[MEDIAN]
    columns = {
        "sounding": name,
        "depth_m": sounding.depth_m,
        "effective_stress_kpa": sounding.effective_stress,
        "ic": sounding.soil_type_index if isinstance(sounding, ConeSounding) else np.nan,
        "clean_sand_resistance": sounding.clean_sand,
        "csr75": csr_75[MEDIAN],
        "crr75": sounding.crr_75,
        "factor_of_safety": factor_of_safety,
        "volumetric_strain_percent": 100 * sounding.volumetric_strain(csr_75[MEDIAN]),
        "p_triggering": sounding.scatter.chance(factor_of_safety, load_sigma(csr_75)),
    }
    return pd.DataFrame(columns)


def sounding_points(table: pd.DataFrame, sites: Sites) -> Features:
    classed = table.assign(lpi_class=np.searchsorted(THRESHOLDS, table["lpi"]))
    points = gpd.GeoDataFrame(classed, geometry=gpd.points_from_xy(sites.x, sites.y, crs=sites.crs))
    return Features(table=points, column="lpi_class", classes=_INDEX_CLASSES, marks_stations=True)
