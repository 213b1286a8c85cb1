"""From every zone's analyses to the zone model, and the tables that state and explain it."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.shaking.measure import Measure
from geosite.shaking.stochastic import StochasticModel
from geosite.soil.column import SoilProfile
from geosite.soil.zones.intensity_model import IntensityFit, Thresholds, fit_intensity_model
from geosite.soil.zones.model import Parameters, ZoneModel
from geosite.soil.zones.overview import overview_table, warn_of_unreliable
from geosite.soil.zones.phi_mrd import combine
from geosite.soil.zones.phi_mrd_regression import regressed_phi_mrd, shape_lines
from geosite.soil.zones.runs import Analyses, Campaign, ZoneRuns

FEWEST_CURVE_ZONES = 3  # for a line and its scatter


@dataclass(frozen=True, eq=False)
class SimulatedZones:
    """The zones' fitted model, and the tables that state and explain it, by the names of their files."""

    model: ZoneModel
    tables: dict[str, pd.DataFrame]


class Sample(NamedTuple):
    """What is fitted: rock motion and ln amplification, analysis by measure, and each analysis's weight."""

    rock: Floats
    ln_af: Floats
    weights: Floats


def _draw_weights(run: Analyses, campaign: Campaign) -> Floats:
    _, draws, _ = run.shape
    return campaign.randomisation.draw_weights if draws > 1 else np.ones(1)


def flattened(run: Analyses, campaign: Campaign) -> Sample:
    """A run under all motions, with its profiles, draws and motions along one axis."""
    measures = len(campaign.measures)
    return Sample(
        rock=np.broadcast_to(campaign.rock, run["ln_af"].shape).reshape(-1, measures),
        ln_af=run["ln_af"].reshape(-1, measures),
        weights=np.broadcast_to(_draw_weights(run, campaign)[:, None], run.shape).ravel(),
    )


def spread(run: Analyses, campaign: Campaign) -> Floats:
    """The standard deviation of ln amplification over profiles and draws, motion by measure."""
    profiles = len(run)
    weights = _draw_weights(run, campaign)[:, None, None] / profiles
    mean = (weights * run["ln_af"]).sum(axis=(0, 1))
    return np.sqrt((weights * (run["ln_af"] - mean) ** 2).sum(axis=(0, 1)))


def _fit(run: Analyses, campaign: Campaign, thresholds: Thresholds) -> IntensityFit:
    sample = flattened(run, campaign)
    return fit_intensity_model(sample.rock, sample.ln_af, sample.weights, thresholds)


def table_1(runs: ZoneRuns, fit: IntensityFit, campaign: Campaign, thresholds: Thresholds) -> dict[str, Floats] | None:
    """The sigmas and correlations of Bahrampouri et al. (2019), Table 1, and phi_MRD; None if no curve was varied.

    Each has a row for low and one for high intensity.
    """
    if runs.gm is None or runs.mrd_gm is None or runs.mrd_vs is None:
        return None
    fixed_motions = campaign.weak_and_strong
    return combine(
        {
            "mrd": spread(runs.mrd_gm[:, :, fixed_motions], campaign),
            "vs": spread(runs.gm_vs[:, :, fixed_motions], campaign),
            "gm": _fit(runs.gm, campaign, thresholds).sigma,
            "mrd_gm": _fit(runs.mrd_gm, campaign, thresholds).sigma,
            "gm_vs": fit.sigma,
            "mrd_vs": spread(runs.mrd_vs, campaign),
        }
    )


def fit_zones(
    profiles: dict[str, SoilProfile],
    runs: dict[str, ZoneRuns],
    campaign: Campaign,
    thresholds: Thresholds,
    *,
    synthetic: bool,
    stochastic: StochasticModel | None = None,
) -> SimulatedZones:
    """Fit each zone's amplification, and add the scatter of uncertain curves to its sigma.

    The parameters of `stochastic` are saved with the model, so that it is mapped again under the same rock motion.
    """
    measures = campaign.measures
    fits = {zone: _fit(zone_runs.gm_vs, campaign, thresholds) for zone, zone_runs in runs.items()}
    is_spectral = np.array([measure.kind == "SA" for measure in measures])
    f1_max = {zone: float(fit.f1[is_spectral].max()) for zone, fit in fits.items()}
    overview = overview_table(profiles, runs, f1_max)
    tables = {"site_response": overview}

    uncertainties = {}
    for zone in runs:
        if (uncertainty := table_1(runs[zone], fits[zone], campaign, thresholds)) is not None:
            uncertainties[zone] = uncertainty
    if uncertainties:
        tables["zone_uncertainty"] = _uncertainty_table(uncertainties, measures)

    phi_mrd = {zone: uncertainty["phi_mrd"] for zone, uncertainty in uncertainties.items()}
    phi_mrd_from = dict.fromkeys(phi_mrd, "runs")
    if len(phi_mrd) >= FEWEST_CURVE_ZONES:
        tables["phi_mrd_model"] = shape_lines(phi_mrd, measures, overview)
        regressed = regressed_phi_mrd(tables["phi_mrd_model"], measures, f1_max, curve_zones=list(phi_mrd))
        phi_mrd |= regressed
        phi_mrd_from |= dict.fromkeys(regressed, "regression")

    no_scatter = np.zeros((2, len(measures)))
    parameters = {zone: _parameters(fit, phi_mrd.get(zone, no_scatter), thresholds) for zone, fit in fits.items()}
    rock_max = campaign.rock.max(axis=0)
    rock_mps = float(next(iter(profiles.values())).velocities.vs_mps[-1])
    model = ZoneModel.fitted(
        "[site_response]",
        {zone: values | {"rock_max": rock_max} for zone, values in parameters.items()},
        measures,
        reference_vs30_mps=rock_mps,
        synthetic=synthetic,
    )
    model_table = _model_table(parameters, phi_mrd_from, campaign)
    model_table = model_table.assign(reference_vs30_mps=rock_mps, synthetic=synthetic)
    if stochastic is not None:
        model_table = model_table.assign(kappa_s=stochastic.kappa_s, stress_bar=stochastic.stress_bar)
    warn_of_unreliable(overview)
    return SimulatedZones(model, {"zone_model": model_table} | tables)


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
