"""A damage study's totals and its score, in sentences."""

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.hazards.damage.assumptions.typology import STATES

_TITLES = {
    "extensive_or_worse": "Buildings with extensive damage or worse",
    "repair_cost": "Repair cost, in the currency of the values",
    "unusable_homes": "Unusable buildings for housing",
    "displaced_occupants": "Occupants who lose their homes",
}


def rounded_to_add_up(counts: Floats) -> Floats:
    """Whole numbers with the rounded sum of the counts: those with the largest remainders are rounded up.

    >>> rounded_to_add_up(np.array([1.4, 1.3, 1.3])).tolist()
    [2.0, 1.0, 1.0]
    """
    whole = np.floor(counts)
    lacking = round(counts.sum() - whole.sum())
    whole[np.argsort(whole - counts, kind="stable")[:lacking]] += 1
    return whole


def _range_of(name: str, whole_city: pd.Series) -> str:
    return f"{whole_city[f'{name}_p05']:,.0f} to {whole_city[f'{name}_p95']:,.0f}"


def totals_in_words(totals: pd.DataFrame) -> list[str]:
    """Stored results may have no ranges."""
    whole_city = totals.iloc[0].copy()
    counts = rounded_to_add_up(whole_city[list(STATES)].to_numpy(float))
    by_state = [f"{count:,.0f} {state}" for count, state in zip(counts, STATES, strict=True)]
    if "none_p05" not in totals:
        return [f"Expected buildings by damage: {', '.join(by_state)}."]
    ranged = [f"{text} ({_range_of(state, whole_city)})" for text, state in zip(by_state, STATES, strict=True)]
    lines = [f"Expected buildings by damage (and the 5-95 % range): {', '.join(ranged)}."]
    whole_city["extensive_or_worse"] = counts[STATES.index("extensive") :].sum()  # as they were rounded above
    for name, title in _TITLES.items():
        if name in totals:
            lines.append(f"{title}: {whole_city[name]:,.0f} ({_range_of(name, whole_city)}).")
    if (left_out := whole_city.get("buildings_without_result", 0)) >= 1:
        share = left_out / (left_out + whole_city["buildings"])
        lines.append(
            f"These totals leave out {left_out:,.0f} more of the file's buildings ({100 * share:.1f} %), which have no "
            "result. buildings.gpkg gives the reasons."
        )
    return lines


def survey_in_words(scores: pd.DataFrame) -> list[str]:
    overall = scores.iloc[0]
    shares = [
        f"{state} {overall[f'observed_{state}']:.1%} ({overall[f'predicted_{state}']:.1%})"
        for state in STATES[1:]
        if pd.notna(overall[f"observed_{state}"])
    ]
    return [
        f"Against {overall['buildings']:,.0f} surveyed buildings the map scores {overall['score']:.3f}, and their "
        f"observed mean {overall['score_of_mean']:.3f} (lower is better).",
        f"Observed (and predicted) to reach each state: {', '.join(shares)}.",
    ]
