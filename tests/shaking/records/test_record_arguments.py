"""Bad input to the public functions on records gets a short InputError."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import geosite
from geosite import Record

SAMPLES = np.random.default_rng(0).normal(0, 0.01, 400)
NORTH = Record(SAMPLES, 0.01, azimuth_deg=0)
EAST = Record(SAMPLES[::-1], 0.01, azimuth_deg=90)
UP = Record(SAMPLES, 0.01, vertical=True)
PEAKS = {"magnitude": [2, 2.5, 3, 3.5, 4, 5], "distance_km": [10] * 6, "pga_g": [0.01] * 6, "pgv_cmps": [1] * 6}


def kappa0_from_peaks(**changes):
    return geosite.kappa0_from_peaks(**PEAKS | changes)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Record("a.AT2", 0.01), "read_records"),
        (lambda: Record(Path("a.AT2"), 0.01), "read_records"),
        (lambda: Record(["a"] * 10, 0.01), "acceleration_g is"),
        (lambda: Record(SAMPLES + 0j, 0.01), "acceleration_g is"),
        (lambda: Record(None, 0.01), "8 samples or more"),
        (lambda: Record([*SAMPLES, np.nan], 0.01), "none missing"),
        (lambda: Record(np.ma.masked_less(SAMPLES, 0), 0.01), "none missing"),
        (lambda: Record([SAMPLES, SAMPLES], 0.01), r"shape \(2, 400\)"),
        (lambda: Record(981 * SAMPLES, 0.01), "Check its units"),
        (lambda: Record(SAMPLES, "0.01"), "dt_s is '0.01'"),
        (lambda: Record(SAMPLES, None), "dt_s is None"),
        (lambda: Record(SAMPLES, 100), "time step is 100 s"),
        (lambda: Record(SAMPLES, 0.01, azimuth_deg="N"), "azimuth_deg is 'N'"),
        (lambda: Record(SAMPLES, 0.01, highpass_hz=np.nan), "highpass_hz is nan"),
        (lambda: Record(SAMPLES, 0.01, highpass_hz=-1), "corner is -1 Hz"),
        (lambda: NORTH.duration_s(5, 95), "rising fractions"),
        (lambda: NORTH.duration_s(0.95, 0.05), "rising fractions"),
        (lambda: NORTH.duration_s(None), "start is None"),
        (lambda: NORTH.psa_g(np.array([1, np.nan])), "^nan is not a period"),
        (lambda: NORTH.psa_g([[1], [1, 2]]), "not a period"),
        (lambda: NORTH.psa_g([5000]), "up to 1000"),
        (lambda: NORTH.psa_g([1], damping=5), "0.05 for 5 %"),
        (lambda: NORTH.psa_g([1], damping="5%"), "damping is '5%'"),
        (lambda: geosite.read_records(None), "cannot read records from NoneType"),
        (lambda: geosite.read_records(["a.AT2", "b.AT2"]), "Give one path"),
        (lambda: geosite.read_records("absent.AT2"), "absent.AT2"),
        (lambda: geosite.read_records(pd.DataFrame({"stats": [1]})), "no column for time"),
        (lambda: geosite.read_records("a.csv", units=9.81), "units is 9.81"),
        (lambda: geosite.rotate("a.AT2", EAST, 0), "first must be a Record, not str"),
        (lambda: geosite.rotate(NORTH, EAST, np.nan), "azimuth_deg is nan"),
        (lambda: geosite.rotate(NORTH, EAST, [0, 90]), "one finite number"),
        (lambda: geosite.rotate(NORTH, Record(SAMPLES, 0.01), 0), "both components' azimuths"),
        (lambda: geosite.rotd50(NORTH, [EAST], [1]), "second must be a Record, not list"),
        (lambda: geosite.rotd50(NORTH, UP, [1]), "not both horizontal"),
        (lambda: geosite.rotd50(NORTH, EAST, None), "None is not a period"),
        (lambda: geosite.fundamental_frequency_hz(NORTH, EAST, SAMPLES), "vertical must be a Record"),
        (lambda: geosite.fundamental_frequency_hz(NORTH, EAST, EAST), "no vertical motion"),
        (lambda: geosite.fundamental_frequency_hz(NORTH, Record(np.zeros(400), 0.01), UP), "zero throughout"),
        (lambda: geosite.record_kappa_s("a.AT2", (10, 25)), "record must be a Record"),
        (lambda: geosite.record_kappa_s(NORTH, 10), "band_hz is 10"),
        (lambda: geosite.record_kappa_s(NORTH, (10, 60)), "up to 50 Hz"),
        (lambda: geosite.record_kappa_s(NORTH, (10, 25), spectrum="velocity"), 'spectrum is "velocity"'),
        (lambda: geosite.record_kappa_s(NORTH, (10, 25), window_s=(0, np.nan)), "window_s is"),
        (lambda: geosite.record_kappa_s(NORTH, (10, 25), window_s=(20, 30)), "too little of the record"),
        (lambda: geosite.kappa0_from_distance([NORTH] * 3, [1, 2, 3]), "kappa_s is"),
        (lambda: geosite.kappa0_from_distance([0.02, 0.03, np.nan], [1, 2, 3]), "every value given"),
        (lambda: geosite.kappa0_from_distance([0.02] * 3, [1, 2, 3, 4]), "every value given"),
        (lambda: geosite.kappa0_from_distance([0.02] * 3, [-999, 2, 3]), "negative"),
        (lambda: geosite.kappa0_from_distance([0.02] * 3, [5, 5, 5]), "one distance"),
        (lambda: kappa0_from_peaks(pga_g="pga"), "pga_g is 'pga'"),
        (lambda: kappa0_from_peaks(pgv_cmps=[0] * 6), "positive peaks"),
        (lambda: kappa0_from_peaks(magnitude=[3, 10, 20, 30, 40, 500]), "beyond any earthquake"),
        (lambda: kappa0_from_peaks(stress_bar=-1), "stress_bar is -1"),
        (lambda: kappa0_from_peaks(vs30_mps="rock"), "vs30_mps is 'rock'"),
        (lambda: kappa0_from_peaks(vs30_mps=400), "760, 2000 or 3000"),
        (lambda: kappa0_from_peaks(), "no kappa0 from"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(geosite.InputError, match=message) as refusal:
        call()
    assert len(str(refusal.value)) < 250


def test_a_record_keeps_its_own_samples():
    samples = SAMPLES.copy()
    record = Record(samples, np.float32(0.25))
    samples[:] = 0
    assert record.pga_g == np.abs(SAMPLES).max()
    assert not record.acceleration_g.flags.writeable


@pytest.mark.parametrize("periods", [0.5, "0.5", np.array(0.5), pd.Series([0.5]), ["SA(0.5)"]])
def test_a_period_in_any_container(periods):
    assert NORTH.psa_g(periods).tolist() == NORTH.psa_g([0.5]).tolist()
    assert geosite.rotd50(NORTH, EAST, periods).tolist() == geosite.rotd50(NORTH, EAST, [0.5]).tolist()
