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


def _medians(estimators: Sequence[Estimator], sites: Sites) -> Floats:
    return np.exp([estimator.at(sites).mean for estimator in estimators], dtype=np.float32)


def _sigmas(estimators: Sequence[Estimator], sites: Sites) -> Floats:
    return np.sqrt([estimator.at(sites).total_variance for estimator in estimators], dtype=np.float32)


def _weights(model: AmplificationModel, sites: Sites) -> Floats:
    return sites.once(model, lambda: model.weights(sites))


def _dominant_layer(model: AmplificationModel, sites: Sites) -> Floats:
    weights = _weights(model, sites)
    # Rounded, so that equal weights go to the first layer in every tile.
    return np.where(np.isnan(weights[0]), np.nan, weights.round(9).argmax(axis=0) + 1)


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
