"""What the report says of building damage: its sentences, its tables and the charts of a survey."""

import numpy as np
import pandas as pd

from geosite.geostats.intervals import Z_95
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.classes import CLASSES
from geosite.hazards.damage.zones.described import WORST_ZONES
from geosite.hazards.reported import LEAST_SKILL, Account, Check, Column, Comparison, ReportedTable
from geosite.io.numbers_in_words import PERCENT, counted, percent

_WHOLE = "{:,.0f}"
_RANGE = f"5 to 95{PERCENT} range"
_REACHING = {
    "slight": "Slight damage or worse",
    "moderate": "Moderate damage or worse",
    "extensive": "Extensive damage or worse",
    "complete": "Complete damage",
}
_QUANTITIES = {
    "none": "Buildings with no damage",
    **{state: f"Buildings with {state} damage" for state in STATES[1:]},
    **{f"{state}_or_worse": f"Buildings with {state} damage or worse" for state in STATES[1:-1]},
    "repair_cost": "Repair cost, in the currency of the values",
    "unusable_homes": "Unusable buildings for housing",
    "displaced_occupants": "Occupants who lose their homes",
}
_GROUPINGS = {
    "all": "All",
    "sector": "Use",
    "era": "Built",
    "material": "Material",
    "district": "District",
    "building_class": "Class",
    "class": "Class",
    "storeys": "Storeys",
    "distance": "Distance",
}
_GROUP_NAMES = {"all": "all buildings"} | {name: name.replace("_", " ") for name in CLASSES}
_GROUP_COLUMNS = (
    Column("group", "Grouped by", words=_GROUPINGS),
    Column("name", "Group", words=_GROUP_NAMES),
    Column("buildings", "Buildings", _WHOLE),
)

RANGES = ReportedTable(
    "damage_ranges",
    "Damage in the whole study",
    columns=(
        Column("quantity", "Total", words=_QUANTITIES),
        Column("expected", "Expected", _WHOLE),
        Column("p05", _RANGE, _WHOLE, up_to="p95"),
    ),
)
TOTALS = ReportedTable(
    "damage_totals",
    "Expected buildings in each state of damage, by group",
    columns=(
        *_GROUP_COLUMNS,
        *(Column(state, state.capitalize(), _WHOLE) for state in STATES),
        Column("extensive_or_worse", "Extensive or worse", _WHOLE),
        Column("extensive_or_worse_p05", f"Its {_RANGE}", _WHOLE, up_to="extensive_or_worse_p95"),
    ),
)
SURVEY = ReportedTable(
    "damage_survey",
    "The damage survey, by group",
    columns=(
        *_GROUP_COLUMNS,
        Column("score", "Score of the map", "{:.3f}"),
        Column("score_of_mean", "Score of the survey's mean", "{:.3f}"),
        *(
            Column(f"{source}_{state}", f"{_REACHING[state]}, {source}", "{:.1%}")
            for state in ("moderate", "extensive")
            for source in ("observed", "predicted")
        ),
    ),
    note="A score is the mean squared error of the chances of damage, so lower is better.",
    part="checks",
)


def _with_range(name: str, whole_city: pd.Series) -> str:
    return f"{whole_city[name]:,.0f} ({whole_city[f'{name}_p05']:,.0f} to {whole_city[f'{name}_p95']:,.0f})"


def _answer(whole_city: pd.Series, zones: pd.DataFrame) -> list[str]:
    severe = whole_city["extensive_or_worse"]
    buildings = whole_city["buildings"]
    if not buildings > 0:
        return ["No building has a result."]
    sentences = [
        f"Severe damage, which is extensive or complete, is expected in {severe:,.0f} of "
        f"{counted(buildings, 'building')} ({percent(severe / buildings)}), with a {_RANGE} of "
        f"{whole_city['extensive_or_worse_p05']:,.0f} to {whole_city['extensive_or_worse_p95']:,.0f}."
    ]
    if len(zones) > 1:
        worst = zones.iloc[0]
        sentences.append(
            f"In zone 1, the worst of {len(zones):,}, it is {percent(worst['severe_share'])} of "
            f"{counted(worst['buildings'], 'building')}."
        )
    if "displaced_occupants" in whole_city:
        sentences.append(f"{_with_range('displaced_occupants', whole_city)} people are expected to lose their homes.")
    if "repair_cost" in whole_city:
        cost = _with_range("repair_cost", whole_city)
        sentences.append(f"Repairs are expected to cost {cost}, in the currency of the buildings' values.")
    if (left_out := whole_city["buildings_without_result"]) >= 1:
        sentences.append(f"This leaves out {counted(left_out, 'building')} with no result.")
    return sentences


def _surveyed_states(scores: pd.DataFrame) -> list[str]:
    return [state for state in STATES[1:] if pd.notna(scores[f"observed_{state}"].iloc[0])]


def _trust(scores: pd.DataFrame) -> list[str]:
    if scores.empty:
        return [
            "The damage was not checked against a survey of these buildings, and its range leaves out any error of "
            "the building model that they all share."
        ]
    overall = scores.iloc[0]
    states = _surveyed_states(scores)
    state = "extensive" if "extensive" in states else states[-1]
    skill = "better" if overall["score"] <= (1 - LEAST_SKILL) * overall["score_of_mean"] else "no better"
    return [
        f"In a survey of {counted(overall['buildings'], 'building')}, {percent(overall[f'observed_{state}'])} had "
        f"{_REACHING[state].lower()}, where the map expects {percent(overall[f'predicted_{state}'])}. As a guide to "
        f"which were damaged, the map is {skill} than the survey's own mean."
    ]


def _sampling_range(share: pd.Series, buildings: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The 95 % score interval of Wilson (1927) for a share that was counted among so many buildings."""
    added = Z_95**2 / buildings
    centre = (share + added / 2) / (1 + added)
    half_width = np.sqrt(added * share * (1 - share) + added**2 / 4) / (1 + added)
    return centre - half_width, centre + half_width


def _comparison(scores: pd.DataFrame, state: str) -> Comparison:
    observed = scores[f"observed_{state}"]
    predicted = scores[f"predicted_{state}"]
    low, high = _sampling_range(observed.clip(0, 1), scores["buildings"].clip(lower=1))
    names = [
        f"{_GROUPINGS[row.group]}: {_GROUP_NAMES.get(row.name, row.name)} ({counted(row.buildings, 'building')})"
        for row in scores.itertuples()
    ]
    percents = 100 * pd.DataFrame({"observed": observed, "predicted": predicted, "low": low, "high": high})
    return Comparison(
        title=_REACHING[state],
        verdict=f"In all, {percent(observed.iloc[0])} observed and {percent(predicted.iloc[0])} predicted.",
        points=percents.assign(name=names),
        observed_label="Observed (% of buildings)",
        predicted_label="Predicted (% of buildings)",
        logarithmic=False,
        range_of="observed",
    )


def _checks(scores: pd.DataFrame) -> list[Check]:
    if scores.empty:
        return []
    explanation = (
        "Each dot is a group of surveyed buildings: a class, a material, a number of storeys or a band of distance. "
        f"Its bar is the 95{PERCENT} range of a share that is counted in a group of that size. Above the diagonal, the "
        "map expects too little damage."
    )
    comparisons = [_comparison(scores, state) for state in _surveyed_states(scores)]
    return [Check(heading="Damage against the survey", explanation=explanation, comparisons=comparisons)]


def damage_account(tables: dict[str, pd.DataFrame]) -> Account | None:
    if TOTALS.name not in tables:
        return None
    scores = tables.get(SURVEY.name, pd.DataFrame())
    return Account(
        subject="Buildings",
        answer=_answer(tables[TOTALS.name].iloc[0], tables.get(WORST_ZONES.name, pd.DataFrame())),
        trust=_trust(scores),
        checks=_checks(scores),
    )
