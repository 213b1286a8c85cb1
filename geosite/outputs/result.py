"""The results of a study, in memory or opened from their folder."""

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from geosite.errors import InputError
from geosite.grid.maps import Map
from geosite.io.netcdf.stored_maps import open_netcdf
from geosite.io.tables.csv_out import read_own_csv
from geosite.io.vectors.reading import read_vectors
from geosite.outputs.context import MapContext, read_context
from geosite.outputs.stored_record import reading_results
from geosite.outputs.summary import summarise

if TYPE_CHECKING:
    import xarray as xr

FEATURES = ("buildings", "severe_damage_zones")  # each is a GeoPackage, and an attribute of Result
PICTURE_SIDE = 400  # cells across a map in a notebook


class _MapsField:
    """A field that holds a Dataset, or a function that makes it when it is first used."""

    def __get__(self, result: "Result | None", owner: type) -> "xr.Dataset":
        if result is None:
            raise AttributeError("maps")  # by this, a dataclass knows that the field has no default
        fields = vars(result)
        if callable(maps := fields["maps"]):
            fields["maps"] = maps()
        return fields["maps"]

    def __set__(self, result: "Result", maps: "xr.Dataset | Callable[[], xr.Dataset]") -> None:
        vars(result)["maps"] = maps


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result:
    """What a study found. Printed, it gives the closing summary; in a notebook it also shows its maps.

    Parameters
    ----------
    maps : xarray.Dataset
        Every map, lazy and with its CRS. Amplification is a factor, Vs30 is in m/s, shaking is in g (PGV in cm/s), and
        each sigma is of a natural logarithm.
    tables : dict of pandas.DataFrame
        Each CSV file of the results, by its name without the ending.
    record : dict
        The content of run.json: settings, grid, assumptions and warnings.
    buildings : geopandas.GeoDataFrame, optional
        Every footprint with its damage, if the study has `[damage]`.
    severe_damage_zones : geopandas.GeoDataFrame, optional
        With `[damage]`, the neighbourhoods by the share of their buildings that is expected to reach extensive damage.

    Examples
    --------
    >>> import geosite
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=1000)
    >>> layer = {"kind": "vs30", "raster": grid + 300, "sd_ln": 0.3, "synthetic": True}
    >>> study = {"layer": [layer], "amplification": {"periods": [1.0]}}
    >>> geosite.run(study).maps.amplification.dims
    ('measure', 'y', 'x')
    """

    maps: _MapsField = _MapsField()
    tables: dict[str, pd.DataFrame]
    record: dict[str, Any]
    buildings: gpd.GeoDataFrame | None = None
    severe_damage_zones: gpd.GeoDataFrame | None = None
    _coarse_maps: "xr.Dataset | None" = None  # spares a notebook the work of a whole large map
    _context: MapContext | Callable[[], MapContext] = MapContext  # a lazy run shades its relief only when asked

    @property
    def validation(self) -> pd.DataFrame:
        """The error and mean z² at stations left out, in ln units, by measure and layer."""
        return self.tables["validation"]

    @property
    def correlations(self) -> pd.DataFrame:
        """Each layer's regression on the observed amplification, by measure."""
        return self.tables["correlations"]

    @property
    def warnings(self) -> list[str]:
        """All that was left out, assumed or extrapolated."""
        return self.record["warnings"]

    def __repr__(self) -> str:
        return summarise(self.record, self.tables)

    def _repr_html_(self) -> str:
        """The first band of the first map of each topic, above the summary."""
        from geosite.outputs.array_bands import bands_of_array
        from geosite.outputs.catalogue import study_maps
        from geosite.outputs.report import notebook_view

        maps = self.maps if self._coarse_maps is None else self._coarse_maps
        leading: dict[str, Map] = {}
        for each in sorted(study_maps(maps, self.record["synthetic"]), key=lambda each: not each.leads):
            leading.setdefault(each.topic, each)
        bands = [bands_of_array(each, maps[each.name], PICTURE_SIDE)[0] for each in leading.values()]
        return notebook_view(self.record, bands, repr(self))


ResultSource = Result | str | os.PathLike[str]


def open_results(folder: str | os.PathLike[str]) -> Result:
    """Open the folder that a run wrote, with this or any earlier release.

    Parameters
    ----------
    folder : path
        The results folder, which holds run.json.

    Returns
    -------
    Result
        It holds no file open. Its maps are read as they are used, and stay those of this run: if study.nc is over
        64 MB and a later run replaces it, they raise an InputError.

    Examples
    --------
    >>> import geosite
    >>> grid = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=1000)
    >>> layer = {"kind": "vs30", "raster": grid + 300, "sd_ln": 0.3, "synthetic": True}
    >>> study = {"layer": [layer], "amplification": {"periods": [1.0]}}
    >>> import tempfile
    >>> folder = tempfile.mkdtemp()
    >>> _ = geosite.run(study, out=folder)
    >>> round(float(geosite.open_results(folder).maps.vs30.max()))
    300
    """
    if not isinstance(folder, str | os.PathLike):
        raise InputError(f"a {type(folder).__name__} is not a study's results. Give the folder that a run wrote.")
    with reading_results(Path(folder)) as manifest:
        return _read_folder(Path(folder), manifest)


def _read_table(path: Path) -> pd.DataFrame:
    try:
        return read_own_csv(path)
    except ValueError:
        raise InputError(f"{path} is not the table that the run wrote. Put it back, or run the study again.") from None


def _read_folder(folder: Path, manifest: dict[str, Any]) -> Result:
    files = manifest["files"]
    tables = {Path(name).stem: _read_table(folder / name) for name in files if name.endswith(".csv")}
    stored = [folder / f"{name}.gpkg" for name in FEATURES if f"{name}.gpkg" in files]
    features = {path.stem: read_vectors(path, path.name) for path in stored}
    maps = open_netcdf(folder / "study.nc")
    return Result(maps=maps, tables=tables, record=manifest, _context=read_context(folder, files), **features)


def require_ground(result: Result, purpose: str) -> None:
    if "amplification" not in result.maps:
        raise InputError(f"{purpose} needs maps of the ground, and this study has no layer. Add one, and run it again.")


def context_of(result: Result) -> MapContext:
    return result._context if isinstance(result._context, MapContext) else result._context()


def as_result(results: ResultSource) -> Result:
    return results if isinstance(results, Result) else open_results(results)
