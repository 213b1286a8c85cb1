"""Results in the formats of OpenQuake and ShakeMap."""

import math
from itertools import islice, product
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from geosite.errors import InputError, listing, warn
from geosite.grid.crs import LON_LAT, centre_of, wrap_longitude
from geosite.grid.extent import Extent
from geosite.grid.grid import Grid
from geosite.grid.raster import nearest
from geosite.grid.sites import Sites
from geosite.io.csv_out import csv_text
from geosite.io.points import locate
from geosite.io.rasters import open_raster
from geosite.io.table import read_table
from geosite.outputs.bands import bands_of
from geosite.outputs.result import Result
from geosite.outputs.sampling import values_at

_LETTERS = "BCDFGHJKLMPQRSTVWXZbcdfghjklmpqrstvwxz"  # no code can be read as a number, or as a missing value
_USUAL_SITES, _MOST_CELLS = 50_000, 25_000_000
_METRES_PER_DEGREE = 111_200


def _sites(folder: Path, source: Path | None, crs: str | None) -> pd.DataFrame:
    """Distinct at the five decimals that OpenQuake keeps."""
    if source is None:
        sheet = bands_of(folder / "amplification.tif")[0]
        grid = Grid(sheet.crs, sheet.transform, sheet.shape)
        if (step := math.ceil(math.sqrt(grid.size / _USUAL_SITES))) > 1:
            warn(f"Sites are every {step * grid.cell_m:g} m, one cell in {step} each way. Give your own with --sites.")
        x, y = np.meshgrid(*(axis[::step] for axis in grid.centres(grid.whole)))
        (lon, lat), rows = Sites(x.ravel(), y.ravel(), grid.crs).in_crs(LON_LAT), np.arange(x.size)
    else:
        points = locate(read_table(source, "the sites", crs=crs), crs)
        (lon, lat), rows = points.sites(LON_LAT).xy.T, points.table.row_numbers
    sites = pd.DataFrame({"lon": wrap_longitude(lon, -180), "lat": lat}, rows).round(5)
    if repeats := sites.index[sites.duplicated()].tolist():
        warn(f"Sites in rows {listing(repeats)} repeat another's position at five decimals, and are left out.")
    return sites.drop_duplicates()


def openquake_files(folder: Path, result: Result, source: Path | None, crs: str | None) -> dict[str, bytes]:
    sites, measures = _sites(folder, source, crs), result.maps["measure"].to_numpy().tolist()
    values = values_at(folder, Sites(sites["lon"].to_numpy(), sites["lat"].to_numpy(), LON_LAT)).set_axis(sites.index)
    factors = values[[f"{name}_{m}" for name in ("amplification", "sigma") for m in measures]].dropna()
    if not 0 < len(factors) <= len(_LETTERS) ** 4:
        raise InputError(f"{len(factors):,} sites have amplification; give 1 to 2 million that lie on the maps.")
    if source is not None and len(factors) < len(sites):
        warn(f"Sites in rows {listing(sites.index.difference(factors.index))} have no amplification, and are left out.")
    rock_mps = float(result.maps.attrs["reference_vs30_mps"])
    codes = ["".join(letters) for letters in islice(product(_LETTERS, repeat=4), len(factors))]
    factors = factors.rename(columns=lambda name: name.removeprefix("amplification_"))
    factors.insert(0, "ampcode", codes)
    notes = f"vs30_ref={rock_mps:g}" + ", synthetic=true" * bool(result.record["synthetic"])  # read as TOML
    files = {
        "site_model.csv": csv_text(sites.loc[factors.index].assign(vs30=rock_mps, vs30measured=0, ampcode=codes)),
        "amplification.csv": f'#{"," * (factors.shape[1] - 1)}"{notes}"\n{csv_text(factors)}',
    }
    if "vs30" in values:
        files["site_model_vs30.csv"] = csv_text(sites.assign(vs30=values["vs30"], vs30measured=0).dropna())
    return {name: text.encode() for name, text in files.items()}


def shakemap_grid(folder: Path, result: Result) -> xr.Dataset:
    """A GMT grid of Vs30 on nodes of longitude and latitude, about as fine as the map."""
    if "vs30" not in result.maps:
        raise InputError(f"{folder} has no Vs30 map, as none of its layers carries Vs30. Export to openquake instead.")
    vs30 = open_raster(folder / "vs30.tif", "vs30")
    lon, lat = Extent.of_cells("", vs30.crs, vs30.transform, vs30.shape).in_crs(LON_LAT)
    lon, step = wrap_longitude(lon, centre_of(lon, lat)[0] - 180), vs30.transform.a / _METRES_PER_DEGREE
    step = math.ceil(max(step, math.sqrt(np.ptp(lon) * np.ptp(lat) / _MOST_CELLS)) * 36_000) / 36_000
    x, y = (step * np.arange(math.floor(v.min() / step), math.ceil(v.max() / step) + 1) for v in (lon, lat))
    rows = [
        nearest(vs30, Sites(np.tile(x, part.size), np.repeat(part, x.size), LON_LAT)).astype(np.float32)
        for part in np.array_split(y, math.ceil(y.size / 128))
    ]
    z = ("y", "x"), np.concatenate(rows).reshape(y.size, x.size), {"long_name": "Vs30", "units": "m/s"}
    coords = {"x": ("x", x, {"units": "degrees_east"}), "y": ("y", y, {"units": "degrees_north"})}
    return xr.Dataset({"z": z}, coords, {"Conventions": "COARDS", "title": result.maps.attrs["title"]})
