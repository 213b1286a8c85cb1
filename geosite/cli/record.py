"""The command `record`, which measures strong-motion records."""

from pathlib import Path
from typing import Annotated, Any

import typer

import geosite
from geosite.cli.options import Units, measures_of
from geosite.cli.printing import printed_rows
from geosite.errors import InputError, concerning, warn
from geosite.shaking.measure import Measure


def _band_hz(text: str) -> tuple[float, float]:
    try:
        low, high = map(float, text.split(","))
    except ValueError:
        raise InputError(f'--kappa-band is "{text}". Give two frequencies in Hz, such as 10,25.') from None
    return low, high


def _place_of(file: Path, channel: "geosite.Record") -> str:
    return f"{file.name}, {channel.component}" if channel.component else file.name


def warn_of_filter(file: Path, channel: "geosite.Record", measures: list[Measure]) -> None:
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
    measures = measures_of(periods)
    with printed_rows() as rows:
        for file in files:
            for channel in geosite.read_records(file, units=units, layer=layer):
                row = _measurements(file, channel, measures)
                warn_of_filter(file, channel, measures)
                _warn_of_drift(file, channel)
                if kappa_band is not None:
                    with concerning(file.name):
                        row["kappa_s"] = geosite.record_kappa_s(channel, _band_hz(kappa_band))
                row["sensor"] = _sensor(channel)
                if channel.problem:
                    warn(f"{_place_of(file, channel)}: its header flags it for {channel.problem}.")
                rows.append(row)
