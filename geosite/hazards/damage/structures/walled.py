"""Buildings that stand on their walls, of masonry or timber. Both directions are alike."""

import numpy as np

from geosite._arrays import Floats
from geosite.hazards.damage.assumptions.typology import Draw
from geosite.hazards.damage.structures.backbone import Backbone, ElasticModel
from geosite.hazards.damage.structures.shell import Shell, floor_masses, stack_of_springs
from geosite.shaking.measure import G_MPS2

_SHEAR_SHAPE_FACTOR = 1.2  # of a rectangular section


def _from_above(values: Floats) -> Floats:
    return values[:, ::-1].cumsum(axis=1)[:, ::-1]


def _thinning(shell: Shell, draw: Draw) -> Floats:
    """Each storey's walls over those of the lowest."""
    return 1 - np.outer(1 - draw("top_wall_share"), np.linspace(0, 1, shell.storeys))


def _backbone(masses: Floats, springs: Floats, capacities: Floats, draw: Draw) -> Backbone:
    """Of a stack of storeys in shear.

    The weakest cracks first. Under stiff floors it shields the others; weak spandrels spread the damage up the walls.
    """
    model = ElasticModel(stack_of_springs(springs), masses)
    strength = (capacities / _from_above(model.load)).min(axis=1)
    return Backbone.of(
        model,
        first_yield=draw("first_yield_share") * strength,
        strength=strength,
        mechanism_storeys=1 + draw("spreading_share") * (masses.shape[1] - 1),
        ductility_factor=draw("ductility_factor"),
    )


def masonry(shell: Shell, draw: Draw) -> Backbone:
    """Shear walls that thin upward, with the diagonal-cracking strength of Turnšek & Čačovič (1971)."""
    ratio = draw("wall_ratio") + draw("wall_ratio_per_storey") * (shell.storeys - 1)
    wall_m2 = (ratio * shell.area_m2)[:, None] * _thinning(shell, draw)  # in each of the two directions
    height_m = shell.storey_height_m[:, None]
    walls_kg = 2 * wall_m2 * height_m * draw("masonry_kgm3")[:, None]
    masses = floor_masses(shell, draw("deck_kgm2"), draw("live_load_kpa"), walls_kg)

    shear_modulus = (1e6 * draw("shear_modulus_mpa") * draw("stiffness_factor"))[:, None]
    springs = shear_modulus * wall_m2 / (_SHEAR_SHAPE_FACTOR * height_m)
    cohesion = 1e6 * (draw("cohesion_mpa") * draw("bond_factor"))[:, None]
    pressure = G_MPS2 * _from_above(masses) / (2 * wall_m2)
    capacities = draw("pier_efficiency")[:, None] * wall_m2 * cohesion * np.sqrt(1 + pressure / (1.5 * cohesion))
    return _backbone(masses, springs, capacities, draw)


def timber(shell: Shell, draw: Draw) -> Backbone:
    """Sheathed or braced stud walls. Each storey above adds half as much wall again to the lowest."""
    lowest_wall_m = draw("stud_wall_m_per_m2") * shell.area_m2 * (1 + shell.storeys) / 2
    wall_m = lowest_wall_m[:, None] * _thinning(shell, draw)
    walls_kg = 2 * wall_m * (shell.storey_height_m * draw("stud_wall_kgm2"))[:, None]
    masses = floor_masses(shell, draw("timber_deck_kgm2"), draw("live_load_kpa"), walls_kg)
    capacities = wall_m * 1000 * draw("stud_wall_kn_per_m")[:, None]
    springs = capacities / (draw("stud_wall_yield_drift") * shell.storey_height_m)[:, None]
    return _backbone(masses, springs, capacities, draw)
