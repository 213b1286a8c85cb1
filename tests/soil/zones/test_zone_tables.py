"""Each form of zone table, with made-up coefficients and values worked by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from geosite import InputError
from geosite.shaking.measure import Measure
from geosite.soil.zones.tables import read_zone_model

OWN = {"zone": "a", "measure": "SA(0.1)", "f1": 0.7, "f2": -0.5, "f3": 0.1, "reference_vs30_mps": 800}
OWN |= {"sigma_low": 0.2, "sigma_high": 0.4, "rock_low": 0.01, "rock_high": 1.0}
GRONINGEN = {"Zone": 7, "T": 0.1, "a0": 0.5, "a1": -0.1, "b0": 0.2, "b1": 0.05, "f2": -0.5, "f3": 0.1}
V5 = GRONINGEN | {"M1": 5, "M2": 4, "Afmin": 0.25, "Afmax": 4}
V5 |= {"phiS2S_1": 0.2, "phiS2S_2": 0.4, "Sa_low": 0.01, "Sa_high": 1.0}
V7 = GRONINGEN | {"a2": 0.01, "a3": -0.04, "b2": 0.03, "Ma": 5, "Mb": 4, "Mref2": 3.5, "Rref": 3}
V7 |= {"AF_min": 0.25, "AF_max": 4, "s1": 0.2, "s2": 0.4, "xl": 0.01, "xh": 1.0}


def model_of(*rows):
    return read_zone_model(pd.DataFrame(rows), "the model")


def at(model, period=0.1, zone=0, rock_g=0.0, magnitude=4.0, distance_km=3.0):
    """ln AF and its sigma at one site."""
    mean, sigma = model.amplification(
        Measure.parse(period), np.array([zone]), np.array([rock_g]), magnitude, np.array([distance_km])
    )
    return mean[0], sigma[0]


@pytest.mark.parametrize(
    ("row", "magnitude", "distance_km", "f1"),
    [
        # ln 3 = 1.098612 and the hinge is 5: 0.5 - 0.109861 - (0.2 + 0.054931).
        (V5, 4, 3, 0.135208),
        # Halfway in log distance, ln R = 2.596478 and the hinge is 4.5: 0.5 - 0.259648 - 0.5 (0.2 + 0.129824).
        (V5, 4, 180**0.5, 0.075440),
        # ln 60 = 4.094345, and above the hinge magnitude has no effect: 0.5 - 0.409434.
        (V5, 6, 60, 0.090566),
        # As V5, plus 0.03 (4 - 3.5)².
        (V7, 4, 3, 0.142708),
        # The hinge is 4: 0.090566 + 0.01 (ln 20)² + 0.03 (4 - 3.5)² - 0.04 (6 - 4).
        (V7, 6, 60, 0.107810),
        # Past 60 km the hinge stays 4. ln R = 4.787492: 0.5 - 0.478749 + 0.01 (ln 40)² + 0.0075 - (0.2 + 0.239375).
        (V7, 3, 120, -0.274546),
        (OWN, 3, 120, 0.7),
    ],
)
def test_weak_motion(row, magnitude, distance_km, f1):
    assert at(model_of(row), magnitude=magnitude, distance_km=distance_km)[0] == pytest.approx(f1, abs=2e-6)


@pytest.mark.parametrize("row", [OWN, V5, V7], ids=["own", "V5", "V7"])
def test_strong_motion_lowers_the_factor_and_widens_sigma(row):
    model = model_of(row)
    weak, weak_sigma = at(model)
    assert weak_sigma == pytest.approx(0.2)
    # 0.1 g is f3, and halfway in log between 0.01 and 1 g.
    assert_allclose(at(model, rock_g=0.1), [weak - 0.5 * np.log(2), 0.3])
    assert at(model, rock_g=2.0)[1] == pytest.approx(0.4)


@pytest.mark.parametrize("row", [V5, V7], ids=["V5", "V7"])
def test_the_groningen_forms_have_limits_a_rock_and_pga(row):
    model = model_of(row | {"T": 0.01, "a0": 5}, row, row | {"T": -10})
    assert at(model, period="PGA")[0] == pytest.approx(np.log(4))
    assert at(model, rock_g=100.0)[0] == pytest.approx(np.log(0.25))
    assert model.zones == ["7"] and model.reference_vs30_mps == 1490 and model.needs_earthquake
    assert not model.coefficients.covers(Measure("PGV"))


def test_rows_in_any_order_reach_their_zone_and_periods_are_interpolated_in_log():
    f1 = {("c", 0.1): 3, ("a", 0.4): 2, ("a", 0.1): 1, ("b", 0.1): 2, ("b", 0.4): 4, ("c", 0.4): 6}
    model = model_of(*(OWN | {"zone": z, "measure": t, "f1": value, "synthetic": True} for (z, t), value in f1.items()))
    assert model.zones == ["a", "b", "c"] and model.reference_vs30_mps == 800
    assert model.synthetic and not model.needs_earthquake
    assert_allclose([at(model, period=0.2, zone=zone)[0] for zone in (0, 1, 2, -1)], [1.5, 3, 4.5, np.nan])


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"zone": "a", "factor": 2}], "is not a zone model"),
        ([OWN, OWN], "zones a have no row, or several"),
        ([OWN, OWN | {"zone": "b", "measure": "PGA"}], "zones b have no row"),
        ([OWN, OWN | {"zone": "b", "reference_vs30_mps": 900}], "row 2: reference_vs30_mps differs"),
        ([OWN | {"f2": np.nan}], "row 1: f2 is missing"),
        ([V5 | {"f3": 0}], "f3 is not above zero"),
        ([V7 | {"xh": 0.01}], "the high rock motion is not above the low one"),
    ],
)
def test_a_bad_table_gets_a_message(rows, message):
    with pytest.raises(InputError, match=message):
        model_of(*rows)
