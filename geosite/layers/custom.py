"""A layer that the user writes in Python."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from geosite.errors import InputError
from geosite.grid.sites import Sites
from geosite.io.section import Positive
from geosite.layers.layer import Context, Layer, LayerKeys, OpenedLayer, OwnAmplification, Predictor
from geosite.library.estimate import Estimate, Estimator
from geosite.shaking.measure import Measure
from geosite.shaking.models.model import FIRM_ROCK_MPS


@dataclass(frozen=True, eq=False)
class _UsersFunction(Estimator):
    name: str
    function: Callable[..., Any]
    measures: tuple[Measure, ...]

    def _estimate(self, sites: Sites) -> Estimate:
        answer = self.function(sites.x.copy(), sites.y.copy(), sites.crs, [m.as_period for m in self.measures])
        shape = len(self.measures), len(sites)
        try:
            mean, variance = (np.broadcast_to(np.asarray(part, dtype=float), shape) for part in answer)
        except (TypeError, ValueError):
            raise InputError(
                f'layer "{self.name}": estimate must return ln amplification and its variance, '
                "each with a row per period and a column per point."
            ) from None
        known = ~np.isnan(mean)
        if not (np.isfinite(mean[known] + variance[known]) & (variance[known] > 0)).all():
            raise InputError(
                f'layer "{self.name}": estimate must give a finite value a positive variance, or else NaN.'
            )
        return Estimate(mean, np.where(known, variance, np.nan))


class CustomKeys(LayerKeys):
    kind: Literal["custom"]
    estimate: Callable[..., Any]
    reference_vs30_mps: Positive = FIRM_ROCK_MPS

    def open(self) -> OpenedLayer:
        return OpenedLayer(None, self._bind, reference_vs30_mps=self.reference_vs30_mps)

    def _bind(self, context: Context) -> Layer:
        amplification = _UsersFunction(self.title, self.estimate, context.measures)
        return Layer(
            name=self.title,
            description="a Python function",
            predictor=Predictor(values=amplification, expected_sign=1),
            amplification=OwnAmplification(values=amplification, reference_vs30_mps=self.reference_vs30_mps),
        )
