"""A kept batch must not be reused once anything that it rests on has changed."""

from contextlib import suppress
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from geosite import Record
from geosite.shaking.measure import Measure
from geosite.soil.zones import resume_keys
from geosite.soil.zones.simulation import Simulation, SiteResponseKeys

# Records, unlike synthetic motions, do not change with the seed. Spectra do not change with the profile.
NOISE = Record(0.1 * np.random.default_rng(0).normal(size=200), 0.01)
KEYS = {
    "records": [NOISE],
    "scale_to_pga_g": tuple(np.geomspace(0.01, 0.3, 10)),
    "method": "rvt",
    "realisations": 2,
    "water_table_m": 2,
    "curve_samples": 10,
}


def zone(name="a", **changes):
    clay = {"thickness_m": 10, "vs_mps": 200, "unit_weight_knm3": 18, "model": "darendeli", "pi": 15, "ocr": 1}
    rock = {"vs_mps": 800, "unit_weight_knm3": 22, "model": "linear", "damping": 0.01}
    return pd.DataFrame([clay | changes, rock]).assign(zone=name)


def simulation(**changes):
    return Simulation.of(SiteResponseKeys(**KEYS | {"profiles": zone()} | changes), ())


class Recorded(Exception):
    """Ends a run before any analysis."""


def keys_of(simulation):
    keys = []

    def record_keys(jobs):
        keys.extend(key for key, _ in jobs)
        raise Recorded

    with suppress(Recorded):
        simulation.runs(record_keys)
    assert keys
    return keys


@pytest.fixture(scope="module")
def usual():
    return keys_of(simulation())


def test_keys_repeat_and_no_two_batches_share_one(usual):
    assert keys_of(simulation()) == usual
    with_a_twin = keys_of(simulation(profiles=pd.concat([zone("a"), zone("b")])))
    assert with_a_twin[: len(usual)] == usual
    assert len(set(with_a_twin)) == 2 * len(usual) == 12


@pytest.mark.parametrize(
    "change",
    [
        {"thickness_m": 11},
        {"vs_mps": 201},
        {"unit_weight_knm3": 19},
        {"pi": 16},
        {"model": "ishibashi_zhang"},
        {"strength_kpa": 40},
        {"pi_sd": 3},
        {"sd_ln_vs": 0.1},
    ],
    ids=str,
)
def test_a_changed_layer_changes_every_key(usual, change):
    assert set(keys_of(simulation(profiles=zone(**change)))).isdisjoint(usual)


@pytest.mark.parametrize(
    "change",
    [
        {"water_table_m": 3},
        {"k0": 0.6},
        {"scale_to_pga_g": tuple(np.geomspace(0.01, 0.4, 10))},
        {"method": "time_series"},
        {"seed": 1},
        {"toro_class": "D"},
        {"random_layering": False},
        {"curve_samples": 11},
        {"interlayer": "partial"},
        {"strain_ratio": 0.6},
        {"tolerance": 0.01},
        {"max_frequency_hz": 20},
        {"damping_cap": 0.2},
    ],
    ids=lambda change: next(iter(change)),
)
def test_a_changed_study_key_changes_every_key(usual, change):
    assert set(keys_of(simulation(**change))).isdisjoint(usual)


def test_a_changed_time_step_changes_every_key():
    # Padded to the same length, the two records have the same transform.
    def keys(dt_s):
        return keys_of(simulation(records=[replace(NOISE, dt_s=dt_s)], method="time_series"))

    assert set(keys(0.01001)).isdisjoint(keys(0.01002))


def test_a_deeper_zone_that_lengthens_the_records_changes_the_keys_of_the_others():
    alone = keys_of(simulation(method="time_series"))
    beside = keys_of(simulation(method="time_series", profiles=pd.concat([zone("a"), zone("b", thickness_m=90)])))
    assert set(beside).isdisjoint(alone)


def test_other_measures_change_every_key_even_at_equal_intensities(usual):
    assert set(keys_of(replace(simulation(), measures=(Measure("PGV"),)))).isdisjoint(usual)
    campaign = simulation().campaign
    renamed = replace(campaign, measures=campaign.measures[::-1])
    vars(renamed)["rock"] = campaign.rock
    assert resume_keys.campaign_key(renamed) != resume_keys.campaign_key(campaign)


@pytest.mark.parametrize("name", ["__version__", "_ARITHMETIC"])
def test_another_version_changes_every_key(usual, monkeypatch, name):
    monkeypatch.setattr(resume_keys, name, "another")
    assert set(keys_of(simulation())).isdisjoint(usual)
