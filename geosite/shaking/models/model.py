"""What a ground-motion model says: motion on its rock, a site term, their scatter, its range and its citation."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.errors import about, warn
from geosite.grid.crs import LON_LAT
from geosite.grid.sites import Sites
from geosite.shaking.coefficients import Coefficients
from geosite.shaking.measure import PGA, Measure
from geosite.shaking.models.regions import Region

FIRM_ROCK_MPS = 760.0  # the boundary of NEHRP classes B and C: the reference rock where nothing names another
VS30_LIMITS_MPS = (20.0, 5000.0)  # no ground is softer or stiffer
LARGEST_SD_LN = 2.0  # of Vs30: a larger number is in m/s or percent
USUAL_HYPOCENTRE_KM = 10.0  # what catalogues give a crustal earthquake whose depth is not known


@dataclass(frozen=True, kw_only=True)
class SourceToSite:
    """An earthquake as sites see it. Each field is one number, or has one for each site."""

    magnitude: Floats | float
    rjb_km: Floats | float  # to the rupture's outline on the surface
    rake_deg: Floats | float = np.nan  # NaN: the mechanism is unspecified
    hypocentre_depth_km: Floats | float = USUAL_HYPOCENTRE_KM
    top_depth_km: Floats | float = 3.0  # of the rupture
    vs30_mps: Floats | float = FIRM_ROCK_MPS  # for a phi that depends on the ground; rock motion never does

    def by_mechanism(self, *, unspecified: float, strike_slip: float, normal: float, reverse: float) -> Floats:
        """The value that the rake picks. A rake within 30 degrees of level is strike-slip."""
        rake_deg = (np.asarray(self.rake_deg) + 180) % 360 - 180
        is_strike_slip = (np.abs(rake_deg) <= 30) | (np.abs(rake_deg) >= 150)
        conditions = [np.isnan(rake_deg), is_strike_slip, rake_deg < 0]
        return np.select(conditions, [unspecified, strike_slip, normal], reverse)


def warn_outside(region: Region | None, citation: str, sites: Sites) -> None:
    """Say so if most of the sites lie outside the part of the world that a model was made for."""
    if region is not None and len(sites) and not region.holds_most_of(*sites.in_crs(LON_LAT)):
        warn(
            f"The map lies outside the region of {citation}, which was made for {region.name}. "
            "Its values may be far off here; docs/ground-motion-models.md says which model suits where."
        )


class SiteModel(ABC):
    """Amplification from Vs30. `coefficients` says which measures it covers."""

    citation: str
    coefficients: Coefficients
    vs30_range_mps: tuple[float, float]
    reference_vs30_mps: float = FIRM_ROCK_MPS
    region: Region | None = None  # None: anywhere
    assumptions: tuple[str, ...] = ()

    @abstractmethod
    def ln_site_terms(self, measures: tuple[Measure, ...], ln_vs30: Floats, ln_rock_pga_g: Floats) -> Floats:
        """ln of the motion at each site over that on the reference rock, a row for each measure."""

    def whole_variance(self, measures: tuple[Measure, ...]) -> Floats | None:
        """Of ln amplification, as a column, if the model was fitted to inferred Vs30 and so holds its errors."""
        return None

    def ln_pga_on_own_rock(self, ln_pga_g: Floats, rock_mps: float) -> Floats:
        """From the PGA on another rock. Rock is stiff enough for its site term to be linear."""
        if rock_mps == self.reference_vs30_mps:
            return ln_pga_g
        ln_vs30 = np.full(np.shape(ln_pga_g), np.log(rock_mps))
        return ln_pga_g - self.ln_site_terms((PGA,), ln_vs30, ln_pga_g)[0]

    def warn_of_place(self, sites: Sites) -> None:
        """`sites` are an even sample of the map."""
        warn_outside(self.region, self.citation, sites)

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
    largest_normal_magnitude: float = np.inf  # where normal faults have a narrower range
    farthest_km: float
    deepest_km: float = 40.0  # of the hypocentre
    uses_hypocentre: bool = False
    converts_rocks: bool = False  # its site term is linear, and serves where a study names no conversion

    @abstractmethod
    def ln_rock_motion(self, measure: Measure, earthquake: SourceToSite) -> Floats:
        """ln of the median, in g or for PGV in cm/s."""

    @abstractmethod
    def tau_and_phi(self, measure: Measure, earthquake: SourceToSite) -> tuple[Floats, Floats]:
        """The standard deviations of ln motion between earthquakes, and between the sites of one."""

    def total_sigma(self, measure: Measure, earthquake: SourceToSite) -> Floats:
        return np.hypot(*self.tau_and_phi(measure, earthquake))

    def warn_of_earthquake(self, earthquake: SourceToSite) -> None:
        """Of one earthquake, as an even sample of the map sees it."""
        magnitude = float(earthquake.magnitude)
        low, high = self.magnitude_range
        is_normal = earthquake.by_mechanism(unspecified=False, strike_slip=False, normal=True, reverse=False)
        if not low <= magnitude <= high:
            warn(f"[scenario]: M {magnitude:g} extrapolates {self.citation}, which covers M {low:g}-{high:g}.")
        elif is_normal and magnitude > self.largest_normal_magnitude:
            warn(
                f"[scenario]: M {magnitude:g} extrapolates {self.citation}, which covers normal faults "
                f"up to M {self.largest_normal_magnitude:g}."
            )
        far = np.asarray(earthquake.rjb_km) > self.farthest_km
        if far.any():
            warn(
                f"[scenario]: {about(far.mean())} of the map is beyond the {self.farthest_km:g} km that "
                f"{self.citation} covers."
            )
        if earthquake.hypocentre_depth_km > self.deepest_km:
            warn(
                f"[scenario]: the earthquake is {earthquake.hypocentre_depth_km:g} km deep, and {self.citation} is for "
                "shallow crustal ones. For a deep or subduction earthquake, pass a geosite.CustomModel from Python."
            )
