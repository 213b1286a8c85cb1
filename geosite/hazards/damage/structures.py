"""Masses, members and walls for a building's plan, as its material and era would have sized them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.hazards.damage.backbone import Backbone, ElasticModel
from geosite.hazards.damage.frames import Frame
from geosite.shaking.measure import G_MPS2

# A parameter of the typology for each building, the same on every call. The first call takes from the random stream,
# so the order in which parameters are first asked for decides a seed's results.
Draw = Callable[[str], Floats]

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
    """Shear walls that thin upward, with the diagonal-cracking strength of Turnšek & Čačovič (1971)."""
    ratio = draw("wall_ratio") + draw("wall_ratio_per_storey") * (shell.storeys - 1)
    thinning = 1 - np.outer(1 - draw("top_wall_share"), np.linspace(0, 1, shell.storeys))
    wall_m2 = (ratio * shell.area_m2)[:, None] * thinning  # in each of the two directions
    height_m = shell.storey_height_m[:, None]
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
    first_yield = draw("first_yield_share") * strength
    backbone = Backbone.of(model, first_yield, strength, one_storey, draw("ductility_factor"))
    return [backbone, backbone]  # both directions are alike


@dataclass(frozen=True, kw_only=True)
class _Members:
    """Rigidities (EI), and the columns' moment at yield."""

    column_rigidity: Floats
    beam_rigidity: Floats
    column_moment: Floats


def _concrete_members(shell: Shell, draw: Draw, most_axial: Floats, mean_axial: Floats, depth_m: Floats) -> _Members:
    """Square columns are sized for the most loaded one, and bend under the mean load."""
    strength, modulus = aged_concrete(draw("strength_mpa"), shell.year)
    needed_m2 = most_axial / (1e6 * draw("strength_mpa") * draw("axial_ratio"))
    side_m = np.maximum(np.sqrt(needed_m2), draw("least_column_m"))
    moment_of_bars = 0.4 * draw("reinforcement_ratio") * side_m**3 * 1e6 * draw("rebar_mpa")
    moment_of_load = 0.5 * mean_axial * side_m * (1 - mean_axial / (strength * side_m**2))
    return _Members(
        column_rigidity=modulus * side_m**4 / 12,
        beam_rigidity=modulus * _BEAM_WIDTH_M * depth_m**3 / 12,
        column_moment=moment_of_bars + moment_of_load,
    )


def _steel_members(
    shell: Shell, draw: Draw, most_axial: Floats, least_moment: Floats, beam_moment: Floats, depth_m: Floats
) -> _Members:
    """An I-section's plastic moment is about 0.4 fy A d and its inertia 0.18 A d², so EI is 0.45 E M d / fy."""
    yield_stress = 1e6 * draw("strength_mpa")
    side_m = draw("least_column_m") * (1 + shell.storeys / 20)
    load_share = draw("axial_ratio")
    squash_load = np.maximum(most_axial / load_share, 0.07 * side_m**2 * yield_stress)
    plastic_moment = np.maximum(0.4 * squash_load * side_m, least_moment / (1 - load_share))
    return _Members(
        column_rigidity=0.45 * _STEEL_MODULUS_PA * plastic_moment * side_m / yield_stress,
        beam_rigidity=0.45 * _STEEL_MODULUS_PA * beam_moment * depth_m / yield_stress,
        column_moment=plastic_moment * (1 - load_share),
    )


def _least_concrete_beam_moment(draw: Draw, depth_m: Floats) -> Floats:
    """The bars lie at 0.9 of the depth, with a lever arm of 0.9 of that."""
    bars_m2 = draw("least_beam_reinforcement") * _BEAM_WIDTH_M * 0.9 * depth_m
    return bars_m2 * 1e6 * draw("rebar_mpa") * 0.81 * depth_m


def frame(shell: Shell, draw: Draw, *, steel: bool) -> list[Backbone]:
    """A backbone along the length and one along the width, each of one of the parallel frames."""
    bays = np.maximum(np.round(shell.sides_m / draw("span_m")), 1)
    spans_m = shell.sides_m / bays
    column_count = (bays + 1).prod(axis=0)
    facade_kg = _SOLID_SHARE_OF_FACADE * shell.perimeter_m * shell.storey_height_m * draw("wall_kgm2")
    masses = _floor_masses(shell, draw, np.repeat(facade_kg[:, None], shell.storeys, axis=1))
    weight = G_MPS2 * masses.sum(axis=1)
    most_axial = weight / bays.prod(axis=0) * np.where(bays > 1, 1.0, 0.5).prod(axis=0)  # on the most loaded column
    # The code's base shear, shared by all columns, each bent about its middle.
    seismic_moment = _STRENGTH_OVER_DESIGN * draw("design_shear") * weight / column_count * shell.storey_height_m / 2

    backbones = []
    for bays_along, bays_across, span_m in zip(bays, bays[::-1], spans_m, strict=True):
        frame_count = bays_across + 1
        line_load = weight / shell.storeys / (bays_along * span_m) / frame_count
        beam_moment = _STRENGTH_OVER_DESIGN * line_load * span_m**2 / 12 + seismic_moment
        depth_m = draw("beam_depth_ratio") * np.maximum(span_m, draw("span_m"))
        if not steel:
            beam_moment = np.maximum(beam_moment, _least_concrete_beam_moment(draw, depth_m))
        least_moment = np.maximum(seismic_moment, draw("column_over_beam") * beam_moment)
        if steel:
            members = _steel_members(shell, draw, most_axial, least_moment, beam_moment, depth_m)
        else:
            members = _concrete_members(shell, draw, most_axial, weight / column_count, depth_m)
        plane_frame = Frame(
            masses=masses / frame_count[:, None],
            storey_height_m=shell.storey_height_m,
            bays=bays_along,
            span_m=span_m,
            column_rigidity=draw("stiffness_factor") * members.column_rigidity,
            beam_rigidity=draw("stiffness_factor") * members.beam_rigidity,
            column_moment=np.maximum(members.column_moment, least_moment),
            beam_moment=beam_moment,
        )
        backbones.append(plane_frame.backbone(draw("ductility_factor")))
    return backbones
