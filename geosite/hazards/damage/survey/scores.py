"""How well the chances of damage match a survey, beside giving every building the survey's own mean."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from geosite._arrays import Floats, Ints
from geosite.errors import warn
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.outcome import Damage
from geosite.hazards.damage.products.groups import rows_by_text
from geosite.hazards.damage.products.tables import usual_kinds
from geosite.hazards.damage.survey.reading import Survey
from geosite.io.numbers_in_words import agreeing, counted
from geosite.shaking.scenario import Scenario

_LEAST_SKILL = 0.03  # the margin by which the report judges amplification too
_DISTANCES_KM = (0, 3, 6, 10, 20, 30)
_DISTANCE_NAMES = ("0 km", "0-3 km", "3-6 km", "6-10 km", "10-20 km", "20-30 km", "over 30 km")


def ranked_probability_scores(predicted: Floats, observed: Floats) -> Floats:
    """For each row, the mean Brier score of "reaches this state" over the states that were surveyed (Epstein 1969).

    Both are shares by state and row.

    >>> ranked_probability_scores(np.array([[0.5], [0.1], [0.0]]), np.array([[1], [0], [np.nan]])).round(2).tolist()
    [0.13]
    """
    return np.nanmean(observed * (1 - predicted) ** 2 + (1 - observed) * predicted**2, axis=0)


def _mean_shares(shares: Floats, observed: Floats, weights: Floats) -> Floats:
    """By state, over the rows in which that state was surveyed; NaN if it was in none."""
    surveyed = np.where(np.isnan(observed), 0, weights)
    with np.errstate(invalid="ignore"):
        return np.nansum(shares * surveyed, axis=1) / surveyed.sum(axis=1)


def _groups(damage: Damage, scenario: Scenario, rows: Ints) -> Iterator[tuple[str, str, Ints]]:
    """Each group's grouping, its name, and its places among `rows`, which are the surveyed ones of the city."""
    city = damage.city
    yield "all", "all", np.arange(rows.size)
    kinds = usual_kinds(damage, "building_class", "material")
    classes = kinds.get("building_class")
    if city.class_texts is not None:
        classes = city.class_texts if classes is None else np.where(city.class_texts == "", classes, city.class_texts)
    for grouping, texts in {"class": classes, "material": kinds.get("material")}.items():
        if texts is not None:
            for name, places in rows_by_text(texts[rows]).items():
                yield grouping, name, places
    if "storeys" in kinds:
        storeys = kinds["storeys"][rows].to_numpy(float, na_value=np.nan)
        for number in np.unique(storeys[~np.isnan(storeys)]):
            yield "storeys", f"{number:.0f}", np.flatnonzero(storeys == number)
    if scenario.has_place:
        bands = np.searchsorted(_DISTANCES_KM, scenario.rjb_km(city.centres)[rows])
        for band in np.unique(bands):
            yield "distance", _DISTANCE_NAMES[band], np.flatnonzero(bands == band)


def _warn_of_no_skill(label: str, overall: pd.Series) -> None:
    if overall["score"] > (1 - _LEAST_SKILL) * overall["score_of_mean"]:
        warn(
            f"The damage map does no better, to within 3 %, than giving every building the mean damage of {label}: "
            f"it scores {overall['score']:.3f} against {overall['score_of_mean']:.3f}, and lower is better. "
            "damage_survey.csv shows where it errs."
        )


def survey_table(survey: Survey, damage: Damage, scenario: Scenario) -> pd.DataFrame:
    """A row a group, the whole survey's first. It is empty if no surveyed building has a result."""
    rows = pd.Index(damage.city.rows).get_indexer(survey.features)
    has_result = rows >= 0
    if not has_result.all():
        unscored = np.sum(~has_result)
        whose = agreeing(unscored, "its building has", "their buildings have")
        warn(f"{survey.label}: {counted(unscored, 'row is', 'rows are')} not scored, as {whose} no result.")
    if not has_result.any():
        return pd.DataFrame()
    rows = rows[has_result]
    weights = survey.weights[has_result]
    observed = survey.reached[:, has_result]
    predicted = damage.reached[:, rows]
    scores = {
        "score": ranked_probability_scores(predicted, observed),
        "score_of_mean": ranked_probability_scores(_mean_shares(observed, observed, weights)[:, None], observed),
    }

    def scored(places: Ints) -> dict[str, float]:
        columns = {"buildings": round(weights[places].sum())}
        columns |= {name: np.average(values[places], weights=weights[places]) for name, values in scores.items()}
        seen = _mean_shares(observed[:, places], observed[:, places], weights[places])
        expected = _mean_shares(predicted[:, places], observed[:, places], weights[places])
        for place, state in enumerate(STATES[1:]):
            columns |= {f"observed_{state}": seen[place], f"predicted_{state}": expected[place]}
        return columns

    groups = _groups(damage, scenario, rows)
    table = pd.DataFrame([{"group": grouping, "name": name, **scored(places)} for grouping, name, places in groups])
    _warn_of_no_skill(survey.label, table.iloc[0])
    return table
