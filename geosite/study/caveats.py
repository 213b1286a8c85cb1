"""What a reader of the maps must be told: assumptions, extrapolation, and failed validation."""

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.fusion.amplification_model import AmplificationModel, CalibratedModel
from geosite.fusion.validation import FUSED, MEAN_ONLY
from geosite.fusion.vs30_model import Vs30Model
from geosite.grid.sites import Sites
from geosite.library.kriged import KrigedValues
from geosite.shaking.models import boore_atkinson
from geosite.shaking.scenario import WEAK_MOTION
from geosite.study.plan import Plan

_PREVIEW_SIDE = 128
_LEAST_SUPPORT = 0.05
_NOTABLE_SHARE = 0.02


def motion_statement(plan: Plan) -> str:
    if plan.observations:
        return "at the strength of shaking in the observations"
    scenario = plan.context.scenario
    usual = (
        "for weak motion (under 0.03 g on rock)"
        if scenario is WEAK_MOTION
        else f"for the M {scenario.magnitude:g} scenario"
    )
    return "; in part, ".join(dict.fromkeys(layer.motion or usual for layer in plan.layers))


def assumptions(plan: Plan) -> list[str]:
    rock = plan.context.rock
    lines = [f"Amplification is over rock of Vs30 {rock.vs30_mps:g} m/s, {motion_statement(plan)}."]
    if len(plan.layers) > 1:
        own = [layer for layer in plan.layers if layer.motion]
        lines += [
            f'Layer "{layer.name}" is over rock of {layer.reference_vs30_mps:g} m/s, {layer.motion}.' for layer in own
        ]
    if rock.conversion == "cena":
        lines.append(
            "Reference rocks are converted by Boore & Campbell (2017), whose 760 m/s site is a thin layer over hard "
            "rock in central and eastern North America. The conversion's own uncertainty is not in sigma."
        )
    elif rock.conversion:
        lines.append("Reference rocks are converted by the linear site term of Boore & Atkinson (2008).")
    if plan.observations:
        lines.append("Layers are regressed on the observations, so sigma includes the observations' own scatter.")
    elif any(layer.amplification is None for layer in plan.layers):
        lines.append(
            f"Vs30 becomes amplification by {plan.site_term.name}. Sigma adds the scatter between sites of equal Vs30 "
            "(Weatherill et al. 2020); with no observations, amplification itself is not validated."
        )
    if plan.city:
        lines.append(
            f"Buildings follow {plan.city.typology.label}, "
            f"shaken by Boore & Atkinson's rock motion times this amplification. "
            "The damage model is not validated against observed damage, is sturdier than Hazus's, "
            "and is no verdict on any one building."
        )
    lines += plan.ground.assumptions if plan.ground else []
    return list(dict.fromkeys(lines + [line for layer in plan.layers for line in layer.assumptions]))


def _preview(plan: Plan) -> Sites:
    coarse = plan.grid.thinned(_PREVIEW_SIDE)
    sites = coarse.sites(coarse.whole)
    return sites.take(plan.mapped(sites)) if plan.mapped else sites


def _about(share: float) -> str:
    return "under 1 %" if share < 0.01 else f"about {100 * share:.0f} %"


def warn_of_scenario(plan: Plan) -> None:
    scenario = plan.context.scenario
    shaken = plan.city or plan.ground
    if (plan.observations and not shaken) or scenario is WEAK_MOTION:
        return
    rjb_km = scenario.rjb_km(_preview(plan))
    if rjb_km.size and rjb_km.min() > 1000:
        raise InputError(f"[scenario]: the earthquake is {rjb_km.min():,.0f} km from the map. Check its lon and lat.")
    if not shaken and all(layer.motion and "boore_atkinson" not in layer.motion for layer in plan.layers):
        return
    low, high = boore_atkinson.MAGNITUDES
    if not low <= scenario.magnitude <= high:
        warn(
            f"[scenario]: M {scenario.magnitude:g} extrapolates {boore_atkinson.NAME}, which covers M {low:g}-{high:g}."
        )
    if (far := rjb_km > boore_atkinson.FARTHEST_KM).any():
        warn(f"[scenario]: {_about(far.mean())} of the map is beyond the 200 km that {boore_atkinson.NAME} covers.")


def _warn_of_reach(name: str, support: Floats | float, plan: Plan) -> None:
    unsupported = np.mean(np.asarray(support) < _LEAST_SUPPORT, axis=1)
    if flat := [str(m) for m, share in zip(plan.context.measures, unsupported, strict=True) if share > 0.5]:
        warn(
            f'Layer "{name}" is only its stations\' mean on most of the map at {listing(flat)}: they are farther apart '
            "than their values stay alike. Add a layer."
        )


def warn_of_extrapolation(plan: Plan, model: AmplificationModel, vs30: Vs30Model) -> None:
    """Shares are estimated on a coarse copy of the grid."""
    sites = _preview(plan)
    if not len(sites):
        return
    for name, member in model.by_layer.items():
        if np.isnan(member.at(sites).mean).all():
            warn(f'Layer "{name}" has data on little or none of the map.')
    for layer in plan.layers:
        layer.predictor.warn_of_range(sites)
        if isinstance(layer.amplification, KrigedValues):
            _warn_of_reach(layer.name, layer.amplification.at(sites).support, plan)
    if isinstance(model, CalibratedModel):
        for name, calibrated in model.by_layer.items():
            if share := calibrated.share_extrapolated(sites):
                warn(
                    f'Layer "{name}" is beyond its range at the stations on {_about(share)} of its area: '
                    f"its line is extrapolated."
                )
    elif model.vs30:
        low, high = plan.site_term.vs30_range_mps
        velocity = np.exp(model.vs30.fused.at(sites).mean).round(3)
        if (beyond := (velocity < low) | (velocity > high)).any():
            warn(
                f"Vs30 is outside {low:g}-{high:g} m/s on {_about(beyond.mean())} of the map: "
                f"{plan.site_term.name} is extrapolated."
            )
    if vs30.by_layer:
        estimates = [member.at(sites) for member in vs30.by_layer.values()]
        means = [estimate.mean for estimate in estimates]
        if (apart := np.mean(np.fmax.reduce(means) - np.fmin.reduce(means) > np.log(3))) > _NOTABLE_SHARE:
            warn(
                f"The layers' Vs30 differ by over a factor of 3 on {_about(apart)} of the map, "
                f"and the fused value lies "
                "between. Compare them in layers/; stations on one kind of ground say little of another."
            )
        known = np.any([~np.isnan(estimate.mean) for estimate in estimates], axis=0)
        informed = np.any([~np.isnan(e.mean) & (np.asarray(e.support) >= _LEAST_SUPPORT) for e in estimates], axis=0)
        if (unsupported := known & ~informed).any():
            warn(
                f"On {_about(unsupported.mean())} of the map no station is within reach and no other layer has data. "
                "Vs30 there is only the stations' mean; add a layer, or a mask under [grid]."
            )


def warn_of_signs(plan: Plan, model: AmplificationModel) -> None:
    for name, member in model.by_layer.items() if isinstance(model, CalibratedModel) else ():
        rows = member.correlations(plan.context.measures)
        if contrary := rows["measure"][rows["b1"] * np.array(member.layer.expected_sign) < 0].tolist():
            effect = (
                "The map follows that line" if member.mapped_lines is member.lines else "It is mapped as level there"
            )
            warn(f'Layer "{name}" varies with the observations against expectation at {listing(contrary)}. {effect}.')


def warn_of_validation(validation: pd.DataFrame) -> None:
    fused, plain = (validation[validation["layer"] == name].set_index("measure") for name in (FUSED, MEAN_ONLY))
    if overconfident := fused.index[fused["mean_z2"] > 2].tolist():
        warn(f"Sigma is too small for {listing(overconfident)}: stations left out are missed by more than it allows.")
    if unskilled := fused.index[fused["rmse"] > plain["rmse"].reindex(fused.index)].tolist():
        warn(f"For {listing(unskilled)} the map predicts stations left out no better than their plain mean does.")
