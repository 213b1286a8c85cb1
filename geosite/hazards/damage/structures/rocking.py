"""Walls of unreinforced masonry that rock out of their plane, and fall.

The wall of the top storey, of thickness t and height h, cracks when the floor's acceleration overcomes its weight and
its mortar. It then rocks as a rigid block (Doherty et al. 2002), with a resistance a₀ = c g t / h, where c is 1 for a
free-standing wall and 4 for one that is held at its top. That falls in a straight line, to nothing at a displacement
d₀ = 2 t / 3. Each state of damage begins at a share of d₀, and is reached if a linear oscillator with a little under
the secant period to that point moves so far (Italian Circolare 7/2019, C8.7.1.2).
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from geosite._arrays import Floats
from geosite.hazards.damage.assumptions.typology import STATES, Draw
from geosite.shaking.measure import G_MPS2, PGA, period_of

_RESONANCE_DAMPING = 0.2  # both periods drift as the masonry cracks, which blunts their resonance
_LAST_SHARE = 0.9  # of d₀, at which the secant period would be endless


@dataclass(frozen=True, eq=False, kw_only=True)
class Support:
    """How the walls are shaken: by the ground's spectrum, in g at any periods, and by the building under them.

    The two parts are joined as the root of their squares.
    """

    ground_g: Callable[[Floats], Floats]
    building_period_s: Floats
    building_sway_m: Floats

    @property
    def acceleration_mps2(self) -> Floats:
        by_ground = G_MPS2 * self.ground_g(np.full_like(self.building_period_s, period_of(PGA)))
        return np.hypot(by_ground, (2 * np.pi / self.building_period_s) ** 2 * self.building_sway_m)

    def displacement_m(self, period_s: Floats, damping: Floats) -> Floats:
        """Of an oscillator that stands on it."""
        for_damping = np.sqrt(0.1 / (0.05 + damping))  # EN 1998-1, Eq. 3.6
        by_ground_m = for_damping * self.ground_g(period_s) * G_MPS2 * (period_s / (2 * np.pi)) ** 2
        ratio = period_s / self.building_period_s
        resonance = ratio**2 / np.hypot(1 - ratio**2, 2 * _RESONANCE_DAMPING * ratio)
        return np.hypot(by_ground_m, resonance * self.building_sway_m)


def secant_period_s(onset_mps2: Floats, toppling_m: Floats, displacement_m: Floats) -> Floats:
    resistance_mps2 = onset_mps2 * (1 - displacement_m / toppling_m)
    return 2 * np.pi * np.sqrt(displacement_m / resistance_mps2)


def _demand_over_capacity(draw: Draw, restraint: Floats, height_m: Floats, support: Support) -> Floats:
    """State by building."""
    thickness_m = draw("wall_thickness_m") * draw("leaf_share")  # leaves that are not bonded rock alone
    onset_mps2 = restraint * G_MPS2 * thickness_m / height_m
    toppling_m = 2 * thickness_m / 3
    tensile_strength = 1.5e6 * draw("cohesion_mpa") * draw("bond_factor")  # Turnšek & Čačovič (1971)
    by_mortar_mps2 = restraint * tensile_strength * thickness_m / (3 * draw("masonry_kgm3") * height_m**2)
    cracking = support.acceleration_mps2 / (onset_mps2 + by_mortar_mps2)

    moving = []
    for state in STATES[1:]:
        limit_m = np.minimum(draw(f"rocking_{state}_share"), _LAST_SHARE) * toppling_m
        period_s = draw("rocking_period_share") * secant_period_s(onset_mps2, toppling_m, limit_m)
        moving.append(support.displacement_m(period_s, draw("rocking_damping_ratio")) / limit_m)
    never_rising = np.maximum.accumulate(moving[::-1])[::-1]  # a wall that falls has passed the lesser states
    return np.minimum(never_rising, cracking)


def rocking_chances(draw: Draw, height_m: Floats, quality: Floats, support: Support) -> Floats:
    """Of reaching each state but "none": state by building. A building may or may not have its walls tied."""
    untied, tied = (
        ndtr(np.log(_demand_over_capacity(draw, draw(name), height_m, support) / quality) / draw("rocking_sd_ln"))
        for name in ("untied_restraint", "tied_restraint")
    )
    return draw("untied_share") * untied + (1 - draw("untied_share")) * tied
