"""From a building's stiffness, masses and strength to its trilinear backbone and equivalent oscillator.

Arrays run over many buildings with the same number of storeys. Forces are in newtons, masses in kilograms.
"""

from dataclasses import dataclass, replace

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite._cached import cached_property

_LEAST_OVERSTRENGTH = 1.05
_LEAST_RESIDUAL_SHARE = 0.1
_LEAST_LENGTH_OF_LOSS = 1.5  # where it ends, over where it begins


@dataclass(frozen=True, eq=False)
class ElasticModel:
    """The condensed stiffness matrix, and a mass at each floor: Marasco et al. (2017), Eq. 1-3."""

    stiffness: Floats
    masses: Floats

    @cached_property
    def _modes(self) -> tuple[Floats, Floats]:
        """The squared circular frequencies, and the shapes (building by floor by mode) of unit modal mass."""
        root = np.sqrt(self.masses)
        squares, vectors = np.linalg.eigh(self.stiffness / (root[:, :, None] * root[:, None, :]))
        return squares, vectors / root[:, :, None]

    @property
    def period_s(self) -> Floats:
        return 2 * np.pi / np.sqrt(self._modes[0][:, 0])

    @cached_property
    def load(self) -> Floats:
        """Floor forces that sum to one. Each mode counts by its share of the mass.

        With plain participation factors, Marasco et al. (2017), Eq. 3 would give every building a uniform shape.
        """
        shapes = self._modes[1]
        participation = np.einsum("bf,bfm->bm", self.masses, shapes)
        forces = self.masses * np.einsum("bfm,bm->bf", shapes, participation**3)
        return forces / forces.sum(axis=1, keepdims=True)

    @cached_property
    def deflection(self) -> Floats:
        """Under that load."""
        squares, shapes = self._modes
        return np.einsum("bfm,bm->bf", shapes, np.einsum("bf,bfm->bm", self.load, shapes) / squares)


@dataclass(frozen=True, kw_only=True)
class Backbone:
    """Roof displacements at first yield, at full strength and at the ultimate point.

    From there the strength falls, until at `residual_m` only `residual_share` of it is left.
    `participation` is the roof's displacement over the oscillator's. `mechanism_storeys` is how many storeys the
    weakest mechanism takes up; `peak_drift_share` is the largest elastic storey drift over the roof's displacement.
    """

    period_s: Floats
    yield_m: Floats
    overstrength: Floats
    strength_m: Floats
    ultimate_m: Floats
    residual_m: Floats
    residual_share: Floats
    participation: Floats
    mechanism_storeys: Floats
    peak_drift_share: Floats

    @classmethod
    def of(
        cls,
        model: ElasticModel,
        first_yield: Floats,
        strength: Floats,
        mechanism_storeys: Floats,
        ductility_factor: Floats,
    ) -> "Backbone":
        """From the base shears at first yield and of the weakest mechanism.

        The ductility factor Rμ is given, because the iteration of Marasco et al. (2017) ends at 1.
        """
        first_yield = np.minimum(first_yield, strength / _LEAST_OVERSTRENGTH)
        roof = model.deflection[:, -1]
        shape = model.deflection / roof[:, None]
        storey_drifts = shape.copy()
        storey_drifts[:, 1:] -= shape[:, :-1]
        yield_m = first_yield * roof
        strength_m = ductility_factor * strength * roof  # Marasco et al. (2017), Eq. 8
        # Marasco et al. (2017), Eq. 7: the backbone holds the energy of the elastic system.
        ultimate_m = strength_m + (strength_m - yield_m) * (ductility_factor - 1) / 2
        return cls(
            period_s=model.period_s,
            yield_m=yield_m,
            overstrength=strength / first_yield,
            strength_m=strength_m,
            ultimate_m=ultimate_m,
            residual_m=_LEAST_LENGTH_OF_LOSS * ultimate_m,
            residual_share=np.ones(strength.size),
            participation=(model.masses * shape).sum(axis=1) / (model.masses * shape**2).sum(axis=1),
            mechanism_storeys=mechanism_storeys,
            peak_drift_share=storey_drifts.max(axis=1),
        )

    @property
    def _elastic_m(self) -> Floats:
        """The roof's elastic displacement under the full strength. The mechanism takes all that comes after."""
        return self.overstrength * self.yield_m

    def in_weakest_storey_m(self, roof_m: Floats) -> Floats:
        elastic_m = np.minimum(roof_m, self._elastic_m)
        return elastic_m * self.peak_drift_share + (roof_m - elastic_m) / self.mechanism_storeys

    def _roof_m(self, in_weakest_storey_m: Floats) -> Floats:
        """The inverse, past the full strength."""
        plastic_m = np.maximum(in_weakest_storey_m - self._elastic_m * self.peak_drift_share, 0)
        return self._elastic_m + plastic_m * self.mechanism_storeys

    def weakening(self, *, from_m: Floats, to_m: Floats, residual_share: Floats) -> "Backbone":
        """It loses strength between two displacements of its weakest storey, but not before its ultimate point."""
        ultimate_m = np.maximum(self.ultimate_m, self._roof_m(from_m))
        return replace(
            self,
            ultimate_m=ultimate_m,
            residual_m=np.maximum(self._roof_m(to_m), _LEAST_LENGTH_OF_LOSS * ultimate_m),
            residual_share=np.maximum(self.residual_share * residual_share, _LEAST_RESIDUAL_SHARE),
        )

    def enlarged(self, factor: Floats) -> "Backbone":
        """With so many times the forces and the displacements, and so the same period."""
        corners = ("yield_m", "strength_m", "ultimate_m", "residual_m")
        return replace(self, **{name: factor * getattr(self, name) for name in corners})

    @property
    def shape(self) -> Floats:
        """A row for each building, as takeda.py takes it."""
        corners = np.array([self.strength_m, self.ultimate_m, self.residual_m]) / self.yield_m
        return np.column_stack([self.overstrength, *corners, self.overstrength * self.residual_share])

    def followed_by(self, more: "Backbone") -> "Backbone":
        return Backbone(**{name: np.concatenate([values, getattr(more, name)]) for name, values in vars(self).items()})

    def take(self, which: Mask | Ints | slice) -> "Backbone":
        return Backbone(**{name: values[which] for name, values in vars(self).items()})
