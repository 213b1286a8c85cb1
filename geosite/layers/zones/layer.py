"""The zones layer: polygons, each with its own intensity-dependent amplification."""

from dataclasses import replace
from functools import partial
from typing import Any, Literal

import geopandas as gpd
import numpy as np
from pydantic import ValidationInfo, field_validator

from geosite.errors import InputError, concerning, listing, warn
from geosite.io.numbers_in_words import counted
from geosite.io.section import Input, Positive, resolve_path
from geosite.io.tables.ids import match_ids, required_id_column
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.io.text import label_of
from geosite.io.vectors.reading import read_vectors, vector_extent
from geosite.io.vectors.shapefiles import as_in_header
from geosite.layers.layer import Context, Layer, LayerKeys, OpenedLayer, OwnAmplification, Predictor
from geosite.layers.zones.amplification import ZoneAmplification
from geosite.layers.zones.rock_motion import NAMED_MODELS, RockMotion, per_period, rock_motion
from geosite.library.polygons import labelled_polygons
from geosite.shaking.rock.stochastic import StochasticModel
from geosite.shaking.scenario import Scenario
from geosite.soil.zones.model import ZoneModel
from geosite.soil.zones.tables import read_zone_model

# For the field's tables, whose weak-motion factors still depend on the earthquake.
_USUAL_EARTHQUAKE = Scenario(magnitude=4.5, rake_deg=np.nan, source=10.0)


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


def _zone_column(table: Table, named: str | None) -> str:
    if named is None and len(table.header) == 1:
        return table.header[0]
    return required_id_column(table, ("zone",), what="the zone", named=as_in_header(named, table.header))


def _as_modelled(names: list[str], modelled: list[str], *, label: str, origin: str) -> list[str]:
    """The polygons' zones as the model spells them; the user is told of any difference."""
    spelling = match_ids(names, modelled)
    if respelled := [f'"{name}" as "{known}"' for name, known in spelling.items() if name != known]:
        warn(f"{label}: {origin} spells some zones otherwise, and is taken to list {listing(respelled)}.")
    return [spelling.get(name, name) for name in names]


def _lacking_zones(names: list[str], modelled: list[str], *, label: str, column: str, origin: str) -> list[str]:
    """The polygons' zones that have no parameters; the user is told."""
    lacking = [name or '""' for name in names if name not in modelled]
    if len(lacking) == len(names):
        raise InputError(
            f"{label}: no {column} ({listing(names)}) is a zone of {origin}. Name the right column with id."
        )
    if lacking:
        warn(
            f"{label}: zones {listing(lacking, 30)} have no parameters in {origin}; "
            "they are left to other layers, or nodata."
        )
    return lacking


def _assumptions(model: ZoneModel | None, scenario: Scenario) -> tuple[str, ...]:
    if model is None or not model.needs_earthquake:
        return ()
    earthquake = "M 4.5 at 10 km, as there is no [scenario]"
    if scenario.has_place:
        earthquake = f"rupture at {scenario.depth_km:g} km depth"
    return (f"The Groningen factors depend on magnitude and rupture distance: {earthquake}.",)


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
        label = label_of(self.polygons, self.role("polygons"))
        features = read_vectors(self.polygons, label, crs=self.crs, layer=self.layer)
        model = None if self.model is None else read_zone_model(self.model, self.role("model"))
        return OpenedLayer(
            vector_extent(features, label),
            partial(self._bind, features, label, model),
            reference_vs30_mps=None if model is None else model.reference_vs30_mps,
        )

    def _stochastic_model(self, model: ZoneModel | None, context: Context) -> StochasticModel:
        """The one that the zones were simulated with, where that is known."""
        if model is not None and model.stochastic is not None:
            return model.stochastic
        if context.simulation is not None:
            return context.simulation.stochastic
        usual = StochasticModel()
        is_asked = isinstance(self.rock_motion, str) and self.rock_motion == "stochastic"
        if is_asked and model is not None and not model.needs_earthquake:
            warn(
                f"{model.coefficients.model} does not say which rock motion it was simulated with, so hard rock is "
                f"assumed (kappa {usual.kappa_s:g} s, stress {usual.stress_bar:g} bar). To map it as it was simulated, "
                "add the columns kappa_s and stress_bar, with the values of its [site_response]."
            )
        return usual

    def _rock_motion(self, model: ZoneModel | None, context: Context) -> RockMotion:
        if context.scenario.has_place and self.rock_motion is None:
            warn(
                f'Layer "{self.title}" is mapped for weak motion: '
                "the scenario does not give the motion on its rock. Add rock_motion."
            )
        return rock_motion(self.rock_motion, context, self._stochastic_model(model, context))

    def _bind(self, features: gpd.GeoDataFrame, label: str, model: ZoneModel | None, context: Context) -> Layer:
        if model is None and context.calibrated:
            raise InputError(
                f'layer "{self.title}": zones must be simulated before they are calibrated. Run the study without '
                'observed; then remove [site_response], and give the layer a copy of its model = "zone_model.csv".'
            )
        table = read_table(features, label)
        column = _zone_column(table, self.id)
        polygons, names = labelled_polygons(features, table.texts(column), label, context.grid, context.area)
        source = model or context.simulation
        assert source is not None  # the study's keys have seen to that
        origin = "[site_response]" if model is None else model.coefficients.model
        names = _as_modelled(names, source.zones, label=label, origin=origin)
        lacking = _lacking_zones(names, source.zones, label=label, column=column, origin=origin)
        factors = None
        with concerning(f'layer "{self.title}"'):
            if model is not None:
                for measure in context.measures:
                    model.coefficients.around(measure)  # refuses a measure that it does not cover
            rock = self._rock_motion(model, context)
            if self.rock_factors is not None:
                factors = per_period(self.rock_factors, context.measures, "rock_factors")
        amplification = ZoneAmplification(
            polygons=polygons,
            names=names,
            model=model,
            measures=context.measures,
            rock=rock,
            scenario=context.scenario if context.scenario.has_place else _USUAL_EARTHQUAKE,
        )
        layer = Layer(
            name=self.title,
            description=(
                f"{counted(len(names) - len(lacking), 'zone')} from {label} ({column}), with parameters from {origin}"
            ),
            predictor=Predictor(values=amplification, expected_sign=1),
            amplification=OwnAmplification(
                values=amplification,
                reference_vs30_mps=source.reference_vs30_mps,
                rock_factors=factors,
                motion=rock.statement,
                uses_scenario_model=rock.by_empirical_model,
            ),
            assumptions=_assumptions(model, context.scenario),
            synthetic=source.synthetic,
            warn_of_range=amplification.warn_of_range,
        )
        if model is None:
            return replace(layer, once_simulated=partial(_mapping, layer, amplification))
        return layer
