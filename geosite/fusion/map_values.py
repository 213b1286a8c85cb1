"""The values of the maps of amplification and Vs30, at the cells of a tile."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from geosite._arrays import Floats
from geosite.fusion.amplification_model import AmplificationModel, CalibratedModel
from geosite.fusion.conditioning import Conditioned
from geosite.fusion.vs30_model import Vs30Model
from geosite.grid.maps import MapValues
from geosite.grid.sites import Sites
from geosite.library.estimate import Estimator

_ROUNDING = 1e-9


def _planes(function: np.ufunc, values: list[Floats]) -> Floats:
    """The function of each, in the precision of a map."""
    planes = np.empty((len(values), *values[0].shape), np.float32)
    for plane, of_one in zip(planes, values, strict=True):
        function(of_one, out=plane, dtype=np.float32)
    return planes


def _medians(estimators: Sequence[Estimator], sites: Sites) -> Floats:
    return _planes(np.exp, [estimator.at(sites).mean for estimator in estimators])


def _sigmas(estimators: Sequence[Estimator], sites: Sites) -> Floats:
    return _planes(np.sqrt, [estimator.at(sites).total_variance for estimator in estimators])


def _weights(model: AmplificationModel, sites: Sites) -> Floats:
    return sites.once(model, lambda: model.weights(sites))


def _dominant_layer(model: AmplificationModel, sites: Sites) -> Floats:
    weights = _weights(model, sites)
    # Weights that differ only by rounding go to the first layer, in every tile alike.
    as_good_as_most = weights.max(axis=0) - _ROUNDING
    dominant = np.full(as_good_as_most.shape, np.nan, np.float32)
    for number in range(len(weights), 0, -1):
        dominant[weights[number - 1] >= as_good_as_most] = number
    return dominant


def _unlike(field: Conditioned, sites: Sites) -> Floats:
    return field.at(sites).unlike


def ground_values(model: AmplificationModel, vs30: Vs30Model) -> dict[str, MapValues]:
    """By the variables of `ground_maps`."""
    layers = list(model.by_layer.values())
    values: dict[str, MapValues] = {
        "amplification": partial(_medians, [model.fused]),
        "sigma": partial(_sigmas, [model.fused]),
        "dominant_layer": partial(_dominant_layer, model),
        "layer_amplification": partial(_medians, layers),
        "layer_sigma": partial(_sigmas, layers),
        "layer_weight": partial(_weights, model),
    }
    if vs30_layers := list(vs30.by_layer.values()):
        values |= {
            "vs30": partial(_medians, [vs30.fused]),
            "vs30_sigma": partial(_sigmas, [vs30.fused]),
            "layer_vs30": partial(_medians, vs30_layers),
            "layer_vs30_sigma": partial(_sigmas, vs30_layers),
        }
    if isinstance(model, CalibratedModel) and model.corrected is not None and vs30.landscape.has_kinds:
        values["unsampled"] = model.corrected.unlike
    if vs30.corrected is not None and vs30.landscape.has_kinds:
        values["vs30_unsampled"] = partial(_unlike, vs30.corrected)
    return values
