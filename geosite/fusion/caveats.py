"""What a reader of a fused map must be told: its assumptions, extrapolation, and failed validation."""

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import about, listing, warn
from geosite.fusion.amplification_model import AmplificationModel, CalibratedModel
from geosite.fusion.evidence import Evidence
from geosite.fusion.maps import UNSAMPLED, VS30_UNSAMPLED
from geosite.fusion.validation import FUSED, MEAN_ONLY
from geosite.fusion.vs30_model import Vs30Model
from geosite.grid.sites import Sites
from geosite.shaking.measure import PGA, Measure
from geosite.shaking.scenario import WEAK_MOTION

_LEAST_SUPPORT = 0.05
_NOTABLE_SHARE = 0.02
_SHORTEST_SKILLED_S = 0.3  # docs/validation.md has the evidence
_MOSTLY_UNLIKE = 0.5
_LARGEST_MEAN_Z2 = 2.0  # an honest sigma gives 1


def motion_statement(evidence: Evidence) -> str:
    """The end of the sentence "Amplification is ..."."""
    if evidence.observations is not None:
        return "at the strength of shaking in the observations"
    scenario = evidence.context.scenario
    usual = f"for the M {scenario.magnitude:g} scenario"
    if scenario is WEAK_MOTION:
        usual = "for weak motion (under 0.03 g on rock)"
    own = [layer.amplification.motion if layer.amplification else None for layer in evidence.layers]
    return "; in part, ".join(dict.fromkeys(motion or usual for motion in own))


def assumptions(evidence: Evidence) -> list[str]:
    """Those of the fusion. Each layer lists its own."""
    rock = evidence.context.rock
    lines = [f"Amplification is over rock of Vs30 {rock.vs30_mps:g} m/s, {motion_statement(evidence)}."]
    for layer in evidence.layers:
        own = layer.amplification
        if len(evidence.layers) > 1 and own is not None and own.motion:
            lines.append(f'Layer "{layer.name}" is over rock of {own.reference_vs30_mps:g} m/s, {own.motion}.')
    lines += rock.assumptions
    if evidence.observations is not None:
        lines.append("Layers are regressed on the observations, so sigma includes the observations' own scatter.")
    elif evidence.uses_site_model:
        lines.append(
            f"Vs30 becomes amplification by {evidence.site_model.citation}. Sigma adds the scatter between sites of "
            "equal Vs30 (Weatherill et al. 2020); with no observations, amplification itself is not validated."
        )
    return lines


def without_shown_skill(evidence: Evidence) -> list[str]:
    """A sentence on the measures whose map was no better than a constant, wherever it was held against records."""
    short = [str(measure) for measure in evidence.context.measures if _is_short(measure)]
    if not (evidence.uses_site_model and short):
        return []
    return [
        f"No shown skill at {listing(short)}: under {_SHORTEST_SKILLED_S:g} s, amplification that is made from Vs30 "
        "has not predicted recordings better than one number for the whole region. Do not rank sites by this "
        "amplification. To do better, give recordings as observed under [amplification]."
    ]


def _is_short(measure: Measure) -> bool:
    return measure == PGA or (measure.kind == "SA" and measure.period_s < _SHORTEST_SKILLED_S)


def _warn_of_layers(evidence: Evidence, model: AmplificationModel, sites: Sites) -> None:
    for name, member in model.by_layer.items():
        if np.isnan(member.at(sites).mean).all():
            warn(f'Layer "{name}" has data on little or none of the map.')
    for layer in evidence.layers:
        if layer.warn_of_range is not None:
            layer.warn_of_range(sites)


def _warn_of_lines(model: CalibratedModel, sites: Sites) -> None:
    for name, calibrated in model.by_layer.items():
        if share := calibrated.share_extrapolated(sites):
            warn(
                f'Layer "{name}" is beyond its range at the stations on {about(share)} of its area: '
                "its line is extrapolated."
            )


def _warn_of_disagreement(vs30: Vs30Model, sites: Sites) -> None:
    means = [member.at(sites).mean for member in vs30.by_layer.values()]
    ln_ratio = np.fmax.reduce(means) - np.fmin.reduce(means)
    share_apart = np.mean(ln_ratio > np.log(3))
    if share_apart > _NOTABLE_SHARE:
        warn(
            f"The layers' Vs30 differ by over a factor of 3 on {about(share_apart)} of the map. "
            "Compare them in layers/; stations on one kind of ground say little of another."
        )


def _warn_of_reach(vs30: Vs30Model, sites: Sites) -> None:
    estimates = [member.at(sites) for member in vs30.by_layer.values()]
    known = np.array([~np.isnan(estimate.mean) for estimate in estimates])
    supported = np.array([np.broadcast_to(estimate.support, estimate.mean.shape) for estimate in estimates])
    unsupported = known.any(axis=0) & ~(known & (supported >= _LEAST_SUPPORT)).any(axis=0)
    if unsupported.any():
        warn(
            f"On {about(unsupported.mean())} of the map no station is within reach and no other layer has data. "
            "Vs30 there is only the stations' mean; add a layer, or a mask under [grid]."
        )


def _warn_of_unsampled(unlike: Floats, *, stations: str, map_name: str) -> None:
    share = float(np.mean(unlike > _MOSTLY_UNLIKE))
    if share > _NOTABLE_SHARE:
        warn(
            f"On {about(share)} of the map the terrain or geology is unlike that at any {stations}. Sigma widens "
            f"there to the layers' own; {map_name}.tif shows where."
        )


def warn_of_extrapolation(evidence: Evidence, model: AmplificationModel, vs30: Vs30Model, sites: Sites) -> None:
    """`sites` are an even sample of the map."""
    if not len(sites):
        return
    _warn_of_layers(evidence, model, sites)
    if isinstance(model, CalibratedModel):
        _warn_of_lines(model, sites)
        if model.corrected is not None:
            _warn_of_unsampled(model.corrected.unlike(sites), stations="observation", map_name=UNSAMPLED.name)
    elif model.vs30 is not None:
        evidence.site_model.warn_of_vs30(np.exp(model.vs30.fused.at(sites).mean))
    if vs30.by_layer:
        _warn_of_disagreement(vs30, sites)
        _warn_of_reach(vs30, sites)
    if vs30.corrected is not None:
        _warn_of_unsampled(vs30.corrected.at(sites).unlike, stations="Vs30 station", map_name=VS30_UNSAMPLED.name)


def warn_of_signs(evidence: Evidence, model: AmplificationModel) -> None:
    if not isinstance(model, CalibratedModel):
        return
    for name, member in model.by_layer.items():
        rows = member.correlations(evidence.context.measures)
        against = rows["b1"] * np.array(member.layer.predictor.expected_sign) < 0
        if contrary := rows["measure"][against].tolist():
            followed = member.mapped_lines is member.lines
            effect = "Its own map follows that line" if followed else "It is mapped as level there"
            warn(f'Layer "{name}" varies with the observations against expectation at {listing(contrary)}. {effect}.')


def warn_of_validation(validation: pd.DataFrame) -> None:
    fused = validation[validation["layer"] == FUSED].set_index("measure")
    plain = validation[validation["layer"] == MEAN_ONLY].set_index("measure")
    if overconfident := fused.index[fused["mean_z2"] > _LARGEST_MEAN_Z2].tolist():
        warn(f"Sigma is too small for {listing(overconfident)}: stations left out are missed by more than it allows.")
    if unskilled := fused.index[fused["rmse"] > plain["rmse"].reindex(fused.index)].tolist():
        warn(f"For {listing(unskilled)} the map predicts stations left out no better than their plain mean does.")
