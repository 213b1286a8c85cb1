"""One amplification from all the layers: calibrated on observations, or else by a site model of Vs30."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from geosite._arrays import Floats
from geosite.fusion.calibration import Calibrated
from geosite.fusion.conditioned_amplification import ConditionedAmplification
from geosite.fusion.observations import Observations
from geosite.fusion.vs30_model import Vs30Model
from geosite.fusion.weighting import Fusion, error_correlation
from geosite.grid.sites import Sites
from geosite.layers.layer import Context, Layer
from geosite.library.estimate import Dropped, Estimate, Estimator
from geosite.shaking.measure import Measure
from geosite.shaking.models.model import SiteModel
from geosite.shaking.rock.shift import RockShift, shifted
from geosite.shaking.site_amplification import Vs30Amplification, rock_pga_of


@dataclass(frozen=True, eq=False, kw_only=True)
class CalibratedModel:
    """Each layer regressed on the observations, and those lines weighted.

    With `published` that is the map. With `conditioned` it gives the layers' own maps and weights, and the map is the
    Gaussian process.
    """

    vs30: Vs30Model
    observations: Observations
    measures: tuple[Measure, ...]
    site_model: SiteModel
    like: "CalibratedModel | None" = None  # the same with more stations, whose fit may still serve

    @cached_property
    def by_layer(self) -> dict[str, Calibrated]:
        published = not self.vs30.conditioned
        return {layer.name: Calibrated.fit(layer, self.observations, published=published) for layer in self.vs30.layers}

    @cached_property
    def weighted(self) -> Fusion:
        members = list(self.by_layer.values())
        left_out = [member.left_out() for member in members]
        return Fusion(members, error_correlation(left_out, self.observations.ln_amplification))

    @cached_property
    def corrected(self) -> ConditionedAmplification | None:
        if not self.vs30.conditioned:
            return None
        like = None if self.like is None else self.like.corrected
        return ConditionedAmplification.of(self.vs30, self.observations, self.measures, self.site_model, like)

    @property
    def fused(self) -> Estimator:
        return self.weighted if self.corrected is None else self.corrected

    def weights(self, sites: Sites) -> Floats:
        return self.weighted.weights(sites)

    def without(self, dropped: Dropped) -> "CalibratedModel":
        return replace(
            self, vs30=self.vs30.without(dropped), observations=self.observations.without(dropped), like=self
        )


@dataclass(frozen=True, eq=False)
class _WhereAnyHasData(Estimator):
    """Layers with their own amplification may carry Vs30 too. By themselves, they are not to speak twice."""

    estimator: Estimator
    layers: list[Estimator]

    def _estimate(self, sites: Sites) -> Estimate:
        estimate = self.estimator.at(sites)
        absent = np.all([np.isnan(layer.at(sites).mean) for layer in self.layers], axis=0)
        mean = np.where(absent, np.nan, estimate.mean)
        return replace(estimate, mean=mean, variance=np.where(absent, np.nan, estimate.variance))


@dataclass(frozen=True, eq=False, kw_only=True)
class UncalibratedModel:
    """Vs30 is fused first and the site term applied once, so the two maps agree and its scatter counts once."""

    by_layer: dict[str, Estimator]
    direct: list[str]  # the layers that give amplification by themselves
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
        direct = {
            layer.name: shifted(layer.amplification.values, shifts[layer.name])
            for layer in layers
            if layer.amplification is not None
        }
        through_vs30 = [layer.name for layer in layers if layer.name not in direct]

        def amplified(velocity: Estimator) -> Estimator:
            over_model_rock = Vs30Amplification(
                vs30=velocity,
                site_model=site_model,
                measures=context.measures,
                ln_rock_pga_g=rock_pga_of(context.scenario),
            )
            return shifted(over_model_rock, shifts[through_vs30[0]])  # they share the site model, and so its rock

        estimators = direct | {name: amplified(vs30.by_layer[name]) for name in through_vs30}
        members = list(direct.values())
        if through_vs30:
            members.append(amplified(_WhereAnyHasData(vs30.fused, [vs30.by_layer[name] for name in through_vs30])))
        return cls(
            by_layer={layer.name: estimators[layer.name] for layer in layers},
            direct=list(direct),
            vs30=vs30 if through_vs30 else None,
            fused=Fusion(members, tapered=vs30.conditioned),
        )

    def weights(self, sites: Sites) -> Floats:
        """Layer by measure by site. Profiles speak both directly and through Vs30, and get both weights."""
        of_members = self.fused.weights(sites)
        direct = dict(zip(self.direct, of_members, strict=False))
        of_vs30 = of_members[-1]  # where there is a fused Vs30, it is the last member
        within_vs30 = {} if self.vs30 is None else self.vs30.weights(sites)
        return np.stack([direct.get(name, 0.0) + within_vs30.get(name, 0.0) * of_vs30 for name in self.by_layer])


AmplificationModel = CalibratedModel | UncalibratedModel
