"""A synthetic city of courtyard blocks: an old masonry centre, newer rings around it, and soft ground along a river."""

import shutil
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from affine import Affine
from pyproj import CRS
from shapely import affinity

from geosite._arrays import Floats
from geosite.examples.files import write_raster
from geosite.grid.grid import Grid

_GRID = Grid(CRS.from_epsg(32632), Affine(20, 0, 394_500, 0, -20, 4_993_500), (150, 150))
_CENTRE = np.array([396_000.0, 4_992_000.0])
_BLOCK_M = 72.0
_STREET_M = 18.0
_WING_M = 14.0
_BLOCKS = 10  # each way from the centre
_STREETS_TURN_DEG = -26
_SHARES = {
    "material": {"masonry": 45, "concrete": 52, "steel": 3},
    "period": {"before 1916": 25, "1916-1937": 15, "1938-1974": 40, "1975-1995": 12, "1996-2008": 5, "after 2008": 3},
    "use": {"housing": 82, "business": 12, "education": 3, "public": 3},
}


def _from_river_m(east: Floats, north: Floats) -> Floats:
    return np.abs(east - 480 - 0.35 * north - 110 * np.sin(north / 330))


def _lots() -> list[shapely.Polygon]:
    """Three buildings on each long side of a block and two on each short one, around its courtyard."""
    far = _BLOCK_M - _WING_M
    thirds = np.linspace(0, _BLOCK_M, 4)
    halves = np.linspace(_WING_M, far, 3)
    lots = [shapely.box(thirds[i], y, thirds[i + 1], y + _WING_M) for i in range(3) for y in (0, far)]
    return lots + [shapely.box(x, halves[i], x + _WING_M, halves[i + 1]) for i in range(2) for x in (0, far)]


def _building(east: float, north: float, random: np.random.Generator) -> dict[str, Any]:
    year = int(np.clip(1830 + 0.2 * np.hypot(east + 100, north) + random.normal(0, 22), 1800, 2020))
    material = "masonry" if year < 1935 else "steel" if random.random() < 0.05 else "concrete"
    use = str(random.choice(list(_SHARES["use"]), p=np.array(list(_SHARES["use"].values())) / 100))
    surveyed = {"material": material, "year": year, "use": use} if random.random() < 0.85 else {}
    storeys = int(random.integers(3, 7) if material == "masonry" else random.integers(3, 10))
    return {
        "storeys": storeys,
        "district": f"{'north' if north > 0 else 'south'}-{'east' if east > 0 else 'west'}",
    } | surveyed


def buildings() -> gpd.GeoDataFrame:
    random = np.random.default_rng(1706)
    rows: list[dict[str, object]] = []
    for i, j in np.ndindex(2 * _BLOCKS, 2 * _BLOCKS):
        corner = (np.array([i, j]) - _BLOCKS) * (_BLOCK_M + _STREET_M)
        for lot in _lots() if random.random() > 0.04 else []:
            outline = affinity.rotate(affinity.translate(lot, *corner), _STREETS_TURN_DEG, origin=(0, 0))
            east, north = outline.centroid.coords[0]
            if np.hypot(east, north) < 980 and _from_river_m(np.array(east), np.array(north)) > 70:
                placed = shapely.set_precision(affinity.translate(outline, *_CENTRE), 0.01)
                rows.append(
                    {"id": len(rows) + 1, "origin": "synthetic", "geometry": placed} | _building(east, north, random)
                )
    return gpd.GeoDataFrame(rows, crs=_GRID.crs).astype({"year": "Int32"})


def write(folder: Path) -> None:
    shutil.copyfile(Path(__file__).parent / "data" / "turin.toml", folder / "study.toml")
    buildings().to_file(folder / "synthetic_buildings.geojson")
    rows = [(attribute, name, share) for attribute, classes in _SHARES.items() for name, share in classes.items()]
    pd.DataFrame(rows, columns=["attribute", "class", "share"]).to_csv(folder / "synthetic_shares.csv", index=False)
    x, y = np.meshgrid(*_GRID.centres(_GRID.whole))
    vs30_mps = 650 - 440 * np.exp(-((_from_river_m(x - _CENTRE[0], y - _CENTRE[1]) / 520) ** 2))
    write_raster(folder / "synthetic_vs30.tif", _GRID, vs30_mps.round())
