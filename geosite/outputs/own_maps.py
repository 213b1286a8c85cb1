"""Every map that a study can make."""

from dataclasses import replace

from geosite.fusion.maps import DOMINANT_LAYER, GROUND_MAPS, layer_labels
from geosite.grid.maps import Classes, Dimension, Map
from geosite.hazards.kinds import HAZARDS
from geosite.shaking.maps import SHAKING_MAPS

_HAZARD_MAPS = [each for hazard in HAZARDS for each in hazard.maps]
OWN_MAPS = {each.name: each for each in (*GROUND_MAPS, *SHAKING_MAPS, *_HAZARD_MAPS)}


def maps_with_bands(bands: dict[str, Dimension | None], layer_names: list[str], synthetic: list[str]) -> list[Map]:
    """The maps of a study's results, from the bands of each that they hold. Those of each layer alone are left out."""
    labels = layer_labels(layer_names, synthetic)
    dominant = replace(DOMINANT_LAYER, colours=Classes(tuple(labels.values()), first=1))
    described = OWN_MAPS | {dominant.name: dominant}
    return [replace(each, bands=bands[name]) for name, each in described.items() if name in bands]
