"""A site model, an amplification table and their job settings for OpenQuake."""

import math
from typing import Any

import numpy as np
import pandas as pd

from geosite.errors import InputError, listing, warn
from geosite.grid.crs import LON_LAT, wrap_longitude
from geosite.grid.grid import Grid
from geosite.grid.sites import Sites
from geosite.io.tables.csv_out import csv_text
from geosite.io.tables.points import locate
from geosite.io.tables.reading import read_table
from geosite.library.like import grid_of
from geosite.outputs.exports.ampcodes import MOST_CODES, share_ampcodes
from geosite.outputs.map_set import map_set
from geosite.outputs.result import Result
from geosite.outputs.sampling import values_at

_USUAL_SITES = 50_000
# What common ground-motion models ask of a site besides Vs30, each with OpenQuake's value for "not known".
_UNKNOWN_PARAMETERS = {"z1pt0": -999, "z2pt5": -999, "region": 0}
_JOB_FRAGMENT = """\
# Add this section to your job.ini, in place of its own sites and site parameters, with these files beside it.
# {sharing}
# The table has {measures}. Ask for no other measure.
[geosite]
site_model_file = site_model.csv
amplification_csv = amplification.csv
amplification_method = convolution

# Each site has the rock's Vs30, {rock_mps:g} m/s. Most models declare no reference velocity, and OpenQuake refuses
# them unless this check is off. See for yourself that yours hold on that rock.
vs30_tolerance = -1

# The levels of the hazard curves on soil, in g. Remove this line for a scenario or an event-based job.
# A classical job takes only PGA and SA, with the same levels on rock for each; let those reach beyond these.
soil_intensities = 0.005 0.01 0.02 0.03 0.05 0.07 0.1 0.15 0.2 0.3 0.4 0.5 0.7 1.0 1.5 2.0 3.0

# z1pt0 and z2pt5 are -999, for which each model infers the depth from Vs30. That holds in OpenQuake 3.26;
# if yours is older, see that it does, or fill in the depths.
# The column region is 0, for which ESHM20 uses its default attenuation. Put in your sites' own region, 1 to 5.
# It is not job.ini's key region, which is a polygon. Subduction models may need a column backarc or xvf as well.
"""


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
    if not 0 < len(factors) <= MOST_CODES:
        raise InputError(f"{len(factors):,} sites have amplification; give 1 to 2 million that lie on the maps.")
    if source is not None and len(factors) < len(sites):
        warn(f"Sites in rows {listing(sites.index.difference(factors.index))} have no amplification, and are left out.")
    rock_mps = float(result.maps.attrs["reference_vs30_mps"])
    factors = factors.rename(columns=lambda name: name.removeprefix("amplification_"))
    codes = share_ampcodes(factors[measures], factors.drop(columns=measures))
    if codes.factor_error or codes.sigma_error:
        warn(codes.summary)
    on_rock = sites.loc[factors.index].assign(vs30=rock_mps, vs30measured=0, ampcode=codes.of_sites)
    files = {
        "site_model.csv": csv_text(on_rock.assign(**_UNKNOWN_PARAMETERS)),
        "amplification.csv": _amplification_text(codes.table, rock_mps, synthetic=bool(result.record["synthetic"])),
    }
    if "vs30" in values:
        on_soil = sites.assign(vs30=values["vs30"], vs30measured=0).dropna()
        files["site_model_vs30.csv"] = csv_text(on_soil.assign(**_UNKNOWN_PARAMETERS))
    job = _JOB_FRAGMENT.format(sharing=codes.summary, measures=", ".join(measures), rock_mps=rock_mps)
    return files | {"job_fragment.ini": job}
