"""Studies of recorded earthquakes: real ones from the shared data, and a synthetic one."""

import numpy as np
import pandas as pd
from pyproj import CRS
from scipy.spatial import KDTree

from geosite.errors import collect_warnings
from geosite.grid.sites import Sites
from geosite.study.loading import load_study
from geosite.study.plan import make_plan
from geosite.study.shaking import study_shaking
from tests.support import SOUTH, UTM, WEST, raster, shared

# Folder, rupture, magnitude and rake.
GEM_EARTHQUAKES = {
    "Darfield": ("darfield_2010", "earthquake_rupture_model_GCMT.xml", 7.0, 172),
    "Norcia": ("norcia_2016", "earthquake_rupture_model_GCMT.xml", 6.6, -96),
    "Kumamoto": ("kumamoto_2016", "earthquake_rupture_model_USGS.xml", 7.0, -150),
}
EPICENTRE = {"lon": -123.05, "lat": 36.2}  # 4 km west of the synthetic square


def shaking_of(study):
    """The study's shaking and its warnings, without its maps."""
    with collect_warnings() as warnings:
        plan = make_plan(*load_study(study))
        model, _ = plan.evidence.fit(conditioned=plan.study.amplification.method == "conditioned")
        return study_shaking(plan, model.fused), warnings


def gem_study(name, periods, model):
    """Each station has the Vs30 of the published site model. The map is a token one, so that no station is on it."""
    folder, rupture, magnitude, rake_deg = GEM_EARTHQUAKES[name]
    table = pd.read_csv(shared(f"earthquakes/{folder}/Stations_Unique.csv"))
    site_model = pd.read_csv(shared(f"earthquakes/{folder}/site_model_stations.csv"))
    apart, nearest = KDTree(site_model[["lon", "lat"]]).query(table[["LONGITUDE", "LATITUDE"]])
    table["VS30"] = np.where(apart < 0.01, site_model["vs30"].to_numpy()[nearest], np.nan)
    lon, lat = table.loc[table["PGA_VALUE"].idxmax(), ["LONGITUDE", "LATITUDE"]] + 0.02
    ground = raster(lambda east, north: 400.0, cell=0.001, crs="EPSG:4326", west=lon, south=lat, side=0.003)
    scenario = {"magnitude": magnitude, "rake_deg": rake_deg, "rupture": shared(f"earthquakes/{folder}/{rupture}")}
    return {
        "layer": [{"kind": "vs30", "raster": ground, "sd_ln": 0.3, "synthetic": True}],
        "amplification": {"periods": periods},
        "scenario": scenario | {"model": model, "stations": table},
    }


def laquila_study(periods, model):
    folder = shared("damage_surveys/laquila_2009")
    layer = {"kind": "vs30", "raster": folder / "vs30_grid.csv", "crs": "EPSG:32633", "nodata": -9999, "sd_ln": 0.3}
    scenario = {"magnitude": 6.1, "rake_deg": -90, "depth_km": 0.5, "rupture": folder / "rupture.geojson"}
    return {
        "layer": [layer],
        "amplification": {"periods": periods},
        "scenario": scenario | {"model": model, "stations": folder / "stations.csv"},
    }


def sites_at(east_km, north_km):
    """From the south-west corner of the synthetic square."""
    return Sites(WEST + 1000 * np.array(east_km, float), SOUTH + 1000 * np.array(north_km, float), CRS(UTM))


def synthetic_study(stations=None, periods=("PGA", 1.0), **scenario):
    """M 6.5 beside a square of 20 km, whose ground stiffens eastward."""
    layer = {"kind": "vs30", "raster": raster(lambda east, north: 250 + east / 50), "sd_ln": 0.3, "synthetic": True}
    keys = {"magnitude": 6.5, "epicentre": EPICENTRE, **scenario}
    if stations is not None:
        keys |= {"stations": stations, "crs": UTM}
    return {"layer": [layer], "amplification": {"periods": list(periods)}, "scenario": keys}


def station_table(sites, **columns):
    return pd.DataFrame({"id": [f"S{number}" for number in range(len(sites))], "x": sites.x, "y": sites.y, **columns})
