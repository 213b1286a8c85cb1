"""A site investigation: the soundings near the map, with their water table, records and units, read and checked."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from geosite.errors import concerning, warn
from geosite.geostats.samples import distinct_positions
from geosite.geostats.variograms.reml import FEWEST_STATIONS, MOST_STATIONS
from geosite.grid.sites import Sites
from geosite.hazards.hazard import shaking_in_words
from geosite.hazards.liquefaction.directivity.comparison import directivity
from geosite.hazards.liquefaction.ground import Ground, read_ground, warn_of_unmapped
from geosite.hazards.liquefaction.keys import DirectivityKeys, LiquefactionKeys
from geosite.hazards.liquefaction.loads.requirements import require_load
from geosite.hazards.liquefaction.loads.sounding_profiles import site_response_assumptions, sounding_profiles
from geosite.hazards.liquefaction.procedure.triggering import ConeSounding, Sounding
from geosite.hazards.liquefaction.soundings.coverage import warn_of_unsounded_soil
from geosite.hazards.liquefaction.soundings.located import Soundings
from geosite.hazards.liquefaction.soundings.usable import usable_soundings
from geosite.io.numbers_in_words import counted, joined, span
from geosite.layers.layer import Context
from geosite.shaking.records.record import Record
from geosite.shaking.records.stations import horizontals_of
from geosite.shaking.scenario import Scenario
from geosite.soil.columns.column import SoilProfile

_FARTHEST_USUAL_REACH_M = 2000.0
_FEWEST_PAIRS = 5


@dataclass(frozen=True, eq=False, kw_only=True)
class Investigation:
    """The soundings that a study assesses. `names`, `sites`, `soundings` and `profiles` run over them."""

    keys: LiquefactionKeys
    label: str
    named_by: str  # the column of the IDs
    names: np.ndarray
    sites: Sites
    soundings: list[Sounding]
    unused: list[tuple[str, str]]  # the name of each sounding that is left out, and why
    profiles: list[SoilProfile]
    records: list[tuple[Record, Record]]
    directivity_factor: float
    ground: Ground
    reach_m: float

    @property
    def can_be_mapped(self) -> bool:
        mapped = self.ground.units_at(self.sites) >= 0
        return FEWEST_STATIONS <= len(distinct_positions(self.sites.xy[mapped])) <= MOST_STATIONS

    @property
    def _cone_count(self) -> int:
        return sum(isinstance(sounding, ConeSounding) for sounding in self.soundings)

    @property
    def _water_range_m(self) -> tuple[str, str]:
        water_m = [sounding.water_table_m for sounding in self.soundings]
        return f"{min(water_m):.1f}", f"{max(water_m):.1f}"

    @property
    def description(self) -> str:
        cones = self._cone_count
        kinds = f"{cones} CPT and {counted(len(self.soundings) - cones, 'SPT sounding')}"
        mapped = f"mapped up to {self.reach_m:,.0f} m from one, {self.ground.description}"
        return (
            f"{kinds} from {self.label} (ID: {self.named_by}), "
            f"with water at {' to '.join(self._water_range_m)} m; {mapped if self.can_be_mapped else 'not mapped'}"
        )

    @property
    def in_words(self) -> str:
        """The description, as sentences for the report."""
        counts = {"CPT sounding": self._cone_count, "SPT boring": len(self.soundings) - self._cone_count}
        kinds = joined(counted(count, kind) for kind, count in counts.items() if count)
        mapped = f"The maps are made up to {self.reach_m:,.0f} m from a sounding, {self.ground.description}."
        return (
            f"The liquefaction study uses {kinds} from {self.label}. The water table is {span(*self._water_range_m)} m "
            f"deep. {mapped if self.can_be_mapped else 'Liquefaction is not mapped between the soundings.'}"
        )

    def assumptions(self, scenario: Scenario) -> list[str]:
        load = shaking_in_words(scenario, "PGA")
        if self.records:
            scaled = (
                "as they are, with no scatter" if self.keys.scale_by == "none" else "scaled to the scenario's rock PGA"
            )
            load = f"site response to {counted(len(self.records), 'pair')} of records, {scaled}"
        lines = [
            f"Liquefaction sets Boulanger & Idriss (2014) for CPT and Youd et al. (2001) for SPT against {load}. "
            "LPI, LSN and settlement are those of the cautious, deterministic curves under the median shaking, "
            "summed to 20 m.",
            "The probabilities of liquefaction hold the scatter of shaking, of kriging, and of resistance about its "
            "median curve (Boulanger & Idriss 2016 for CPT; for SPT, borrowed from Boulanger & Idriss 2012), but "
            "not that of the water table.",
            "Settlement is that of level ground without buildings, by Zhang et al. (2002) for CPT and Idriss & "
            "Boulanger (2008) for SPT. It leaves out dry sand, ejected sand and lateral spreading.",
        ]
        lines.append(self.ground.assumption)
        if self.records:
            lines += site_response_assumptions(self.keys, self.profiles, scenario)
        if self.keys.directivity is not None:
            lines.append(
                f"PRELIMINARY: directivity multiplies the load by {self.directivity_factor:.2f} within "
                f"{self.keys.directivity.within_km:g} km of the rupture. "
                "Green & Lee's finding has not been tested in the laboratory or the field."
            )
        return lines


def _directivity_factor(keys: DirectivityKeys | None) -> float:
    """The scenario's motion is the two components' geometric mean, so the factor is the root of their ratio."""
    if keys is None:
        return 1.0
    if keys.factor is not None:
        return keys.factor
    table = directivity(keys.pairs)
    factor = float(np.sqrt((table["csr75_normal"] / table["csr75_parallel"]).median()))
    if len(table) < _FEWEST_PAIRS or factor < 1:
        warn(
            f"[liquefaction] directivity: {counted(len(table), 'pair gives', 'pairs give')} a factor of {factor:.2f}. "
            "Pairs differ widely; give more."
        )
    return factor


def _usual_reach_m(sites: Sites) -> float:
    """Thrice the usual spacing of the soundings."""
    xy = distinct_positions(sites.xy)
    to_nearest_m = KDTree(xy).query(xy, k=2)[0][:, 1]
    return min(3 * float(np.median(to_nearest_m)), _FARTHEST_USUAL_REACH_M)


def read_investigation(keys: LiquefactionKeys, read: Soundings, context: Context) -> Investigation:
    require_load(keys, context)
    usable = usable_soundings(read, keys.water_table_m, context.grid)
    names = usable.names
    sites = usable.sites
    soundings = usable.soundings
    warn_of_unsounded_soil(read.label, soundings, names)
    with concerning("[liquefaction] records"):
        records = [horizontals_of(sources) for sources in keys.records or []]
    ground = read_ground(keys, context, sites)
    reach_m = keys.reach_m or _usual_reach_m(sites)
    warn_of_unmapped(ground, context, sites, names, reach_m)
    investigation = Investigation(
        keys=keys,
        label=read.label,
        named_by=read.readings_id_column,
        names=names,
        sites=sites,
        soundings=soundings,
        unused=usable.unused,
        profiles=sounding_profiles(keys, soundings, names) if records else [],
        records=records,
        directivity_factor=_directivity_factor(keys.directivity),
        ground=ground,
        reach_m=reach_m,
    )
    if not investigation.can_be_mapped:
        warn(
            f"{investigation.label}: a map needs soundings at {FEWEST_STATIONS} to {MOST_STATIONS:,} places; "
            "only tables are written."
        )
    return investigation
