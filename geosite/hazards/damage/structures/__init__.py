"""Masses, members and walls for a building's plan, as its class and era would have sized them."""

from geosite.hazards.damage.assumptions.typology import Draw
from geosite.hazards.damage.classes import CLASSES, MASONRY, MATERIAL_OF_CLASS
from geosite.hazards.damage.structures.backbone import Backbone
from geosite.hazards.damage.structures.framed import framed
from geosite.hazards.damage.structures.shell import Shell
from geosite.hazards.damage.structures.walled import masonry, timber


def _weakening(backbone: Backbone, shell: Shell, draw: Draw) -> Backbone:
    return backbone.weakening(
        from_m=draw("strength_loss_from_drift") * shell.storey_height_m,
        to_m=draw("strength_loss_to_drift") * shell.storey_height_m,
        residual_share=draw("residual_share"),
    )


def backbones_of(shell: Shell, draw: Draw) -> list[Backbone]:
    """One along the length, and one along the width."""
    if MATERIAL_OF_CLASS[shell.building_class] == MASONRY:
        return 2 * [_weakening(masonry(shell, draw), shell, draw)]
    if CLASSES[shell.building_class] == "timber":
        return 2 * [_weakening(timber(shell, draw), shell, draw)]
    return [_weakening(backbone, shell, draw) for backbone in framed(shell, draw)]
