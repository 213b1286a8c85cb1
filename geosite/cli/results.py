"""Commands that start a study, or work on its results."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

import geosite
from geosite.cli.printing import print_table, printed_warnings, say

Results = Annotated[Path, typer.Argument(help="The folder that a run wrote.", metavar="RESULTS")]
Crs = Annotated[str | None, typer.Option(help="Of x and y, if they are not degrees.")]


class Target(StrEnum):
    openquake = "openquake"
    shakemap = "shakemap"


class Paper(StrEnum):
    png = "png"
    pdf = "pdf"


def init(folder: Annotated[Path, typer.Argument(help="Holds your files.", metavar="FOLDER")] = Path()) -> None:
    """Write a study.toml for the files in a folder."""
    with printed_warnings():
        path = geosite.init(folder)
    say(f"{path.read_text('utf-8')}\nThis is {path}. Edit it, then use: geosite check {path}")


def sample(
    results: Results,
    points: Annotated[Path, typer.Argument(help="A table with positions, or a point layer.", metavar="POINTS")],
    crs: Crs = None,
    layer: Annotated[str | None, typer.Option(help="The sheet or layer, if POINTS has several.")] = None,
) -> None:
    """Print the maps' values at sites."""
    with printed_warnings():
        table = geosite.sample(results, points, crs=crs, layer=layer)
        print_table(table, exact=table.attrs["given_columns"])


def suggest(
    results: Results,
    count: Annotated[int, typer.Option(min=1, max=200, help="How many places.")] = 10,
    range_km: Annotated[float | None, typer.Option(help="How far ground stays alike. [default: as fitted]")] = None,
) -> None:
    """Print where more measurements would cut the map's variance most."""
    with printed_warnings():
        print_table(geosite.suggest(results, count, range_km=range_km))


def plot(
    results: Results,
    maps: Annotated[
        list[str] | None, typer.Option("--map", help="Such as sigma; may be repeated. [default: all]")
    ] = None,
    paper: Annotated[Paper, typer.Option("--format")] = Paper.png,
    out: Annotated[Path | None, typer.Option(help="A folder. [default: RESULTS/plots]")] = None,
) -> None:
    """Draw the maps, with a file for each band."""
    folder = out or (results if results.is_dir() else results.parent) / "plots"
    with printed_warnings():
        for name in geosite.plot(results, maps, out=folder, format=paper.value):
            say(folder / f"{name}.{paper}")


def export(
    results: Results,
    to: Annotated[Target, typer.Option(help="The program that is to read it.")],
    sites: Annotated[Path | None, typer.Option(help="For openquake: a table of sites. [default: a lattice]")] = None,
    crs: Crs = None,
    out: Annotated[Path | None, typer.Option(help="A folder. [default: RESULTS/openquake or /shakemap]")] = None,
) -> None:
    """Write a site model for OpenQuake, or a Vs30 grid for ShakeMap."""
    with printed_warnings():
        say(*geosite.export(results, to.value, out=out, sites=sites, crs=crs))
