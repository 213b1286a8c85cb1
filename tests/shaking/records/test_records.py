import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import fft, signal

import geosite
from geosite import Record
from tests.support import shared

FIRST, SECOND = (
    Record(geosite.simulate_record(5, 15, dt_s=0.01, seed=seed).acceleration_g, 0.01, azimuth_deg=azimuth)
    for seed, azimuth in ((1, 20), (2, 290))
)


def test_rotd50_of_the_coalinga_stations():
    folder = shared("records/coalinga1983")
    for row in pd.read_csv(folder / "index.csv").itertuples():
        first, second, *_ = (record for name in row.files.split() for record in geosite.read_records(folder / name))
        assert geosite.rotd50(first, second, ["PGA"])[0] == pytest.approx(row.flatfile_rotd50_pga_g, rel=0.005)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["peer_at2/NIS090.AT2", "cesmd_v2/ce36456p_CE36456.V2", "smc/0111a.smc"])
def test_psa_equals_pyrotd(name):
    import pyrotd

    pyrotd.processes = 1
    record, periods = geosite.read_records(shared(f"records/formats/{name}"))[0], np.geomspace(0.02, 10, 25)
    padded = np.pad(record.acceleration_g, (0, 2**15 - record.acceleration_g.size))  # or its response wraps round
    expected = pyrotd.calc_spec_accels(record.dt_s, padded, 1 / periods, max_freq_ratio=40).spec_accel
    assert_allclose(record.psa_g(periods), expected, rtol=0.01)


@pytest.mark.parametrize(("period", "damping"), [(0.5, 0.05), (2.0, 0.2), (1.0, 0.0)])
def test_psa_equals_scipys_time_stepping(period, damping):
    omega, ground = 2 * np.pi / period, np.pad(FIRST.acceleration_g, (0, 200))
    response = signal.lsim(([omega**2], [1, 2 * damping * omega, omega**2]), ground, 0.01 * np.arange(ground.size))[1]
    assert FIRST.psa_g([period], damping)[0] == pytest.approx(np.abs(response).max(), rel=0.005)


def test_measures_of_a_sine():
    sine = Record(0.2 * np.cos(2 * np.pi * 2 * np.arange(2000) * 0.005), 0.005)
    assert sine.pgv_cmps == pytest.approx(0.2 * 980.665 / (4 * np.pi), rel=1e-3)
    assert sine.arias_mps == pytest.approx(np.pi * 9.80665 / 2 * 0.02 * 10, rel=2e-3)
    assert sine.duration_s() == pytest.approx(9, rel=2e-3)
    frequencies, amplitudes = sine.fourier_spectrum()
    assert (frequencies[amplitudes.argmax()], amplitudes.max()) == pytest.approx((2, 1))


@given(st.floats(0, 360))
def test_rotation_keeps_energy_and_rotd50(azimuth):
    along, across = (geosite.rotate(FIRST, SECOND, azimuth + turn) for turn in (0, 90))
    assert along.arias_mps + across.arias_mps == pytest.approx(FIRST.arias_mps + SECOND.arias_mps)
    assert_allclose(geosite.rotd50(along, across, ["PGV", 0.5]), geosite.rotd50(FIRST, SECOND, ["PGV", 0.5]), rtol=0.01)


def test_rotd50_is_the_median_of_rotated_spectra():
    spectra = [geosite.rotate(FIRST, SECOND, azimuth).psa_g([0.1, 1]) for azimuth in range(180)]
    assert_allclose(geosite.rotd50(FIRST, SECOND, [0.1, 1]), np.median(spectra, axis=0))


def test_components_that_are_not_perpendicular():
    with pytest.raises(geosite.InputError, match="not perpendicular"):
        geosite.rotate(FIRST, geosite.rotate(FIRST, SECOND, 80), 0)


@pytest.mark.parametrize("f0_hz", [0.8, 2.5])
def test_f0_of_a_resonant_site(f0_hz):
    rock = geosite.simulate_record(6.5, 40)
    frequencies = fft.rfftfreq(rock.acceleration_g.size, rock.dt_s)

    def resonant(peak_hz):
        ratio = frequencies / peak_hz
        gain = (1 + 0.8j * ratio - ratio**2) / (1 + 0.1j * ratio - ratio**2)
        return Record(fft.irfft(fft.rfft(rock.acceleration_g) * gain), rock.dt_s)

    found = geosite.fundamental_frequency_hz(resonant(1.3 * f0_hz), resonant(f0_hz / 1.3), rock)
    assert found == pytest.approx(f0_hz, rel=0.05)


def test_the_peak_after_a_short_pulse():
    pulse = Record(0.1 * np.hanning(21), 0.01)  # its area is 0.01 g·s
    assert pulse.psa_g([5.0], damping=0)[0] == pytest.approx(2 * np.pi / 5 * 0.01, rel=0.002)


def test_resonance_with_five_samples_a_cycle():
    sine = 0.1 * np.sin(2 * np.pi * 20 * 0.01 * np.arange(500) + 0.3) * signal.windows.tukey(500, 0.4)
    assert Record(sine, 0.01).psa_g([0.05])[0] == pytest.approx(0.1 / (2 * 0.05), rel=0.005)


def test_rotd50_of_circular_motion_at_resonance():
    phase = 2 * np.pi * 0.01 * np.arange(2000)
    ramp = signal.windows.tukey(2000, 0.5)
    first, second = Record(0.1 * ramp * np.cos(phase), 0.01), Record(0.1 * ramp * np.sin(phase), 0.01)
    assert_allclose(geosite.rotd50(first, second, ["PGA", 1], damping=0.2), [0.1, 0.1 / (2 * 0.2)], rtol=0.003)


@given(st.floats(0, 360), st.sampled_from([90, -90]), st.floats(-360, 720))
def test_rotation_projects_the_motion(first_deg, turn_deg, wanted_deg):
    def along(azimuth_deg):
        """The ground moves towards 30°."""
        return FIRST.acceleration_g * np.cos(np.radians(azimuth_deg - 30))

    first = Record(along(first_deg), 0.01, azimuth_deg=first_deg)
    second = Record(along(first_deg + turn_deg), 0.01, azimuth_deg=first_deg + turn_deg)
    assert_allclose(geosite.rotate(first, second, wanted_deg).acceleration_g, along(wanted_deg), atol=1e-12)


def test_a_rotated_record_has_the_shorter_length_and_the_higher_corner():
    north = Record(np.full(20, 0.1), 0.01, azimuth_deg=0, highpass_hz=0.1)
    east = Record(np.full(15, 0.1), 0.01, azimuth_deg=90, highpass_hz=0.4)
    rotated = geosite.rotate(north, east, -45)
    assert (rotated.acceleration_g.size, rotated.usable_period_s, rotated.azimuth_deg) == (15, 2, 315)
