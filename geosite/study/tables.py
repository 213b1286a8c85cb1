"""The tables of a study: regressions, validation and variograms."""

from functools import partial

import pandas as pd

from geosite.errors import warn
from geosite.fusion import validation
from geosite.fusion.amplification_model import AmplificationModel, CalibratedModel
from geosite.fusion.calibration import CORRELATION_COLUMNS
from geosite.fusion.validation import FUSED, Model, Truth, leave_blocks_out, leave_one_out
from geosite.fusion.vs30_model import Vs30Model
from geosite.layers.slope.layer import SlopeAmplification
from geosite.layers.slope.models import TABLE_4
from geosite.library.kriged import KrigedField
from geosite.study.plan import Plan
from geosite.study.progress import Progress


def _joined(parts: list[pd.DataFrame], columns: list[str] | None = None) -> pd.DataFrame:
    parts = [part for part in parts if not part.empty]
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=columns)


def _validations(plan: Plan, model: AmplificationModel, vs30: Vs30Model, progress: Progress) -> dict[str, pd.DataFrame]:
    trials: dict[str, tuple[Model, Truth]] = {}
    if len(vs30.measured):
        trials["Vs30"] = (
            vs30,
            Truth(["vs30"], vs30.stations, vs30.measured.values[None], vs30.measured.error_variance),
        )
    if isinstance(model, CalibratedModel):
        names, observed = list(map(str, plan.context.measures)), model.observations
        trials["amplification"] = model, Truth(names, observed.sites, observed.ln_amplification)
    singly = [leave_one_out(*trial, partial(progress.track, f"Validating {name}")) for name, trial in trials.items()]
    tables = {"validation": _joined(singly, validation.COLUMNS)}
    if block_km := plan.study.validation.block_km:
        if not trials:
            warn("[validation] has no effect: the study has no stations.")
        blocks = [
            leave_blocks_out(*trial, 1000 * block_km, partial(progress.track, f"Validating {name} by blocks"))
            for name, trial in trials.items()
        ]
        tables["validation_blocks"] = _joined(blocks, validation.COLUMNS)
    return tables


def _variograms(plan: Plan, model: AmplificationModel, vs30: Vs30Model) -> pd.DataFrame:
    fields: list[tuple[str, str, str, KrigedField]] = []
    for layer in plan.layers:
        fields += [
            ("vs30", layer.name, "slowness (s/m)", field) for field in (layer.vs30.kriged_fields if layer.vs30 else ())
        ]
        if layer.predictor is layer.amplification:
            pairs = zip(plan.context.measures, layer.predictor.kriged_fields, strict=False)
            fields += [(str(measure), layer.name, "ln amplification", field) for measure, field in pairs]
        elif layer.predictor is not layer.vs30:
            fields += [("f0", layer.name, "ln f0", field) for field in layer.predictor.kriged_fields]
    if vs30.by_layer and vs30.corrected_proxies:
        fields.append(("vs30", FUSED, "ln residual", vs30.corrected_proxies.residuals[0]))
    if isinstance(model, CalibratedModel) and model.corrected:
        fields += [
            (str(m), FUSED, "ln residual", f)
            for m, f in zip(plan.context.measures, model.corrected.residuals, strict=True)
        ]
    labelled = [
        pd.DataFrame({"measure": measure, "layer": layer, "quantity": quantity}, index=table.index).join(table)
        for measure, layer, quantity, field in fields
        for table in [field.diagnostics()]
    ]
    return _joined(labelled)


def make_tables(plan: Plan, model: AmplificationModel, vs30: Vs30Model, progress: Progress) -> dict[str, pd.DataFrame]:
    """`correlations` and `validation` are always there, if only as a header; the others where they have rows."""
    calibrated = model.by_layer.values() if isinstance(model, CalibratedModel) else []
    tables = {"correlations": _joined([c.correlations(plan.context.measures) for c in calibrated], CORRELATION_COLUMNS)}
    tables |= _validations(plan, model, vs30, progress)
    refits = [
        pd.DataFrame(
            [{"measure": str(m), "layer": layer.name, **row} for m, row in layer.amplification.model.rows.items()]
        )
        for layer in plan.layers
        if isinstance(layer.amplification, SlopeAmplification) and layer.amplification.model is not TABLE_4
    ]
    optional = {
        "variograms": _variograms(plan, model, vs30),
        "event_terms": _joined([plan.observations.event_terms] if plan.observations else []),
        "slope_model": _joined(refits),
    }
    return tables | {name: table for name, table in optional.items() if not table.empty}
