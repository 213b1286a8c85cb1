"""The stations that a study's shaking is conditioned on: chosen and checked, before anything is fitted."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from geosite._arrays import Floats, Mask
from geosite.errors import InputError, listing, warn
from geosite.grid.extent import Extent
from geosite.grid.sites import Sites
from geosite.io.numbers_in_words import counted, joined
from geosite.io.tables.doubted_rows import Keep
from geosite.library.estimate import Estimate, Estimator
from geosite.shaking.conditioned.plausibility import require_level, require_pattern, without_wild_stations
from geosite.shaking.measure import PGV, Measure
from geosite.shaking.rock.shift import ReferenceRockKeys
from geosite.shaking.scenario import Scenario
from geosite.shaking.site_amplification import Vs30Amplification, rock_pga_of
from geosite.shaking.stations.recorded_motion import RecordedMotion
from geosite.shaking.surface import SurfaceShaking

ASSUMED_VS30_MPS = 400.0
_ASSUMED_SD_LN = 0.6
_STATED_SD_LN = 0.3  # a station's Vs30 is as often inferred as measured
_REACH_KM = 200.0  # beyond, only the stronger motions trigger an instrument, and other waves carry them
_PAST_THE_MAP_KM = 50.0


@dataclass(frozen=True, eq=False)
class _StationVs30(Estimator):
    """Answers for its own stations alone."""

    stations: Sites
    vs30_mps: Floats

    def _estimate(self, sites: Sites) -> Estimate:
        is_whole = sites is self.stations  # two stations at one position may state different values
        vs30_mps = self.vs30_mps if is_whole else self.vs30_mps[KDTree(self.stations.xy).query(sites.xy)[1]]
        is_stated = ~np.isnan(vs30_mps)
        ln_vs30 = np.log(np.where(is_stated, vs30_mps, ASSUMED_VS30_MPS))
        sd_ln = np.where(is_stated, _STATED_SD_LN, _ASSUMED_SD_LN)
        return Estimate(ln_vs30[None], sd_ln[None] ** 2)


def on_own_ground(recorded: RecordedMotion, sites: Sites, scenario: Scenario) -> tuple[Floats, Floats]:
    """ln median and sigma at the stations by the scenario's model alone, from their own Vs30 or an assumed one."""
    amplification = Vs30Amplification(
        vs30=_StationVs30(sites, recorded.vs30_mps),
        site_model=scenario.model,
        measures=recorded.measures,
        ln_rock_pga_g=rock_pga_of(scenario),
    )
    rock = ReferenceRockKeys(vs30_mps=scenario.model.reference_vs30_mps)
    shaking = SurfaceShaking(scenario=scenario, amplification=amplification, amplified=recorded.measures, rock=rock)
    return shaking.at(recorded.measures, sites)


def _leave_out(recorded: RecordedMotion, which: Mask, reason: str) -> RecordedMotion:
    if which.any():
        names = listing(recorded.take(which).ids)
        warn(f"{recorded.label}: {which.sum()} of {len(recorded)} stations left out, as each {reason}: {names}.")
    return recorded.take(~which)


def _within_reach(recorded: RecordedMotion, scenario: Scenario, area: Extent) -> RecordedMotion:
    farthest_mapped_km = scenario.rjb_km(Sites(area.x, area.y, area.crs)).max()
    reach_km = max(_REACH_KM, farthest_mapped_km + _PAST_THE_MAP_KM)
    points = recorded.points
    rjb_km = scenario.rjb_km(Sites(points.x, points.y, points.crs))
    is_far = ~(rjb_km <= reach_km)
    if is_far.all():
        raise InputError(
            f"{recorded.label}: the nearest station is {rjb_km.min():,.0f} km from the earthquake, and those within "
            f"{reach_km:.0f} km are used. Are these recordings of another earthquake? Check their positions and its."
        )
    return _leave_out(recorded, is_far, f"lies over {reach_km:.0f} km from the earthquake")


def _with_usable_measures(recorded: RecordedMotion, scenario: Scenario, mapped: tuple[Measure, ...]) -> RecordedMotion:
    """Those that both the model and the study's amplification can predict."""
    amplified_kinds = {measure == PGV for measure in mapped}
    is_usable = np.array(
        [(each == PGV) in amplified_kinds and scenario.model.coefficients.covers(each) for each in recorded.measures]
    )
    is_usable &= ~np.isnan(recorded.ln_motion).all(axis=1)
    if not is_usable.any():
        raise InputError(
            f"{recorded.label} has only {listing(recorded.measures)}, which the study does not predict. "
            f"Add one that {scenario.model.citation} covers to periods under [amplification]."
        )
    usable = replace(
        recorded,
        measures=tuple(measure for measure, is_kept in zip(recorded.measures, is_usable, strict=True) if is_kept),
        ln_motion=recorded.ln_motion[is_usable],
        ln_sigma=None if recorded.ln_sigma is None else recorded.ln_sigma[is_usable],
    )
    is_empty = np.asarray(np.isnan(usable.ln_motion).all(axis=0))
    return _leave_out(usable, is_empty, "has no measure that the study predicts")


@dataclass(frozen=True, eq=False, kw_only=True)
class Stations:
    """`sites` are in the map's CRS. The layers have been read only around the stations that are `in_area`."""

    recorded: RecordedMotion
    sites: Sites
    in_area: Mask

    @classmethod
    def checked(
        cls,
        recorded: RecordedMotion,
        scenario: Scenario,
        area: Extent,
        mapped: tuple[Measure, ...],
        keep: Keep = False,
    ) -> "Stations":
        """`mapped` are the study's measures. Stations that `keep` names are used however wild their motion."""
        scenario.require_location()
        recorded = _within_reach(recorded, scenario, area)
        recorded = _with_usable_measures(recorded, scenario, mapped)

        sites = recorded.points.sites(area.crs)
        ln_median, sigma = on_own_ground(recorded, sites, scenario)
        if keep is not True:
            require_pattern(recorded, sites, scenario, ln_median)
        require_level(recorded, sites, scenario, ln_median, sigma)
        recorded = without_wild_stations(recorded, ln_median, keep)

        sites = recorded.points.sites(area.crs)
        in_columns = (sites.x >= area.x.min()) & (sites.x <= area.x.max())
        in_rows = (sites.y >= area.y.min()) & (sites.y <= area.y.max())
        return cls(recorded=recorded, sites=sites, in_area=in_columns & in_rows)

    @property
    def description(self) -> str:
        recorded = self.recorded
        counts = (~np.isnan(recorded.ln_motion)).sum(axis=1)
        by_measure = listing(
            f"{measure} at {count:,}" for measure, count in zip(recorded.measures, counts, strict=True)
        )
        return (
            f"{len(recorded):,} of {recorded.label} are used ({by_measure}), {(~self.in_area).sum():,} of them "
            f"beyond the area where the layers are read; {recorded.description}"
        )

    @property
    def in_words(self) -> str:
        """The description, as sentences for the report."""
        recorded = self.recorded
        counts = (~np.isnan(recorded.ln_motion)).sum(axis=1)
        by_measure = [f"{measure} at {count:,}" for measure, count in zip(recorded.measures, counts, strict=True)]
        sentences = [
            f"The shaking is corrected by the recordings of {counted(len(recorded), 'station')} in {recorded.label}.",
            f"They give {joined(by_measure)}.",
        ]
        if beyond := (~self.in_area).sum():
            sentences.append(f"They include {beyond:,} beyond the area where the layers are read.")
        return " ".join([*sentences, f"The motions are read from {recorded.description}."])

    @property
    def assumption(self) -> str:
        return (
            "The shaking is conditioned on recordings, taken as the mean of two horizontals on the open ground. They "
            "correct the motion at the surface; the amplification stays that under the model's motion on rock."
        )

    @property
    def table(self) -> pd.DataFrame:
        """For drawing them on the maps."""
        return pd.DataFrame({"x": self.sites.x, "y": self.sites.y, "source": "recorded", "station": self.recorded.ids})
