import numpy as np
import pandas as pd
import pytest
import shapely
from numpy.testing import assert_allclose
from pyproj import CRS

from geosite.errors import InputError
from geosite.grid.crs import GEOD, LON_LAT
from geosite.grid.sites import Sites
from geosite.layers.slope.models import TABLE_4, wald_allen_ln_vs30
from geosite.shaking.measure import PGA, PGV, Measure
from geosite.shaking.models.borcherdt import BORCHERDT
from geosite.shaking.scenario import WEAK_MOTION, Source
from tests.ground_motion import ln_motion
from tests.support import UTM, shared


def test_boore_atkinson_equals_the_check_values():
    table = pd.read_csv(shared("models/ba08_check_values.csv"))
    rake = table["mechanism"].map({"U": np.nan, "SS": 0, "NM": -90, "NS": -90, "RV": 90, "RS": 90}).to_numpy()
    for column, period in zip(table.columns[4:], ["PGA", "PGV", 0.2, 1, 3], strict=True):
        magnitude, rjb_km, vs30 = table[["mw", "rjb_km", "vs30_m_s"]].to_numpy().T
        ours = ln_motion(Measure.parse(period), magnitude, rjb_km, vs30, rake)
        assert_allclose(np.exp(ours), table[column], rtol=1e-3)


def test_table_4_is_interpolated_in_log_period():
    assert len(TABLE_4.rows) == 23
    assert TABLE_4.at(PGV) == {"b0": -0.003, "b1": -0.143, "b2": -0.085}
    assert TABLE_4.at(Measure.parse(6**0.5))["b0"] == pytest.approx((-0.342 - 0.523) / 2, abs=1e-5)


@pytest.mark.parametrize(("model", "period"), [(TABLE_4, 12), (TABLE_4, 0.005), (BORCHERDT.coefficients, 3)])
def test_a_period_outside_a_model_is_refused(model, period):
    with pytest.raises(InputError, match="outside the range"):
        model.at(Measure.parse(period))


def test_borcherdt_factors_worked_by_hand():
    measures = (PGA, Measure.parse(1.0))
    factors = np.exp(BORCHERDT.ln_site_terms(measures, np.log([190.0] * 3), np.log([0.02, 0.25, 0.9])))
    assert_allclose(factors, 4 ** np.array([[0.35, 0.175, -0.05], [0.65, 0.565, 0.45]]))


def test_wald_allen_passes_through_its_boundaries():
    assert_allclose(np.exp(wald_allen_ln_vs30(np.log([0.002, 0.0072, 0.025]), "stable")), [240, 360, 760])
    assert_allclose(np.exp(wald_allen_ln_vs30(np.log([1e-6, 0.018, 0.14]), "active")), [180, 360, 760])


def test_weak_motion_is_in_the_linear_range():
    assert np.exp(WEAK_MOTION.ln_rock_motion(PGA, Sites(np.zeros(1), np.zeros(1), LON_LAT))) < 0.03


def test_distances_from_an_epicentre_and_a_rupture():
    lon, lat = np.array([-120.0, -118.2]), np.array([36.5, 35.0])
    expected = GEOD.inv(lon, lat, np.full(2, -120.3), np.full(2, 36.2))[2] / 1000
    assert_allclose(Source.of(shapely.Point(-120.3, 36.2), LON_LAT).rjb_km(Sites(lon, lat, LON_LAT)), expected)
    rupture = Source.of(shapely.box(500_000, 4e6, 510_000, 4.02e6), CRS(UTM))
    sites = Sites(np.array([505_000.0, 513_000, 513_000]), np.array([4.01e6, 4.01e6, 4.024e6]), CRS(UTM))
    assert_allclose(rupture.rjb_km(sites), [0, 3, 5], rtol=1e-3)
