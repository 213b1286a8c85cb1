"""A survey of damage, read and joined to the city's buildings."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats, Ints
from geosite.hazards.damage.city import City
from geosite.hazards.damage.survey.matching import UNMATCHED, match_buildings
from geosite.hazards.damage.survey.observed import Observed, read_observed
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table

_WEIGHT_COLUMNS = ("weights?", r"count|((n|no|num|number)_(of_)?)?buildings")


@dataclass(frozen=True, eq=False, kw_only=True)
class Survey:
    """Arrays over the rows that have both a building and an observation."""

    label: str
    features: Ints  # places in the file of buildings
    reached: Floats  # by state but "none", the share that reached it; NaN where that was not surveyed
    weights: Floats  # the buildings that a row speaks of
    description: str


def _weights(table: Table, observed: Observed, city: City, features: Ints) -> tuple[Floats, str | None]:
    """From their column, if there is one. Otherwise shares speak of all the buildings of their row of the city."""
    column = table.find("the number of buildings", *_WEIGHT_COLUMNS)
    if column is not None:
        weights = table.numbers(column)
        is_surveyed = ~np.isnan(observed.reached).all(axis=0)
        table.refuse(is_surveyed & ~(weights >= 0), f"{column} is empty or negative. Give the number of buildings.")
        return weights, column
    if observed.buildings is not None:
        return observed.buildings, None
    counts = np.ones(len(city.features))
    counts[city.rows] = city.counts
    _, same_feature, repeats = np.unique(features, return_inverse=True, return_counts=True)
    return counts[features] / repeats[same_feature], None


def read_survey(city: City) -> Survey:
    table = read_table(city.keys.survey, "the survey")
    observed = read_observed(table)
    matches = match_buildings(table, city)
    weights, weight_column = _weights(table, observed, city, matches.features)

    used = matches.features != UNMATCHED
    for unusable, reason in (
        (np.isnan(observed.reached).all(axis=0) | (weights == 0), "has no observed damage"),
        (~np.isin(matches.features, city.rows), "is of a building that is not analysed"),
    ):
        table.take(used).leave_out(unusable[used], reason)
        used &= ~unusable

    parts = [f"{used.sum():,} of {len(table):,} rows of {table.label}", observed.read_as]
    parts.append(f"joined by {matches.found_by}")
    if weight_column is not None:
        parts.append(f"weighted by {weight_column}")
    return Survey(
        label=table.label,
        features=matches.features[used],
        reached=observed.reached[:, used],
        weights=weights[used],
        description=f"scored against {', '.join(parts)}",
    )
