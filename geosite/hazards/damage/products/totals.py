"""The totals of a damage study, each with its 5-95 % range."""

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.outcome import Damage
from geosite.hazards.damage.products.groups import Group, GroupMaker, group_makers
from geosite.hazards.damage.products.losses import Loss, losses_of
from geosite.hazards.damage.products.ranges import Stake, in_each_state
from geosite.hazards.damage.products.shaken_places import Places, shaken_places
from geosite.jobs import Mapper
from geosite.shaking.realisations import ShakingRealisations
from geosite.shaking.surface import Shaking

RANGE_ASSUMPTION = (
    "The 5-95 % ranges of the totals cover the scatter of the shaking, which near buildings share, and each "
    "building's own. They leave out any error of the building model or the ratios that all buildings share, so the "
    "truth lies outside them more often than one time in ten."
)

_REALISATIONS = 390  # the 5 and 95 % points then lie in the middle of a stratum, and not between two
_PLACES_IN_CITY = 100
_PLACES_IN_ALL_DISTRICTS = 2000
_PLACES_IN_A_DISTRICT = (8, 50)  # the fewest and the most

# Whether a building in each of the five states counts.
_IN_STATE = dict(zip(STATES, np.eye(len(STATES)), strict=True))
_OR_WORSE = {f"{state}_or_worse": 1.0 * (np.arange(len(STATES)) >= STATES.index(state)) for state in STATES[1:-1]}
_COUNTED = _IN_STATE | _OR_WORSE


def _range_columns(name: str, low_and_high: Floats) -> dict[str, float]:
    return {f"{name}_p05": low_and_high[0], f"{name}_p95": low_and_high[1]}


def _buildings_by_state(damage: Damage, group: Group, places: Places, random: np.random.Generator) -> dict[str, float]:
    members = group.members
    buildings = damage.city.counts[members.rows] * members.share
    in_state = in_each_state(members.reached) @ buildings
    columns = {"buildings": buildings.sum()} | {name: counts @ in_state for name, counts in _COUNTED.items()}
    stake = Stake.of(damage, members, damage.city.counts, places) if buildings.any() else None
    for name, counts in _COUNTED.items():
        columns |= _range_columns(name, np.zeros(2) if stake is None else stake.count_range(counts, random))
    return columns


def _total_loss(
    damage: Damage, group: Group, loss: Loss, places: Places, random: np.random.Generator
) -> dict[str, float]:
    members = loss.members(group)
    expected = np.nansum(loss.expected(members))
    if expected == 0:
        return {loss.name: 0.0} | _range_columns(loss.name, np.zeros(2))
    stake = Stake.of(damage, members, loss.amounts, places)
    if loss.counts_buildings:
        low_and_high = stake.count_range(loss.ratios, random)
    else:
        low_and_high = stake.amount_range(loss.ratios, loss.mean_squares, random)
    return {loss.name: expected} | _range_columns(loss.name, low_and_high)


def _places_of_districts(damage: Damage, districts: np.ndarray, fields: ShakingRealisations) -> Places:
    """Finer than the city's, or a district's buildings would all share one motion."""
    areas, names = pd.factorize(districts)
    places_per_district = int(np.clip(_PLACES_IN_ALL_DISTRICTS // len(names), *_PLACES_IN_A_DISTRICT))
    return shaken_places(damage, fields, areas, places_per_district)


def totals_table(damage: Damage, shaking: Shaking, each: Mapper = map) -> pd.DataFrame:
    """A row a group, the whole city's first: the expected buildings in each state, the losses, and their ranges."""
    city = damage.city
    fields = ShakingRealisations(shaking=shaking, measures=damage.measures, count=_REALISATIONS, seed=city.keys.seed)
    in_city = shaken_places(damage, fields, np.zeros(city.rows.size, dtype=int), _PLACES_IN_CITY)
    in_districts = in_city if city.districts is None else _places_of_districts(damage, city.districts, fields)
    losses = losses_of(city)

    def row_of(make_group: GroupMaker) -> dict[str, object]:
        group = make_group()
        places = in_districts if group.grouping == "district" else in_city
        random = np.random.default_rng(city.keys.seed)  # afresh, so that one group's range does not move another's
        totals = _buildings_by_state(damage, group, places, random)
        for loss in losses:
            totals |= _total_loss(damage, group, loss, places, random)
        return {"group": group.grouping, "name": group.name, **totals}

    rows = list(each(row_of, group_makers(damage)))
    rows[0]["buildings_without_result"] = city.buildings_without_result
    return pd.DataFrame(rows)


def ranges_table(totals: pd.DataFrame) -> pd.DataFrame:
    """The whole city's row of the totals, turned to have a row a quantity."""
    whole_city = totals.iloc[0]
    names = [name for name in totals if f"{name}_p05" in totals]
    rows = [(name, whole_city[name], whole_city[f"{name}_p05"], whole_city[f"{name}_p95"]) for name in names]
    return pd.DataFrame(rows, columns=["quantity", "expected", "p05", "p95"])
