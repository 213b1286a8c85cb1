"""The amplification of each zone under the motion on its rock."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Ints
from geosite.errors import listing, warn
from geosite.grid.polygons import PolygonIndex
from geosite.grid.sites import Sites
from geosite.layers.zones.rock_motion import RockMotion
from geosite.library.estimate import Estimate, Estimator
from geosite.shaking.measure import Measure
from geosite.shaking.scenario import Scenario
from geosite.soil.zones.model import GRONINGEN_FARTHEST_KM, ZoneModel


@dataclass(frozen=True, eq=False, kw_only=True)
class ZoneAmplification(Estimator):
    """`model` is None until the study's own zones have been simulated."""

    polygons: PolygonIndex
    names: list[str]
    model: ZoneModel | None
    measures: tuple[Measure, ...]
    rock: RockMotion
    scenario: Scenario

    @property
    def _model(self) -> ZoneModel:
        assert self.model is not None
        return self.model

    def _zone_at(self, sites: Sites) -> Ints:
        """Each site's row in the model, or -1."""
        row_of = {zone: row for row, zone in enumerate(self._model.zones)}
        rows = [row_of.get(name, -1) for name in self.names]
        return np.array([*rows, -1])[self.polygons.labels_at(sites)]

    def _estimate(self, sites: Sites) -> Estimate:
        zone = self._zone_at(sites)
        distance_km = self.scenario.rupture_distance_km(sites)
        by_measure = [
            self._model.amplification(measure, zone, rock, self.scenario.magnitude, distance_km)
            for measure, rock in zip(self.measures, self.rock.at(sites), strict=True)
        ]
        mean, sigma = np.stack(by_measure, axis=1)
        return Estimate(mean, sigma**2)

    def _strongest_simulated(self, measure: Measure) -> float:
        return np.nanmin(self._model.coefficients.at(measure).get("rock_max", np.inf))

    def warn_of_range(self, sites: Sites) -> None:
        in_a_zone = self._zone_at(sites) >= 0
        rock = self.rock.at(sites)[:, in_a_zone]
        if np.isnan(rock).any():
            warn("The rock_motion raster does not cover all zones; they have no weight where it has no value.")
        distance_km = self.scenario.rupture_distance_km(sites)[in_a_zone]
        if self._model.needs_earthquake and (distance_km > GRONINGEN_FARTHEST_KM).any():
            warn(f"Some zones are over {GRONINGEN_FARTHEST_KM:g} km from the earthquake: their model is extrapolated.")
        by_measure = zip(self.measures, rock, strict=True)
        if beyond := [measure for measure, motion in by_measure if (motion > self._strongest_simulated(measure)).any()]:
            warn(
                f"The rock motion at {listing(beyond)} is stronger than any simulated: the zone model is extrapolated."
            )
