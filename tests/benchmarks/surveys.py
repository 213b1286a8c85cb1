"""Damage against the surveys of L'Aquila and Aigio, and how far the seed moves the totals."""

import numpy as np

import geosite
from geosite.hazards.damage.assumptions.typology import STATES
from tests.damage_surveys import EVENTS, surveyed_study

SEEDS = range(4)
WORST_SCORES = {"laquila_2009": 0.155, "aigio_1995": 0.150}


def require_agreement(event, whole_survey):
    """From the scenario alone. With its one recording, Aigio is known to be overstated."""
    assert whole_survey["score"] <= WORST_SCORES[event]
    assert 1 / 1.5 < whole_survey["predicted_extensive"] / whole_survey["observed_extensive"] < 1.5


def main():
    for event in EVENTS:
        for recorded in (False, True):
            scores = geosite.run(surveyed_study(event, recorded=recorded)).tables["damage_survey"]
            print(f"\n{event}, {'with' if recorded else 'without'} recordings")
            print(scores.query("group in ['all', 'class']").round(4).to_string(index=False), flush=True)
            if not recorded:
                require_agreement(event, scores.iloc[0])
    for event in EVENTS:
        totals = [geosite.run(surveyed_study(event, seed=seed)).tables["damage_totals"].iloc[0] for seed in SEEDS]
        counts = np.array([[total[state] for state in STATES] for total in totals])
        spread = np.ptp(counts, axis=0) / counts.mean(axis=0)
        print(f"{event}: the largest less the smallest total of each state:", *(f"{each:.1%}" for each in spread))
