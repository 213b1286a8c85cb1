"""The ground that a liquefaction map covers: its geologic units, and what is left as nodata."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from geosite._arrays import Ints, Mask
from geosite.errors import InputError, listing, warn
from geosite.geostats.samples import distinct_positions
from geosite.geostats.variograms.reml import FEWEST_STATIONS
from geosite.grid.hairlines import without_hairlines
from geosite.grid.polygons import NO_POLYGON
from geosite.grid.sites import Sites
from geosite.hazards.liquefaction.keys import LiquefactionKeys
from geosite.hazards.liquefaction.water_names import is_water, may_be_water
from geosite.io.numbers_in_words import agreeing
from geosite.io.tables.reading import read_table
from geosite.io.tables.texts import as_text
from geosite.io.text import label_of
from geosite.io.vectors.reading import read_vectors
from geosite.layers.geology.unit_column import unit_column
from geosite.layers.layer import Context, GeologicMap
from geosite.library.estimate import Estimator
from geosite.library.polygons import labelled_polygons

# In place of a unit's number, why a site is not mapped.
OFF_THE_MAP, WATER, CANNOT_LIQUEFY = NO_POLYGON, -2, -3
WHY_UNMAPPED = {OFF_THE_MAP: "off the geologic map", WATER: "on water", CANNOT_LIQUEFY: "on units that cannot liquefy"}

_PREVIEW_SIDE = 300
_MOST_NAMED = 30


@dataclass(frozen=True, eq=False, kw_only=True)
class Ground:
    """Without `geology`, or where it `only_masks`, all that is mapped is one unit."""

    geology: GeologicMap | None = None
    water: tuple[int, ...] = ()
    cannot_liquefy: tuple[int, ...] = ()
    only_masks: bool = False
    layers_vs30: tuple[Estimator, ...] = ()  # if given, ground ends where none has data

    def _labels_at(self, sites: Sites) -> Ints:
        geology = self.geology
        if geology is None:
            return np.zeros(len(sites), dtype=int)
        return sites.once(geology, lambda: without_hairlines(geology.labels_at, sites))

    def units_at(self, sites: Sites) -> Ints:
        """Each site's unit, counted from 0, or a key of WHY_UNMAPPED."""
        labels = self._labels_at(sites)
        units = np.zeros_like(labels) if self.only_masks else labels.copy()
        if self.layers_vs30:
            units[~_has_data(self.layers_vs30, sites)] = OFF_THE_MAP
        units[np.isin(labels, self.water)] = WATER
        units[np.isin(labels, self.cannot_liquefy)] = CANNOT_LIQUEFY
        return units

    def columns(self, soundings: Sites) -> dict[str, np.ndarray]:
        """For the table of soundings: each one's unit, and why it takes no part in the maps."""
        if self.geology is None:
            return {}
        names = dict(enumerate(self.geology.names))
        return {
            "unit": np.array([names.get(label, "") for label in self._labels_at(soundings)], dtype=object),
            "not_mapped": np.array([WHY_UNMAPPED.get(unit, "") for unit in self.units_at(soundings)], dtype=object),
        }

    @property
    def description(self) -> str:
        if self.geology is None:
            return "with no geologic map"
        text = f"{'masked by' if self.only_masks else 'by the units of'} {self.geology.label}"
        return f"{text}, with {_named(self.geology, self.water)} taken as water" if self.water else text

    @property
    def assumption(self) -> str:
        if self.geology is not None and not self.only_masks:
            return (
                f"The liquefaction maps follow the units of {self.geology.label}. "
                "Water, ground off that map and units without a sounding are nodata, which means unknown, not safe."
            )
        beyond = ", unless no layer has data there" if self.layers_vs30 else ""
        return (
            f"The liquefaction maps follow no geologic units, and take water near a sounding for ground{beyond}. "
            "Give a geologic map as polygons under [liquefaction]."
        )


def _has_data(layers_vs30: tuple[Estimator, ...], sites: Sites) -> Mask:
    return np.logical_or.reduce([np.isfinite(vs30.at(sites).mean[0]) for vs30 in layers_vs30])


def _named(geology: GeologicMap, labels: tuple[int, ...] | list[int]) -> str:
    return listing((f'"{geology.names[label]}"' for label in labels), _MOST_NAMED)


def _own_geology(keys: LiquefactionKeys, context: Context) -> Ground:
    label = label_of(keys.polygons, "[liquefaction] polygons")
    features = read_vectors(keys.polygons, label)
    table = read_table(features, label)
    texts = table.texts(unit_column(table, keys.unit))
    safe = set(map(as_text, keys.cannot_liquefy or ()))
    if absent := sorted(safe - set(texts)):
        raise InputError(f"{label} has no unit {listing(absent)}, which cannot_liquefy names. Check the spelling.")
    index, names = labelled_polygons(features, texts, label, context.grid, context.area)
    return Ground(
        geology=GeologicMap(label=label, names=tuple(names), labels_at=index.labels_at),
        cannot_liquefy=tuple(number for number, name in enumerate(names) if name in safe),
    )


def _geology_of_a_layer(context: Context) -> Ground:
    for layer in context.layers:
        if layer.geology is not None:
            return Ground(geology=replace(layer.geology, label=f'the layer "{layer.name}"'))
    return Ground()


def _water(geology: GeologicMap, units: Ints) -> tuple[int, ...]:
    """`units` are the soundings'. One that holds most of them is ground, such as a city's lake zone."""
    water = []
    doubtful = []
    for number, name in enumerate(geology.names):
        share = np.mean(units == number)
        if is_water(name) and share <= 0.5:
            water.append(number)
        elif may_be_water(name) and share > 0:
            doubtful.append(number)
    if doubtful:
        warn(
            f"{geology.label}: {_named(geology, doubtful)} may be water, but is mapped as ground, since soundings lie "
            "on it. To leave it out, give polygons and name it in cannot_liquefy."
        )
    return tuple(water)


def _allow_a_map(soundings: Sites, units: Ints) -> bool:
    return len(distinct_positions(soundings.xy[units >= 0])) >= FEWEST_STATIONS


def _as_mask_if_it_misses(ground: Ground, geology: GeologicMap, soundings: Sites) -> Ground:
    """Polygons of the outcrops alone are no geologic map of the soundings' ground."""
    mask = replace(ground, only_masks=True)
    units = ground.units_at(soundings)
    if _allow_a_map(soundings, units) or not _allow_a_map(soundings, mask.units_at(soundings)):
        return ground
    off = np.sum(units == OFF_THE_MAP)
    warn(
        f"[liquefaction]: {off} of {len(soundings)} soundings {agreeing(off, 'lies', 'lie')} off {geology.label}, so "
        "the maps do not follow its units or end at its edge. Give polygons that cover the soundings."
    )
    return mask


def _ending_with_the_layers(ground: Ground, context: Context, soundings: Sites) -> Ground:
    """Rasters often end at the shore. Layers that miss a sounding end elsewhere too, and so say nothing of water."""
    layers_vs30 = tuple(layer.vs30 for layer in context.layers if layer.vs30 is not None)
    if layers_vs30 and len(layers_vs30) == len(context.layers) and _has_data(layers_vs30, soundings).all():
        return replace(ground, layers_vs30=layers_vs30)
    return ground


def read_ground(keys: LiquefactionKeys, context: Context, soundings: Sites) -> Ground:
    """From the section's polygons, or else from the study's first layer of geology."""
    ground = _geology_of_a_layer(context) if keys.polygons is None else _own_geology(keys, context)
    if (geology := ground.geology) is not None:
        ground = replace(ground, water=_water(geology, ground.units_at(soundings)))
        ground = _as_mask_if_it_misses(ground, geology, soundings)
    if geology is None or ground.only_masks:
        return _ending_with_the_layers(ground, context, soundings)
    return ground


def warn_of_unmapped(ground: Ground, context: Context, soundings: Sites, names: np.ndarray, reach_m: float) -> None:
    """Of soundings that take no part in the maps, and of units within their reach that have none."""
    if ground.geology is None:
        return
    units = ground.units_at(soundings)
    for reason, words in WHY_UNMAPPED.items():
        if (units == reason).any():
            warn(f"[liquefaction]: {listing(names[units == reason])} lie {words}. They have rows, but are not mapped.")
    if ground.only_masks or not _allow_a_map(soundings, units):
        return
    coarse = context.grid.thinned(_PREVIEW_SIDE)
    cells = coarse.sites(coarse.whole)
    distance_m, _ = KDTree(soundings.xy[units >= 0]).query(cells.xy, distance_upper_bound=reach_m)
    reached = ground.units_at(cells)[np.isfinite(distance_m)]
    if unsounded := np.setdiff1d(reached[reached >= 0], units).tolist():
        warn(
            f"[liquefaction]: no sounding lies on {_named(ground.geology, unsounded)} of {ground.geology.label}. "
            "The maps are nodata there, which means unknown, not safe. "
            "Add soundings, or give polygons with broader units."
        )
