"""Geometric anisotropy: a correlation that reaches farther along one direction than across it."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats


@dataclass(frozen=True)
class Anisotropy:
    """The long axis lies `azimuth_deg` clockwise from the y axis, and is `ratio` times the short one."""

    azimuth_deg: float
    ratio: float

    @property
    def matrix(self) -> Floats:
        """Takes (x, y) to the distance along the long axis and the stretched distance across it."""
        azimuth = np.radians(self.azimuth_deg)
        along = np.array([np.sin(azimuth), np.cos(azimuth)])
        across = np.array([np.cos(azimuth), -np.sin(azimuth)])
        return np.array([along, self.ratio * across])

    def stretched(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """Positions in a plane where the correlation has the long axis's range in every direction."""
        if self.ratio == 1:
            return x, y
        along, across = self.matrix
        return along[0] * x + along[1] * y, across[0] * x + across[1] * y


ISOTROPIC = Anisotropy(azimuth_deg=0.0, ratio=1.0)
