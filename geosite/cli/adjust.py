"""The command `adjust`, which converts motion between reference rocks."""

from typing import Annotated

import typer

import geosite
from geosite.cli.options import measures_of
from geosite.cli.printing import printed_rows

Periods = Annotated[str, typer.Option(help="PGA, PGV or seconds, separated by commas.")]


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
    measures = measures_of(periods)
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
