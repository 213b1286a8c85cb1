"""Commands that start a study, or work on its results."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import geosite
from geosite.cli.printing import printed_rows, printed_warnings
from geosite.errors import GeositeError, InputError, OutputError, listing

Results = Annotated[Path, typer.Argument(help="The folder that a run wrote.", metavar="RESULTS")]
Crs = Annotated[str | None, typer.Option(help="Of x and y, if they are not degrees.")]


class Target(StrEnum):
    openquake = "openquake"
    shakemap = "shakemap"


class Paper(StrEnum):
    png = "png"
    pdf = "pdf"


@contextmanager
def _writing(place: Path) -> Iterator[None]:
    try:
        with printed_warnings():
            yield
    except GeositeError:
        raise
    except OSError as error:
        raise OutputError(f"cannot write to {place}: {error.strerror}. Choose another folder.") from None


def init(folder: Annotated[Path, typer.Argument(help="Holds your files.", metavar="FOLDER")] = Path()) -> None:
    """Write a study.toml for the files in a folder."""
    from geosite.study.starting import write_study

    with _writing(folder):
        path = write_study(folder)
    print(f"{path.read_text('utf-8')}\nThis is {path}. Edit it, then use: geosite check {path}")


def sample(
    results: Results,
    points: Annotated[Path, typer.Argument(help="A table with positions, or a point layer.", metavar="POINTS")],
    crs: Crs = None,
) -> None:
    """Print the maps' values at sites."""
    from geosite.outputs import sampling

    result = geosite.open_results(results)
    with printed_rows(result) as rows:
        rows += sampling.sample(results, points, crs).to_dict("records")


def suggest(
    results: Results,
    count: Annotated[int, typer.Option(min=1, max=200, help="How many places.")] = 10,
    range_km: Annotated[float | None, typer.Option(help="How far ground stays alike. [default: as fitted]")] = None,
) -> None:
    """Print where more measurements would cut the map's variance most."""
    from geosite.outputs import suggesting

    result = geosite.open_results(results)
    with printed_rows(result) as rows:
        rows += suggesting.suggest(result, count, range_km).to_dict("records")


def plot(
    results: Results,
    maps: Annotated[
        list[str] | None, typer.Option("--map", help="Such as sigma; may be repeated. [default: all]")
    ] = None,
    paper: Annotated[Paper, typer.Option("--format")] = Paper.png,
    out: Annotated[Path | None, typer.Option(help="A folder. [default: RESULTS/plots]")] = None,
) -> None:
    """Draw the maps, a file a band."""
    from geosite.outputs.bands import MAIN_MAPS, main_maps
    from geosite.outputs.plots import map_figure
    from geosite.study.products import file_stem

    title, found, out = geosite.open_results(results).maps.attrs["title"], main_maps(results), out or results / "plots"
    if unknown := sorted(set(maps or ()) - set(found)):
        raise InputError(f"{results} has no map {listing(unknown)}. Choose from {', '.join(found)}.")
    with _writing(out):
        out.mkdir(parents=True, exist_ok=True)
        for name in maps or found:
            for sheet in found[name]:
                band = "" if sheet.name == name else sheet.name
                path = out / f"{file_stem(f'{name} {band}')}.{paper}"
                map_figure(sheet, title, f"{MAIN_MAPS[name]} {band}").savefig(path, bbox_inches="tight")
                print(path)


def export(
    results: Results,
    to: Annotated[Target, typer.Option(help="The program that is to read it.")],
    sites: Annotated[Path | None, typer.Option(help="For openquake: a table of sites. [default: a lattice]")] = None,
    crs: Crs = None,
    out: Annotated[Path | None, typer.Option(help="A folder. [default: RESULTS/openquake or /shakemap]")] = None,
) -> None:
    """Write a site model for OpenQuake, or a Vs30 grid for ShakeMap."""
    from geosite.outputs.exporting import openquake_files, shakemap_grid

    result, out = geosite.open_results(results), out or results / to
    if to is Target.shakemap and sites is not None:
        raise InputError("--sites has no effect on a grid for shakemap. Leave it out.")
    with _writing(out):
        if to is Target.shakemap:
            grid = shakemap_grid(results, result)
            out.mkdir(parents=True, exist_ok=True)
            grid.to_netcdf(out / "vs30.grd", engine="netcdf4", encoding={axis: {"_FillValue": None} for axis in "xy"})
            print(out / "vs30.grd")
            return
        for name, content in openquake_files(results, result, sites, crs).items():
            out.mkdir(parents=True, exist_ok=True)
            (out / name).write_bytes(content)
            print(out / name)
