"""Building damage as a hazard of a study: its section, maps and tables."""

import pandas as pd

from geosite.grid.maps import Classes, Dimension, Map, Ramp
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.products.reported import RANGES, SURVEY, TOTALS, damage_account
from geosite.hazards.damage.products.summary import survey_in_words, totals_in_words
from geosite.hazards.damage.zones.described import SEVERE_ZONES, WORST_ZONES, zone_lines
from geosite.hazards.hazard import Hazard

DAMAGE_COLOURS = ("#c6d6d4", "#fecc5c", "#fd8d3c", "#e31a1c", "#67000d")  # darker with each state
DAMAGE_CLASSES = Classes(STATES, DAMAGE_COLOURS)
ZONES = Map(
    name="damage_zones",
    title="Median damage state",
    long_name="median damage state",
    topic="Building damage",
    colours=DAMAGE_CLASSES,
)
PROBABILITY = Map(
    name="damage_probability",
    title="Probability of reaching a damage state",
    long_name="probability of reaching the state",
    topic="Building damage",
    bands=Dimension("damage_state", STATES[1:]),
    band_titles={state: f"Probability of reaching {state} damage" for state in STATES[1:]},
    colours=Ramp("YlOrRd", limits=(0.0, 1.0)),
)


def _summarise(tables: dict[str, pd.DataFrame]) -> list[str]:
    if TOTALS.name not in tables:
        return []
    lines = [*totals_in_words(tables[TOTALS.name]), *zone_lines(tables)]
    if SURVEY.name in tables:
        lines += survey_in_words(tables[SURVEY.name])
    return lines


DAMAGE = Hazard(
    section="damage",
    keys=DamageKeys,
    exposed="buildings",
    maps=(SEVERE_ZONES, ZONES, PROBABILITY),
    reported_tables=(RANGES, WORST_ZONES, TOTALS, SURVEY),
    summarise=_summarise,
    account=damage_account,
    resumable=True,
)
