"""Soils by the name of their model and their properties, as a table's row or a caller gives them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from geosite.errors import InputError, concerning, listing, warn
from geosite.io.tables.table import plain_name
from geosite.soil.arguments import require_between
from geosite.soil.columns.column import Soil, SoilProfile
from geosite.soil.columns.curves import Darendeli, IshibashiZhang, Linear, Menq, Tabulated
from geosite.soil.profile import LARGEST_DAMPING, Profile

# A model's name, or a dict of "model" and properties.
SoilDescription = str | Mapping[str, str | float]

_MODELS: dict[str, type] = {"darendeli": Darendeli, "menq": Menq, "ishibashi_zhang": IshibashiZhang, "linear": Linear}
_OF_ANY_SOIL = ("k0", "mean_stress_kpa", "strength_kpa")
PROPERTY_LIMITS = {
    "damping": (0, LARGEST_DAMPING),
    "pi": (0, 200),
    "ocr": (1, 50),
    "cu": (1, 200),
    "d50_mm": (0.01, 100),
    "k0": (0.2, 4),
    "mean_stress_kpa": (0.1, 1e5),
    "strength_kpa": (1, 1e5),
    "sd_ln_vs": (0, 1),
    "pi_sd": (0, 50),
    "ocr_sd": (0, 10),
    "cu_sd": (0, 50),
    "d50_mm_sd": (0, 20),
}
PI_AS_FRACTION = "pi is under 1. Give the plasticity index in percent: 30, not 0.3."


def model_key(name: str) -> str:
    """A model's name without case or punctuation."""
    return re.sub(r"^ishibashi.*zhang$", "ishibashi_zhang", plain_name(name))


def _needed_by(model_name: str, curves: dict[str, Tabulated]) -> list[str]:
    """The properties that define a model's curves."""
    key = model_key(model_name)
    if key in curves:
        return []
    if key not in _MODELS:
        known = ", ".join([*_MODELS, *curves])
        raise InputError(f'"{model_name}" is an unknown soil model. Give {known}, or a name in a table of curves.')
    return [field.name for field in fields(_MODELS[key])]


def soil_of(model_name: str, properties: dict[str, float], curves: dict[str, Tabulated], k0: float) -> Soil:
    """A soil from properties that are within their limits. `k0` serves where they have none."""
    key = model_key(model_name)
    needed = _needed_by(model_name, curves)
    if missing := [name for name in needed if name not in properties]:
        raise InputError(f"the model {key} needs {' and '.join(missing)}, which is missing. Fill it in.")
    model = curves[key] if key in curves else _MODELS[key](**{name: properties[name] for name in needed})
    return Soil(
        model,
        k0=properties.get("k0", k0),
        mean_stress_kpa=properties.get("mean_stress_kpa", np.nan),
        strength_kpa=np.nan if key == "linear" else properties.get("strength_kpa", np.nan),
        sd_ln_vs=properties.get("sd_ln_vs", np.nan),
        index_sd=tuple((name, properties[f"{name}_sd"]) for name in needed if properties.get(f"{name}_sd")),
    )


def joined(label: str, velocities: Profile, soils: list[Soil], water_table_m: float | None) -> SoilProfile:
    """Layers with their soils; the last becomes the half-space. Warns if curves rest on an assumed dry ground."""
    if water_table_m is None and any(map(_depends_on_weight, soils[:-1])):
        warn(f"{label}: no water table is given, so mean stress is that of dry ground.")
    on_half_space = replace(velocities, thickness_m=np.append(velocities.thickness_m[:-1], np.inf))
    return SoilProfile(on_half_space, tuple(soils), np.inf if water_table_m is None else water_table_m)


def _depends_on_weight(soil: Soil) -> bool:
    return isinstance(soil.model, Darendeli | Menq | IshibashiZhang) and np.isnan(soil.mean_stress_kpa)


def described_soils(
    profile: Profile, descriptions: SoilDescription | Sequence[SoilDescription], curves: dict[str, Tabulated], k0: float
) -> list[Soil]:
    """The soil of each layer of a profile, from the `soils` argument of `respond`."""
    soils = []
    by_layer = _by_layer(descriptions, soil_layers=profile.vs_mps.size - 1)
    for layer, description in enumerate(by_layer):
        with concerning(f"soils, layer {layer + 1}"):
            soils.append(_described_soil(description, float(profile.damping[layer]), curves, k0))
    if not isinstance(soils[-1].model, Linear):
        raise InputError(
            'soils: the last layer is the elastic half-space. Make it "linear", or add a layer for the rock below.'
        )
    return soils


def _by_layer(descriptions: Any, soil_layers: int) -> list[Any]:
    """A description for each layer; the half-space's is "linear" unless it is given."""
    if isinstance(descriptions, str | Mapping):
        return [descriptions for _ in range(soil_layers)] + ["linear"]
    if np.ndim(np.asarray(descriptions, dtype=object)) != 1:
        raise InputError("soils is neither a model's name, a dict, nor a list of them. Give one of these.")
    if len(descriptions) == soil_layers:
        return [*descriptions, "linear"]
    if len(descriptions) == soil_layers + 1:
        return list(descriptions)
    raise InputError(
        f"soils is a list of {len(descriptions)}, and the profile has {soil_layers} layers above its half-space. "
        "Give a soil for each, or one without a list for all."
    )


def _described_soil(description: Any, layer_damping: float, curves: dict[str, Tabulated], k0: float) -> Soil:
    if isinstance(description, str):
        description = {"model": description}
    if not isinstance(description, Mapping) or not isinstance(description.get("model"), str):
        raise InputError('no model is named. Give a name, or a dict like {"model": "darendeli", "pi": 15, "ocr": 1}.')
    model_name = description["model"]
    given = {name: value for name, value in description.items() if name != "model"}

    usable = _needed_by(model_name, curves)
    if model_key(model_name) != "linear":
        usable += _OF_ANY_SOIL
    if unused := [name for name in given if name not in usable]:
        raise InputError(f"the model {model_name} does not use {listing(unused)}. It takes {listing(usable)}.")
    for name, value in given.items():
        require_between(value, name, *PROPERTY_LIMITS[name])
    if 0 < given.get("pi", 0) < 1:
        raise InputError(PI_AS_FRACTION)
    properties = {"damping": layer_damping} | {name: float(value) for name, value in given.items()}
    return soil_of(model_name, properties, curves, k0)
