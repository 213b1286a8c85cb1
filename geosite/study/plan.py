"""A study with every input read and checked, and nothing fitted yet."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING

from geosite._arrays import Mask
from geosite.fusion.evidence import Evidence
from geosite.fusion.maps import ground_maps, layer_labels
from geosite.fusion.observations import observe
from geosite.grid.grid import Grid
from geosite.grid.maps import Map
from geosite.grid.sites import Sites
from geosite.hazards.hazard import CheckedHazard, Hazard
from geosite.layers.layer import Context
from geosite.shaking.conditioned.stations import Stations
from geosite.shaking.measure import Measure
from geosite.shaking.models.kinds import site_model_of
from geosite.shaking.models.model import SiteModel
from geosite.shaking.rock.shift import ReferenceRockKeys
from geosite.shaking.scenario import WEAK_MOTION, Scenario
from geosite.study.model_caveats import warn_of_site_model
from geosite.study.opening import OpenedStudy
from geosite.study.repeated_layers import warn_of_shared_stations
from geosite.study.schema import Study
from geosite.study.shaking_plan import ShakingPlan, plan_shaking

if TYPE_CHECKING:
    from geosite.soil.zones.simulation import Simulation

_BYTES_PER_VALUE = 10  # four in the scratch raster, and the rest for the GeoTIFF and the NetCDF copy
_PREVIEW_SIDE = 128


@dataclass(frozen=True, kw_only=True)
class Plan:
    study: Study
    path: Path | None
    evidence: Evidence
    hazards: list[tuple[Hazard, CheckedHazard]]
    mapped: Callable[[Sites], Mask] | None
    recording_stations: Stations | None = None
    shaking: ShakingPlan = field(default_factory=ShakingPlan)

    @property
    def context(self) -> Context:
        return self.evidence.context

    @property
    def grid(self) -> Grid:
        return self.context.grid

    @property
    def synthetic(self) -> list[str]:
        pairs = zip(self.evidence.layers, self.study.layer, strict=True)
        layers = [layer.name for layer, keys in pairs if keys.synthetic or layer.synthetic]
        return layers + [hazard.exposed for hazard, keys in self.study.hazards if keys.synthetic]

    @property
    def layer_labels(self) -> dict[str, str]:
        return layer_labels([layer.name for layer in self.evidence.layers], self.synthetic)

    @property
    def maps(self) -> list[Map]:
        """All that the study may make."""
        measures = list(map(str, self.context.measures))
        carry_vs30 = [layer.name for layer in self.evidence.layers if layer.vs30 is not None]
        of_hazards = [each for hazard, _ in self.hazards for each in hazard.maps]
        of_ground = ground_maps(measures, self.layer_labels, carry_vs30) if self.context.layers else []
        return of_ground + self.shaking.maps + of_hazards

    @property
    def disk_bytes(self) -> int:
        return _BYTES_PER_VALUE * self.grid.size * sum(each.plane_count for each in self.maps)

    def preview_sites(self) -> Sites:
        """An even sample of the map, for warnings that state a share of it."""
        coarse = self.grid.thinned(_PREVIEW_SIDE)
        sites = coarse.sites(coarse.whole)
        return sites if self.mapped is None else sites.take(self.mapped(sites))


def _simulation(study: Study) -> "Simulation | None":
    if study.site_response is None:
        return None
    from geosite.soil.zones.simulation import Simulation  # brings the compiler with it

    return Simulation.of(study.site_response, study.amplification.measures)


def _reference_rock(
    study: Study, opened: OpenedStudy, scenario: Scenario, site_model: SiteModel, simulation: "Simulation | None"
) -> ReferenceRockKeys:
    """As stated; else the rock that all layers share; else that of the scenario's model."""
    if study.reference_rock is not None:
        return study.reference_rock
    own_rocks_mps = set()
    for keys, layer in zip(study.layer, opened.layers, strict=True):
        source = simulation if keys.needs_site_response and simulation else site_model
        own_rocks_mps.add(layer.reference_vs30_mps or source.reference_vs30_mps)
    if len(own_rocks_mps) == 1 and opened.observed is None:
        return ReferenceRockKeys(vs30_mps=own_rocks_mps.pop())
    return ReferenceRockKeys(vs30_mps=scenario.model.reference_vs30_mps)


def _check_scenario(plan: Plan, sites: Sites) -> None:
    scenario = plan.context.scenario
    if not scenario.has_place:
        return
    if plan.hazards or plan.evidence.observations is None:
        scenario.require_near(sites)
    model_gives_shaking = scenario.shakemap is None and bool(plan.hazards or plan.shaking.maps)
    if model_gives_shaking or plan.evidence.uses_scenario_model:
        scenario.warn_of_range(sites)


def _recording_stations(study: Study, context: Context) -> Stations | None:
    if study.scenario is None or (recorded := study.scenario.read_stations(context.measures)) is None:
        return None
    return Stations.checked(recorded, context.scenario, context.area, context.measures, study.scenario.keep)


def _measures(study: Study, scenario: Scenario) -> tuple[Measure, ...]:
    """A study without layers maps whatever its ShakeMap has, unless it names periods."""
    if scenario.shakemap is None or study.layer or "periods" in study.amplification.model_fields_set:
        return study.amplification.measures
    return tuple(scenario.shakemap.measures)


def make_plan(study: Study, path: Path | None) -> Plan:
    keys = study.amplification
    stated_scenario = study.scenario.read() if study.scenario else None
    scenario = stated_scenario or WEAK_MOTION
    site_model = site_model_of(keys.site_model) if keys.site_model else scenario.model

    opened = OpenedStudy.of(study)
    grid = opened.choose_grid()
    simulation = _simulation(study)
    context = Context(
        grid=grid,
        area=opened.area(grid),
        measures=_measures(study, scenario),
        scenario=scenario,
        calibrated=opened.observed is not None,
        rock=_reference_rock(study, opened, scenario, site_model, simulation),
        simulation=simulation,
    )

    layers = tuple(layer.bind(context) for layer in opened.layers)
    context = replace(context, layers=layers)
    observations = None
    if opened.observed is not None:
        observations = observe(
            opened.observed,
            keys,
            grid=grid,
            scenario=stated_scenario,
            model=scenario.model,
            layers=layers,
            stations=opened.stations,
        )
    evidence = Evidence.checked(context, layers, observations, site_model)
    hazards = [
        (hazard, inputs.bind(context)) for (hazard, _), inputs in zip(study.hazards, opened.hazards, strict=True)
    ]

    plan = Plan(
        study=study,
        path=path,
        evidence=evidence,
        hazards=hazards,
        mapped=opened.mapped_cells(grid, context.area),
        recording_stations=_recording_stations(study, context),
    )
    sites = plan.preview_sites()
    plan = replace(plan, shaking=plan_shaking(context, sites))
    _check_scenario(plan, sites)
    warn_of_site_model(evidence, sites)
    warn_of_shared_stations(evidence)
    return plan
