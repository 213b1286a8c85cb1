"""A building's size, and its masses."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.shaking.measure import G_MPS2


@dataclass(frozen=True, kw_only=True)
class Shell:
    """Buildings of one class and one number of storeys. `sides_m` has a row for length and one for width."""

    building_class: int
    storeys: int
    sides_m: Floats
    perimeter_m: Floats
    storey_height_m: Floats
    year: Floats

    @property
    def area_m2(self) -> Floats:
        return self.sides_m.prod(axis=0)


def floor_masses(shell: Shell, deck_kgm2: Floats, live_load_kpa: Floats, walls_kg: Floats) -> Floats:
    """Each floor takes half of the walls below and above it; the roof has no live load."""
    masses = (shell.area_m2 * deck_kgm2)[:, None] + walls_kg / 2
    masses[:, :-1] += (shell.area_m2 * live_load_kpa * 1000 / G_MPS2)[:, None] + walls_kg[:, 1:] / 2
    return masses


def stack_of_springs(springs: Floats) -> Floats:
    """The stiffness matrix of storeys in shear, from each storey's own stiffness."""
    buildings, storeys = springs.shape
    floor = np.arange(storeys)
    below, above = floor[:-1], floor[1:]
    stiffness = np.zeros((buildings, storeys, storeys))
    stiffness[:, floor, floor] = springs
    stiffness[:, below, below] += springs[:, 1:]
    stiffness[:, below, above] = stiffness[:, above, below] = -springs[:, 1:]
    return stiffness
