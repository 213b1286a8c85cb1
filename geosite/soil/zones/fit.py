"""From every zone's analyses to the zone model and the tables that explain it."""

from dataclasses import astuple, fields

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import listing, warn
from geosite.geostats.regression import Line, correlation
from geosite.soil.column import SoilProfile
from geosite.soil.equivalent_linear import TRUSTED_STRAIN
from geosite.soil.zones.intensity_model import IntensityFit, Thresholds, fit_intensity_model
from geosite.soil.zones.phi_mrd import Shape, combine
from geosite.soil.zones.runs import Campaign, ZoneRuns

_PROXY_PERIOD_S = {"PGA": 0.01, "PGV": 1.0}  # where these lie on the shapes of phi_MRD


def flattened(run: Floats, campaign: Campaign) -> tuple[Floats, Floats, Floats]:
    """Rock motion and ln amplification, analysis by measure, and each analysis's weight."""
    ln_af = run[..., :-2]
    weights = campaign.draw_weights if run.shape[1] > 1 else np.ones(1)
    rock, weights = np.broadcast_to(campaign.rock, ln_af.shape), np.broadcast_to(weights[:, None], ln_af.shape[:-1])
    return rock.reshape(-1, ln_af.shape[-1]), ln_af.reshape(-1, ln_af.shape[-1]), weights.ravel()


def spread(run: Floats, campaign: Campaign) -> Floats:
    """The standard deviation over profiles and draws, for each motion."""
    ln_af = run[..., :-2]
    weights = (campaign.draw_weights if run.shape[1] > 1 else np.ones(1))[:, None, None] / len(run)
    return np.sqrt((weights * (ln_af - (weights * ln_af).sum(axis=(0, 1))) ** 2).sum(axis=(0, 1)))


def table_1(runs: ZoneRuns, fit: IntensityFit, campaign: Campaign, thresholds: Thresholds) -> dict[str, Floats] | None:
    """Each sigma, correlation and phi_MRD, with a row for low and one for high intensity."""
    if runs.gm is None or runs.mrd_gm is None or runs.mrd_vs is None:
        return None
    fixed = campaign.weak_and_strong
    return combine(
        {
            "mrd": spread(runs.mrd_gm[:, :, fixed], campaign),
            "vs": spread(runs.gm_vs[:, :, fixed], campaign),
            "gm": fit_intensity_model(*flattened(runs.gm, campaign), thresholds).sigma,
            "mrd_gm": fit_intensity_model(*flattened(runs.mrd_gm, campaign), thresholds).sigma,
            "gm_vs": fit.sigma,
            "mrd_vs": spread(runs.mrd_vs, campaign),
        }
    )


def _overview(profiles: dict[str, SoilProfile], runs: dict[str, ZoneRuns], f1_max: dict[str, float]) -> pd.DataFrame:
    rows = []
    for zone, profile in profiles.items():
        converged, strain = runs[zone].every_analysis[:, -2:].T
        velocities = {f"vs{depth}_mps": profile.velocities.average_vs_mps(depth) for depth in (5, 10, 30)}
        counts = {"analyses": strain.size, "unconverged": int((converged == 0).sum())}
        counts["over_1_percent_strain"] = int((strain > TRUSTED_STRAIN).sum())
        rows.append({"zone": zone, **velocities, "f1_max": f1_max[zone], **counts, "peak_strain": strain.max()})
    return pd.DataFrame(rows)


def _shape_lines(shapes: dict[str, Shape], overview: pd.DataFrame) -> pd.DataFrame:
    """Fig. 13's lines on max f1, with Table 5's correlations."""
    sites, rows = overview.set_index("zone").loc[list(shapes)], []
    for field, values in zip(fields(Shape), np.array([astuple(shape) for shape in shapes.values()]).T, strict=True):
        line = Line.fit(sites["f1_max"].to_numpy(), values)
        guides = ("f1_max", "vs5_mps", "vs10_mps", "vs30_mps")
        row = {"parameter": field.name, "n": len(shapes), "b0": line.b0, "b1": line.b1, "s": line.s}
        rows.append(row | {f"r_{name}": correlation(sites[name].to_numpy(), values, 1)[0] for name in guides})
    return pd.DataFrame(rows)


def zone_tables(
    profiles: dict[str, SoilProfile], runs: dict[str, ZoneRuns], campaign: Campaign, thresholds: Thresholds
) -> dict[str, pd.DataFrame]:
    names = list(map(str, campaign.measures))
    spectral = np.array([measure.kind == "SA" for measure in campaign.measures])
    periods_s = np.array([_PROXY_PERIOD_S.get(measure.kind, measure.period_s) for measure in campaign.measures])
    fits = {zone: fit_intensity_model(*flattened(run.gm_vs, campaign), thresholds) for zone, run in runs.items()}
    f1_max = {zone: float(fit.f1[spectral].max()) for zone, fit in fits.items()}
    parts = {zone: part for zone, run in runs.items() if (part := table_1(run, fits[zone], campaign, thresholds))}
    phi = {zone: part["phi_mrd"] for zone, part in parts.items()}
    tables = {"site_response": _overview(profiles, runs, f1_max)}
    if parts:
        tables["zone_uncertainty"] = pd.concat(
            pd.DataFrame({"zone": zone, "intensity": level, "measure": names} | {key: v[i] for key, v in part.items()})
            for zone, part in parts.items()
            for i, level in enumerate(("low", "high"))
        ).reset_index(drop=True)
    if len(parts) >= 3:
        shapes = {zone: Shape.of(periods_s[spectral], *values[:, spectral]) for zone, values in phi.items()}
        lines = tables["phi_mrd_model"] = _shape_lines(shapes, tables["site_response"])
        others = [zone for zone in runs if zone not in parts]
        phi |= {zone: Shape(*(lines["b0"] + lines["b1"] * f1_max[zone])).at(periods_s) for zone in others}
        seen = [f1_max[zone] for zone in parts]
        if beyond := [zone for zone in others if not min(seen) <= f1_max[zone] <= max(seen)]:
            warn(
                f"[site_response]: phi_MRD is extrapolated to zones {listing(beyond)}. "
                f"Add the softest and stiffest to curve_zones."
            )

    def model(zone: str) -> pd.DataFrame:
        fit, added = fits[zone], phi.get(zone, np.zeros((2, len(names))))
        total = np.hypot(fit.sigma, added)  # Eq. 1
        columns = {"zone": zone, "measure": names, "f1": fit.f1, "f2": fit.f2, "f3": thresholds.f3}
        columns |= {
            "sigma_low": total[0],
            "sigma_high": total[1],
            "rock_low": thresholds.low,
            "rock_high": thresholds.high,
        }
        columns |= {"phi_mrd_low": added[0], "phi_mrd_high": added[1]}
        columns["phi_mrd_from"] = "runs" if zone in parts else "regression" if zone in phi else "none"
        columns |= {"rock_max": campaign.rock.max(axis=0), "reference_vs30_mps": profiles[zone].velocities.vs_mps[-1]}
        return pd.DataFrame(columns)

    return {"zone_model": pd.concat(map(model, runs), ignore_index=True)} | tables
