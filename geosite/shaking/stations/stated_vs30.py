"""The Vs30 that a table of stations states for each of them."""

import numpy as np

from geosite._arrays import Floats
from geosite.errors import warn
from geosite.io.tables.table import Table
from geosite.shaking.models.model import VS30_LIMITS_MPS

_METRES_PER_FOOT = 0.3048


def stated_vs30_mps(table: Table) -> Floats:
    """NaN where none is given, or one that no ground has."""
    in_metres = r"((station|st|site|preferred)_)?v_?s_?30(_?(mps|m_s|m_sec|ms))?(_selected_for_analysis)?"
    columns = table.matching(in_metres)
    columns_in_feet = table.matching(r"v_?s_?30_(ft_s|ft_sec|fps)")
    if columns:
        vs30_mps = table.numbers(columns[0])
    elif columns_in_feet:
        vs30_mps = table.numbers(columns_in_feet[0]) * _METRES_PER_FOOT
    else:
        table.warn_of_likely("Vs30", r"^v_?s_?30", used=[], remedy="To use one, name it vs30 and give it in m/s.")
        return np.full(len(table), np.nan)
    low, high = VS30_LIMITS_MPS
    impossible = (vs30_mps < low) | (vs30_mps > high)
    if impossible.any():
        warn(
            f"{table.label}: Vs30 is not from {low:g} to {high:g} m/s in {table.rows_where(impossible)}, and is unused."
        )
    return np.where(impossible, np.nan, vs30_mps)
