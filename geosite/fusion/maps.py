"""The variables of an amplification map."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from geosite._arrays import Floats
from geosite.fusion.amplification_model import AmplificationModel
from geosite.fusion.vs30_model import Vs30Model
from geosite.grid.sites import Sites
from geosite.grid.tiled import Variable
from geosite.library.estimate import Estimator


def _median(estimators: Sequence[Estimator], sites: Sites) -> Floats:
    return np.exp([estimator.at(sites).mean for estimator in estimators], dtype=np.float32)


def _sigma(estimators: Sequence[Estimator], sites: Sites) -> Floats:
    return np.sqrt([estimator.at(sites).total_variance for estimator in estimators], dtype=np.float32)


def _weights(model: AmplificationModel, sites: Sites) -> Floats:
    return sites.once(model, lambda: model.weights(sites))


def _dominant(model: AmplificationModel, sites: Sites) -> Floats:
    weights = _weights(model, sites)
    # Rounded, so that equal weights go to the first layer in every tile.
    return np.where(np.isnan(weights[0]), np.nan, weights.round(9).argmax(axis=0) + 1)


def _pair(
    median: str, sigma: str, what: str, units: str, dims: tuple[str, ...], estimators: Sequence[Estimator]
) -> dict[str, Variable]:
    return {
        median: Variable(dims, {"long_name": f"median {what}", "units": units}, partial(_median, estimators)),
        sigma: Variable(
            dims, {"long_name": f"standard deviation of ln {what}", "units": "1"}, partial(_sigma, estimators)
        ),
    }


def plane_count(measures: int, layers: int, vs30_layers: int) -> int:
    return 3 * measures * (1 + layers) + 2 * (vs30_layers + bool(vs30_layers))


def amplification_variables(model: AmplificationModel, vs30: Vs30Model) -> dict[str, Variable]:
    by_layer = ("layer", "measure")
    variables = _pair("amplification", "sigma", "amplification", "1", ("measure",), [model.fused])
    variables["dominant_layer"] = Variable(
        ("measure",), {"long_name": "layer that weighs most, counted from 1"}, partial(_dominant, model)
    )
    variables |= _pair(
        "layer_amplification", "layer_sigma", "amplification", "1", by_layer, list(model.by_layer.values())
    )
    variables["layer_weight"] = Variable(by_layer, {"long_name": "weight", "units": "1"}, partial(_weights, model))
    if vs30.by_layer:
        variables |= _pair("vs30", "vs30_sigma", "Vs30", "m/s", (), [vs30.fused])
        variables |= _pair(
            "layer_vs30", "layer_vs30_sigma", "Vs30", "m/s", ("vs30_layer",), list(vs30.by_layer.values())
        )
    return variables
