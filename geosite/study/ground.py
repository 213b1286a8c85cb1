"""The ground of a study: simulate its zones, fit its layers and validate them."""

from collections.abc import Callable
from contextlib import ExitStack
from contextvars import copy_context
from dataclasses import dataclass

import pandas as pd

from geosite.fusion import caveats
from geosite.fusion.calibration import CORRELATION_COLUMNS
from geosite.fusion.map_values import ground_values
from geosite.fusion.tables import fit_tables
from geosite.fusion.validation import COLUMNS as VALIDATION_COLUMNS
from geosite.fusion.vs30_model import Vs30Model
from geosite.grid.maps import MapValues
from geosite.grid.sites import Sites
from geosite.jobs import Runner
from geosite.jobs.progress import Progress
from geosite.jobs.workers import Workers
from geosite.library.estimate import Estimate, Estimator
from geosite.library.kriged import MOST_STATIONS_TO_REFIT
from geosite.study.plan import Plan
from geosite.study.validating import Tables, Validation


@dataclass(frozen=True, kw_only=True)
class Ground:
    amplification: Estimator
    maps: dict[str, MapValues]
    tables: dict[str, pd.DataFrame]
    validation: Callable[[], Tables] = dict  # waits for its tables


@dataclass(frozen=True, eq=False)
class UnknownAmplification(Estimator):
    """That of a study without layers."""

    measure_count: int

    def _estimate(self, sites: Sites) -> Estimate:
        return Estimate.unknown(self.measure_count, sites)


def _without_layers(plan: Plan) -> Ground:
    """Every study has these two tables, if only as headers."""
    tables = {
        "validation": pd.DataFrame(columns=VALIDATION_COLUMNS),
        "correlations": pd.DataFrame(columns=CORRELATION_COLUMNS),
    }
    return Ground(amplification=UnknownAmplification(len(plan.context.measures)), maps={}, tables=tables)


def _fit_side_by_side(vs30: Vs30Model, sites: Sites, workers: Workers) -> None:
    """With hundreds of stations, the fused map and each kriged layer take seconds to fit, and share nothing."""
    if vs30.corrected is None or len(vs30.measured) <= MOST_STATIONS_TO_REFIT or not len(sites):
        return
    estimators = [vs30.fused, *(layer for layer in vs30.by_layer.values() if layer.kriged_fields)]
    context = copy_context()  # in which warnings are being collected
    workers.here.all(lambda estimator: context.copy().run(estimator.at, sites), estimators)


def fit_ground(
    plan: Plan, site_response_runner: Runner, workers: Workers, progress: Progress, meanwhile: ExitStack | None
) -> Ground:
    if not plan.context.layers:
        return _without_layers(plan)
    evidence = plan.evidence
    tables: dict[str, pd.DataFrame] = {}
    if plan.context.simulation is not None:
        zones = plan.context.simulation.run(site_response_runner)
        evidence = evidence.with_simulated_zones(zones.model)
        tables |= zones.tables

    model, vs30 = evidence.fit(conditioned=plan.study.amplification.method == "conditioned")
    validation = Validation(evidence=evidence, model=model, vs30=vs30, block_km=plan.study.validation.block_km)
    validated = None
    if meanwhile is not None and workers.threads > 1 and validation.suits_a_second_process:
        validated = validation.run_in_second_process(progress.track, meanwhile)
    with progress.stage("Fitting"):
        preview = plan.preview_sites()
        _fit_side_by_side(vs30, preview, workers)
        caveats.warn_of_extrapolation(evidence, model, vs30, preview)
        caveats.warn_of_signs(evidence, model)
    if validated is None:
        validated = validation.run_here(progress.track)
    tables |= fit_tables(evidence, model, vs30)
    return Ground(amplification=model.fused, maps=ground_values(model, vs30), tables=tables, validation=validated)
