"""A study with every input read and checked, and nothing fitted yet."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from geosite._arrays import Mask
from geosite.errors import InputError, collect_warnings, concerning
from geosite.fusion.calibration import require_calibratable
from geosite.fusion.maps import plane_count
from geosite.fusion.observations import Observations, locate_observations, observe
from geosite.grid.crs import crs_name, transform_shapes
from geosite.grid.extent import Extent
from geosite.grid.grid import Grid
from geosite.grid.polygons import NO_POLYGON, PolygonIndex
from geosite.grid.sites import Sites
from geosite.hazards.damage.city import City, read_city
from geosite.hazards.liquefaction.inputs import Ground, read_ground
from geosite.hazards.surface_motion import require_shaking
from geosite.io.points import Points
from geosite.io.table import read_table
from geosite.io.text import label_of
from geosite.io.vectors import polygons_in, read_vectors, vector_extent
from geosite.layers.layer import Context, Layer
from geosite.library.grids import choose_grid, grid_extent
from geosite.library.kriged import near_the_map
from geosite.shaking.models.boore_atkinson import REFERENCE_VS30_MPS
from geosite.shaking.rock_shift import ReferenceRockKeys, RockShift, rock_shift
from geosite.shaking.scenario import WEAK_MOTION
from geosite.shaking.scenario_keys import read_scenario
from geosite.shaking.site_terms import SITE_TERMS, SiteTerm
from geosite.soil.zones.simulation import Simulation
from geosite.study.schema import Study

_MOST_CELLS = 2_000_000_000
_BYTES_PER_VALUE = 10  # the scratch raster or the GeoTIFF with its overviews, and the NetCDF copy


@dataclass(frozen=True)
class Plan:
    study: Study
    path: Path | None
    context: Context
    layers: tuple[Layer, ...]
    observations: Observations | None
    site_term: SiteTerm
    shifts: dict[str, RockShift | None]
    mapped: Callable[[Sites], Mask] | None
    city: City | None
    ground: Ground | None

    @property
    def grid(self) -> Grid:
        return self.context.grid

    @property
    def synthetic(self) -> list[str]:
        pairs = zip(self.layers, self.study.layer, strict=True)
        layers = [layer.name for layer, keys in pairs if keys.synthetic or layer.synthetic]
        others = {"buildings": self.study.damage, "soundings": self.study.liquefaction}
        return layers + [name for name, keys in others.items() if keys and keys.synthetic]

    @property
    def disk_bytes(self) -> int:
        carry_vs30 = sum(layer.vs30 is not None for layer in self.layers)
        planes = plane_count(len(self.context.measures), len(self.layers), carry_vs30)
        planes += 5 * bool(self.city) + 3 * bool(self.ground)
        return _BYTES_PER_VALUE * self.grid.size * planes

    @property
    def understood(self) -> list[str]:
        grid = self.grid
        lines = [
            f"grid: {grid.shape[1]:,} x {grid.shape[0]:,} = {grid.size:,} cells of {grid.cell_m:g} m in "
            f"{crs_name(grid.crs)}, "
            f"{grid_extent(grid).place}; needs up to {self.disk_bytes / 1e6 + 1:,.0f} MB of disk",
            f"measures: {', '.join(map(str, self.context.measures))}",
        ]
        for layer in self.layers:
            lines.append(f"{layer.name}{' (synthetic)' * (layer.name in self.synthetic)}: {layer.description}")
        lines += [f"site response: {self.context.simulation.description}"] if self.context.simulation else []
        lines += [f"damage: {self.city.description}"] if self.city else []
        lines += [f"liquefaction: {self.ground.description}"] if self.ground else []
        return lines + ([f"observed: {self.observations.description}"] if self.observations else [])


@dataclass(frozen=True)
class _Within:
    polygons: PolygonIndex

    def __call__(self, sites: Sites) -> Mask:
        return self.polygons.labels_at(sites) != NO_POLYGON


def _area(grid: Grid, stations: list[Points]) -> Extent:
    with collect_warnings():  # the layers report the stations that they leave out
        xy = np.vstack([np.reshape(grid.bounds, (2, 2)), *(near_the_map(points, grid)[1].xy for points in stations)])
    return Extent.of_box("the map", grid.crs, (*xy.min(axis=0), *xy.max(axis=0)))


def _shift(layer: Layer, context: Context) -> RockShift | None:
    subject = f'layer "{layer.name}"'
    if layer.rock_factors is None:
        return rock_shift(subject, layer.reference_vs30_mps, context.rock, context.measures, context.scenario)
    if layer.reference_vs30_mps == context.rock.vs30_mps:
        raise InputError(f"{subject} has rock_factors, but to which rock? State vs30_mps under [reference_rock].")
    return RockShift(np.log(layer.rock_factors)[None], context.scenario)


def _on_reference_rock(observations: Observations, context: Context) -> Observations:
    shift = rock_shift(observations.label, REFERENCE_VS30_MPS, context.rock, context.measures, context.scenario)
    if shift is None:
        return observations
    return replace(observations, ln_amplification=observations.ln_amplification + shift.at(observations.sites))


def _require_covered(layers: tuple[Layer, ...], site_term: SiteTerm, context: Context) -> None:
    """Published models need periods within their range, and a scenario with a place."""
    if any(layer.amplification is None for layer in layers):
        with concerning("[amplification] periods"):
            for measure in context.measures:
                site_term.coefficients.around(measure)
    context.scenario.rjb_km(context.grid.sites((slice(0, 1), slice(0, 1))))


def make_plan(study: Study, path: Path | None) -> Plan:
    keys = study.amplification
    scenario = read_scenario(study.scenario) if study.scenario else None
    opened = [layer.open() for layer in study.layer]
    stations = [layer.stations for layer in opened if layer.stations]
    observed = []
    if keys.observed is not None:
        observed.append(
            locate_observations(read_table(keys.observed, "the observed table", crs=keys.crs), keys.crs, stations)
        )
    mask_label = label_of(study.grid.mask, "[grid] mask")
    mask = None if study.grid.mask is None else read_vectors(study.grid.mask, mask_label)

    extents = [layer.extent for layer in opened if layer.extent] + [points.extent for points in observed]
    soundings = study.liquefaction.open() if study.liquefaction else None
    sounded = [soundings.points] if soundings else []
    extents += [points.extent for points in sounded]
    rasters = [layer.raster for layer in opened if layer.raster]
    buildings = study.damage.open() if study.damage else None
    focus = vector_extent(mask, mask_label) if mask is not None else buildings[1] if buildings else None
    grid = choose_grid(study.grid, extents + ([buildings[1]] if buildings else []), rasters, focus)
    if grid.size > _MOST_CELLS:
        raise InputError(
            f"a grid of {grid.size:,} cells is too large for any disk or run; the limit is {_MOST_CELLS:,}. "
            "Raise resolution_m, which is in metres, or narrow bounds under [grid]."
        )
    simulation = Simulation.of(study.site_response, keys.measures) if study.site_response else None
    simulated_mps = simulation.reference_vs30_mps if simulation else REFERENCE_VS30_MPS
    own_rocks = {layer.reference_vs30_mps or simulated_mps for layer in opened}
    usual_mps = own_rocks.pop() if len(own_rocks) == 1 and not observed else REFERENCE_VS30_MPS
    rock = study.reference_rock or ReferenceRockKeys(vs30_mps=usual_mps)
    area = _area(grid, stations + observed + sounded)
    context = Context(grid, area, keys.measures, scenario or WEAK_MOTION, bool(observed), rock, simulation)
    layers = tuple(layer.bind(context) for layer in opened)

    site_term = SITE_TERMS[keys.site_model or "boore_atkinson"]
    observations, shifts = None, {}
    if observed:
        observations = observe(
            observed[0],
            grid=grid,
            measures=keys.measures,
            scenario=scenario,
            rjb_column=keys.rjb_column,
            stations=stations,
        )
        observations = _on_reference_rock(observations, context)
        for layer in layers:
            require_calibratable(layer, observations)
    else:
        _require_covered(layers, site_term, context)
        shifts = {layer.name: _shift(layer, context) for layer in layers}
    city = None
    if study.damage and buildings:
        require_shaking(context, "[damage]")
        city = read_city(study.damage, buildings[0], buildings[1].label, context)
    ground = read_ground(study.liquefaction, soundings, context) if study.liquefaction and soundings else None
    mapped = None
    if mask is not None:
        polygons, feature = polygons_in(mask, mask_label, context.area)
        mapped = _Within(PolygonIndex(polygons, 0 * feature))
    elif not (buildings or study.grid.given("bounds", "like")) and (
        sheets := [each for each in extents if each.has_area]
    ):
        # The grid is their bounding box; kriging alone would fill its corners, as if they were part of the study.
        hulls = np.array([transform_shapes(sheet.crs, grid.crs, sheet.hull) for sheet in sheets])
        mapped = _Within(PolygonIndex(hulls, np.zeros(len(hulls), dtype=int)))
    return Plan(study, path, context, layers, observations, site_term, shifts, mapped, city, ground)
