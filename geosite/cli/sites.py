"""Commands that work on single records and sites, and print CSV."""

import sys
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

import geosite
from geosite.cli.printing import printed_rows
from geosite.errors import InputError, concerning, warn
from geosite.io.choices import Choices, with_choices
from geosite.io.writing import whole_files, writing_to
from geosite.shaking.measure import Measure

Periods = Annotated[str, typer.Option(help="PGA, PGV or seconds, separated by commas.")]
Units = Annotated[str | None, typer.Option(help="The unit of a record that states none: g, m/s2 or cm/s2.")]
CurvesLayer = Annotated[str | None, typer.Option(help="The sheet of --curves, if it has several.")]

_HEADER_BYTES = 1000


def _measures(periods: str) -> list[Measure]:
    with concerning("--periods"):
        return [Measure.parse(part) for part in periods.split(",") if part.strip()]


def _on_sheet(file: Path | None, layer: str | None) -> Any:
    """A file as the library takes it, with the sheet that a flag names."""
    return None if file is None else with_choices(file, Choices(layer=layer))


def _band_hz(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(","))
    except ValueError:
        raise InputError(f'--kappa-band is "{text}". Give two frequencies in Hz, such as 10,25.') from None
    return low, high


def _place_of(file: Path, channel: "geosite.Record") -> str:
    return f"{file.name}, {channel.component}" if channel.component else file.name


def _warn_of_filter(file: Path, channel: "geosite.Record", measures: list[Measure]) -> None:
    usable_period_s = channel.usable_period_s
    if usable_period_s is not None and any(measure.period_s > usable_period_s for measure in measures):
        warn(f"{file.name}: PSA beyond {usable_period_s:.3g} s is cut by the record's filter.")


def _warn_of_drift(file: Path, channel: "geosite.Record") -> None:
    final_speed_cmps = abs(channel.velocity_cmps[-1])
    if final_speed_cmps > 0.5 * channel.pgv_cmps:
        warn(f"{_place_of(file, channel)}: the velocity drifts, so PGV is unreliable. Filter the record.")


def _measurements(file: Path, channel: "geosite.Record", measures: list[Measure]) -> dict[str, Any]:
    """One channel's row. PGA and PGV are in it whatever the measures."""
    row = {
        "file": str(file),
        "component": channel.component,
        "dt_s": channel.dt_s,
        "npts": channel.acceleration_g.size,
        "pga_g": channel.pga_g,
        "pgv_cmps": channel.pgv_cmps,
        "arias_mps": channel.arias_mps,
        "duration_5_95_s": channel.duration_s(),
        "usable_period_s": channel.usable_period_s,
    }
    periods_s = [measure.period_s for measure in measures if measure.kind == "SA"]
    for period_s, psa_g in zip(periods_s, channel.psa_g(periods_s), strict=True):
        row[f"psa_{period_s:g}_g"] = psa_g
    return row


def _sensor(channel: "geosite.Record") -> str:
    """Where the header places the sensor, such as "borehole" or "building: floor 42"."""
    return ": ".join(part for part in (channel.housing, channel.location) if part)


def record(
    files: Annotated[
        list[Path],
        typer.Argument(
            help="AT2, ESM, SMC, K-NET, CESMD, COSMOS, GeoNet, AFAD, SAC, miniSEED or CSV.", metavar="FILE..."
        ),
    ],
    periods: Annotated[str, typer.Option(help="Seconds for 5 %-damped PSA, separated by commas.")] = "0.2,1",
    units: Units = None,
    kappa_band: Annotated[str | None, typer.Option(help="Fit kappa over this band, such as 10,25 (Hz).")] = None,
    layer: Annotated[str | None, typer.Option(help="The sheet, in workbooks that have several.")] = None,
) -> None:
    """Measure strong-motion records.

    Prints CSV with a row for each channel: its peaks, Arias intensity, duration, and spectral acceleration (PSA).
    """
    measures = _measures(periods)
    with printed_rows() as rows:
        for file in files:
            for channel in geosite.read_records(file, units=units, layer=layer):
                row = _measurements(file, channel, measures)
                _warn_of_filter(file, channel, measures)
                _warn_of_drift(file, channel)
                if kappa_band is not None:
                    with concerning(file.name):
                        row["kappa_s"] = geosite.record_kappa_s(channel, _band_hz(kappa_band))
                row["sensor"] = _sensor(channel)
                if channel.problem:
                    warn(f"{_place_of(file, channel)}: its header flags it for {channel.problem}.")
                rows.append(row)


def adjust(
    source: Annotated[float, typer.Option("--from", help="The first rock's Vs30 in m/s: 180 to 1300, 2000 or 3000.")],
    target: Annotated[float, typer.Option("--to", help="The other rock's Vs30, likewise.")],
    kappa: Annotated[float | None, typer.Option(help="Kappa of the 760 m/s site, in s.")] = None,
    magnitude: Annotated[float | None, typer.Option(help="The earthquake's magnitude, from 2 to 8.")] = None,
    distance: Annotated[float | None, typer.Option(help="The distance to the rupture, from 2 to 1200 km.")] = None,
    periods: Periods = "PGA,PGV,0.1,0.2,0.5,1,2",
    fourier: Annotated[bool, typer.Option("--fourier", help="Factors of the Fourier spectrum at 1/period.")] = False,
) -> None:
    """Convert motion from one reference rock to another.

    Prints the factor at each period as CSV. It holds in central and eastern North America (Boore & Campbell 2017).
    """
    measures = _measures(periods)
    with printed_rows() as rows:
        factors = geosite.adjust(
            [measure.as_period for measure in measures],
            from_vs30_mps=source,
            to_vs30_mps=target,
            kappa_s=kappa,
            magnitude=magnitude,
            distance_km=distance,
            fourier=fourier,
        )
        for measure, factor in zip(measures, factors, strict=True):
            name = f"FAS({measure.period_s})" if fourier else str(measure)
            rows.append({"measure": name, "factor": factor})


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

    measures = _measures(periods)
    if not measures or any(measure.kind == "PGV" for measure in measures):
        raise InputError("--periods: give PGA or seconds, such as 0.1,0.5,1.")
    if surface is not None:
        _check_surface_file(surface, [profile, record, curves], rvt=rvt)
    with printed_rows() as rows:
        motion = _horizontal(record, component, units, record_layer)
        warn_unless_input_motion(motion, within=within, remedy="Add --within.")
        motion = replace(motion, housing="", problem="")  # or the library would warn again, in Python's terms
        motion = _labelled_as_its_file(motion, record)
        _warn_of_filter(record, motion, measures)
        response = geosite.respond(
            _on_sheet(profile, layer),
            spectrum_of(motion) if rvt else motion,
            curves=_on_sheet(curves, curves_layer),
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
            _on_sheet(pairs, layer),
            _on_sheet(profile, profile_layer),
            water_table_m=water_table,
            depths_m=depth or None,
            curves=_on_sheet(curves, curves_layer),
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
