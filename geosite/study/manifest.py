"""run.json: what was run, on what, and with which caveats."""

import hashlib
import os
from dataclasses import asdict
from pathlib import Path
from typing import Any

from pydantic import BaseModel
from pyproj import CRS

from geosite._version import __version__
from geosite.fusion.caveats import without_shown_skill
from geosite.geostats.variograms.models import Matern
from geosite.grid.crs import crs_code
from geosite.io.choices import choices_of
from geosite.io.results_folder import FORMAT_VERSION
from geosite.study.plan import Plan
from geosite.study.plan_in_words import assumptions, inputs_in_words, understood

_PACKAGE = Path(__file__).parents[1]
_SHAPEFILE_PARTS = (".dbf", ".prj", ".shx")


def _name(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another drive
        return path.as_posix()


def _plain(value: Any, folder: Path) -> Any:
    """Settings as JSON."""
    if isinstance(value, BaseModel):
        return {key: _plain(item, folder) for key, item in value if item is not None}
    if isinstance(value, list | tuple):
        return [_plain(item, folder) for item in value]
    if isinstance(value, dict):
        return {str(key): _plain(item, folder) for key, item in value.items()}
    if isinstance(value, Path):
        chosen = {key: _plain(choice, folder) for key, choice in choices_of(value).given().items()}
        return {"file": _name(value, folder), **chosen} if chosen else _name(value, folder)
    if isinstance(value, CRS):
        return value.to_string()
    if isinstance(value, Matern):
        return {key: number for key, number in asdict(value).items() if number is not None}
    return value if isinstance(value, str | int | float) else f"<{type(value).__name__} passed from Python>"


def _sha256(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def describe(plan: Plan, warnings: list[str]) -> dict[str, Any]:
    return {
        "title": plan.study.title,
        "synthetic": plan.synthetic,
        "understood": understood(plan),
        "inputs": inputs_in_words(plan),
        "assumptions": assumptions(plan),
        "no_shown_skill": without_shown_skill(plan.evidence),
        "warnings": warnings,
    }


def _input_hashes(files: set[Path], folder: Path) -> dict[str, str]:
    """Of the user's files. The package's own tables go with its version."""
    beside = {path.with_suffix(part) for path in files if path.suffix == ".shp" for part in _SHAPEFILE_PARTS}
    inputs = [path for path in sorted(files | beside) if path.is_file() and not path.is_relative_to(_PACKAGE)]
    return {_name(path, folder): _sha256(path) for path in inputs}


def make_manifest(plan: Plan, warnings: list[str], files: set[Path]) -> dict[str, Any]:
    folder = plan.path.parent if plan.path else Path()
    grid = plan.grid
    seeds = {name: section.seed for name, section in plan.study if hasattr(section, "seed")}
    return {
        "format_version": FORMAT_VERSION,
        "geosite_version": __version__,
        **describe(plan, warnings),
        "settings": _plain(plan.study, folder),
        "grid": {
            "crs": crs_code(grid.crs) or grid.crs.to_wkt(),
            "resolution_m": grid.cell_m,
            "bounds_m": list(grid.bounds),
            "shape": list(grid.shape),
        },
        "seeds": {"station_subsets": 0} | seeds,
        "input_sha256": _input_hashes(files, folder),
    }
