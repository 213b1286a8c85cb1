"""Results in the formats of other programs."""

import os
from pathlib import Path
from typing import Any, Literal

from geosite.errors import InputError
from geosite.io.netcdf.contents import Contents
from geosite.io.netcdf.writing import write_netcdf
from geosite.io.text import as_source
from geosite.io.writing import as_path, whole_files, writing_to
from geosite.outputs.exports.openquake import openquake_files
from geosite.outputs.exports.shakemap import shakemap_grid
from geosite.outputs.result import Result, ResultSource, as_result, require_ground


def _openquake(result: Result, sites: Any, crs: Any, folder: Path) -> list[Path]:
    files = openquake_files(result, as_source(sites), crs)
    with writing_to(folder), whole_files(folder) as scratch:
        for name, text in files.items():
            (scratch / name).write_bytes(text.encode())
    return [folder / name for name in files]


def _shakemap(result: Result, sites: Any, crs: Any, folder: Path) -> list[Path]:
    if sites is not None:
        raise InputError("sites have no effect on a grid for shakemap. Leave them out.")
    grid = shakemap_grid(result)
    name = "vs30.grd"
    with writing_to(folder), whole_files(folder) as scratch:
        write_netcdf(
            scratch / name, Contents.of_dataset(grid), lambda variable, window: grid[variable].to_numpy()[window]
        )
    return [folder / name]


_TARGETS = {"openquake": _openquake, "shakemap": _shakemap}


def export(
    results: ResultSource,
    to: Literal["openquake", "shakemap"],
    *,
    out: str | os.PathLike[str] | None = None,
    sites: Any = None,
    crs: Any = None,
) -> list[Path]:
    """Write a site model for OpenQuake, or a Vs30 grid for ShakeMap.

    Parameters
    ----------
    results : Result or path
        A study's results, or their folder.
    to : {"openquake", "shakemap"}
        The program that is to read the files.
    out : path, optional
        The folder to write to. By default, one named after the program within the results folder.
    sites : path, pandas.DataFrame or geopandas.GeoDataFrame, optional
        For OpenQuake: a table with positions. By default, a lattice of up to 50,000 cells of the map.
    crs : str or pyproj.CRS, optional
        That of the sites' x and y, if they are not degrees.

    Returns
    -------
    list of pathlib.Path
        The files written. Vs30 is in m/s. For OpenQuake, like sites share an ampcode, and job_fragment.ini has the
        job's settings. For ShakeMap, gaps in the map are filled. A warning says by how much each departs from the map.

    Examples
    --------
    >>> import geosite
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=1000)
    >>> layer = {"kind": "vs30", "raster": grid + 300, "sd_ln": 0.3, "synthetic": True}
    >>> study = {"layer": [layer], "amplification": {"periods": [1.0]}}
    >>> import tempfile
    >>> [path.name for path in geosite.export(geosite.run(study), "shakemap", out=tempfile.mkdtemp())]
    ['vs30.grd']
    """
    if to not in _TARGETS:
        raise InputError(f'there is no export to "{to}". Give {" or ".join(_TARGETS)}.')
    result = as_result(results)
    require_ground(result, "an export")
    if out is None:
        if isinstance(results, Result):
            raise InputError("a Result has no folder to export into. Give one with out.")
        out = Path(results) / to
    return _TARGETS[to](result, sites, crs, as_path(out))
