"""The Copernicus GLO-90 DEM: a file for each degree square that has land, fetched once and kept."""

import hashlib
import math
import os
import shutil
import time
import uuid
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import urlopen

from geosite.errors import InputError, OutputError, warn
from geosite.grid.crs import LON_LAT, centre_of, wrap_longitude
from geosite.grid.extent import Extent
from geosite.io.mosaic import mosaic
from geosite.io.rasters import InputRaster, open_raster

BASE_URL = "https://copernicus-dem-90m.s3.amazonaws.com"
_MARGIN_DEG = 0.03  # slope is taken between cells of 30 arc-seconds
_MOST_TILES = 400
_PAUSES_S = (0, 0.5, 2)


def tile_name(lon: int, lat: int) -> str:
    """By its south-west corner.

    >>> tile_name(-115, 53), tile_name(180, -1)
    ('Copernicus_DSM_COG_30_N53_00_W115_00_DEM', 'Copernicus_DSM_COG_30_S01_00_W180_00_DEM')
    """
    lon = (lon + 180) % 360 - 180
    return f"Copernicus_DSM_COG_30_{'NS'[lat < 0]}{abs(lat):02}_00_{'EW'[lon < 0]}{abs(lon):03}_00_DEM"


def _fetch(url: str, path: Path) -> bool:
    """False where there is no such tile. Only a whole, readable file is kept."""
    partial = path.with_name(f"{uuid.uuid4().hex}.tif")
    for pause_s in _PAUSES_S:
        time.sleep(pause_s)
        try:
            with urlopen(url, timeout=30) as answer, partial.open("wb") as file:
                shutil.copyfileobj(answer, file)
                if answer.length:
                    raise InputError("cut short")
            open_raster(partial, "")
            partial.replace(path)
            return True
        except HTTPError as error:
            if error.code == 404:
                return False
            fault = f"HTTP {error.code}"
        except (OSError, HTTPException, InputError) as error:
            fault = "it arrives damaged" if isinstance(error, InputError) else str(error)
        finally:
            partial.unlink(missing_ok=True)
    raise InputError(f"cannot fetch {url} ({fault}). Check the network and dem_url, or give a DEM file.")


def copernicus_dem(area: Extent, base_url: str) -> InputRaster:
    lon, lat = area.in_crs(LON_LAT)
    lon = wrap_longitude(lon, centre_of(lon, lat)[0] - 180)
    across, up = (range(math.floor(v.min() - _MARGIN_DEG), math.ceil(v.max() + _MARGIN_DEG)) for v in (lon, lat))
    names = [tile_name(x, y) for x in across for y in up]
    if len(names) > _MOST_TILES:
        raise InputError(f"the map needs {len(names)} Copernicus tiles; the limit is {_MOST_TILES}. Narrow bounds.")
    cache = Path(os.environ.get("GEOSITE_CACHE") or Path.home() / ".cache" / "geosite")
    cache /= f"copernicus-{hashlib.sha256(base_url.encode()).hexdigest()[:8]}"
    try:
        cache.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"cannot write to {cache}: {error.strerror}. Set GEOSITE_CACHE to another folder.") from None
    land, sea = [], []
    for name in names:
        path = cache / f"{name}.tif"
        if path.exists() or (
            not path.with_suffix(".sea").exists() and _fetch(f"{base_url.rstrip('/')}/{name}/{name}.tif", path)
        ):
            land.append(open_raster(path, "", nodata=0))  # the sea is at exactly 0
        else:
            sea.append(path.with_suffix(".sea"))
    if not land:
        raise InputError(f"{base_url} has no tile for the map ({area.place}). Is it at sea? Check bounds and dem_url.")
    for marker in sea:
        marker.touch()
    if sea:
        warn(f"The Copernicus DEM has no tile for {len(sea)} of {len(names)} degree squares. They are taken as sea.")
    return mosaic(land, "the Copernicus DEM GLO-90 (DLR, Airbus; provided by the EU and ESA)")
