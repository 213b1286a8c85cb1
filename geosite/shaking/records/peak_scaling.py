"""The fit of the stochastic model's kappa0 to the growth of a station's peaks with magnitude."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.measure import PGA, PGV
from geosite.shaking.rock.reference_rock import rock_model
from geosite.shaking.rock.stochastic import StochasticModel

_SEARCHED_KAPPAS_S = (0.001, 0.15)
_MAGNITUDE_NODES = 16


@dataclass(frozen=True, eq=False)
class RecordedPeaks:
    """One station's records."""

    magnitudes: Floats
    distances_km: Floats
    ln_peaks: Floats  # a row a record: ln PGA and ln PGV

    def residuals(self, model: StochasticModel) -> Floats:
        """ln of recorded over modelled peaks, less each column's mean, which is the site's unknown gain."""
        # The model is smooth in magnitude, so it is run at a few nodes and interpolated between them.
        nodes = np.linspace(self.magnitudes.min(), self.magnitudes.max(), _MAGNITUDE_NODES)
        spacing = nodes[1] - nodes[0]
        ln_modelled = np.zeros_like(self.ln_peaks)
        for node in nodes:
            weights = 1 - np.abs(self.magnitudes - node) / spacing
            near = weights > 0
            if near.any():
                at_node = model.peaks((PGA, PGV), node, self.distances_km[near])
                ln_modelled[near] += weights[near, None] * np.log(at_node)
        residuals = self.ln_peaks - ln_modelled
        return residuals - residuals.mean(axis=0)


def fit_kappa0(recorded: RecordedPeaks, *, vs30_mps: float, stress_bar: float) -> tuple[float, float]:
    """The least-squares kappa0 and its standard error, in seconds."""

    def residuals_at(kappa_s: float) -> Floats:
        return recorded.residuals(rock_model(vs30_mps, kappa_s, stress_bar))

    def misfit(ln_kappa: float) -> float:
        return np.sum(residuals_at(np.exp(ln_kappa)) ** 2)

    best = minimize_scalar(misfit, bounds=np.log(_SEARCHED_KAPPAS_S), options={"xatol": 1e-3})
    kappa_s = float(np.exp(best.x))
    lowest_s, highest_s = _SEARCHED_KAPPAS_S
    if not 1.02 * lowest_s < kappa_s < 0.98 * highest_s:
        raise InputError("no kappa0 from 0.001 to 0.15 s fits these peaks. Check stress_bar and the magnitudes.")

    residuals = residuals_at(kappa_s)
    step_s = 0.01 * kappa_s
    sensitivity = (residuals_at(kappa_s + step_s) - residuals) / step_s
    # A sandwich estimate. A record's PGA and PGV err together, so each record counts as one piece of evidence.
    pull_of_each_record = (sensitivity * residuals).sum(axis=1)
    standard_error_s = np.linalg.norm(pull_of_each_record) / np.sum(sensitivity**2)
    return kappa_s, float(standard_error_s)
