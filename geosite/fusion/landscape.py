"""What kind of ground each site is, and how unlike it is to the ground at the stations."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import TypeVar

import numpy as np
from scipy.ndimage import distance_transform_edt

from geosite._arrays import Floats, Ints, filled
from geosite.geostats.samples import side_by_side
from geosite.grid.raster import interpolated
from geosite.grid.sites import Sites
from geosite.layers.layer import Layer, Terrain
from geosite.library.estimate import Estimator

_LN_USUAL_VS30, _LN_VS30_SD = np.log(400.0), 0.45  # of sites in general; they put ln Vs30 in standard units
_CURVE_KNOTS = np.arange(-3.0, 3.1)  # a bell one standard unit wide stands on each
_CURVE_NORM = 1.33  # makes the bells' squares add up to about one
_TURN_PER_UNIT = 0.6  # radians; with the tanh below, the flattest plain and the steepest range are about unrelated
_UNLIKE_FROM, _UNLIKE_BY = 0.5, 1.5  # distance in standard units to the station of likest terrain
_MOST_UNIT_EFFECTS = 40  # each costs memory at every cell, and the rarest have a station or two
_MOST_PAIRS_SEARCHED = 10_000  # of sites and stations; for more, a look-up table is quicker
_LOOKUP_AXIS, _LOOKUP_STEP = np.linspace(-5, 5, 201, retstep=True)

T = TypeVar("T")


def _once(method: Callable[["SampledLandscape", Sites], T]) -> Callable[["SampledLandscape", Sites], T]:
    """Keep a method's answer with the sites, as the process of every measure asks for it."""

    @wraps(method)
    def remembered(self: "SampledLandscape", sites: Sites) -> T:
        answers: dict[str, T] = sites.once(self, dict)
        if method.__name__ not in answers:
            answers[method.__name__] = method(self, sites)
        return answers[method.__name__]

    return remembered


def _unlikeness(steps_to_station: Floats) -> Floats:
    """A smooth rise from 0 to 1 with the distance to the likest station, in steps of the look-up table."""
    share = np.clip((_LOOKUP_STEP * steps_to_station - _UNLIKE_FROM) / (_UNLIKE_BY - _UNLIKE_FROM), 0, 1)
    return share**2 * (3 - 2 * share)


@dataclass(frozen=True, eq=False)
class Landscape:
    """From the first layer that knows the terrain. Without one, the layers' Vs30 tells lowland from upland."""

    terrain_at: Callable[[Sites], Terrain] | None
    vs30: Estimator | None
    units_at: list[Callable[[Sites], Ints]]

    @classmethod
    def of(cls, layers: Sequence[Layer], vs30: Estimator | None) -> "Landscape":
        terrain_at = next((layer.terrain for layer in layers if layer.terrain is not None), None)
        return cls(terrain_at, vs30, [layer.units for layer in layers if layer.units is not None])

    @property
    def has_kinds(self) -> bool:
        """Whether any layer tells one kind of ground from another."""
        return self.terrain_at is not None or self.vs30 is not None

    def terrain(self, sites: Sites) -> Terrain:
        if self.terrain_at is not None:
            return self.terrain_at(sites)
        unknown = np.full(len(sites), np.nan)
        if self.vs30 is None:
            return Terrain(steepness=unknown, height=unknown, stiffness=unknown)
        stiffness = (self.vs30.at(sites).mean[0] - _LN_USUAL_VS30) / _LN_VS30_SD
        return Terrain(steepness=stiffness, height=unknown, stiffness=unknown)


@dataclass(frozen=True, eq=False)
class SampledLandscape:
    """A landscape as one set of stations has seen it. Where terrain is unknown, it is their usual one."""

    landscape: Landscape
    stations: Sites

    @cached_property
    def _usual(self) -> dict[str, float]:
        known = {
            name: values[~np.isnan(values)] for name, values in vars(self.landscape.terrain(self.stations)).items()
        }
        return {name: float(values.mean()) if values.size else 0.0 for name, values in known.items()}

    def _departure(self, sites: Sites, name: str) -> Floats:
        """A field of `Terrain` less the stations' usual value, and 0 where it is unknown."""
        return filled(getattr(self.landscape.terrain(sites), name) - self._usual[name])

    @_once
    def _steepness_and_height(self, sites: Sites) -> tuple[Floats, Floats]:
        """Steepness stands in for a height that is unknown."""
        steepness = self._usual["steepness"] + self._departure(sites, "steepness")
        height = self.landscape.terrain(sites).height
        return steepness, np.where(np.isnan(height), steepness, height)

    @_once
    def terrain_columns(self, sites: Sites) -> dict[str, Floats]:
        """Trend columns, by what they stand for. Those of `curve` add up to any smooth function of height."""
        _, height = self._steepness_and_height(sites)
        return {
            "stiffness": self._departure(sites, "stiffness")[:, None],
            "height": self._departure(sites, "height")[:, None],
            "curve": np.exp(-((height - _CURVE_KNOTS[:, None]) ** 2) / 2).T / _CURVE_NORM,
        }

    @cached_property
    def _seen_units(self) -> list[Ints]:
        """Of each layer, those with most stations first."""
        at_stations = [units_at(self.stations) for units_at in self.landscape.units_at]
        counted = [np.unique(units[units >= 0], return_counts=True) for units in at_stations]
        return [units[np.argsort(-counts, kind="stable")] for units, counts in counted]

    def unit_columns(self, sites: Sites) -> Floats:
        """Columns for each unit that has a station. They turn with `kind`: loess on a hill is not loess on a plain."""
        pairs = zip(self.landscape.units_at, self._seen_units, strict=True)
        by_layer = [(units_at(sites) == seen[:_MOST_UNIT_EFFECTS, None]).T for units_at, seen in pairs]
        columns = [inside * part[:, None] for part in self.kind(sites).T for inside in by_layer]
        return side_by_side(len(sites), columns)

    @_once
    def in_unseen_unit(self, sites: Sites) -> Floats:
        unseen = np.zeros(len(sites), dtype=bool)
        for units_at, seen in zip(self.landscape.units_at, self._seen_units, strict=True):
            units = units_at(sites)
            unseen |= (units >= 0) & ~np.isin(units, seen)
        return unseen

    @cached_property
    def _steepness_seen(self) -> tuple[float, float]:
        departures = self._departure(self.stations, "steepness")
        return departures.min(), departures.max()

    @_once
    def roughness(self, sites: Sites) -> Floats:
        """What scatter grows with: steepness over the stations' usual, held within theirs."""
        return np.clip(self._departure(sites, "steepness"), *self._steepness_seen)

    @_once
    def kind(self, sites: Sites) -> Floats:
        """Unit vectors that turn from lowland to upland, so that a valley's stations say little of the range above."""
        if not self.landscape.has_kinds:
            return np.ones((len(sites), 1))
        uplandness = np.mean(self._steepness_and_height(sites), axis=0)
        angle = _TURN_PER_UNIT * 2 * np.tanh(uplandness / 2)
        return np.stack([np.cos(angle), np.sin(angle)]).T

    def _table_positions(self, sites: Sites) -> Floats:
        """Fractional rows and columns in `_whole_table`."""
        steps = (np.array(self._steepness_and_height(sites)) - _LOOKUP_AXIS[0]) / _LOOKUP_STEP
        return np.clip(steps, 0, _LOOKUP_AXIS.size - 1)

    @cached_property
    def _station_nodes(self) -> Floats:
        return np.round(self._table_positions(self.stations))

    @cached_property
    def _whole_table(self) -> Floats:
        """By steepness (rows) and height (columns): it spares each cell a search."""
        has_no_station = np.full((_LOOKUP_AXIS.size + 1,) * 2, True)  # the last node needs a next one
        has_no_station[*self._station_nodes.astype(int)] = False
        return _unlikeness(distance_transform_edt(has_no_station))

    @_once
    def unlike_terrain(self, sites: Sites) -> Floats:
        """From 0, where some station stands on like terrain, to 1."""
        row, column = self._table_positions(sites)
        if len(sites) * len(self.stations) > _MOST_PAIRS_SEARCHED:
            return interpolated(self._whole_table, row, column)
        # Validation asks each of its many fits about a few sites. Each needs two rows of two values of the table.
        station_rows, station_columns = self._station_nodes
        rows = np.floor(row)[:, None, None, None] + np.arange(2)[:, None, None]
        columns = np.floor(column)[:, None, None, None] + np.arange(2)[:, None]
        steps_apart = np.sqrt(((rows - station_rows) ** 2 + (columns - station_columns) ** 2).min(axis=-1))
        return interpolated(_unlikeness(steps_apart).reshape(-1, 2), 2 * np.arange(len(sites)) + row % 1, column % 1)
