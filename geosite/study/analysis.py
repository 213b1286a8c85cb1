"""From a checked study to its findings: simulate, fit, validate, and assess the hazards."""

from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import pandas as pd

from geosite._version import __version__
from geosite.fusion import caveats
from geosite.grid.hillshade import Topography
from geosite.grid.tiled import TiledMaps
from geosite.hazards.hazard import Assessment, Features
from geosite.io.results_folder import FORMAT_VERSION
from geosite.jobs.progress import Progress
from geosite.jobs.resumable import ResumableRunner
from geosite.jobs.workers import Workers
from geosite.outputs.captions import SYNTHETIC_ENDING
from geosite.outputs.earthquake import rupture_table
from geosite.outputs.folder import Findings
from geosite.shaking.conditioned.shaking import ConditionedShaking
from geosite.shaking.conditioned.tables import conditioning_tables
from geosite.shaking.maps import shaking_values
from geosite.shaking.surface import Shaking
from geosite.study.ground import fit_ground
from geosite.study.plan import Plan
from geosite.study.shaking import study_shaking


def _attrs(plan: Plan) -> dict[str, object]:
    """What every raster says of its study."""
    title = plan.study.title
    attrs: dict[str, object] = {}
    if plan.synthetic:
        attrs["synthetic"] = ", ".join(plan.synthetic)
        if "synthetic" not in title.casefold():
            title += SYNTHETIC_ENDING
    attrs |= {"title": title, "source": f"geosite {__version__}", "format_version": FORMAT_VERSION}
    if not plan.context.layers:
        return attrs
    return attrs | {
        "reference_vs30_mps": plan.context.rock.vs30_mps,
        "motion": caveats.motion_statement(plan.evidence),
        "method": plan.study.amplification.method,
    }


def _stations(plan: Plan, assessments: list[Assessment]) -> pd.DataFrame | None:
    of_hazards = [assessment.stations for assessment in assessments if assessment.stations is not None]
    tables = plan.evidence.stations() + of_hazards
    if plan.recording_stations is not None:
        tables.append(plan.recording_stations.table)
    return pd.concat(tables, ignore_index=True) if tables else None


def _topography(plan: Plan) -> Topography | None:
    """That of the first layer with heights, or else with slopes."""
    known = [layer.topography for layer in plan.evidence.layers if layer.topography is not None]
    return max(known, key=lambda each: each.is_dem, default=None)


def _assess_hazards(
    plan: Plan, shaking: Shaking, resume: Path | None, workers: Workers, progress: Progress
) -> list[Assessment]:
    assessments = []
    for hazard, checked in plan.hazards:
        folder = resume if hazard.resumable else None
        runner = ResumableRunner(hazard.section.capitalize(), folder, workers, progress)
        assessments.append(checked.assess(shaking, runner))
    return assessments


def analyse(
    plan: Plan, resume: Path | None, workers: Workers, progress: Progress, meanwhile: ExitStack | None = None
) -> Findings:
    """Long jobs keep their results in `resume`. The maps are not computed here, but when they are used.

    Validation may go on in a second process for as long as `meanwhile` is open.
    """
    ground = fit_ground(plan, ResumableRunner("Site response", resume, workers, progress), workers, progress, meanwhile)
    tables = dict(ground.tables)
    values = dict(ground.maps)
    attrs = _attrs(plan)
    features: dict[str, Features] = {}
    pages: dict[str, Callable[[str], str]] = {}
    pictures: dict[str, Callable[[str], str]] = {}
    shaking = study_shaking(plan, ground.amplification)
    if isinstance(shaking, ConditionedShaking):
        with progress.stage("Conditioning on the recordings"):
            tables |= conditioning_tables(shaking, plan.context.measures)
    if plan.shaking.maps:
        values |= shaking_values(shaking, plan.context.measures)
    assessments = _assess_hazards(plan, shaking, resume, workers, progress)
    for assessment in assessments:
        values |= assessment.maps
        tables |= assessment.tables
        attrs |= assessment.tags
        features |= assessment.features
        pages |= assessment.pages
        pictures |= assessment.pictures

    maps = [each for each in plan.maps if each.variable in values]
    tiled = TiledMaps.of(plan.grid, maps, values, tile_cells=plan.study.grid.tile_cells, mapped=plan.mapped)
    return Findings(
        maps=maps,
        tiled=tiled,
        attrs=attrs,
        tables=tables,
        validation=ground.validation,
        features=features,
        pages=pages,
        pictures=pictures,
        stations=_stations(plan, assessments),
        rupture=rupture_table(plan.context.scenario, plan.grid.crs),
        topography=_topography(plan),
    )
