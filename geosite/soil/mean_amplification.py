"""The mean of several profiles' amplification, and how well it is known."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from geosite.errors import InputError
from geosite.soil.arguments import as_number, as_numbers


def mean_amplification(amplifications: ArrayLike, *, confidence: float = 0.95) -> pd.DataFrame:
    """The geometric mean of several profiles' amplification, with its confidence limits by Student's t.

    Parameters
    ----------
    amplifications : array_like
        Factors above zero: a row for each of two profiles or more, and a column for each frequency.
    confidence : float, default 0.95
        The probability, between 0 and 1, that the limits hold the true mean.

    Returns
    -------
    pandas.DataFrame
        A row for each frequency, with the geometric ``mean``, its limits ``lower`` and ``upper``, and ``sd_ln``,
        the standard deviation of ln amplification among the profiles.

    Examples
    --------
    >>> import geosite
    >>> geosite.mean_amplification([[1.0, 2.0], [1.1, 3.0], [1.2, 4.5]]).round(2)
       mean  lower  upper  sd_ln
    0   1.1   0.87   1.38   0.09
    1   3.0   1.10   8.21   0.41
    """
    factors = as_numbers(amplifications, "the amplifications")
    if factors.ndim != 2 or len(factors) < 2 or not (np.isfinite(factors) & (factors > 0)).all():
        raise InputError("give positive amplifications, a row for each of two profiles or more.")
    confidence = as_number(confidence, "the confidence")
    if not 0 < confidence < 1:
        raise InputError(f"the confidence is {confidence:g}. Give a fraction above 0 and under 1, such as 0.95.")

    count = len(factors)
    mean_ln = np.log(factors).mean(axis=0)
    sd_ln = np.log(factors).std(axis=0, ddof=1)
    half_width = stdtrit(count - 1, (1 + confidence) / 2) * sd_ln / np.sqrt(count)
    return pd.DataFrame(
        {
            "mean": np.exp(mean_ln),
            "lower": np.exp(mean_ln - half_width),
            "upper": np.exp(mean_ln + half_width),
            "sd_ln": sd_ln,
        }
    )
