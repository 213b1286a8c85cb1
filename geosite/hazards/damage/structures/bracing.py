"""Infill and concrete walls, which stiffen and strengthen a frame. Each is for the whole building, in one direction."""

import numpy as np

from geosite._arrays import Floats
from geosite.hazards.damage.assumptions.typology import Draw
from geosite.hazards.damage.structures.frames import Bracing
from geosite.hazards.damage.structures.shell import Shell, stack_of_springs


def infill(shell: Shell, draw: Draw) -> Bracing:
    """Panels that fail in shear (Panagiotakos & Fardis 1996). An open ground storey has few or none."""
    by_storey = np.ones((shell.area_m2.size, shell.storeys))
    by_storey[:, 0] = draw("ground_infill_share")
    section_m2 = (draw("infill_ratio") * shell.area_m2)[:, None] * by_storey
    height_m = shell.storey_height_m[:, None]
    springs = 1e6 * draw("infill_shear_modulus_mpa")[:, None] * section_m2 / height_m
    capacities = 1e6 * draw("infill_strength_mpa")[:, None] * section_m2
    return Bracing(stiffness=stack_of_springs(springs), resisting_moments=capacities.cumsum(axis=1) * height_m)


def _cantilever_flexibility(levels_m: Floats, bending_rigidity: Floats, shear_rigidity: Floats) -> Floats:
    lower = np.minimum(levels_m[:, :, None], levels_m[:, None, :])
    upper = np.maximum(levels_m[:, :, None], levels_m[:, None, :])
    bending = lower**2 * (3 * upper - lower) / (6 * bending_rigidity[:, None, None])
    return bending + lower / shear_rigidity[:, None, None]


def concrete_walls(shell: Shell, draw: Draw, modulus: Floats) -> Bracing:
    """Cantilevers that hinge at their base, or fail in shear. Taller buildings have more of them, and longer ones."""
    growth = np.sqrt(shell.storeys / 4)
    section_m2 = draw("concrete_wall_ratio") * shell.area_m2 * growth
    length_m = draw("concrete_wall_length_m") * growth
    cracked_modulus = draw("concrete_wall_stiffness_share") * modulus
    storeys = np.arange(1, shell.storeys + 1)
    levels_m = shell.storey_height_m[:, None] * storeys
    flexibility = _cantilever_flexibility(
        levels_m,
        bending_rigidity=cracked_modulus * section_m2 * length_m**2 / 12,
        shear_rigidity=cracked_modulus
        * section_m2
        / (2.4 * 1.2),  # Poisson's ratio is 0.2, and the section a rectangle
    )
    # Bars spread along the wall, and the load on it, both act about half its length.
    clamping_stress = 1e6 * (draw("reinforcement_ratio") * draw("rebar_mpa") + draw("concrete_wall_load_mpa"))
    moment = 0.4 * clamping_stress * section_m2 * length_m
    hinges = np.where(storeys < shell.storeys, 2, 1)  # unless the whole wall turns, it must also hinge further up
    shear_capacity = 1e6 * draw("concrete_wall_shear_mpa") * section_m2
    resisting_moments = np.minimum(moment[:, None] * hinges, shear_capacity[:, None] * levels_m)
    return Bracing(stiffness=np.linalg.inv(flexibility), resisting_moments=resisting_moments)
