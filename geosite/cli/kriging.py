"""The command that maps any quantity from points."""

import os
import shlex
import subprocess
from pathlib import Path
from typing import Annotated

import typer

import geosite
from geosite.cli.json_progress import JsonProgress, told_as_json
from geosite.cli.printing import printed_warnings, say
from geosite.errors import InputError
from geosite.io.choices import Choices, with_choices
from geosite.io.sidecars import remove_sidecars
from geosite.io.writing import nearest_folder, whole_files, writing_to

_MAPS = {"estimate": "kriged.tif", "sigma": "kriged_sigma.tif"}
_COMMAND_FILE = "kriged.txt"


def _degrees(bounds: str) -> tuple[float, float, float, float]:
    try:
        west, south, east, north = map(float, bounds.split(","))
    except ValueError:
        raise InputError(f'--bounds is "{bounds}". Give west,south,east,north in degrees.') from None
    return west, south, east, north


def _seen_from(folder: Path, file: Path) -> Path:
    """Relative where the file is inside, so that the folder can be moved."""
    whole = file.resolve()
    return whole.relative_to(folder.resolve()) if whole.is_relative_to(folder.resolve()) else whole


def _refuse_to_replace(inputs: list[Path], folder: Path) -> None:
    for file in inputs:
        if str(_seen_from(folder, file)) in (*_MAPS.values(), _COMMAND_FILE):
            raise InputError(f"{file} is an input, and would be replaced. Choose another folder with --out.")


def _command_text(points: Path, column: str, options: list[tuple[str, object]], *, log: bool) -> str:
    words = ["geosite", "krige", "--out=.", *(f"{flag}={value}" for flag, value in options if value is not None)]
    if log:
        words.append("--log")
    words += ["--", str(points), column]
    command = subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)
    return f"# Made by geosite {geosite.__version__}. To repeat it, run this in the folder of this file:\n{command}\n"


def krige(
    points: Annotated[Path, typer.Argument(help="A table with positions, or a point layer.", metavar="POINTS")],
    column: Annotated[str, typer.Argument(help="The column to map.", metavar="COLUMN")],
    out: Annotated[Path, typer.Option(help="The folder for the maps.")] = Path("kriged"),
    log: Annotated[bool, typer.Option("--log", help="Krige the logarithm of a positive, skewed quantity.")] = False,
    resolution: Annotated[
        float | None, typer.Option(help="The cell size in m. [default: about 1,000 cells across]")
    ] = None,
    bounds: Annotated[
        str | None, typer.Option(help="West,south,east,north in degrees. [default: the points, with a margin]")
    ] = None,
    trend: Annotated[
        list[Path] | None, typer.Option(help="A raster that the quantity rises or falls with; may be repeated.")
    ] = None,
    sd_column: Annotated[str | None, typer.Option(help="The column of each measurement's standard error.")] = None,
    crs: Annotated[str | None, typer.Option(help="The CRS of x and y, if they are not degrees.")] = None,
    layer: Annotated[str | None, typer.Option(help="The sheet or layer, if POINTS has several.")] = None,
    json_progress: JsonProgress = False,
) -> None:
    """Map any quantity that was measured at points.

    Writes the estimate as kriged.tif, its standard error as kriged_sigma.tif, and the command that repeats them as
    kriged.txt. With --log, they are the median and the standard deviation of its natural logarithm.
    """
    from geosite.jobs.progress import Progress

    trends = trend or []
    options: list[tuple[str, object]] = [
        ("--resolution", resolution),
        ("--bounds", bounds),
        ("--sd-column", sd_column),
        ("--crs", crs),
        ("--layer", layer),
        *(("--trend", _seen_from(out, file)) for file in trends),
    ]
    with told_as_json() if json_progress else printed_warnings():
        _refuse_to_replace([points, *trends], out)
        with writing_to(out):
            nearest_folder(out)  # refuses one that cannot be made, before the work
        progress = Progress(shown=True)
        with progress.stage("Fitting"):
            source = with_choices(points, Choices(crs=crs, layer=layer))
            if bounds is None:
                grid = geosite.make_grid(like=source, resolution_m=resolution)
            else:
                grid = geosite.make_grid(bounds=_degrees(bounds), resolution_m=resolution)
            kriged = geosite.krige(source, column, like=grid, log=log, trend=trends or None, sd_column=sd_column)
        with writing_to(out), whole_files(out) as scratch, progress.stage("Mapping", len(_MAPS)) as advance:
            for variable, name in _MAPS.items():
                geosite.write_geotiff(kriged[variable], scratch / name)
                advance()
            command = _command_text(_seen_from(out, points), column, options, log=log)
            (scratch / _COMMAND_FILE).write_text(command, "utf-8")
        with writing_to(out):
            remove_sidecars(out, _MAPS.values())
    if not json_progress:
        say(*(out / name for name in _MAPS.values()))
