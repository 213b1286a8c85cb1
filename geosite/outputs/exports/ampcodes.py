"""Sites of like amplification share a code, as OpenQuake's work for each site grows with the number of codes."""

from dataclasses import dataclass
from itertools import count, islice, product

import numpy as np
import pandas as pd

from geosite._arrays import Floats, Ints

_LETTERS = "BCDFGHJKLMPQRSTVWXZbcdfghjklmpqrstvwxz"  # no code can be read as a number, or as a missing value
_CODE_LENGTH = 4
MOST_CODES = len(_LETTERS) ** _CODE_LENGTH
# The error in ln units that is put up with, from each number of codes on.
_TOLERATED_ERROR = {1: 0.0, 200: 0.02, 900: 0.05}


@dataclass(frozen=True, kw_only=True)
class Ampcodes:
    of_sites: list[str]
    table: pd.DataFrame  # a row for each code: ampcode, the factors, and their sigmas
    factor_error: float  # the largest at any site, as a share of the site's own factor
    sigma_error: float

    @property
    def summary(self) -> str:
        return (
            f"{len(self.of_sites):,} sites share {len(self.table):,} ampcodes. No site's factor differs from the map's "
            f"by more than {np.ceil(1000 * self.factor_error) / 10:.1f} %, nor its sigma by more than "
            f"{np.ceil(1000 * self.sigma_error) / 1000:.3f}."
        )


def _groups(values: Floats) -> Ints:
    """Farthest-point clustering (Gonzalez, 1985) of the rows: the one that is served worst starts the next group."""
    columns = np.ascontiguousarray(values.T)
    group = np.zeros(len(values), dtype=int)
    error = np.full(len(values), np.inf)
    tolerated = 0.0
    for number in count():
        tolerated = _TOLERATED_ERROR.get(number, tolerated)
        if error.max() <= tolerated:
            break
        distance = np.abs(columns - columns[:, [error.argmax()]]).max(axis=0)
        group[distance < error] = number
        error = np.minimum(error, distance)
    return group


def share_ampcodes(factors: pd.DataFrame, sigmas: pd.DataFrame) -> Ampcodes:
    """Both have a row for each site and a column for each measure."""
    ln_values = pd.concat([np.log(factors), sigmas], axis=1).reset_index(drop=True)
    group = _groups(ln_values.to_numpy())
    grouped = ln_values.groupby(group)
    middle = (grouped.min() + grouped.max()) / 2
    error = (grouped.max() - middle).max()
    codes = ["".join(letters) for letters in islice(product(_LETTERS, repeat=_CODE_LENGTH), len(middle))]
    table = pd.concat([np.exp(middle[factors.columns]), middle[sigmas.columns]], axis=1)
    table.insert(0, "ampcode", codes)
    return Ampcodes(
        of_sites=[codes[number] for number in group],
        table=table,
        factor_error=float(np.expm1(error[factors.columns].max())),
        sigma_error=float(error[sigmas.columns].max()),
    )
