"""The command `respond`, which puts a record through a soil profile."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

import geosite
from geosite.cli.options import CurvesLayer, Units, measures_of, on_sheet
from geosite.cli.printing import printed_rows
from geosite.cli.record import warn_of_filter
from geosite.errors import InputError
from geosite.io.writing import writing_to

_HEADER_BYTES = 1000


def _horizontal(file: Path, component: str | None, units: str | None, layer: str | None) -> "geosite.Record":
    """The file's one horizontal channel, or the one that is named."""
    channels = geosite.read_records(file, units=units, layer=layer)
    if component is None:
        chosen = [channel for channel in channels if not channel.vertical]
    else:
        chosen = [channel for channel in channels if channel.component.casefold() == component.casefold()]
        if not chosen and component.isdecimal():  # the sensors of an array share their channels' names
            chosen = [channel for number, channel in enumerate(channels, 1) if number == int(component)]
    candidates = chosen if chosen else channels
    if all(channel.vertical for channel in candidates):
        raise InputError(f"{file.name}: that motion is vertical. Give a horizontal one.")
    if len(chosen) != 1:
        names = ", ".join(f'"{channel.component}"' for channel in channels)
        remedy = "Name one horizontal with --component."
        if len({channel.component for channel in channels}) < len(channels):
            remedy = "Give one horizontal's number, counted from 1, with --component."
        raise InputError(f"{file.name} holds the channels {names}. {remedy}")
    return chosen[0]


def _check_surface_file(surface: Path, inputs: list[Path | None], *, rvt: bool) -> None:
    from geosite.soil.analysis.surface_file import surface_path

    if rvt:
        raise InputError("--surface needs a time series, and random vibration theory gives only peaks. Remove --rvt.")
    with writing_to(surface_path(surface)):
        if surface.exists() and any(file.exists() and surface.samefile(file) for file in inputs if file is not None):
            raise InputError(f"--surface would replace {surface.name}, which is an input. Choose another name.")


def _labelled_as_its_file(motion: "geosite.Record", file: Path) -> "geosite.Record":
    """A file may say that it is synthetic in its name, or in a line of its header that no reader keeps."""
    from geosite.soil.analysis.surface_file import says_synthetic

    with file.open("rb") as opened:
        header = opened.read(_HEADER_BYTES).decode("latin-1")
    if says_synthetic(file.name) or says_synthetic(header):
        return replace(motion, event="synthetic")
    return motion


def respond(
    profile: Annotated[
        Path, typer.Argument(help="Layers from the top; the last row is the half-space.", metavar="PROFILE")
    ],
    record: Annotated[Path, typer.Argument(help="The motion at the top of the half-space.", metavar="RECORD")],
    periods: Annotated[
        str, typer.Option(help="Seconds, separated by commas; PGA is printed as 0.")
    ] = "PGA,0.1,0.2,0.5,1,2",
    component: Annotated[str | None, typer.Option(help="Which channel, if the record has several.")] = None,
    units: Units = None,
    curves: Annotated[Path | None, typer.Option(help="A table of curves that the profile names.")] = None,
    water_table: Annotated[float | None, typer.Option(help="The water table's depth in m. [default: dry]")] = None,
    within: Annotated[bool, typer.Option("--within", help="The record is from a borehole, not an outcrop.")] = False,
    rvt: Annotated[bool, typer.Option("--rvt", help="Use random vibration theory on the record's spectrum.")] = False,
    max_frequency: Annotated[float, typer.Option(help="Sublayers resolve this, in Hz; 0 keeps the layers.")] = 25.0,
    damping_cap: Annotated[float, typer.Option(help="The most damping that a layer takes, as a fraction.")] = 0.15,
    layer: Annotated[str | None, typer.Option(help="The sheet of PROFILE, if it has several.")] = None,
    curves_layer: CurvesLayer = None,
    record_layer: Annotated[str | None, typer.Option(help="The sheet of RECORD, if it has several.")] = None,
    frequency_dependent: Annotated[
        bool, typer.Option("--frequency-dependent", help="Modulus and damping by frequency (Kausel & Assimaki 2002).")
    ] = False,
    surface: Annotated[Path | None, typer.Option(help="Write the surface record to this CSV or AT2 file.")] = None,
) -> None:
    """Find how a soil profile amplifies a record.

    Prints the spectral acceleration at the surface over that of the record, as CSV. The analysis is equivalent-linear.
    """
    from geosite.shaking.records.free_field import warn_unless_input_motion
    from geosite.soil.analysis.excitation import spectrum_of

    measures = measures_of(periods)
    if not measures or any(measure.kind == "PGV" for measure in measures):
        raise InputError("--periods: give PGA or seconds, such as 0.1,0.5,1.")
    if surface is not None:
        _check_surface_file(surface, [profile, record, curves], rvt=rvt)
    with printed_rows() as rows:
        motion = _horizontal(record, component, units, record_layer)
        warn_unless_input_motion(motion, within=within, remedy="Add --within.")
        motion = replace(motion, housing="", problem="")  # or the library would warn again, in Python's terms
        motion = _labelled_as_its_file(motion, record)
        warn_of_filter(record, motion, measures)
        response = geosite.respond(
            on_sheet(profile, layer),
            spectrum_of(motion) if rvt else motion,
            curves=on_sheet(curves, curves_layer),
            input_motion="within" if within else "outcrop",
            water_table_m=water_table,
            max_frequency_hz=max_frequency,
            damping_cap=damping_cap,
            frequency_dependent=frequency_dependent,
        )
        factors = response.amplification([measure.as_period for measure in measures])
        for measure, factor in zip(measures, factors, strict=True):
            rows.append({"period_s": measure.period_s, "amplification": factor})
        if surface is not None:
            response.write_surface(surface)
    print(response, file=sys.stderr)
