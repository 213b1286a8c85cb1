"""The one question that every layer answers: what is the value here, and how well is it known?"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.grid.sites import Sites

if TYPE_CHECKING:
    from geosite.library.kriged import KrigedField

SAME_SITE_M = 25.0  # closer than this, two stations sample the same top 30 m of ground

Dropped = Callable[[Floats], Mask]  # which of these positions, given as rows of x and y, are left out


@dataclass(frozen=True)
class Estimate:
    """A natural logarithm, with a row per measure (one for Vs30) and a column per site; NaN where unknown.

    `shared_variance`, a column, is scatter that other layers have too and that fusing cannot reduce.
    `support` falls from 1 to 0 where the estimate ceases to rest on data from nearby.
    """

    mean: Floats
    variance: Floats
    shared_variance: Floats | float = 0.0
    support: Floats | float = 1.0

    @classmethod
    def unknown(cls, rows: int, sites: Sites) -> "Estimate":
        nothing = np.full((rows, len(sites)), np.nan)
        return cls(nothing, nothing)

    @property
    def total_variance(self) -> Floats:
        return self.variance + self.shared_variance


class Estimator(ABC):
    def at(self, sites: Sites) -> Estimate:
        return sites.once(self, lambda: self._estimate(sites))

    @abstractmethod
    def _estimate(self, sites: Sites) -> Estimate: ...

    @property
    def kriged_fields(self) -> "Sequence[KrigedField]":
        """One per row, if this is kriged from stations."""
        return ()

    def warn_of_range(self, sites: Sites) -> None:  # noqa: B027  (most have no range of their own)
        """Say so if it is asked beyond what it was made for."""

    def without(self, dropped: Dropped) -> "Estimator":
        """As it would be had some stations never been measured."""
        return self
