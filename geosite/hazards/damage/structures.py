"""Masses, members and walls for a building's plan, as its material and era would have sized them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.hazards.damage.backbone import Backbone, ElasticModel
from geosite.hazards.damage.frames import Frame
from geosite.shaking.measure import G_MPS2

Draw = Callable[[str], Floats]  # a parameter of the typology, for each building; the same on every call

_ASSESSMENT_YEAR = 2025
_STEEL_MODULUS_PA = 210e9
_SOLID_SHARE_OF_FACADE = 0.75
_BEAM_WIDTH_M = 0.3
_STRENGTH_OVER_DESIGN = 1.6  # mean yield over working stress, or load and material factors together


@dataclass(frozen=True)
class Shell:
    """Buildings of one material and one number of storeys. `sides_m` has a row for length and one for width."""

    storeys: int
    sides_m: Floats
    perimeter_m: Floats
    storey_height_m: Floats
    year: Floats

    @property
    def area_m2(self) -> Floats:
        return self.sides_m.prod(axis=0)


def aged_concrete(strength_mpa: Floats, year: Floats) -> tuple[Floats, Floats]:
    """Mean strength and modulus in pascals, from the strength at 28 days: Eurocode 2, Eq. 3.1, 3.2 and 3.5, class N."""
    growth = np.exp(0.25 * (1 - np.sqrt(28 / np.maximum(365.25 * (_ASSESSMENT_YEAR - year), 28))))
    return 1e6 * strength_mpa * growth, 22e9 * (strength_mpa / 10 * growth) ** 0.3


def _floor_masses(shell: Shell, draw: Draw, walls_kg: Floats) -> Floats:
    """Each floor takes half of the walls below and above it; the roof has no live load."""
    masses = (shell.area_m2 * draw("deck_kgm2"))[:, None] + walls_kg / 2
    masses[:, :-1] += (shell.area_m2 * draw("live_load_kpa") * 1000 / G_MPS2)[:, None] + walls_kg[:, 1:] / 2
    return masses


def masonry(shell: Shell, draw: Draw) -> list[Backbone]:
    """Walls in shear, thinning upward, with the diagonal-cracking strength of Turnšek & Čačovič. Both
    directions alike.
    """
    ratio = draw("wall_ratio") + draw("wall_ratio_per_storey") * (shell.storeys - 1)
    thinning = 1 - np.outer(1 - draw("top_wall_share"), np.linspace(0, 1, shell.storeys))
    wall_m2, height_m = (ratio * shell.area_m2)[:, None] * thinning, shell.storey_height_m[:, None]
    masses = _floor_masses(shell, draw, 2 * wall_m2 * height_m * draw("masonry_kgm3")[:, None])
    springs = (1e6 * draw("shear_modulus_mpa") * draw("stiffness_factor"))[:, None] * wall_m2 / (1.2 * height_m)
    drifts = np.eye(shell.storeys) - np.eye(shell.storeys, k=-1)
    model = ElasticModel(np.einsum("sf,bs,sg->bfg", drifts, springs, drifts), masses)

    def from_above(values: Floats) -> Floats:
        return values[:, ::-1].cumsum(axis=1)[:, ::-1]

    cohesion = 1e6 * draw("cohesion_mpa")[:, None]
    pressure = G_MPS2 * from_above(masses) / (2 * wall_m2)
    capacity = draw("pier_efficiency")[:, None] * wall_m2 * cohesion * np.sqrt(1 + pressure / (1.5 * cohesion))
    strength = (capacity / from_above(model.load)).min(axis=1)
    one_storey = np.ones(strength.size)  # the weakest cracks first, and shields the others
    return 2 * [
        Backbone.of(model, draw("first_yield_share") * strength, strength, one_storey, draw("ductility_factor"))
    ]


def _concrete_members(
    shell: Shell, draw: Draw, most_axial: Floats, axial: Floats, depth_m: Floats
) -> tuple[Floats, Floats, Floats]:
    """Column rigidity, column moment and beam rigidity. Square columns are sized for the most loaded one, and bend
    under the mean load.
    """
    strength, modulus = aged_concrete(draw("strength_mpa"), shell.year)
    needed_m2 = most_axial / (1e6 * draw("strength_mpa") * draw("axial_ratio"))
    side_m = np.maximum(np.sqrt(needed_m2), draw("least_column_m"))
    of_bars = 0.4 * draw("reinforcement_ratio") * side_m**3 * 1e6 * draw("rebar_mpa")
    moment = of_bars + 0.5 * axial * side_m * (1 - axial / (strength * side_m**2))
    return modulus * side_m**4 / 12, moment, modulus * _BEAM_WIDTH_M * depth_m**3 / 12


def frame(shell: Shell, draw: Draw, *, steel: bool) -> list[Backbone]:
    """A backbone along the length and one along the width, each of one of the parallel frames."""
    bays = np.maximum(np.round(shell.sides_m / draw("span_m")), 1)
    spans_m, height_m = shell.sides_m / bays, shell.storey_height_m
    facade_kg = _SOLID_SHARE_OF_FACADE * shell.perimeter_m * height_m * draw("wall_kgm2")
    masses = _floor_masses(shell, draw, np.repeat(facade_kg[:, None], shell.storeys, axis=1))
    weight = G_MPS2 * masses.sum(axis=1)
    axial = weight / bays.prod(axis=0) * np.where(bays > 1, 1.0, 0.5).prod(axis=0)  # on the most loaded column
    # The code's base shear, shared by all columns, each bent about its middle.
    designed = _STRENGTH_OVER_DESIGN * draw("design_shear") * weight / (bays + 1).prod(axis=0) * height_m / 2
    backbones = []
    for along, across, span_m in zip(bays, bays[::-1], spans_m, strict=True):
        line_load = weight / shell.storeys / (along * span_m) / (across + 1)
        beam_moment = _STRENGTH_OVER_DESIGN * line_load * span_m**2 / 12 + designed
        depth_m = draw("beam_depth_ratio") * np.maximum(span_m, draw("span_m"))
        if not steel:  # bars at 0.9 of the depth, with a lever arm of 0.9 of that
            bars_m2 = draw("least_beam_reinforcement") * _BEAM_WIDTH_M * 0.9 * depth_m
            beam_moment = np.maximum(beam_moment, bars_m2 * 1e6 * draw("rebar_mpa") * 0.81 * depth_m)
        least_moment = np.maximum(designed, draw("column_over_beam") * beam_moment)
        if steel:
            # For an I-section, the plastic moment is about 0.4 fy A d and the inertia 0.18 A d².
            stress, side_m, load_share = (
                1e6 * draw("strength_mpa"),
                draw("least_column_m") * (1 + shell.storeys / 20),
                draw("axial_ratio"),
            )
            moment = np.maximum(
                0.4 * np.maximum(axial / load_share, 0.07 * side_m**2 * stress) * side_m,
                least_moment / (1 - load_share),
            )
            column, beam = (
                0.45 * _STEEL_MODULUS_PA * m * d / stress for m, d in ((moment, side_m), (beam_moment, depth_m))
            )
            column_moment = moment * (1 - load_share)
        else:
            mean_axial = weight / (bays + 1).prod(axis=0)
            column, column_moment, beam = _concrete_members(shell, draw, axial, mean_axial, depth_m)
        factor = draw("stiffness_factor")
        one = Frame(
            masses / (across + 1)[:, None],
            height_m,
            along,
            span_m,
            factor * column,
            factor * beam,
            np.maximum(column_moment, least_moment),
            beam_moment,
        )
        backbones.append(one.backbone(draw("ductility_factor")))
    return backbones
