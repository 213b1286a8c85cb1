"""Figures like Green & Lee's 2 to 5."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geosite.grid.maps import DISTINCT_COLOURS
from geosite.hazards.liquefaction.cycles import published_msfs


def _against_each_other(axes: Axes, table: pd.DataFrame, quantity: str, title: str) -> None:
    parallel, normal = table[f"{quantity}_parallel"], table[f"{quantity}_normal"]
    limits = (0, 1.1 * max(parallel.max(), normal.max()))
    axes.plot(limits, limits, color="grey", linewidth=1)
    axes.plot(parallel, normal, "o", color=DISTINCT_COLOURS[2])
    axes.set(xlim=limits, ylim=limits, xlabel="strike-parallel", ylabel="strike-normal")
    axes.set_title(f"{title}: median ratio {(normal / parallel).median():.2f}")


def _against_magnitude(axes: Axes, table: pd.DataFrame, quantity: str, title: str) -> None:
    for name, marker, colour in (("normal", "o", DISTINCT_COLOURS[5]), ("parallel", "^", DISTINCT_COLOURS[2])):
        axes.plot(table["magnitude"], table[f"{quantity}_{name}"], marker, color=colour, label=f"strike-{name}")
    axes.set(xlabel="magnitude" if table["magnitude"].notna().any() else "the table gives no magnitudes", title=title)
    axes.legend()


def plot_directivity(table: pd.DataFrame) -> Figure:
    """From the table of `geosite.directivity`, at its first depth."""
    table = table[table["depth_m"] == table["depth_m"].iloc[0]]
    figure = Figure(figsize=(13, 8.5), layout="constrained")
    figure.suptitle(f"Directivity at a depth of {table['depth_m'].iloc[0]:.1f} m (preliminary)")
    (csr, pga, csr75), (cycles, miner, msf) = figure.subplots(2, 3)
    _against_each_other(csr, table, "csr", "CSR")
    _against_each_other(pga, table, "pga", "Input PGA (g)")
    _against_each_other(csr75, table, "csr75", "CSR at M 7.5")
    _against_magnitude(cycles, table, "cycles", "Equivalent cycles, Richart-Newmark")
    _against_magnitude(miner, table, "miner_cycles", "Equivalent cycles, Palmgren-Miner")
    published = published_msfs(magnitude := np.linspace(5.5, 8.5, 31))
    msf.fill_between(magnitude, published["youd_low"], published["youd_high"], color="0.85", label="Youd et al. (2001)")
    msf.plot(magnitude, published["seed_idriss"], "k-", label="Seed & Idriss (1982)")
    msf.plot(magnitude, published["cetin"], "k--", label="Cetin et al. (2004)")
    _against_magnitude(msf, table, "msf", "Magnitude scaling factor")
    return figure
