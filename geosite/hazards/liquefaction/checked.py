"""A study's soundings, from their file to their results."""

from dataclasses import dataclass
from functools import partial

import pandas as pd

from geosite.hazards.hazard import Assessment, CheckedHazard, OpenedHazard
from geosite.hazards.liquefaction.assessment import assess_ground
from geosite.hazards.liquefaction.hazard import INDEX
from geosite.hazards.liquefaction.inputs import Ground, read_ground
from geosite.hazards.liquefaction.keys import LiquefactionKeys
from geosite.hazards.liquefaction.soundings import Soundings, read_soundings
from geosite.jobs import Runner
from geosite.layers.layer import Context
from geosite.shaking.surface import SurfaceShaking

_PRELIMINARY = {"preliminary": "liquefaction includes an untested factor for rupture directivity"}


@dataclass(frozen=True, kw_only=True)
class CheckedSoundings(CheckedHazard):
    ground: Ground

    def assess(self, shaking: SurfaceShaking, runner: Runner) -> Assessment:
        index_map, tables = assess_ground(self.ground, shaking, runner)
        return Assessment(
            maps={} if index_map is None else {INDEX.name: index_map.at},
            tables=tables,
            tags=_PRELIMINARY if self.ground.keys.directivity else {},
        )


def _bind(keys: LiquefactionKeys, soundings: Soundings, context: Context) -> CheckedSoundings:
    ground = read_ground(keys, soundings, context)
    return CheckedSoundings(
        ground=ground,
        description=ground.description,
        assumptions=ground.assumptions(context.scenario.model.citation),
        stations=pd.DataFrame({"x": ground.sites.x, "y": ground.sites.y, "source": "soundings", "name": ground.names}),
    )


def open_soundings(keys: LiquefactionKeys) -> OpenedHazard:
    soundings = read_soundings(keys.soundings, keys.stations, keys.id, keys.crs)
    return OpenedHazard(extent=soundings.points.extent, bind=partial(_bind, keys, soundings), points=soundings.points)
