"""The command `directivity`, which compares the loads across and along a fault."""

from pathlib import Path
from typing import Annotated

import typer

import geosite
from geosite.cli.options import CurvesLayer, on_sheet
from geosite.cli.printing import printed_rows
from geosite.errors import InputError
from geosite.io.writing import whole_files, writing_to


def directivity(
    pairs: Annotated[Path, typer.Argument(help="A table of record files and strikes.", metavar="PAIRS")],
    profile: Annotated[
        Path | None, typer.Option(help="A soil profile, as for respond. [default: 30 m of sand]")
    ] = None,
    water_table: Annotated[float | None, typer.Option(help="The water table's depth in m. [default: 3.6]")] = None,
    depth: Annotated[
        list[float] | None, typer.Option(help="A depth in m; may be repeated. [default: where the stress is 1 atm]")
    ] = None,
    curves: Annotated[Path | None, typer.Option(help="A table of curves that the profile names.")] = None,
    select: Annotated[bool, typer.Option(help="Keep only pairs with a pulse and PGA under 0.5 g.")] = True,
    more: Annotated[bool, typer.Option("--more", help="Add PGA, Palmgren-Miner cycles and the MSFs.")] = False,
    plot: Annotated[Path | None, typer.Option(help="Draw the comparison in this PNG, PDF or SVG file.")] = None,
    layer: Annotated[str | None, typer.Option(help="The sheet of PAIRS, if it has several.")] = None,
    profile_layer: Annotated[str | None, typer.Option(help="The sheet of --profile, if it has several.")] = None,
    curves_layer: CurvesLayer = None,
) -> None:
    """Compare the load on sand across and along a fault.

    Prints CSV with the load that each pair's strike-normal and strike-parallel motions put on liquefiable sand.
    """
    from geosite.hazards.liquefaction.directivity.comparison import MAIN_COLUMNS

    if plot is not None and plot.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"--plot is {plot.name}. End it with .png, .pdf or .svg.")
    with printed_rows() as rows:
        table = geosite.directivity(
            on_sheet(pairs, layer),
            on_sheet(profile, profile_layer),
            water_table_m=water_table,
            depths_m=depth or None,
            curves=on_sheet(curves, curves_layer),
            select=select,
        )
        if more:
            columns = list(table.columns)
        elif depth:
            columns = [*MAIN_COLUMNS, "depth_m"]
        else:
            columns = MAIN_COLUMNS
        rows += table[columns].to_dict("records")
    if plot is not None:
        figure = geosite.plot_directivity(table)
        with writing_to(plot), whole_files(plot.parent) as scratch:
            figure.savefig(scratch / plot.name)
