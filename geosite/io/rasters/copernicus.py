"""The Copernicus GLO-90 DEM: a file for each degree square that has land, fetched once and kept."""

import hashlib
import logging
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from geosite._arrays import Floats
from geosite.errors import InputError, OutputError, warn
from geosite.grid.crs import LON_LAT, continuous_longitudes
from geosite.grid.extent import Extent
from geosite.io.rasters.files import open_file_band
from geosite.io.rasters.gaps import Gaps
from geosite.io.rasters.mosaic import mosaic
from geosite.io.rasters.opening import InputRaster, open_raster

BASE_URL = "https://copernicus-dem-90m.s3.amazonaws.com"
# Article 6 of the DEM's licence prescribes these words for whatever is derived from it.
CREDIT = (
    "produced using Copernicus WorldDEM-90 © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 "
    "provided under COPERNICUS by the European Union and ESA; all rights reserved"
)
DISCLAIMER = (
    "The organisations in charge of the Copernicus programme by law or by delegation do not incur any liability "
    "for any use of the Copernicus WorldDEM-90"
)
_MARGIN_DEG = 0.03  # slope is taken between cells of 30 arc-seconds
_MOST_TILES = 400
_RETRIES = 2
_TIMEOUT_S = 30


class _NoSuchTileError(Exception):
    """The server has no such tile. Unlike other failures, pooch does not try this one again."""


def tile_name(lon: int, lat: int) -> str:
    """By its south-west corner.

    >>> tile_name(-115, 53), tile_name(180, -1)
    ('Copernicus_DSM_COG_30_N53_00_W115_00_DEM', 'Copernicus_DSM_COG_30_S01_00_W180_00_DEM')
    """
    lon = (lon + 180) % 360 - 180
    north_or_south = "S" if lat < 0 else "N"
    east_or_west = "W" if lon < 0 else "E"
    return f"Copernicus_DSM_COG_30_{north_or_south}{abs(lat):02}_00_{east_or_west}{abs(lon):03}_00_DEM"


def _whole_degrees(angles: Floats, margin_deg: float) -> range:
    return range(math.floor(angles.min() - margin_deg), math.ceil(angles.max() + margin_deg))


def _tile_names(area: Extent, margin_deg: float) -> list[str]:
    lon, lat = area.in_crs(LON_LAT)
    lon = continuous_longitudes(lon)
    names = [tile_name(x, y) for x in _whole_degrees(lon, margin_deg) for y in _whole_degrees(lat, margin_deg)]
    if len(names) > _MOST_TILES:
        raise InputError(f"the map needs {len(names)} Copernicus tiles; the limit is {_MOST_TILES}. Narrow bounds.")
    return names


def _cache_folder(base_url: str) -> Path:
    """One for each server."""
    root = Path(os.environ.get("GEOSITE_CACHE") or Path.home() / ".cache" / "geosite")
    folder = root / f"copernicus-{hashlib.sha256(base_url.encode()).hexdigest()[:8]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(f"cannot write to {folder}: {error.strerror}. Set GEOSITE_CACHE to another folder.") from None
    return folder


def _http_status(error: Exception) -> int | None:
    response = getattr(error, "response", None)
    return None if response is None else response.status_code


def _download_readable(url: str, partial: str, fetcher: Any) -> None:
    """A downloader for pooch, which keeps the file only if this returns, and tries again if it is damaged."""
    import pooch

    Path(partial).unlink()  # pooch makes it private, but other users and workers may share the cache
    try:
        pooch.HTTPDownloader(timeout=_TIMEOUT_S, chunk_size=2**16)(url, partial, fetcher)
    except OSError as error:
        if _http_status(error) == 404:
            raise _NoSuchTileError from None
        raise
    band = open_file_band(Path(partial), band=None)
    band.read((slice(0, band.shape[0]), slice(0, band.shape[1])), Gaps())


@contextmanager
def _silenced(logger: logging.Logger) -> Iterator[None]:
    def drop(record: logging.LogRecord) -> bool:
        return False

    logger.addFilter(drop)
    try:
        yield
    finally:
        logger.removeFilter(drop)


def _fault(error: Exception) -> str:
    if isinstance(error, InputError):
        return "it arrives damaged"
    if status := _http_status(error):
        return f"HTTP {status}"
    return getattr(error, "strerror", None) or "the connection failed"


def _fetch(url: str, path: Path) -> bool:
    """False where there is no such tile."""
    import pooch

    no_checksum: dict[str, Any] = {path.name: None}
    fetcher = pooch.Pooch(path.parent, "", registry=no_checksum, urls={path.name: url}, retry_if_failed=_RETRIES)
    try:
        with _silenced(pooch.get_logger()):
            fetcher.fetch(path.name, downloader=_download_readable)
    except _NoSuchTileError:
        return False
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot fetch {url} ({_fault(error)}). Check the network and dem_url, or give a DEM file."
        ) from None
    return True


def copernicus_dem(area: Extent, base_url: str, margin_deg: float = _MARGIN_DEG) -> InputRaster:
    """The tiles under an area and a margin round it, as one raster."""
    names = _tile_names(area, max(margin_deg, _MARGIN_DEG))
    cache = _cache_folder(base_url)
    land, sea_markers = [], []
    for name in names:
        path = cache / f"{name}.tif"
        sea_marker = cache / f"{name}.sea"
        url = f"{base_url.rstrip('/')}/{name}/{name}.tif"
        if path.exists() or (not sea_marker.exists() and _fetch(url, path)):
            land.append(open_raster(path, "", nodata=0))  # the sea is at exactly 0
        else:
            sea_markers.append(sea_marker)
    if not land:
        raise InputError(f"{base_url} has no tile for the map ({area.place}). Is it at sea? Check bounds and dem_url.")
    # Only a server that has some land is believed about the sea: a wrong address lacks every tile.
    for sea_marker in sea_markers:
        sea_marker.touch()
    if sea_markers:
        warn(
            f"The Copernicus DEM has no tile for {len(sea_markers)} of {len(names)} degree squares. "
            "They are taken as sea."
        )
    return mosaic(land, "the Copernicus DEM GLO-90")
