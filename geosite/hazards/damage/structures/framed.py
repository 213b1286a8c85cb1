"""Frames of concrete or steel, sized for gravity and for the base shear that their code asked for."""

from dataclasses import dataclass, replace

import numpy as np

from geosite._arrays import Floats
from geosite.hazards.damage.assumptions.typology import Draw
from geosite.hazards.damage.classes import CLASSES
from geosite.hazards.damage.structures.backbone import Backbone
from geosite.hazards.damage.structures.bracing import concrete_walls, infill
from geosite.hazards.damage.structures.frames import Bracing, Frame
from geosite.hazards.damage.structures.shell import Shell, floor_masses
from geosite.shaking.measure import G_MPS2

_ASSESSMENT_YEAR = 2025
_STEEL_MODULUS_PA = 210e9
_SOLID_SHARE_OF_FACADE = 0.75
_BEAM_WIDTH_M = 0.3
_STRENGTH_OVER_DESIGN = 1.6  # mean yield over working stress, or load and material factors together


def aged_concrete(strength_mpa: Floats, year: Floats) -> tuple[Floats, Floats]:
    """Mean strength and modulus in pascals, from the strength at 28 days: Eurocode 2, Eq. 3.1, 3.2 and 3.5, class N."""
    growth = np.exp(0.25 * (1 - np.sqrt(28 / np.maximum(365.25 * (_ASSESSMENT_YEAR - year), 28))))
    return 1e6 * strength_mpa * growth, 22e9 * (strength_mpa / 10 * growth) ** 0.3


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


def _bracing(shell: Shell, draw: Draw) -> Bracing | None:
    name = CLASSES[shell.building_class]
    if name in ("infilled_frame", "open_ground_storey"):
        return infill(shell, draw)
    if name == "concrete_walls":
        return concrete_walls(shell, draw, modulus=aged_concrete(draw("strength_mpa"), shell.year)[1])
    return None


def _twice(values: Floats) -> Floats:
    """What both directions share."""
    return np.concatenate([values, values])


def framed(shell: Shell, draw: Draw) -> list[Backbone]:
    """A backbone along the length and one along the width, each of one of the parallel frames.

    What depends on the direction has a row for each. The frames of both are analysed together.
    """
    name = CLASSES[shell.building_class]
    steel = name == "steel"
    bracing = _bracing(shell, draw)
    cracks_before_it_hinges = name in ("infilled_frame", "concrete_walls")
    bays = np.maximum(np.round(shell.sides_m / draw("span_m")), 1)
    spans_m = shell.sides_m / bays
    column_count = (bays + 1).prod(axis=0)
    facade_kg = _SOLID_SHARE_OF_FACADE * shell.perimeter_m * shell.storey_height_m * draw("wall_kgm2")
    walls_kg = np.repeat(facade_kg[:, None], shell.storeys, axis=1)
    masses = floor_masses(shell, draw("deck_kgm2"), draw("live_load_kpa"), walls_kg)
    weight = G_MPS2 * masses.sum(axis=1)
    most_axial = weight / bays.prod(axis=0) * np.where(bays > 1, 1.0, 0.5).prod(axis=0)  # on the most loaded column
    # The code's base shear, shared by all columns, each bent about its middle.
    seismic_moment = _STRENGTH_OVER_DESIGN * draw("design_shear") * weight / column_count * shell.storey_height_m / 2

    frame_counts = bays[::-1] + 1
    line_load = weight / shell.storeys / (bays * spans_m) / frame_counts
    beam_moment = _STRENGTH_OVER_DESIGN * line_load * spans_m**2 / 12 + seismic_moment
    depth_m = draw("beam_depth_ratio") * np.maximum(spans_m, draw("span_m"))
    if not steel:
        beam_moment = np.maximum(beam_moment, _least_concrete_beam_moment(draw, depth_m))
    least_moment = np.maximum(seismic_moment, draw("column_over_beam") * beam_moment)
    if steel:
        members = _steel_members(shell, draw, most_axial, least_moment, beam_moment, depth_m)
    else:
        members = _concrete_members(shell, draw, most_axial, weight / column_count, depth_m)

    frames = Frame(
        masses=_twice(masses) / frame_counts.reshape(-1, 1),
        storey_height_m=_twice(shell.storey_height_m),
        bays=bays.ravel(),
        span_m=spans_m.ravel(),
        column_rigidity=np.broadcast_to(draw("stiffness_factor") * members.column_rigidity, bays.shape).ravel(),
        beam_rigidity=(draw("stiffness_factor") * members.beam_rigidity).ravel(),
        column_moment=np.maximum(members.column_moment, least_moment).ravel(),
        beam_moment=beam_moment.ravel(),
        bracing=None if bracing is None else bracing.shared_among(frame_counts),
    )
    first_yield_share = _twice(draw("first_yield_share")) if cracks_before_it_hinges else None
    backbone = frames.backbone(_twice(draw("ductility_factor")), first_yield_share)
    if name == "infilled_frame":
        backbone = replace(backbone, residual_share=frames.share_without_bracing)
    return [backbone.take(slice(weight.size)), backbone.take(slice(weight.size, None))]
