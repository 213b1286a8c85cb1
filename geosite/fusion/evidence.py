"""All that a study knows of the ground: its layers and observations, checked against each other but not fitted."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import InputError, concerning
from geosite.fusion.amplification_model import AmplificationModel, CalibratedModel, UncalibratedModel
from geosite.fusion.calibration import require_calibratable
from geosite.fusion.observations import Observations
from geosite.fusion.vs30_model import Vs30Model
from geosite.layers.layer import Context, Layer
from geosite.shaking.models.model import SiteModel
from geosite.shaking.rock.shift import RockShift, rock_shift
from geosite.soil.zones.model import ZoneModel


def _layer_shift(layer: Layer, site_model: SiteModel, context: Context) -> RockShift | None:
    subject = f'layer "{layer.name}"'
    own = layer.amplification
    if own is None or own.rock_factors is None:
        own_mps = site_model.reference_vs30_mps if own is None else own.reference_vs30_mps
        return rock_shift(subject, own_mps, context.rock, context.measures, context.scenario)
    if own.reference_vs30_mps == context.rock.vs30_mps:
        raise InputError(f"{subject} has rock_factors, but to which rock? State vs30_mps under [reference_rock].")
    return RockShift(np.log(own.rock_factors)[None], context.scenario)


def _on_reference_rock(observations: Observations, context: Context) -> Observations:
    own_mps = context.scenario.model.reference_vs30_mps
    shift = rock_shift(observations.label, own_mps, context.rock, context.measures, context.scenario)
    if shift is None:
        return observations
    return replace(observations, ln_amplification=observations.ln_amplification + shift.at(observations.sites))


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """`shifts` brings each layer onto the study's reference rock; with observations, the regressions do that."""

    context: Context
    layers: tuple[Layer, ...]
    observations: Observations | None
    site_model: SiteModel
    shifts: dict[str, RockShift | None]

    @classmethod
    def checked(
        cls, context: Context, layers: tuple[Layer, ...], observations: Observations | None, site_model: SiteModel
    ) -> "Evidence":
        shifts = {}
        if observations is not None:
            observations = _on_reference_rock(observations, context)
            for layer in layers:
                require_calibratable(layer, observations)
        else:
            if any(layer.amplification is None for layer in layers):
                with concerning("[amplification] periods"):
                    site_model.require_measures(context.measures)
            context.scenario.require_location()
            shifts = {layer.name: _layer_shift(layer, site_model, context) for layer in layers}
        return cls(context=context, layers=layers, observations=observations, site_model=site_model, shifts=shifts)

    def with_simulated_zones(self, model: ZoneModel) -> "Evidence":
        layers = (layer.once_simulated(model) if layer.once_simulated else layer for layer in self.layers)
        return replace(self, layers=tuple(layers))

    @property
    def uses_site_model(self) -> bool:
        """Whether any layer's Vs30 becomes amplification by a published model, for want of observations."""
        return self.observations is None and any(layer.amplification is None for layer in self.layers)

    @property
    def uses_scenario_model(self) -> bool:
        """Whether the amplification depends on the rock motion that the scenario's model predicts."""
        if self.observations is not None:
            return False
        return any(layer.amplification is None or layer.amplification.uses_scenario_model for layer in self.layers)

    def station_names(self, x: Floats, y: Floats) -> np.ndarray:
        """The IDs of the layers' stations at these positions; empty where there is none."""
        names = {place: name for layer in self.layers for place, name in layer.station_names.items()}
        return np.array([names.get(place, "") for place in zip(x, y, strict=True)], dtype=object)

    def stations(self) -> list[pd.DataFrame]:
        """A table of x, y and source for each layer that has stations, and for the observations."""
        tables = []
        for layer in self.layers:
            if (measured := layer.measured_ln_vs30) is not None:
                columns = {"x": measured.x, "y": measured.y, "source": layer.name, "vs30": np.exp(measured.values)}
                tables.append(pd.DataFrame(columns).assign(station=self.station_names(measured.x, measured.y)))
            elif layer.kriged:
                samples = layer.kriged[0].field.samples
                tables.append(pd.DataFrame({"x": samples.x, "y": samples.y, "source": layer.name}))
        if self.observations is not None:
            sites = self.observations.sites
            names = self.observations.names
            tables.append(pd.DataFrame({"x": sites.x, "y": sites.y, "source": "observed", "station": names}))
        return tables

    def fit(self, *, conditioned: bool) -> tuple[AmplificationModel, Vs30Model]:
        vs30 = Vs30Model(self.layers, self.context.grid.crs, conditioned)
        if self.observations is not None:
            return CalibratedModel(
                vs30=vs30, observations=self.observations, measures=self.context.measures, site_model=self.site_model
            ), vs30
        return UncalibratedModel.of(self.layers, self.site_model, self.context, vs30, self.shifts), vs30
