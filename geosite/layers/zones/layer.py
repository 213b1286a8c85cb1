"""The zones layer: polygons, each with its own intensity-dependent amplification."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import geopandas as gpd
import numpy as np
from pydantic import ValidationInfo, field_validator

from geosite._arrays import Floats, Ints
from geosite.errors import InputError, concerning, listing, warn
from geosite.grid.polygons import PolygonIndex
from geosite.grid.sites import Sites
from geosite.io.section import Input, Positive, resolve_path
from geosite.io.table import read_table
from geosite.io.text import label_of
from geosite.io.vectors import read_vectors, vector_extent
from geosite.layers.layer import Context, Layer, LayerKeys, OpenedLayer, OwnAmplification, Predictor
from geosite.layers.zones.rock_motion import NAMED_MODELS, RockMotion, per_period, rock_motion
from geosite.library.estimate import Estimate, Estimator
from geosite.library.polygons import labelled_polygons
from geosite.shaking.measure import Measure
from geosite.shaking.scenario import Scenario
from geosite.shaking.stochastic import StochasticModel
from geosite.soil.zones.model import GRONINGEN_FARTHEST_KM, ZoneModel
from geosite.soil.zones.tables import read_zone_model

# For the field's tables, whose weak-motion factors still depend on the earthquake.
_USUAL_EARTHQUAKE = Scenario(magnitude=4.5, rake_deg=np.nan, source=10.0)


@dataclass(frozen=True, eq=False)
class ZoneAmplification(Estimator):
    """`model` is None until the study's own zones have been simulated."""

    polygons: PolygonIndex
    names: list[str]
    model: ZoneModel | None
    measures: tuple[Measure, ...]
    rock: RockMotion
    scenario: Scenario

    def _inputs(self, sites: Sites) -> tuple[ZoneModel, Ints, Floats]:
        assert self.model is not None
        row_of = {zone: row for row, zone in enumerate(self.model.zones)}
        rows = np.array([*(row_of.get(name, -1) for name in self.names), -1])
        return self.model, rows[self.polygons.labels_at(sites)], self.rock.at(sites)

    def _estimate(self, sites: Sites) -> Estimate:
        model, zone, rock = self._inputs(sites)
        earthquake = self.scenario.magnitude, self.scenario.rupture_distance_km(sites)
        pairs = zip(self.measures, rock, strict=True)
        mean, sigma = np.stack([model.amplification(m, zone, motion, *earthquake) for m, motion in pairs], axis=1)
        return Estimate(mean, sigma**2)

    def warn_of_range(self, sites: Sites) -> None:
        model, zone, rock = self._inputs(sites)
        rock = rock[:, zone >= 0]
        if np.isnan(rock).any():
            warn("The rock_motion raster does not cover all zones; they have no weight where it has no value.")
        if (
            model.needs_earthquake
            and (self.scenario.rupture_distance_km(sites)[zone >= 0] > GRONINGEN_FARTHEST_KM).any()
        ):
            warn(f"Some zones are over {GRONINGEN_FARTHEST_KM:g} km from the earthquake: their model is extrapolated.")
        limits = [np.nanmin(model.coefficients.at(measure).get("rock_max", np.inf)) for measure in self.measures]
        if beyond := [
            m for m, motion, limit in zip(self.measures, rock, limits, strict=True) if (motion > limit).any()
        ]:
            warn(
                f"The rock motion at {listing(beyond)} is stronger than any simulated: the zone model is extrapolated."
            )


def _mapping(layer: Layer, amplification: ZoneAmplification, model: ZoneModel) -> Layer:
    """The layer with the model that the study has simulated."""
    assert layer.amplification is not None
    amplification = replace(amplification, model=model)
    return replace(
        layer,
        predictor=replace(layer.predictor, values=amplification),
        amplification=replace(layer.amplification, values=amplification),
        warn_of_range=amplification.warn_of_range,
    )


class ZonesKeys(LayerKeys):
    kind: Literal["zones"]
    polygons: Input
    id: str | None = None
    model: Input = None
    rock_motion: Any = None
    rock_factors: Positive | tuple[Positive, ...] | None = None
    crs: object = None
    layer: str | None = None

    @field_validator("rock_motion")
    @classmethod
    def _a_model_or_a_path(cls, value: Any, info: ValidationInfo) -> Any:
        return value if isinstance(value, str) and value in NAMED_MODELS else resolve_path(value, info)

    @property
    def needs_site_response(self) -> bool:
        return self.model is None

    def open(self) -> OpenedLayer:
        label = label_of(self.polygons, f'the polygons of layer "{self.title}"')
        features = read_vectors(self.polygons, label, crs=self.crs, layer=self.layer)
        model = None if self.model is None else read_zone_model(self.model, f'the model of layer "{self.title}"')
        return OpenedLayer(
            vector_extent(features, label),
            lambda context: self._bind(features, label, model, context),
            reference_vs30_mps=model.reference_vs30_mps if model else None,
        )

    def _bind(self, features: gpd.GeoDataFrame, label: str, model: ZoneModel | None, context: Context) -> Layer:
        table = read_table(features, label)
        column = table.require(
            "the zone", ".*" if len(table.header) == 1 else "zone(_id)?", "id", key="id", named=self.id
        )
        polygons, names = labelled_polygons(features, table.texts(column), label, context.grid, context.area)
        source = model or context.simulation
        assert source is not None  # the schema has seen to that
        origin = model.coefficients.model if model else "[site_response]"
        lacking = [name or '""' for name in names if name not in source.zones]
        if len(lacking) == len(names):
            raise InputError(
                f"{label}: no {column} ({listing(names)}) is a zone of {origin}. Name the right column with id."
            )
        if lacking:
            warn(
                f"{label}: zones {listing(lacking, 30)} have no parameters in {origin}; "
                f"they are left to other layers, or nodata."
            )
        scenario = context.scenario
        placed = scenario.has_place
        with concerning(f'layer "{self.title}"'):
            if model is not None:
                for measure in context.measures:
                    model.coefficients.around(measure)
            rock = rock_motion(
                self.rock_motion, context, context.simulation.stochastic if context.simulation else StochasticModel()
            )
            factors = (
                None if self.rock_factors is None else per_period(self.rock_factors, context.measures, "rock_factors")
            )
        if placed and self.rock_motion is None:
            warn(
                f'Layer "{self.title}" is mapped for weak motion: '
                f"the scenario does not give the motion on its rock. Add rock_motion."
            )
        assumptions = []
        if model and model.needs_earthquake:
            quake = (
                f"rupture at {scenario.depth_km:g} km depth" if placed else "M 4.5 at 10 km, as there is no [scenario]"
            )
            assumptions.append(f"The Groningen factors depend on magnitude and rupture distance: {quake}.")
        amplification = ZoneAmplification(
            polygons, names, model, context.measures, rock, scenario if placed else _USUAL_EARTHQUAKE
        )
        layer = Layer(
            name=self.title,
            description=f"{len(names) - len(lacking)} zones from {label} ({column}), with parameters from {origin}",
            predictor=Predictor(values=amplification, expected_sign=1),
            amplification=OwnAmplification(
                values=amplification,
                reference_vs30_mps=source.reference_vs30_mps,
                rock_factors=factors,
                motion=rock.statement,
                uses_scenario_model=rock.by_empirical_model,
            ),
            assumptions=tuple(assumptions),
            synthetic=source.synthetic,
            warn_of_range=amplification.warn_of_range,
        )
        if model is None:
            return replace(layer, once_simulated=partial(_mapping, layer, amplification))
        return layer
