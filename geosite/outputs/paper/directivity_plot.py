"""The plot of a directivity table, after Green & Lee, Figs. 2 to 5."""

import math
from numbers import Real

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from geosite.errors import InputError, listing
from geosite.grid.maps import DISTINCT_COLOURS
from geosite.hazards.liquefaction.procedure.cycles import published_msfs

_QUANTITIES = ("csr", "pga", "csr75", "cycles", "miner_cycles", "msf")
_COLUMNS = ["depth_m", "magnitude", *(f"{name}_{side}" for name in _QUANTITIES for side in ("normal", "parallel"))]


def _check(table: object) -> None:
    remedy = "Give the table that geosite.directivity returns."
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"the table is of type {type(table).__name__}, not a DataFrame. {remedy}")
    if lacking := [column for column in _COLUMNS if column not in table]:
        raise InputError(f"the table has no column {listing(lacking, 3)}. {remedy}")
    if table.empty:
        raise InputError(f"the table has no rows. {remedy}")
    for column in _COLUMNS:
        values = table[column].dropna() if column == "magnitude" else table[column]  # magnitudes are optional
        if not all(isinstance(value, Real) and math.isfinite(value) for value in values):
            raise InputError(f"the table's {column} is not a number in every row. {remedy}")


def _against_each_other(axes: Axes, table: pd.DataFrame, quantity: str, title: str) -> None:
    parallel = table[f"{quantity}_parallel"]
    normal = table[f"{quantity}_normal"]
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
    """Plot the loads of strike-normal and strike-parallel motions, as Green & Lee do.

    The upper three panels set the two motions against each other: cyclic stress ratio (CSR), PGA, and CSR at M 7.5.
    The lower three show equivalent cycles and scaling factors against magnitude, for the pairs that have one.

    Parameters
    ----------
    table : pandas.DataFrame
        What `directivity` returns. If it has several depths, the first is plotted.

    Returns
    -------
    matplotlib.figure.Figure
        The figure, which its ``savefig`` method writes to a file.

    Raises
    ------
    InputError
        If the table is empty, or lacks the columns or numbers that `directivity` gives.

    Examples
    --------
    >>> import geosite
    >>> import tempfile
    >>> import pandas as pd
    >>> north = geosite.simulate_record(6, 15, kappa_s=0.04, dt_s=0.01).acceleration_g  # synthetic
    >>> record = pd.DataFrame({"h1_g": north, "h2_g": north / 3})
    >>> record.insert(0, "time_s", 0.01 * record.index)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     record.to_csv(f"{folder}/pair.csv", index=False)
    ...     pair = {"file": f"{folder}/pair.csv", "h1_azimuth_deg": 0, "h2_azimuth_deg": 90, "strike_deg": 90}
    ...     table = geosite.directivity(pd.DataFrame([pair]))
    >>> geosite.plot_directivity(table).get_suptitle()
    'Directivity at a depth of 7.3 m (preliminary)'
    """
    _check(table)
    table = table[table["depth_m"] == table["depth_m"].iloc[0]]
    figure = Figure(figsize=(13, 8.5), layout="constrained")
    figure.suptitle(f"Directivity at a depth of {table['depth_m'].iloc[0]:.1f} m (preliminary)")
    (csr, pga, csr75), (cycles, miner, msf) = figure.subplots(2, 3)
    _against_each_other(csr, table, "csr", "CSR")
    _against_each_other(pga, table, "pga", "Input PGA (g)")
    _against_each_other(csr75, table, "csr75", "CSR at M 7.5")
    _against_magnitude(cycles, table, "cycles", "Equivalent cycles, Richart-Newmark")
    _against_magnitude(miner, table, "miner_cycles", "Equivalent cycles, Palmgren-Miner")
    magnitude = np.linspace(5.5, 8.5, 31)
    published = published_msfs(magnitude)
    msf.fill_between(magnitude, published["youd_low"], published["youd_high"], color="0.85", label="Youd et al. (2001)")
    msf.plot(magnitude, published["seed_idriss"], "k-", label="Seed & Idriss (1982)")
    msf.plot(magnitude, published["cetin"], "k--", label="Cetin et al. (2004)")
    _against_magnitude(msf, table, "msf", "Magnitude scaling factor")
    return figure
