"""A study's soundings, from their file to their results."""

from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from geosite.hazards.hazard import Assessment, CheckedHazard, OpenedHazard
from geosite.hazards.liquefaction.assessment import assess_soundings
from geosite.hazards.liquefaction.investigation import Investigation, read_investigation
from geosite.hazards.liquefaction.keys import LiquefactionKeys
from geosite.hazards.liquefaction.products.reported import SOUNDINGS
from geosite.hazards.liquefaction.soundings.located import Soundings, read_soundings
from geosite.jobs import Runner
from geosite.layers.layer import Context
from geosite.shaking.surface import Shaking

_PRELIMINARY = {"preliminary": "liquefaction includes an untested factor for rupture directivity"}


@dataclass(frozen=True, kw_only=True)
class CheckedSoundings(CheckedHazard):
    investigation: Investigation

    def in_words(self, section: str) -> str:
        return self.investigation.in_words

    def assess(self, shaking: Shaking, runner: Runner) -> Assessment:
        assessment = assess_soundings(self.investigation, shaking, runner)
        return replace(
            assessment,
            tags=_PRELIMINARY if self.investigation.keys.directivity else {},
            stations=self._stations(assessment.tables[SOUNDINGS.name]),
        )

    def _stations(self, results: pd.DataFrame) -> pd.DataFrame:
        """Each sounding's place, with the shaking that it was given."""
        sites = self.investigation.sites
        places = pd.DataFrame({"x": sites.x, "y": sites.y, "source": "soundings", "name": self.investigation.names})
        return places.join(results.filter(like="pga_"))


def _bind(keys: LiquefactionKeys, soundings: Soundings, context: Context) -> CheckedSoundings:
    investigation = read_investigation(keys, soundings, context)
    assumptions = investigation.assumptions(context.scenario)
    return CheckedSoundings(investigation=investigation, description=investigation.description, assumptions=assumptions)


def open_soundings(keys: LiquefactionKeys) -> OpenedHazard:
    soundings = read_soundings(keys.soundings, keys.stations, keys.id, keys.crs, layer=keys.layer)
    return OpenedHazard(extent=soundings.points.extent, bind=partial(_bind, keys, soundings), points=soundings.points)
