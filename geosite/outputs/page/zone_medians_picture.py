"""The report's pictures of zone_medians.csv, after Bahrampouri et al. (2019), Fig. 8."""

import io

import pandas as pd
from matplotlib.figure import Figure

from geosite.grid.maps import DISTINCT_COLOURS

_LINES = {
    "gm": {"label": "motion", "color": "black", "linestyle": "-"},
    "gm_vs": {"label": "motion and profile", "color": DISTINCT_COLOURS[2], "linestyle": "--"},
    "mrd_gm": {"label": "motion and curves", "color": DISTINCT_COLOURS[5], "linestyle": ":"},
}


def zone_medians_pictures(medians: pd.DataFrame) -> dict[str, bytes]:
    """A PNG for each of the zones with the least, the middle and the greatest linear amplification."""
    spectra = medians.dropna(subset="period_s")
    peaks = spectra[spectra["varied"] == "gm_vs"].groupby("zone")["f1"].max()
    zones = peaks.sort_values().index
    shown = dict.fromkeys([zones[0], zones[len(zones) // 2], zones[-1]])
    return {str(zone): _picture(spectra[spectra["zone"] == zone]) for zone in shown}


def _picture(of_zone: pd.DataFrame) -> bytes:
    figure = Figure(figsize=(3.7, 4.4))
    figure.subplots_adjust(left=0.26, right=0.97, bottom=0.11, top=0.98, hspace=0.08)
    linear, nonlinear = figure.subplots(2, sharex=True)
    for varied, style in _LINES.items():
        rows = of_zone[of_zone["varied"] == varied]
        linear.plot(rows["period_s"], rows["linear_amplification"], **style)
        nonlinear.plot(rows["period_s"], rows["f2"], **style)
    linear.set(ylabel="Amplification of\nweak motion, exp(f1)", ylim=(0, None))
    nonlinear.set(ylabel="Change with\nstronger motion, f2", xlabel="Period (s)", xscale="log")
    nonlinear.xaxis.set_major_formatter("{x:g}")
    nonlinear.legend(title="What is varied", fontsize=8, title_fontsize=8, frameon=False)
    png = io.BytesIO()
    figure.savefig(png, format="png", dpi=150, metadata={"Software": "geosite"})
    return png.getvalue()
