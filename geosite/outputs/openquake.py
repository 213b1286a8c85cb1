"""A site model and amplification table for OpenQuake."""

import math
from itertools import islice, product
from typing import Any

import numpy as np
import pandas as pd

from geosite.errors import InputError, listing, warn
from geosite.grid.crs import LON_LAT, wrap_longitude
from geosite.grid.grid import Grid
from geosite.grid.sites import Sites
from geosite.io.csv_out import csv_text
from geosite.io.points import locate
from geosite.io.table import read_table
from geosite.library.like import grid_of
from geosite.outputs.map_set import map_set
from geosite.outputs.result import Result
from geosite.outputs.sampling import values_at

_LETTERS = "BCDFGHJKLMPQRSTVWXZbcdfghjklmpqrstvwxz"  # no code can be read as a number, or as a missing value
_CODE_LENGTH = 4
_USUAL_SITES = 50_000


def _lattice(grid: Grid) -> pd.DataFrame:
    step = math.ceil(math.sqrt(grid.size / _USUAL_SITES))
    if step > 1:
        warn(f"Sites are every {step * grid.cell_m:g} m, one cell in {step} each way. Give your own with --sites.")
    x, y = np.meshgrid(*(axis[::step] for axis in grid.centres(grid.whole)))
    lon, lat = Sites(x.ravel(), y.ravel(), grid.crs).in_crs(LON_LAT)
    return pd.DataFrame({"lon": lon, "lat": lat})


def _listed(source: Any, crs: Any) -> pd.DataFrame:
    points = locate(read_table(source, "the sites", crs=crs), crs)
    sites = points.sites(LON_LAT)
    return pd.DataFrame({"lon": sites.x, "lat": sites.y}, points.table.row_numbers)


def _distinct(sites: pd.DataFrame) -> pd.DataFrame:
    """At the five decimals that OpenQuake keeps."""
    sites = sites.assign(lon=wrap_longitude(sites["lon"], -180)).round(5)
    if repeats := sites.index[sites.duplicated()].tolist():
        warn(f"Sites in rows {listing(repeats)} repeat another's position at five decimals, and are left out.")
    return sites.drop_duplicates()


def _amplification_text(factors: pd.DataFrame, rock_mps: float, *, synthetic: bool) -> str:
    notes = f"vs30_ref={rock_mps:g}"  # OpenQuake reads the first line's last cell as TOML
    if synthetic:
        notes += ", synthetic=true"
    empty_cells = "," * (factors.shape[1] - 1)
    return f'#{empty_cells}"{notes}"\n{csv_text(factors)}'


def openquake_files(result: Result, source: Any, crs: Any) -> dict[str, str]:
    """The text of each, by its name."""
    sites = _distinct(_lattice(grid_of(result.maps.amplification)) if source is None else _listed(source, crs))
    positions = Sites(sites["lon"].to_numpy(), sites["lat"].to_numpy(), LON_LAT)
    values = values_at(map_set(result), positions).set_axis(sites.index)
    measures = result.maps["measure"].to_numpy().tolist()
    factors = values[[f"{name}_{measure}" for name in ("amplification", "sigma") for measure in measures]].dropna()
    if not 0 < len(factors) <= len(_LETTERS) ** _CODE_LENGTH:
        raise InputError(f"{len(factors):,} sites have amplification; give 1 to 2 million that lie on the maps.")
    if source is not None and len(factors) < len(sites):
        warn(f"Sites in rows {listing(sites.index.difference(factors.index))} have no amplification, and are left out.")
    rock_mps = float(result.maps.attrs["reference_vs30_mps"])
    codes = ["".join(letters) for letters in islice(product(_LETTERS, repeat=_CODE_LENGTH), len(factors))]
    factors = factors.rename(columns=lambda name: name.removeprefix("amplification_"))
    factors.insert(0, "ampcode", codes)
    files = {
        "site_model.csv": csv_text(sites.loc[factors.index].assign(vs30=rock_mps, vs30measured=0, ampcode=codes)),
        "amplification.csv": _amplification_text(factors, rock_mps, synthetic=bool(result.record["synthetic"])),
    }
    if "vs30" in values:
        files["site_model_vs30.csv"] = csv_text(sites.assign(vs30=values["vs30"], vs30measured=0).dropna())
    return files
