"""The models against other programs' values, and the properties that any of them must have."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geosite.shaking.measure import PGA, PGV, Measure
from geosite.shaking.models import esrm20
from geosite.shaking.models.boore_2014 import BOORE_2014
from geosite.shaking.models.eshm20 import ESHM20, ESHM20_INFERRED
from geosite.shaking.models.kinds import GROUND_MOTION_MODELS, SITE_MODELS
from geosite.shaking.models.model import SourceToSite
from geosite.shaking.models.nga_east import NGA_EAST
from geosite.shaking.site_scatter import site_to_site_variance, with_whole_variance
from tests.support import shared

QUICK = settings(max_examples=25, deadline=None, derandomize=True)
MEASURES = st.sampled_from([PGA, PGV]) | st.floats(0.1, 2).map(Measure.parse)
NEW_MODELS = [BOORE_2014, ESHM20]


def check_values(name):
    table = pd.read_csv(shared(f"ground_motion_models/{name}_check.csv"))
    for measure, rows in table.groupby("measure"):
        yield Measure.parse(measure), rows


def ln_motion(model, measure, earthquake, site_model=None):
    ln_pga_g = model.ln_rock_motion(PGA, earthquake)
    site = (site_model or model).ln_site_terms((measure,), np.log(earthquake.vs30_mps), ln_pga_g)[0]
    return model.ln_rock_motion(measure, earthquake) + site


def earthquakes(rows, **columns):
    columns |= {"magnitude": "magnitude", "rjb_km": "rjb_km"}
    return SourceToSite(**{field: rows[column].to_numpy(float) for field, column in columns.items()})


def assert_checks(rows, ln_median, tau, phi):
    assert_allclose(np.exp(ln_median), np.exp(rows["ln_median"]), rtol=1e-3)
    assert_allclose(tau, rows["tau"], rtol=1e-3)
    assert_allclose(phi, rows["phi"], rtol=1e-3)


def widened(phi, measure, whole_variance):
    """As the shaking of a study adds what a map has beyond the scatter that phi holds."""
    return np.sqrt(phi**2 + whole_variance[0] - site_to_site_variance((measure,))[0])


def test_boore_2014_equals_the_check_values():
    for measure, rows in check_values("bssa14"):
        earthquake = earthquakes(rows, rake_deg="rake", vs30_mps="vs30")
        assert_checks(rows, ln_motion(BOORE_2014, measure, earthquake), *BOORE_2014.tau_and_phi(measure, earthquake))


@pytest.mark.parametrize("site_model", [ESHM20, ESHM20_INFERRED])
def test_eshm20_equals_the_check_values(site_model):
    for measure, both in check_values("eshm20"):
        rows = both[both["vs30measured"] == (site_model is ESHM20)]
        earthquake = earthquakes(rows, hypocentre_depth_km="hypocentre_depth_km", vs30_mps="vs30")
        tau, phi = ESHM20.tau_and_phi(measure, earthquake)
        if site_model is ESHM20_INFERRED:
            phi = widened(phi, measure, site_model.whole_variance((measure,)))
        assert len(rows) == len(both) / 2
        assert_checks(rows, ln_motion(ESHM20, measure, earthquake, site_model), tau, phi)


def test_esrm20_equals_the_check_values():
    for measure, rows in check_values("esrm20_slope_geology"):
        earthquake = earthquakes(rows, hypocentre_depth_km="hypocentre_depth_km")
        era = np.array([esrm20.ERAS.index(name.title()) for name in rows["geology"]])
        site = esrm20.ln_amplification((measure,), np.log(rows["slope"].to_numpy()), era)[0]
        tau, phi = ESHM20.tau_and_phi(measure, earthquake)
        phi = widened(phi, measure, esrm20.whole_variance((measure,)))
        assert_checks(rows, ESHM20.ln_rock_motion(measure, earthquake) + site, tau, phi)


def test_nga_east_equals_the_check_values():
    for measure, rows in check_values("nga_east_site"):
        ln_vs30, ln_pga_g = np.log(rows[["vs30", "hard_rock_pga_g"]].to_numpy().T)
        ours = NGA_EAST.ln_site_terms((measure,), ln_vs30, ln_pga_g)[0]
        assert_allclose(np.exp(ours), np.exp(rows["ln_amplification"]), rtol=1e-3)


@pytest.mark.parametrize(("mechanism", "rake_deg"), [("U", np.nan), ("SS", 180), ("NS", -90), ("RS", 90)])
@pytest.mark.parametrize(("magnitude", "rjb_km", "vs30"), [(4.8, 3, 170), (6.0, 150, 260), (7.0, 290, 1450)])
def test_boore_2014_equals_pygmm(mechanism, rake_deg, magnitude, rjb_km, vs30):
    pygmm = pytest.importorskip("pygmm")
    scenario = pygmm.Scenario(mag=magnitude, dist_jb=rjb_km, v_s30=vs30, mechanism=mechanism)
    theirs = pygmm.BooreStewartSeyhanAtkinson2014(scenario)
    earthquake = SourceToSite(magnitude=magnitude, rjb_km=rjb_km, rake_deg=rake_deg, vs30_mps=vs30)
    measures = (PGA, PGV, *Measure.parse_all(theirs.periods))
    medians = np.exp([ln_motion(BOORE_2014, measure, earthquake) for measure in measures])
    sigmas = [BOORE_2014.total_sigma(measure, earthquake) for measure in measures]
    assert_allclose(medians, [theirs.pga, theirs.pgv, *theirs.spec_accels], rtol=1e-3)
    assert_allclose(sigmas, [theirs.ln_std_pga, theirs.ln_std_pgv, *theirs.ln_stds], rtol=1e-3)


@pytest.mark.parametrize("model", GROUND_MOTION_MODELS.values())
@QUICK
@given(measure=MEASURES, magnitude=st.floats(3, 7.4))
def test_rock_motion_falls_with_distance(model, measure, magnitude):
    earthquake = SourceToSite(magnitude=magnitude, rjb_km=np.linspace(0, model.farthest_km, 200))
    assert (np.diff(model.ln_rock_motion(measure, earthquake)) < 0).all()


@pytest.mark.parametrize("model", NEW_MODELS)
@QUICK
@given(measure=MEASURES, rjb_km=st.floats(0, 300), vs30=st.floats(150, 1500))
def test_no_hinge_is_a_jump(model, measure, rjb_km, vs30):
    usual = {"magnitude": 6.0, "rjb_km": rjb_km, "vs30_mps": vs30}
    sweeps = {
        "magnitude": np.linspace(3, 8, 5000),
        "rjb_km": np.geomspace(0.1, 400, 10_000),
        "vs30_mps": np.geomspace(150, 1600, 5000),
    }
    for field, values in sweeps.items():
        earthquake = SourceToSite(
            **{name: np.full(values.size, value) for name, value in usual.items()} | {field: values}
        )
        for curve in (ln_motion(model, measure, earthquake), *model.tau_and_phi(measure, earthquake)):
            assert np.abs(np.diff(curve)).max() < 0.01


@QUICK
@given(measure=MEASURES, pga_g=st.floats(0.001, 1))
def test_nga_east_is_continuous_in_vs30_and_vanishes_on_hard_rock(measure, pga_g):
    (curve,) = NGA_EAST.ln_site_terms((measure,), np.log(np.geomspace(200, 3000, 5000)), np.log(pga_g))
    assert np.abs(np.diff(curve)).max() < 0.005  # the published nonlinear term is cut off at Vc, where it is nearly 0
    assert curve[-1] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("model", GROUND_MOTION_MODELS.values())
@QUICK
@given(measure=MEASURES, seed=st.integers(0, 1000))
def test_many_sites_at_once_equal_one_at_a_time(model, measure, seed):
    random = np.random.default_rng(seed)
    limits = {"magnitude": (3, 8), "rjb_km": (0, 300), "rake_deg": (-180, 180), "vs30_mps": (150, 1500)}
    fields = {name: random.uniform(*ends, 4) for name, ends in (limits | {"hypocentre_depth_km": (0, 30)}).items()}
    together = SourceToSite(**fields)
    alone = [SourceToSite(**{name: float(values[site]) for name, values in fields.items()}) for site in range(4)]
    assert_allclose(ln_motion(model, measure, together), [ln_motion(model, measure, each) for each in alone])
    assert_allclose(model.total_sigma(measure, together), [model.total_sigma(measure, each) for each in alone])


@pytest.mark.parametrize("name", SITE_MODELS)
def test_an_unknown_vs30_gives_an_unknown_site_term(name):
    terms = SITE_MODELS[name].ln_site_terms((PGA, Measure.parse(0.37)), np.log([np.nan, 300]), np.log([0.2, 0.2]))
    assert np.isnan(terms).tolist() == [[True, False]] * 2


@pytest.mark.parametrize("model", [*NEW_MODELS, NGA_EAST])
def test_site_terms_are_linear_in_log_period_and_zero_on_their_rock(model):
    measures = Measure.parse_all([0.3, np.sqrt(0.3 * 0.32), 0.32] if model is BOORE_2014 else [0.25, 0.075**0.5, 0.3])
    shorter, between, longer = model.ln_site_terms(measures, np.log([210, model.reference_vs30_mps]), np.log([0.4] * 2))
    assert_allclose(between, (shorter + longer) / 2, atol=1e-5)
    assert between[1] == pytest.approx(0, abs=1e-9)


def test_a_published_scatter_is_split_without_loss():
    measures = tuple(esrm20.COEFFICIENTS.rows)
    for whole in (esrm20.whole_variance(measures), ESHM20_INFERRED.whole_variance(measures)):
        estimate = with_whole_variance(np.zeros((len(measures), 1)), whole, measures)
        assert_allclose(estimate.total_variance, whole)
        assert (estimate.variance >= 0).all()
