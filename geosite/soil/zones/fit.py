"""From every zone's analyses to the zone model, and the tables that state and explain it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.shaking.measure import Measure
from geosite.shaking.rock.stochastic import StochasticModel
from geosite.soil.zones.cautions import EXTRAPOLATED, POOR_FIT
from geosite.soil.zones.error_terms import ErrorTerms
from geosite.soil.zones.intensity_model import IntensityFit, Thresholds
from geosite.soil.zones.model import Parameters, ZoneModel
from geosite.soil.zones.overview import overview_table, warn_of_unreliable
from geosite.soil.zones.phi_mrd_regression import extrapolated, poorly_fitted, regressed_phi_mrd, shape_lines
from geosite.soil.zones.run_statistics import fit_run
from geosite.soil.zones.runs import Campaign, ZoneRuns

FEWEST_CURVE_ZONES = 3  # for a line and its scatter


@dataclass(frozen=True, eq=False)
class SimulatedZones:
    """The zones' fitted model, and the tables that state and explain it, by the names of their files."""

    model: ZoneModel
    tables: dict[str, pd.DataFrame]


def fit_zones(
    predictors: dict[str, dict[str, float]],
    runs: dict[str, ZoneRuns],
    campaign: Campaign,
    thresholds: Thresholds,
    *,
    rock_mps: float,
    synthetic: bool,
    stochastic: StochasticModel,
) -> SimulatedZones:
    """Fit each zone's amplification, and add the scatter of uncertain curves to its sigma.

    The parameters of `stochastic` are saved with the model, so that it is mapped again under the same rock motion.
    """
    measures = campaign.measures
    fits = {zone: fit_run(zone_runs.gm_vs, campaign, thresholds) for zone, zone_runs in runs.items()}
    is_spectral = np.array([measure.kind == "SA" for measure in measures])
    f1_max = {zone: float(fit.f1[is_spectral].max()) for zone, fit in fits.items()}
    overview = overview_table(predictors, runs, f1_max)

    error_terms = {}
    for zone in runs:
        if (terms := ErrorTerms.of(runs[zone], fits[zone], campaign, thresholds)) is not None:
            error_terms[zone] = terms
    uncertainties = {zone: terms.table_1() for zone, terms in error_terms.items()}
    tables = {}
    if error_terms:
        tables["zone_uncertainty"] = _uncertainty_table(uncertainties, measures)
        tables["zone_medians"] = _medians_table(error_terms, measures)

    phi_mrd = {zone: uncertainty["phi_mrd"] for zone, uncertainty in uncertainties.items()}
    phi_mrd_from = dict.fromkeys(phi_mrd, "runs")
    marked: dict[str, list[str]] = {POOR_FIT: [], EXTRAPOLATED: []}
    if len(phi_mrd) >= FEWEST_CURVE_ZONES:
        lines = shape_lines(phi_mrd, measures, overview)
        tables["phi_mrd_model"] = lines
        regressed = [zone for zone in runs if zone not in phi_mrd]
        phi_mrd |= {zone: regressed_phi_mrd(lines, measures, f1_max[zone]) for zone in regressed}
        phi_mrd_from |= dict.fromkeys(regressed, "regression")
        marked = {POOR_FIT: poorly_fitted(lines, regressed), EXTRAPOLATED: extrapolated(f1_max, regressed)}

    no_scatter = np.zeros((2, len(measures)))
    parameters = {zone: _parameters(fit, phi_mrd.get(zone, no_scatter), thresholds) for zone, fit in fits.items()}
    rock_max = campaign.rock.max(axis=0)
    model = ZoneModel.fitted(
        "[site_response]",
        {zone: values | {"rock_max": rock_max} for zone, values in parameters.items()},
        measures,
        reference_vs30_mps=rock_mps,
        synthetic=synthetic,
    )
    model_table = _model_table(parameters, phi_mrd_from, campaign).assign(
        reference_vs30_mps=rock_mps, synthetic=synthetic, kappa_s=stochastic.kappa_s, stress_bar=stochastic.stress_bar
    )
    warn_of_unreliable(overview)
    zone_tables = {"zone_model": _with_marks(model_table, marked), "site_response": _with_marks(overview, marked)}
    return SimulatedZones(model, zone_tables | tables)


def _with_marks(table: pd.DataFrame, marked: dict[str, list[str]]) -> pd.DataFrame:
    return table.assign(**{mark: table["zone"].isin(zones) for mark, zones in marked.items()})


def _parameters(fit: IntensityFit, phi_mrd: Floats, thresholds: Thresholds) -> Parameters:
    """One zone's, each by measure."""
    sigma_low, sigma_high = np.hypot(fit.sigma, phi_mrd)  # Bahrampouri et al. (2019), Eq. 1
    phi_mrd_low, phi_mrd_high = phi_mrd
    return {
        "f1": fit.f1,
        "f2": fit.f2,
        "f3": thresholds.f3,
        "sigma_low": sigma_low,
        "sigma_high": sigma_high,
        "rock_low": thresholds.low,
        "rock_high": thresholds.high,
        "phi_mrd_low": phi_mrd_low,
        "phi_mrd_high": phi_mrd_high,
    }


def _model_table(parameters: dict[str, Parameters], phi_mrd_from: dict[str, str], campaign: Campaign) -> pd.DataFrame:
    names = list(map(str, campaign.measures))
    parts = []
    for zone, values in parameters.items():
        part = pd.DataFrame({"zone": zone, "measure": names, **values})
        parts.append(part.assign(phi_mrd_from=phi_mrd_from.get(zone, "none"), rock_max=campaign.rock.max(axis=0)))
    return pd.concat(parts, ignore_index=True)


def _uncertainty_table(uncertainties: dict[str, dict[str, Floats]], measures: tuple[Measure, ...]) -> pd.DataFrame:
    names = list(map(str, measures))
    parts = []
    for zone, uncertainty in uncertainties.items():
        for row, intensity in enumerate(("low", "high")):
            columns = {name: values[row] for name, values in uncertainty.items()}
            parts.append(pd.DataFrame({"zone": zone, "intensity": intensity, "measure": names, **columns}))
    return pd.concat(parts, ignore_index=True)


def _medians_table(error_terms: dict[str, ErrorTerms], measures: tuple[Measure, ...]) -> pd.DataFrame:
    """Bahrampouri et al. (2019), Fig. 8: the median's parameters as more than the motion is varied."""
    periods_s = [measure.period_s if measure.kind == "SA" else np.nan for measure in measures]
    by_measure = {"measure": list(map(str, measures)), "period_s": periods_s}
    parts = []
    for zone, terms in error_terms.items():
        for varied, fit in terms.fits.items():
            median = {"f1": fit.f1, "f2": fit.f2, "linear_amplification": np.exp(fit.f1)}
            parts.append(pd.DataFrame({"zone": zone, "varied": varied, **by_measure, **median}))
    return pd.concat(parts, ignore_index=True)
