import numpy as np
import pytest

import geosite
from geosite import Profile, Spectrum, mean_amplification

PROFILE = Profile([20, 0], [200, 800], damping=0.02)
HZ = np.linspace(0.1, 20, 50)
AMPLITUDES = np.full(50, 0.01)


def response(motion=None):
    return geosite.respond(PROFILE, motion or geosite.Record(np.sin(np.arange(200)) / 10, 0.01), soils="linear")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Profile([], []), "needs a layer"),
        (lambda: Profile([5, 5, 0], [200, 300]), "one velocity for each layer"),
        (lambda: Profile({"a": 5}, [200]), "as numbers"),
        (lambda: Profile([5, np.inf, 0], [200, 300, 400]), "layer 2: thickness"),
        (lambda: Profile([5, 0], [0.2, 0.8]), "layer 1: velocity"),
        (lambda: Profile([5, 0], [200, 800], density_kgm3=1.8), "kg/m³"),
        (lambda: Profile([5, 0], [200, 800], damping=2), "Give a fraction"),
        (lambda: PROFILE.average_vs_mps([10, 20]), "Give one number"),
        (lambda: PROFILE.average_vs_mps(np.inf), "the depth is inf"),
        (lambda: PROFILE.quarter_wavelength_m("PGA"), "not an array of numbers"),
        (lambda: PROFILE.impedance_amplification([1], kappa_s=np.nan), "kappa is nan"),
        (lambda: PROFILE.sh_amplification([-1]), "negative or missing"),
        (lambda: PROFILE.sh_amplification([1], incidence_deg=None), "Give one number"),
        (lambda: PROFILE.sh_amplification([1], incidence_deg=90), "under 90"),
        (lambda: mean_amplification([[1, 2], [3]]), "rows of equal length"),
        (lambda: mean_amplification([[1, 2]]), "two profiles or more"),
        (lambda: mean_amplification([[1], [2]], confidence=95), "such as 0.95"),
        (lambda: Spectrum(1.0, 0.01, 5), "9 frequencies or more"),
        (lambda: Spectrum(HZ[::-1], AMPLITUDES, 5), "rising frequencies"),
        (lambda: Spectrum(HZ, AMPLITUDES[1:], 5), "for each frequency"),
        (lambda: Spectrum(HZ, np.fft.fft(AMPLITUDES), 5), "complex"),
        (lambda: Spectrum(HZ, AMPLITUDES, None), "Give one number"),
        (lambda: Spectrum(HZ, AMPLITUDES, 0), "seconds above zero"),
        (lambda: geosite.read_profiles(None), "is not a table"),
        (lambda: response().intensities([]), "no period"),
        (lambda: response().amplification(["long"]), "not a period"),
        (lambda: response().histories([1, 2]), "Give one number"),
        (lambda: response().histories(21), "down to 20 m"),
        (lambda: response().peaks([]), "negative or missing"),
        (lambda: response().peaks("deep"), "not an array of numbers"),
        (lambda: response(Spectrum(HZ, AMPLITUDES, 5)).surface, "not time series"),
    ],
)
def test_a_bad_argument_gets_a_message(call, message):
    with pytest.raises(geosite.InputError, match=message):
        call()
