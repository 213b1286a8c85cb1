from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import geosite
from geosite.shaking.measure import PGA, PGV, Measure
from geosite.shaking.rock.random_vibration import expected_peak, moment_weights
from geosite.shaking.rock.stochastic import FREQUENCIES_HZ, StochasticModel
from tests.support import shared

ROCKS = st.sampled_from([300, 760, 2000, 3000])


def test_the_spectra_of_smsim():
    site, fourier, response = (
        pd.read_csv(shared(f"models/{name}.csv"))
        for name in ("crustal_amplification_3000", "smsim_m6_r20_fas", "smsim_m6_r20_psa")
    )
    model = StochasticModel(tuple(site.to_numpy().T), stress_bar=185)
    assert_allclose(980.665 * model.fourier_gs(fourier["freq_hz"].to_numpy(), 6, 20.0), fourier["fas_cm_s"], rtol=0.015)
    psa_g = model.peaks(tuple(map(Measure.parse, response["period_s"])), 6, np.array([20.0]))[0]
    assert_allclose(980.665 * psa_g, response["psa_cm_s2"], rtol=0.015)


def test_the_published_factors():
    for magnitude, rows in pd.read_csv(shared("models/bc17_pga_pgv_2000_over_3000.csv")).groupby("mag"):
        ours = geosite.adjust(
            ["PGA", "PGV"], from_vs30_mps=3000, to_vs30_mps=2000, magnitude=magnitude, distance_km=rows["rrup_km"]
        )
        assert_allclose(ours, rows.iloc[:, 2:], rtol=0.005)


@pytest.mark.filterwarnings("ignore")
def test_the_peak_factor_equals_pyrvts():
    from pyrvt.peak_calculators import Vanmarcke1975

    spectrum = StochasticModel().fourier_gs(FREQUENCIES_HZ, 5.5, 30.0)
    ours = expected_peak(moment_weights(FREQUENCIES_HZ) @ spectrum**2, 8.0, 8.0)
    assert ours == pytest.approx(Vanmarcke1975()(8.0, FREQUENCIES_HZ, spectrum)[0], rel=1e-3)


def test_fourier_factors_are_table_2_with_kappa():
    keys = {"from_vs30_mps": 3000, "to_vs30_mps": 760, "fourier": True}
    assert_allclose(geosite.adjust([1 / 0.9, 1 / 9.02], kappa_s=0.006, **keys), [1.09, 4.18], atol=0.005)
    assert geosite.adjust([1 / 9.02], kappa_s=0.03, **keys)[0] == pytest.approx(
        4.18 * np.exp(-np.pi * 0.024 * 9.02), rel=1e-3
    )


def test_step_1_is_the_linear_site_term():
    assert geosite.adjust([1], from_vs30_mps=380, to_vs30_mps=760)[0] == pytest.approx(0.5**0.7)


@given(ROCKS, ROCKS, ROCKS, st.floats(2, 8), st.floats(2, 1200))
def test_factors_chain_and_invert(a, b, c, magnitude, distance_km):
    keys = {"kappa_s": 0.02, "magnitude": magnitude, "distance_km": distance_km}
    steps = [
        geosite.adjust(["PGA", 0.01, 10], from_vs30_mps=i, to_vs30_mps=j, **keys) for i, j in ((a, b), (b, c), (c, a))
    ]
    assert_allclose(np.prod(steps, axis=0), 1)


@pytest.mark.parametrize(
    "change", [{"magnitude": 8.5}, {"distance_km": 1}, {"periods": [20]}, {"kappa_s": 20}, {"to_vs30_mps": 2500}]
)
def test_a_request_outside_the_model(change):
    keys = {
        "periods": [1],
        "from_vs30_mps": 760,
        "to_vs30_mps": 3000,
        "kappa_s": 0.02,
        "magnitude": 6,
        "distance_km": 20,
    }
    with pytest.raises(geosite.InputError, match="outside the range"):
        geosite.adjust(**keys | change)


def test_simulated_records_have_the_models_peaks():
    records = [geosite.simulate_record(6, 20, dt_s=0.002, seed=seed) for seed in range(40)]
    simulated = np.mean([[record.pga_g, record.pgv_cmps, *record.psa_g([0.1, 1])] for record in records], axis=0)
    expected = StochasticModel().peaks((PGA, PGV, Measure.parse(0.1), Measure.parse(1)), 6, np.array([20.0]))[0]
    assert_allclose(simulated, expected, rtol=0.12)


@pytest.mark.parametrize("kappa_s", [0.01, 0.02, 0.04])
def test_kappa0_from_acceleration_spectra_and_distance(kappa_s):
    distances = np.linspace(20, 120, 40)
    records = [geosite.simulate_record(5.5, km, kappa_s=kappa_s, seed=seed) for seed, km in enumerate(distances)]
    kappas = [geosite.record_kappa_s(record, (10, 50)) for record in records]
    assert geosite.kappa0_from_distance(kappas, distances).kappa0_s == pytest.approx(kappa_s, rel=0.1)


@pytest.mark.parametrize("kappa_s", [0.02, 0.04])
def test_kappa_from_the_displacement_spectra_of_small_events(kappa_s):
    random, model = np.random.default_rng(0), StochasticModel(kappa_s=kappa_s)
    records = [model.simulate(0.5, 5.0, random, 0.005) for _ in range(60)]
    kappas = [geosite.record_kappa_s(record, (3, 20), spectrum="displacement") for record in records]
    assert np.mean(kappas) == pytest.approx(kappa_s, rel=0.1)


@pytest.mark.parametrize("kappa_s", [0.01, 0.02, 0.04])
def test_kappa0_from_the_magnitude_scaling_of_peaks(kappa_s):
    random, model = np.random.default_rng(0), StochasticModel(kappa_s=kappa_s)
    magnitudes, distances = random.uniform(1, 4.5, 300), random.uniform(10, 20, 300)
    records = [model.simulate(m, km, random, 0.002) for m, km in zip(magnitudes, distances, strict=True)]
    records = [
        replace(record, acceleration_g=1.7 * record.acceleration_g) for record in records
    ]  # an unknown site gain
    found = geosite.kappa0_from_peaks(magnitudes, distances, [r.pga_g for r in records], [r.pgv_cmps for r in records])
    assert found.kappa0_s == pytest.approx(kappa_s, rel=0.1)
    assert 0 < found.standard_error_s < 0.1 * kappa_s


@pytest.mark.parametrize(("window_s", "kappa_s"), [((0, 10), 0.02), ((10, np.inf), 0.05)])
def test_kappa_of_the_pulse_in_a_window(window_s, kappa_s):
    time_s = 0.002 * np.arange(10_000)
    # The spectrum of 1 / (1 + (2t / κ)²) is proportional to exp(-π κ f).
    pulses = 1 / (1 + (2 * (time_s - 5) / 0.02) ** 2) + 1 / (1 + (2 * (time_s - 15) / 0.05) ** 2)
    found_s = geosite.record_kappa_s(geosite.Record(pulses, 0.002), (5, 30), window_s=window_s)
    assert found_s == pytest.approx(kappa_s, rel=0.002)


def test_kappa0_from_distance_equals_scipys_intercept():
    distances_km, kappas_s = [12, 30, 55, 70, 140], [0.021, 0.029, 0.027, 0.036, 0.044]
    line = stats.linregress(distances_km, kappas_s)
    assert_allclose(geosite.kappa0_from_distance(kappas_s, distances_km), [line.intercept, line.intercept_stderr])


def test_the_error_of_kappa0_from_peaks_equals_statsmodels_clustered_by_record():
    from statsmodels.regression.linear_model import OLS

    magnitudes = np.linspace(2, 5, 16)

    def ln_peaks(kappa_s):
        model = StochasticModel(kappa_s=kappa_s)
        return np.log([model.peaks((PGA, PGV), magnitude, np.array([10.0]))[0] for magnitude in magnitudes])

    recorded = ln_peaks(0.03) + np.random.default_rng(0).normal(0, 0.1, (16, 1))  # one error for both peaks
    found = geosite.kappa0_from_peaks(magnitudes, [10] * 16, *np.exp(recorded).T)

    fitted = ln_peaks(found.kappa0_s)
    sensitivity = (ln_peaks(found.kappa0_s + 1e-5) - fitted) / 1e-5
    design = np.column_stack([sensitivity.ravel(), np.tile(np.eye(2), (16, 1))])
    clusters = {"groups": np.repeat(np.arange(16), 2), "use_correction": False}
    linearised = OLS((recorded - fitted).ravel(), design).fit(cov_type="cluster", cov_kwds=clusters)
    assert found.standard_error_s == pytest.approx(linearised.bse[0], rel=0.02)


def bare_spectrum_gs(frequency_hz, magnitude, rrup_km):
    """Without the site's amplification and kappa."""
    model = StochasticModel(site=(np.array([0.01, 100]), np.ones(2)), kappa_s=0, stress_bar=100)
    return model.fourier_gs(np.array([frequency_hz]), magnitude, rrup_km)[0]


@pytest.mark.parametrize(("frequency_hz", "rrup_km"), [(0.1, 20), (5, 20), (30, 45), (0.1, 200), (5, 200)])
def test_the_spectrum_is_brunes_in_si_units(frequency_hz, rrup_km):
    moment_nm = 10 ** (1.5 * 3 + 9.05)
    radius_m = (7 / 16 * moment_nm / 100e5) ** (1 / 3)
    corner_hz = 2.34 * 3700 / (2 * np.pi * radius_m)
    plateau = 0.55 * 2 / np.sqrt(2) * moment_nm / (4 * np.pi * 2800 * 3700**3)
    source = plateau * (2 * np.pi * frequency_hz) ** 2 / (1 + (frequency_hz / corner_hz) ** 2)
    distance_m = 1000 * rrup_km  # at M 3 the source is a point
    spreading = max(1 / distance_m, 1 / np.sqrt(50_000 * distance_m))
    attenuation = np.exp(-np.pi * frequency_hz * distance_m / (410 * frequency_hz**0.5 * 3500))
    expected_gs = source * spreading * attenuation / 9.80665
    assert bare_spectrum_gs(frequency_hz, 3, rrup_km) == pytest.approx(expected_gs, rel=0.002)


@pytest.mark.parametrize("hinge", [5.744, 7.744])
def test_the_finite_fault_factor_has_no_step_or_kink(hinge):
    # Far below the corner frequency, ln of the source's spectrum is straight in magnitude.
    steps = np.diff(np.log([bare_spectrum_gs(1e-4, hinge + offset, 2.0) for offset in (-0.02, 0, 0.02)]))
    assert steps[0] == pytest.approx(steps[1], abs=0.0005)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("period_s", [0.05, 1, 5])
def test_oscillators_peaks_equal_pyrvts(period_s):
    from pyrvt.motions import RvtMotion
    from pyrvt.peak_calculators import BooreThompson2015

    model, rrup_km = StochasticModel(), 19.197  # the point source of M 6 is then 20 km away, a node of the table
    motion = RvtMotion(
        FREQUENCIES_HZ,
        model.fourier_gs(FREQUENCIES_HZ, 6, rrup_km),
        float(model.duration_s(6, rrup_km)),
        peak_calculator=BooreThompson2015("cena", 6, 20),
    )
    ours = model.peaks((Measure.parse(period_s),), 6, np.array([rrup_km]))[0]
    assert_allclose(ours, motion.calc_osc_accels([1 / period_s], 0.05), rtol=0.002)
