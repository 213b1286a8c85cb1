"""The tables that explain a fused map: regressions, validation and variograms."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial

import pandas as pd

from geosite.errors import warn
from geosite.fusion import validation
from geosite.fusion.amplification_model import AmplificationModel, CalibratedModel
from geosite.fusion.calibration import CORRELATION_COLUMNS
from geosite.fusion.evidence import Evidence
from geosite.fusion.validation import FUSED, Model, Truth, leave_blocks_out, leave_one_out
from geosite.fusion.vs30_model import Vs30Model
from geosite.jobs import TitledTrack


def _joined(parts: Iterable[pd.DataFrame], columns: list[str] | None = None) -> pd.DataFrame:
    filled = [part for part in parts if not part.empty]
    return pd.concat(filled, ignore_index=True) if filled else pd.DataFrame(columns=columns)


def _trials(evidence: Evidence, model: AmplificationModel, vs30: Vs30Model) -> dict[str, tuple[Model, Truth]]:
    """Each model that has measurements to be held against, by what it predicts."""
    trials: dict[str, tuple[Model, Truth]] = {}
    if len(measured := vs30.measured):
        names = evidence.station_names(measured.x, measured.y)
        truth = Truth(
            ["vs30"], vs30.stations, measured.values[None], error_variance=measured.error_variance, names=names
        )
        trials["Vs30"] = (vs30, truth)
    if isinstance(model, CalibratedModel):
        observed = model.observations
        measures = list(map(str, evidence.context.measures))
        truth = Truth(measures, observed.sites, observed.ln_amplification, names=observed.names)
        trials["amplification"] = (model, truth)
    return trials


def validation_tables(
    evidence: Evidence, model: AmplificationModel, vs30: Vs30Model, block_km: float | None, track: TitledTrack
) -> dict[str, pd.DataFrame]:
    trials = _trials(evidence, model, vs30)
    singly = [leave_one_out(*trial, partial(track, f"Validating {name}")) for name, trial in trials.items()]
    tables = {"validation": _joined((each.scores() for each in singly), validation.COLUMNS)}
    if not (stations := _joined(each.stations() for each in singly)).empty:
        tables["validation_stations"] = stations
    if block_km is not None:
        if not trials:
            warn("[validation] has no effect: the study has no stations.")
        by_blocks = [
            leave_blocks_out(*trial, 1000 * block_km, partial(track, f"Validating {name} by blocks"))
            for name, trial in trials.items()
        ]
        tables["validation_blocks"] = _joined((each.scores() for each in by_blocks), validation.COLUMNS)
    vs30.forget_refits()
    return tables


def _variograms(evidence: Evidence, model: AmplificationModel, vs30: Vs30Model) -> Iterator[pd.DataFrame]:
    def labelled(lags: pd.DataFrame, measure: str, layer: str, quantity: str) -> pd.DataFrame:
        return pd.DataFrame({"measure": measure, "layer": layer, "quantity": quantity}, index=lags.index).join(lags)

    for layer in evidence.layers:
        for kriged in layer.kriged:
            yield labelled(kriged.field.diagnostics(), kriged.measure, layer.name, kriged.quantity)
    if vs30.corrected is not None:
        yield labelled(vs30.corrected.diagnostics(), "vs30", FUSED, "ln residual")
    if isinstance(model, CalibratedModel) and model.corrected is not None:
        for measure, field in zip(evidence.context.measures, model.corrected.fields, strict=True):
            if field is not None:
                yield labelled(field.diagnostics(), str(measure), FUSED, "ln residual")


def fit_tables(evidence: Evidence, model: AmplificationModel, vs30: Vs30Model) -> dict[str, pd.DataFrame]:
    """`correlations` is always there, if only as a header; the others where they have rows."""
    calibrated = model.by_layer.values() if isinstance(model, CalibratedModel) else []
    correlations = [layer.correlations(evidence.context.measures) for layer in calibrated]
    parts: dict[str, list[pd.DataFrame]] = defaultdict(list)
    parts["variograms"] = list(_variograms(evidence, model, vs30))
    parts["correlation_stations"] = [layer.stations(evidence.context.measures) for layer in calibrated]
    if evidence.observations is not None:
        parts["event_terms"].append(evidence.observations.event_terms)
    for layer in evidence.layers:
        for name, table in layer.tables.items():
            parts[name].append(table)
    optional = {name: _joined(tables) for name, tables in parts.items()}
    filled = {name: table for name, table in optional.items() if not table.empty}
    return {"correlations": _joined(correlations, CORRELATION_COLUMNS)} | filled
