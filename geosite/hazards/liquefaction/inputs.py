"""[liquefaction]: its keys, and the soundings, water table, records and units, read and checked."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from geosite._arrays import Floats, Mask
from geosite.errors import InputError, concerning, listing, warn
from geosite.geostats.samples import distinct_positions
from geosite.grid.polygons import PolygonIndex
from geosite.grid.raster import nearest
from geosite.grid.sites import Sites
from geosite.hazards.hazard import require_earthquake, require_shaking
from geosite.hazards.liquefaction.directivity import directivity
from geosite.hazards.liquefaction.keys import DirectivityKeys, LiquefactionKeys
from geosite.hazards.liquefaction.soundings import Soundings
from geosite.hazards.liquefaction.triggering import INDEX_DEPTH_M, ConeSounding, Sounding
from geosite.io.rasters import open_raster
from geosite.io.table import as_text, read_table
from geosite.io.text import label_of
from geosite.io.vectors import read_vectors
from geosite.layers.geology.layer import unit_column
from geosite.layers.layer import Context
from geosite.library.kriged import near_the_map
from geosite.library.polygons import labelled_polygons
from geosite.shaking.measure import PGA
from geosite.shaking.records.record import Record
from geosite.shaking.records.stations import horizontals_of
from geosite.soil.column import SoilProfile
from geosite.soil.profile_tables import PROFILE_ID, split_profiles
from geosite.soil.soil_tables import read_curves, soil_profile_from

_FARTHEST_USUAL_REACH_M = 2000.0
_LONGEST_GAP_M = 3.5
_FEWEST_PAIRS = 5


@dataclass(frozen=True)
class _Units:
    polygons: PolygonIndex | None
    labels: list[int]

    def __call__(self, sites: Sites) -> Mask:
        return np.isin(self.polygons.labels_at(sites), self.labels) if self.polygons else np.zeros(len(sites), bool)


@dataclass(frozen=True, eq=False)
class Ground:
    """Lists and arrays run over the soundings."""

    keys: LiquefactionKeys
    label: str
    names: np.ndarray
    sites: Sites
    soundings: list[Sounding]
    profiles: list[SoilProfile]
    records: list[tuple[Record, Record]]
    directivity_factor: float
    cannot_liquefy: _Units
    reach_m: float

    @property
    def description(self) -> str:
        cones = sum(isinstance(sounding, ConeSounding) for sounding in self.soundings)
        water_m = [sounding.water_table_m for sounding in self.soundings]
        return (
            f"{cones} CPT and {len(self.soundings) - cones} SPT soundings from {self.label}, with water at "
            f"{min(water_m):.1f} to {max(water_m):.1f} m; mapped up to {self.reach_m:,.0f} m from one"
        )

    def assumptions(self, model: str) -> list[str]:
        load = f"the rock PGA of {model} times this amplification"
        if self.records:
            scaled = (
                "as they are, with no scatter" if self.keys.scale_by == "none" else "scaled to the scenario's rock PGA"
            )
            load = f"site response to {len(self.records)} pair(s) of records, {scaled}"
        lines = [
            f"Liquefaction sets Boulanger & Idriss (2014) for CPT and Youd et al. (2001) for SPT against {load}. "
            "Its probabilities hold the scatter of shaking and of kriging, "
            "not that of those methods or the water table."
        ]
        if near := self.keys.directivity:
            lines.append(
                f"PRELIMINARY: directivity multiplies the load by {self.directivity_factor:.2f} within "
                f"{near.within_km:g} "
                "km of the rupture. Green & Lee's finding has not been tested in the laboratory or the field."
            )
        return lines


def _water_table_m(source: Any, sites: Sites) -> Floats:
    if source is None or (isinstance(source, int | float) and not isinstance(source, bool)):
        return np.full(len(sites), np.nan if source is None else float(source))
    return nearest(open_raster(source, "[liquefaction] water_table_m"), sites)


def _with_water(keys: LiquefactionKeys, soundings: list[Sounding], names: np.ndarray, sites: Sites) -> list[Sounding]:
    own = np.array([sounding.water_table_m for sounding in soundings])
    water_m = np.where(np.isnan(own), _water_table_m(keys.water_table_m, sites), own)
    if keys.water_table_m is not None and (count := (~np.isnan(own)).sum()):
        warn(f"[liquefaction]: {count} soundings give their own water table, which counts before water_table_m.")
    if (unknown := ~((water_m >= 0) & (water_m < 500))).any():
        raise InputError(
            f"[liquefaction]: the water table is missing or above ground at {listing(names[unknown])}. "
            "Give water_table_m, its depth: a number, or a raster that covers the soundings."
        )
    return [replace(sounding, water_table_m=depth) for sounding, depth in zip(soundings, water_m.tolist(), strict=True)]


def _warn_of_unsounded_soil(label: str, soundings: list[Sounding], names: np.ndarray) -> None:
    for fault, test in (
        (
            "end above the water table, so their index is 0. Check that it is a depth in metres, "
            "not an elevation or a fill",
            lambda s: s.water_table_m > min(s.depth_m[-1], INDEX_DEPTH_M),
        ),
        ("end above 20 m. Their index leaves out the soil below", lambda s: s.edges_m[-1] < INDEX_DEPTH_M - 1),
        (
            "start below the water table. Their index leaves out the soil above",
            lambda s: s.edges_m[0] > s.water_table_m + 0.5,
        ),
        (
            f"have gaps of over {_LONGEST_GAP_M} m, which take the nearest readings",
            lambda s: np.diff(s.depth_m).max() > _LONGEST_GAP_M,
        ),
    ):
        if (which := np.array([test(sounding) for sounding in soundings])).any():
            warn(f"{label}: {which.sum()} soundings ({listing(names[which], 5)}) {fault}.")


def _profiles(keys: LiquefactionKeys, soundings: list[Sounding], names: np.ndarray) -> list[SoilProfile]:
    """One profile for all, or one for each sounding's ID."""
    table, curves = (
        read_table(keys.profiles, "[liquefaction] profiles"),
        {} if keys.curves is None else read_curves(keys.curves),
    )
    parts = split_profiles(table, table.find("the sounding", *PROFILE_ID[:2]))
    if len(parts) > 1 and (lacking := [name for name in names if name not in parts]):
        raise InputError(f"{table.label} has no profile for {listing(lacking)}. Add them, or give one profile for all.")
    read = {name: soil_profile_from(rows, curves, 0.0, 0.5) for name, rows in parts.items()}
    profiles = []
    for name, sounding in zip(names, soundings, strict=True):
        profile = read.get(name) or next(iter(read.values()))
        if (base_m := profile.velocities.thickness_m[:-1].sum()) < sounding.depth_m[-1] - 1e-6:
            raise InputError(
                f"{table.label}: the soil ends at {base_m:g} m, above the foot of sounding {name}. Extend it."
            )
        profiles.append(replace(profile, water_table_m=sounding.water_table_m))
    return profiles


def _directivity_factor(keys: DirectivityKeys | None) -> float:
    """The scenario's motion is the two components' geometric mean, so the factor is the root of their ratio."""
    if keys is None or keys.factor is not None:
        return keys.factor if keys and keys.factor else 1.0
    table = directivity(keys.pairs)
    factor = float(np.sqrt((table["csr75_normal"] / table["csr75_parallel"]).median()))
    if len(table) < _FEWEST_PAIRS or factor < 1:
        warn(
            f"[liquefaction] directivity: {len(table)} pair(s) give a factor of {factor:.2f}. Pairs differ widely; "
            f"give more."
        )
    return factor


def _units(keys: LiquefactionKeys, context: Context) -> _Units:
    if keys.cannot_liquefy is None:
        return _Units(None, [])
    label = label_of(keys.polygons, "[liquefaction] polygons")
    features = read_vectors(keys.polygons, label)
    table = read_table(features, label)
    texts, named = table.texts(unit_column(table, keys.unit)), set(map(as_text, keys.cannot_liquefy))
    if absent := sorted(named - set(texts)):
        raise InputError(f"{label} has no unit {listing(absent)}, which cannot_liquefy names. Check the spelling.")
    index, names = labelled_polygons(features, texts, label, context.grid, context.area)
    return _Units(index, [i for i, name in enumerate(names) if name in named])


def _usual_reach_m(sites: Sites) -> float:
    """Thrice the usual spacing of the soundings."""
    xy = distinct_positions(sites.xy)
    return min(3 * float(np.median(KDTree(xy).query(xy, k=2)[0][:, 1])), _FARTHEST_USUAL_REACH_M)


def read_ground(keys: LiquefactionKeys, read: Soundings, context: Context) -> Ground:
    if keys.records is None:
        require_shaking(context, "[liquefaction]")
        if PGA not in context.measures:
            raise InputError(
                '[liquefaction] needs the amplification of PGA. Add "PGA" to periods under [amplification].'
            )
    elif keys.scale_by != "none":
        require_earthquake(context, "[liquefaction]")
    points, sites = near_the_map(read.points, context.grid)
    names = np.array(points.table.texts(read.id_column), dtype=object)
    soundings = _with_water(keys, [read.by_name[name] for name in names], names, sites)
    _warn_of_unsounded_soil(read.label, soundings, names)
    with concerning("[liquefaction] records"):
        records = [horizontals_of(sources) for sources in keys.records or []]
    return Ground(
        keys,
        read.label,
        names,
        sites,
        soundings,
        _profiles(keys, soundings, names) if records else [],
        records,
        _directivity_factor(keys.directivity),
        _units(keys, context),
        keys.reach_m or _usual_reach_m(sites),
    )
