"""What a ground-motion model says: motion on its rock, a site term, their scatter, its range and its citation."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.errors import about, warn
from geosite.shaking.coefficients import Coefficients
from geosite.shaking.measure import Measure

FIRM_ROCK_MPS = 760.0  # the boundary of NEHRP classes B and C: the reference rock where nothing names another
VS30_LIMITS_MPS = (20.0, 5000.0)  # no ground is softer or stiffer
LARGEST_SD_LN = 2.0  # of Vs30: a larger number is in m/s or percent


@dataclass(frozen=True, kw_only=True)
class SourceToSite:
    """An earthquake as sites see it. Each field is one number, or has one for each site."""

    magnitude: Floats | float
    rjb_km: Floats | float  # to the rupture's outline on the surface
    rake_deg: Floats | float = np.nan  # NaN: the mechanism is unspecified


class SiteModel(ABC):
    """Amplification from Vs30. `coefficients` says which measures it covers."""

    citation: str
    coefficients: Coefficients
    vs30_range_mps: tuple[float, float]
    reference_vs30_mps: float = FIRM_ROCK_MPS

    @abstractmethod
    def ln_site_terms(self, measures: tuple[Measure, ...], ln_vs30: Floats, ln_rock_pga_g: Floats) -> Floats:
        """ln of the motion at each site over that on the reference rock, a row for each measure."""

    def require_measures(self, measures: tuple[Measure, ...]) -> None:
        for measure in measures:
            self.coefficients.around(measure)

    def warn_of_vs30(self, vs30_mps: Floats) -> None:
        """From the values at an even sample of the map."""
        low, high = self.vs30_range_mps
        rounded_mps = vs30_mps.round(3)  # a map that is held at a limit is not beyond it
        beyond = (rounded_mps < low) | (rounded_mps > high)
        if beyond.any():
            warn(
                f"Vs30 is outside {low:g}-{high:g} m/s on {about(beyond.mean())} of the map: "
                f"{self.citation} is extrapolated."
            )


class GroundMotionModel(SiteModel):
    """A site model that also predicts the motion on its reference rock."""

    magnitude_range: tuple[float, float]
    farthest_km: float

    @abstractmethod
    def ln_rock_motion(self, measure: Measure, earthquake: SourceToSite) -> Floats:
        """ln of the median, in g or for PGV in cm/s."""

    @abstractmethod
    def tau_and_phi(self, measure: Measure, earthquake: SourceToSite) -> tuple[Floats, Floats]:
        """The standard deviations of ln motion between earthquakes, and between the sites of one."""

    def total_sigma(self, measure: Measure, earthquake: SourceToSite) -> Floats:
        return np.hypot(*self.tau_and_phi(measure, earthquake))
