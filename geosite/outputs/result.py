"""The results of a study, in memory or opened from their folder."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
import xarray as xr

from geosite.errors import InputError
from geosite.io.csv_out import read_own_csv
from geosite.io.netcdf import open_netcdf
from geosite.io.results_folder import FORMAT_VERSION, MANIFEST
from geosite.io.vectors import read_vectors
from geosite.outputs.summary import summarise


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Result:
    """`maps` is lazy. `tables` holds each CSV file by its name, and `record` the content of run.json."""

    maps: xr.Dataset
    tables: dict[str, pd.DataFrame]
    record: dict[str, Any]
    buildings: gpd.GeoDataFrame | None = None

    @property
    def validation(self) -> pd.DataFrame:
        return self.tables["validation"]

    @property
    def correlations(self) -> pd.DataFrame:
        return self.tables["correlations"]

    @property
    def warnings(self) -> list[str]:
        return self.record["warnings"]

    def __repr__(self) -> str:
        return summarise(self.record, self.tables)


def open_results(folder: str | os.PathLike[str]) -> Result:
    """Open the folder that a run wrote."""
    folder = Path(folder)
    if not (folder / MANIFEST).exists():
        remedy = f"Give {folder / 'results'}" if (folder / "results" / MANIFEST).exists() else "Run the study into it"
        raise InputError(f"{folder} does not hold whole geosite results: it has no {MANIFEST}. {remedy}.")
    try:
        record = json.loads((folder / MANIFEST).read_text("utf-8"))
        if record["format_version"] > FORMAT_VERSION:
            raise InputError(f"{folder} was written by geosite {record['geosite_version']}. Upgrade to open it.")
        tables = {Path(name).stem: read_own_csv(folder / name) for name in record["files"] if name.endswith(".csv")}
        buildings = (
            read_vectors(folder / "buildings.gpkg", "buildings.gpkg") if "buildings.gpkg" in record["files"] else None
        )
        return Result(maps=open_netcdf(folder / "study.nc"), tables=tables, record=record, buildings=buildings)
    except (OSError, KeyError, json.JSONDecodeError) as error:
        raise InputError(f"{folder} does not hold whole geosite results ({error}). Run the study into it.") from None
