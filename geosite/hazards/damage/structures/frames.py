"""A regular plane frame with equal columns and equal beams, rigid along their axes."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from geosite._arrays import Floats
from geosite._cached import cached_property
from geosite.hazards.damage.structures.backbone import Backbone, ElasticModel

_BENDING = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]], dtype=float)


@cache
def _patterns(storeys: int) -> Floats:
    """The stiffness of one outer and one inner line of columns, and of one lone, end and inner bay of beams.

    The unknowns are each floor's sway over the storey height, its outer joints' rotation, and its inner joints'.
    Each matrix is laid out as one row.
    """
    patterns = np.zeros((5, 3 * storeys + 1, 3 * storeys + 1))
    base = 3 * storeys  # one more unknown stands for the fixed base, and is dropped
    for floor in range(storeys):
        outer = storeys + floor
        inner = 2 * storeys + floor
        for line, joint in enumerate((outer, inner)):
            ends = [floor - 1, joint - 1, floor, joint] if floor else [base, base, floor, joint]
            patterns[line][np.ix_(ends, ends)] += _BENDING
        patterns[2, outer, outer] = patterns[4, inner, inner] = 12
        patterns[3][np.ix_([outer, inner], [outer, inner])] = [[4, 2], [2, 4]]
    return patterns[:, :base, :base].reshape(len(patterns), -1)


@dataclass(frozen=True, eq=False, kw_only=True)
class Bracing:
    """Walls that sway with a frame. `resisting_moments` is their work when its lowest 1, 2, ... storeys turn by one."""

    stiffness: Floats
    resisting_moments: Floats

    def shared_among(self, frame_counts: Floats) -> "Bracing":
        """One frame's part. The counts are by direction and building, and the directions follow one another."""
        return Bracing(
            stiffness=np.concatenate(self.stiffness / frame_counts[..., None, None]),
            resisting_moments=np.concatenate(self.resisting_moments / frame_counts[..., None]),
        )


@dataclass(frozen=True, eq=False)
class Frame:
    """Arrays over frames with the same number of storeys. Rigidities are EI; moments are at yield."""

    masses: Floats
    storey_height_m: Floats
    bays: Floats
    span_m: Floats
    column_rigidity: Floats
    beam_rigidity: Floats
    column_moment: Floats
    beam_moment: Floats
    bracing: Bracing | None = None

    @cached_property
    def _condensed(self) -> tuple[Floats, Floats]:
        """The stiffness against sway alone, and the joints' rotations for a unit sway."""
        storeys = self.masses.shape[1]
        column = self.column_rigidity / self.storey_height_m
        beam = self.beam_rigidity / self.span_m
        inner_lines = np.maximum(self.bays - 1, 1e-9)  # a trace keeps a one-bay frame's matrix regular
        lone_bays = np.where(self.bays == 1, 1, 0)
        end_bays = np.where(self.bays > 1, 2, 0)
        inner_bays = np.maximum(self.bays - 2, 0)
        amounts = [2 * column, inner_lines * column, lone_bays * beam, end_bays * beam, inner_bays * beam]
        whole = (np.array(amounts).T @ _patterns(storeys)).reshape(-1, 3 * storeys, 3 * storeys)
        rotations = -np.linalg.solve(whole[:, storeys:, storeys:], whole[:, storeys:, :storeys])
        sway = whole[:, :storeys, :storeys] + whole[:, :storeys, storeys:] @ rotations
        return sway / self.storey_height_m[:, None, None] ** 2, rotations

    @cached_property
    def elastic(self) -> ElasticModel:
        stiffness = self._condensed[0]
        return ElasticModel(stiffness if self.bracing is None else stiffness + self.bracing.stiffness, self.masses)

    @property
    def first_yield(self) -> Floats:
        """The base shear at which the most strained base column hinges."""
        storeys = self.masses.shape[1]
        sway = self.elastic.deflection / self.storey_height_m[:, None]
        joint = np.where(self.bays > 1, storeys, 0)  # an inner column, held by two beams, takes more
        rotation = (self._condensed[1][np.arange(joint.size), joint] * sway).sum(axis=1)
        return self.column_moment / (self.column_rigidity / self.storey_height_m * (6 * sway[:, 0] - 2 * rotation))

    @cached_property
    def _resisting_moments(self) -> Floats:
        """The work of the hinges when the lowest 1, 2, ... storeys turn by one.

        The first is the soft storey. The last is Marasco et al. (2017), Eq. 4, unless hinges in the top columns
        are weaker than in the beams.
        """
        floors = np.arange(1, self.masses.shape[1] + 1)
        columns = ((self.bays + 1) * self.column_moment)[:, None]
        beams = (2 * self.bays * self.beam_moment)[:, None]
        resisting = 2 * columns + beams * (floors - 1)
        resisting[:, -1:] = np.minimum(resisting[:, -1:], columns + beams * floors[-1])
        return resisting

    @cached_property
    def _lever_m(self) -> Floats:
        """The work of a unit base shear when the lowest 1, 2, ... storeys turn by one."""
        floors = np.arange(1, self.masses.shape[1] + 1)
        return self.elastic.load @ np.minimum.outer(floors, floors) * self.storey_height_m[:, None]

    @cached_property
    def mechanisms(self) -> Floats:
        """The base shear at which the lowest 1, 2, ... storeys sway as a mechanism, by virtual work."""
        of_bracing = 0.0 if self.bracing is None else self.bracing.resisting_moments
        return (self._resisting_moments + of_bracing) / self._lever_m

    @property
    def share_without_bracing(self) -> Floats:
        """How much of its strength the weakest mechanism keeps when the bracing has failed."""
        shares = self._resisting_moments / self._lever_m / self.mechanisms
        return shares[np.arange(len(shares)), self.mechanisms.argmin(axis=1)]

    def backbone(self, ductility_factor: Floats, first_yield_share: Floats | None = None) -> Backbone:
        """It first yields where a column hinges, or else at the given share of its strength."""
        strength = self.mechanisms.min(axis=1)
        return Backbone.of(
            self.elastic,
            first_yield=self.first_yield if first_yield_share is None else first_yield_share * strength,
            strength=strength,
            mechanism_storeys=self.mechanisms.argmin(axis=1) + 1.0,
            ductility_factor=ductility_factor,
        )
