"""Checking and running a study."""

import json
import os
import shutil
from contextlib import nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd
import xarray as xr
from threadpoolctl import threadpool_limits

from geosite._version import __version__
from geosite.errors import OutputError, collect_warnings, warn
from geosite.fusion.amplification_model import AmplificationModel, CalibratedModel, PublishedModel
from geosite.fusion.maps import amplification_variables
from geosite.fusion.vs30_model import Vs30Model
from geosite.grid.tiled import TiledMaps
from geosite.hazards.damage.assessment import Damage, assess
from geosite.hazards.damage.files import write_city
from geosite.hazards.damage.maps import damage_variables
from geosite.hazards.damage.typology import STATES
from geosite.hazards.liquefaction.assessment import assess_ground
from geosite.hazards.liquefaction.maps import BANDS, IndexMap
from geosite.io.csv_out import write_csv
from geosite.io.results_folder import FORMAT_VERSION, MANIFEST, files_in, free_bytes, staged
from geosite.io.text import noting_files
from geosite.jobs import Runner
from geosite.layers.zones.layer import with_zone_model
from geosite.outputs.result import Result, open_results
from geosite.outputs.summary import summarise
from geosite.soil.zones.tables import read_zone_model
from geosite.study import caveats
from geosite.study.handover import write_buildings, write_handover
from geosite.study.loading import StudySource, load_study
from geosite.study.manifest import describe, make_record
from geosite.study.plan import Plan, make_plan
from geosite.study.products import write_maps
from geosite.study.progress import Progress
from geosite.study.resumable import RESUME_FOLDER, run_jobs
from geosite.study.tables import make_tables
from geosite.study.workers import Workers, started_workers

Folder = str | os.PathLike[str]


def _prepare(study: StudySource, out: Folder | None) -> Plan:
    plan = make_plan(*load_study(study))
    caveats.warn_of_scenario(plan)
    if out is not None and plan.disk_bytes > (free := free_bytes(Path(out))):
        raise OutputError(
            f"the grid is too large for the disk: its {plan.grid.size:,} cells need up to "
            f"{plan.disk_bytes / 1e9:,.1f} GB, "
            f"and {out} has {free / 1e9:,.1f} GB free. Raise resolution_m, narrow bounds, or choose another folder."
        )
    return plan


def _simulated(plan: Plan, runner: Runner) -> tuple[Plan, dict[str, pd.DataFrame]]:
    """The plan with its zones' model in place, and the tables of their simulation."""
    if plan.context.simulation is None:
        return plan, {}
    tables = plan.context.simulation.tables(runner)
    model = read_zone_model(tables["zone_model"], "[site_response]")
    return replace(plan, layers=tuple(with_zone_model(layer, model) for layer in plan.layers)), tables


def fit_models(plan: Plan) -> tuple[AmplificationModel, Vs30Model]:
    conditioned = plan.study.amplification.method == "conditioned"
    vs30 = Vs30Model(plan.layers, plan.grid.crs, conditioned)
    if plan.observations:
        return CalibratedModel.fit(plan.layers, plan.observations, conditioned=conditioned), vs30
    return PublishedModel.of(plan.layers, plan.site_term, plan.context, vs30, plan.shifts), vs30


def _tiled(
    plan: Plan, model: AmplificationModel, vs30: Vs30Model, damage: Damage | None, index_map: IndexMap | None
) -> TiledMaps:
    coords = {"measure": list(map(str, plan.context.measures)), "layer": list(model.by_layer)}
    coords |= {"vs30_layer": list(vs30.by_layer)} if vs30.by_layer else {}
    variables = amplification_variables(model, vs30)
    if damage is not None:
        variables |= damage_variables(damage.city.outlines, damage.reached)
        coords["damage_state"] = list(STATES[1:])
    if index_map is not None:
        variables["liquefaction"], coords["liquefaction_band"] = index_map.variable, BANDS
    return TiledMaps(plan.grid, variables, coords, plan.study.grid.tile_cells, plan.mapped)


def _described(maps: xr.Dataset, plan: Plan) -> xr.Dataset:
    title = plan.study.title
    if plan.synthetic:
        title += "" if "synthetic" in title.casefold() else " (synthetic data)"
        maps.attrs["synthetic"] = ", ".join(plan.synthetic)
    if plan.ground and plan.ground.keys.directivity:
        maps.attrs["preliminary"] = "liquefaction includes an untested factor for rupture directivity"
    return maps.assign_attrs(
        Conventions="CF-1.8",
        title=title,
        source=f"geosite {__version__}",
        format_version=FORMAT_VERSION,
        reference_vs30_mps=plan.context.rock.vs30_mps,
        motion=caveats.motion_statement(plan),
        method=plan.study.amplification.method,
    )


def _save(
    result: Result,
    plan: Plan,
    tiled: TiledMaps,
    damage: Damage | None,
    folder: Path,
    workers: Workers,
    progress: Progress,
) -> None:
    labels = [layer.name + " (synthetic)" * (layer.name in plan.synthetic) for layer in plan.layers]
    write_maps(tiled, result.maps, folder, labels, workers, progress)
    if damage is not None:
        with progress.stage("Writing buildings"):
            write_buildings(result.buildings, result.maps.attrs["title"], folder)
            write_city(damage, result.maps.attrs["title"], plan.context.scenario.magnitude, folder)
    for name, table in result.tables.items():
        write_csv(table, folder / f"{name}.csv")
    with progress.stage("Writing the report"):
        write_handover(result, plan, folder)
    record = result.record | {"files": files_in(folder)}
    (folder / MANIFEST).write_text(json.dumps(record, indent=2, ensure_ascii=False) + "\n", "utf-8")


def check(study: StudySource, *, out: Folder | None = None) -> str:
    """Read and check every input, and say what was understood and how large the job is. Nothing is fitted.

    With `out`, also check that its disk has room.
    """
    with collect_warnings() as warnings:
        plan = _prepare(study, out)
    return summarise(describe(plan, warnings), {})


def _analyse(
    plan: Plan, resume: Path | None, workers: Workers, progress: Progress
) -> tuple[Plan, TiledMaps, dict[str, pd.DataFrame], Damage | None]:
    plan, tables = _simulated(plan, partial(run_jobs, "Site response", resume, workers, progress))
    with progress.stage("Fitting"):
        model, vs30 = fit_models(plan)
        caveats.warn_of_extrapolation(plan, model, vs30)
        caveats.warn_of_signs(plan, model)
    tables |= make_tables(plan, model, vs30, progress)
    caveats.warn_of_validation(tables["validation"])
    damage = index_map = None
    if plan.city:
        damage = assess(plan.city, model.fused, plan.context, partial(run_jobs, "Damage", resume, workers, progress))
        tables["damage_totals"] = damage.totals()
    if plan.ground:
        runner = partial(run_jobs, "Liquefaction", None, workers, progress)
        index_map, of_soundings = assess_ground(plan.ground, model.fused, plan.context, runner)
        tables |= of_soundings
    return plan, _tiled(plan, model, vs30, damage, index_map), tables, damage


def run(
    study: StudySource,
    *,
    out: Folder | None = None,
    progress: bool = False,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Result:
    """Run a study: the path of its TOML file, or a dict with the same keys.

    With `out`, the results are written to that folder. Without, nothing is written, and the maps are
    computed tile by tile as they are used. The work is done by `workers` threads or on the dask.distributed
    cluster at `scheduler`; by default on a Client that is open, or else on every core.
    """
    shown, resume = Progress(shown=progress), None if out is None else Path(out) / RESUME_FOLDER
    # Tiles run side by side, and the matrices of a fit are small: more BLAS threads would only contend.
    with started_workers(workers, scheduler) as pool, collect_warnings() as warnings, threadpool_limits(1):
        with shown.stage("Reading inputs"), noting_files() as files:
            plan = _prepare(study, out)
        with nullcontext() if out is None else staged(Path(out)) as folder:
            plan, tiled, tables, damage = _analyse(plan, resume, pool, shown)
            result = Result(
                maps=_described(tiled.dataset(), plan),
                tables=tables,
                record=make_record(plan, warnings, files),
                buildings=damage.buildings() if damage else None,
            )
            if folder is not None:
                _save(result, plan, tiled, damage, folder, pool, shown)
    if resume is not None:
        shutil.rmtree(resume, ignore_errors=True)
    for message in warnings:
        warn(message)
    return result if out is None else open_results(out)
