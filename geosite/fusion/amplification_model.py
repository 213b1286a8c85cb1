"""One amplification from all the layers: calibrated on observations, or by published models."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.fusion.calibration import Calibrated
from geosite.fusion.conditioning import Conditioned
from geosite.fusion.observations import Observations
from geosite.fusion.vs30_model import Vs30Model
from geosite.fusion.weighting import Fusion, error_correlation
from geosite.grid.sites import Sites
from geosite.layers.layer import Context, Layer
from geosite.library.estimate import Dropped, Estimator
from geosite.shaking.models.model import SiteModel
from geosite.shaking.rock_shift import RockShift, shifted
from geosite.shaking.site_amplification import Vs30Amplification, rock_pga_of


@dataclass(frozen=True, eq=False)
class CalibratedModel:
    by_layer: dict[str, Calibrated]
    observations: Observations
    weighted: Fusion
    corrected: Conditioned | None

    @classmethod
    def fit(
        cls,
        layers: tuple[Layer, ...],
        observations: Observations,
        *,
        conditioned: bool,
        like: Conditioned | None = None,
    ) -> "CalibratedModel":
        by_layer = {layer.name: Calibrated.fit(layer, observations, to_the_letter=not conditioned) for layer in layers}
        members, truth = list(by_layer.values()), observations.ln_amplification
        weighted = Fusion(members, error_correlation([member.left_out() for member in members], truth))
        corrected = Conditioned.fit(weighted, observations.sites, truth, like=like) if conditioned else None
        return cls(by_layer, observations, weighted, corrected)

    @property
    def fused(self) -> Estimator:
        return self.corrected or self.weighted

    def weights(self, sites: Sites) -> Floats:
        return self.weighted.weights(sites)

    def without(self, dropped: Dropped) -> "CalibratedModel":
        layers = tuple(member.layer.without(dropped) for member in self.by_layer.values())
        return self.fit(
            layers, self.observations.without(dropped), conditioned=bool(self.corrected), like=self.corrected
        )


@dataclass(frozen=True, eq=False)
class UncalibratedModel:
    """Vs30 is fused first and the site term applied once, so the two maps agree and its scatter counts once."""

    by_layer: dict[str, Estimator]
    direct: list[str]
    vs30: Vs30Model | None  # None where every layer gives amplification directly
    fused: Fusion

    @classmethod
    def of(
        cls,
        layers: tuple[Layer, ...],
        site_model: SiteModel,
        context: Context,
        vs30: Vs30Model,
        shifts: dict[str, RockShift | None],
    ) -> "UncalibratedModel":
        """`shifts` brings each layer onto the study's reference rock."""

        def amplified(velocity: Estimator) -> Estimator:
            over_model_rock = Vs30Amplification(
                vs30=velocity,
                site_model=site_model,
                measures=context.measures,
                ln_rock_pga_g=rock_pga_of(context.scenario),
            )
            return shifted(over_model_rock, shifts[indirect[0].name])

        direct = {
            layer.name: shifted(layer.amplification.values, shifts[layer.name])
            for layer in layers
            if layer.amplification
        }
        indirect = tuple(layer for layer in layers if layer.name not in direct)
        by_layer = {layer.name: direct.get(layer.name) or amplified(vs30.by_layer[layer.name]) for layer in layers}
        members = [*direct.values(), *([amplified(vs30.fused)] if indirect else [])]
        return cls(by_layer, list(direct), vs30 if indirect else None, Fusion(members, tapered=vs30.conditioned))

    def weights(self, sites: Sites) -> Floats:
        """Layer by measure by site. Profiles speak both directly and through Vs30, and get both weights."""
        outer = self.fused.weights(sites)
        direct = dict(zip(self.direct, outer, strict=False))
        inner = self.vs30.weights(sites) if self.vs30 else {}
        return np.stack([direct.get(name, 0.0) + inner.get(name, 0.0) * outer[-1] for name in self.by_layer])


AmplificationModel = CalibratedModel | UncalibratedModel
