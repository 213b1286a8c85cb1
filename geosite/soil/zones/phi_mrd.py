"""phi_MRD, the scatter that uncertain curves add: from Table 1's runs, and by its shapes for other zones."""

from dataclasses import astuple, dataclass
from itertools import combinations

import numpy as np

from geosite._arrays import Floats

SOURCES = ("mrd", "gm", "vs")
_PLATEAU = np.exp(0.4)


def combine(sigmas: dict[str, Floats]) -> dict[str, Floats]:
    """From the sigma of each source varied alone ("vs") and in pairs ("gm_vs"): Table 1's correlations, Eq. 5 and 6."""
    result = {f"sigma_{name}": sigma for name, sigma in sigmas.items()}
    variance = np.sum([sigmas[name] ** 2 for name in SOURCES], axis=0)
    for a, b in combinations(SOURCES, 2):
        twice_covariance = sigmas[f"{a}_{b}"] ** 2 - sigmas[a] ** 2 - sigmas[b] ** 2
        result[f"rho_{a}_{b}"] = twice_covariance / np.maximum(2 * sigmas[a] * sigmas[b], 1e-12)
        variance = variance + twice_covariance
    return result | {
        "sigma": np.sqrt(np.maximum(variance, 0)),
        "phi_mrd": np.sqrt(np.maximum(variance - sigmas["gm_vs"] ** 2, 0)),
    }


@dataclass(frozen=True)
class Shape:
    """Fig. 12. Low intensity: theta_1 up to 0.5 s, theta_2 from 1 s. High: a plateau of theta_4 around its period."""

    theta_1: float
    theta_2: float
    theta_3: float
    theta_4: float
    theta_5: float
    ln_period_4: float

    @staticmethod
    def _period_3_s(period_4_s: float) -> float:
        return 0.05 if period_4_s / _PLATEAU > 0.08 else 0.025

    @classmethod
    def of(cls, periods_s: Floats, low: Floats, high: Floats) -> "Shape":
        period_4_s = periods_s[high.argmax()]
        plateau = (periods_s >= period_4_s / _PLATEAU) & (periods_s <= period_4_s * _PLATEAU)
        short = periods_s < cls._period_3_s(period_4_s)
        means = low[periods_s < 0.5], low[periods_s > 1], high[short], high[plateau], high[periods_s > 2]
        return cls(*np.array([*(part.mean() for part in means), np.log(period_4_s)]))

    def at(self, periods_s: Floats) -> Floats:
        """A row for low and one for high intensity."""
        *thetas, ln_period_4 = astuple(self)
        first, second, third, fourth, fifth = np.maximum(thetas, 0)
        period_4_s, ln_periods = np.exp(ln_period_4), np.log(periods_s)
        knots = np.log([self._period_3_s(period_4_s), period_4_s / _PLATEAU, period_4_s * _PLATEAU, 2.0])
        knots[0], knots[3] = min(knots[0], knots[1] - 0.1), max(knots[3], knots[2] + 0.1)
        low = np.interp(ln_periods, np.log([0.5, 1.0]), [first, second])
        return np.stack([low, np.interp(ln_periods, knots, [third, fourth, fourth, fifth])])
