import gstools
import numpy as np
import pytest
import skgstat
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pykrige.ok import OrdinaryKriging as PyKrige
from scipy.interpolate import CubicSpline

from geosite.errors import InputError
from geosite.geostats.processes.kriging import OrdinaryKriging
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import Matern, as_variogram
from geosite.geostats.variograms.tabulated import DistanceTable, _spline, squared_distances

random = np.random.default_rng(0)
X, Y = random.uniform(0, 30_000, (2, 60))
VALUES = np.sin(X / 5000) + np.cos(Y / 7000) + random.normal(0, 0.1, 60)
SAMPLES = Samples.of(X, Y, VALUES)
TARGETS = np.hstack([random.uniform(-5000, 35_000, (2, 700)), [X[:5], Y[:5]]])
MODEL = Matern(sill=0.8, range_m=9000, smoothness=1.2, nugget=0.05)


def in_gstools(model):
    return gstools.Matern(dim=2, var=model.sill, len_scale=model.range_m / 4, nu=model.smoothness, nugget=model.nugget)


@pytest.mark.parametrize("nugget", [0.0, 0.1])
@pytest.mark.parametrize("smoothness", [0.3, 0.5, 1.5, 2.5])
def test_equals_gstools_and_pykrige(smoothness, nugget):
    model = Matern(sill=0.8, range_m=9000, smoothness=smoothness, nugget=nugget)
    ours = OrdinaryKriging(SAMPLES, model).predict(*TARGETS)
    theirs = in_gstools(model)
    assert_allclose(ours, gstools.krige.Ordinary(theirs, (X, Y), VALUES, exact=True)(TARGETS), atol=1e-6)
    assert_allclose(ours, PyKrige(X, Y, VALUES, variogram_model=theirs).execute("points", *TARGETS), atol=1e-6)


def test_measurement_errors_equal_gstools():
    errors = np.linspace(0.01, 0.3, 60)
    model = Matern(sill=0.8, range_m=9000, smoothness=1.0)
    theirs = gstools.krige.Ordinary(in_gstools(model), (X, Y), VALUES, exact=False, cond_err=errors)(TARGETS)
    assert_allclose(OrdinaryKriging(Samples.of(X, Y, VALUES, errors), model).predict(*TARGETS), theirs, atol=1e-6)


@pytest.mark.parametrize("shape", ["matern", "spherical", "exponential"])
def test_a_skgstat_variogram_equals_pykrige_on_its_own_function(shape):
    manual = {"fit_range": 12_000, "fit_sill": 0.7, "fit_nugget": 0.1, "fit_shape": 1.0}
    user = skgstat.Variogram(np.c_[X, Y], VALUES, model=shape, use_nugget=True, fit_method="manual", **manual)
    function = np.vectorize(lambda h: user.fitted_model(h))
    peer = PyKrige(X, Y, VALUES, "custom", [], variogram_function=lambda _, h: function(h))
    targets = TARGETS[:, :50]
    assert_allclose(
        OrdinaryKriging(SAMPLES, as_variogram(user)).predict(*targets), peer.execute("points", *targets), atol=1e-5
    )


@given(st.floats(0.25, 10), st.floats(10, 1e6))
def test_the_table_follows_the_bessel_function(smoothness, range_m):
    model = Matern(sill=1.0, range_m=range_m, smoothness=smoothness)
    distances = np.geomspace(1e-4, 1e7, 2000)
    assert_allclose(DistanceTable.of(model.covariance).at_squared(distances**2), model.covariance(distances), atol=1e-9)


def test_the_spline_of_the_tables_is_that_of_scipy():
    knots, values = np.random.default_rng(0).uniform(0.1, 1, (2, 20)).cumsum(axis=1)
    first_chord, *_, last_chord = np.diff(values) / np.diff(knots)
    peer = CubicSpline(knots, values, bc_type=((1, first_chord), (1, last_chord)))
    assert_allclose(_spline(knots, values), peer.c, atol=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_compiled_loops_give_the_very_numbers_of_numpy(monkeypatch, seed):
    """Which of them serves depends on how much the process has done before."""
    random = np.random.default_rng(seed)
    x, y = random.normal(size=(2, 150)) * 10 ** random.uniform(-20, 9, 150)
    table = DistanceTable.of(MODEL.covariance)
    answers = []
    for worth_compiling in (np.inf, 0):
        monkeypatch.setattr("geosite.geostats.variograms.tabulated._VALUES_WORTH_COMPILING", worth_compiling)
        answers.append(table.in_place(squared_distances(x, y, np.append(x, np.nan), np.append(y, 0.0))))
    np.testing.assert_array_equal(*answers)
    assert np.isnan(answers[0][:, -1]).all() and np.isfinite(answers[0][:, :-1]).all()


def test_blind_prediction_equals_refitting_without_the_site():
    samples = Samples.of([*X, X[0] + 3], [*Y, Y[0]], [*VALUES, 0.3], 0.01)
    blind = np.array(OrdinaryKriging(samples, MODEL).predict_blind(X[:8], Y[:8], 25.0))
    for i in range(8):
        others = samples.take(np.hypot(samples.x - X[i], samples.y - Y[i]) > 25)
        assert_allclose(blind[:, [i]], OrdinaryKriging(others, MODEL).predict(X[[i]], Y[[i]]), atol=1e-9)


@pytest.mark.parametrize("nugget", [0.0, 0.05])
def test_repeats_give_their_mean_and_a_variance_above_zero(nugget):
    samples = Samples.of([*X, X[0], X[1]], [*Y, Y[0], Y[1]], [*VALUES, VALUES[0] + 0.2, VALUES[1]])
    model = Matern(sill=0.8, range_m=9000, smoothness=0.5, nugget=nugget)
    mean, variance = OrdinaryKriging(samples, model).predict(X[:2], Y[:2])
    assert_allclose(mean, VALUES[:2] + np.array([0.1, 0]), atol=0.02)
    assert variance[0] > 0.005


def test_a_singular_system_is_refused():
    samples = Samples.of([*X, X[0] + 0.01], [*Y, Y[0]], [*VALUES, 2.0])
    with pytest.raises(InputError, match="nugget"):
        OrdinaryKriging(samples, Matern(sill=1, range_m=50_000, smoothness=20))


@given(st.integers(0, 1000), st.sampled_from([0.25, 0.5, 2.5]), st.sampled_from([500, 5000, 80_000]))
def test_a_lattice_equals_its_points(seed, smoothness, range_m):
    random = np.random.default_rng(seed)
    samples = Samples.of(*random.uniform(0, 60_000, (2, 250)), random.normal(size=250))
    kriging = OrdinaryKriging(samples, Matern(sill=1, range_m=range_m, smoothness=smoothness, nugget=0.01))
    x, y = samples.x[100] + 50.0 * np.arange(-5, 60), samples.y[100] - 50.0 * np.arange(-3, 67)
    by_point = kriging.predict(*(axis.ravel() for axis in np.meshgrid(x, y)))
    assert_allclose(np.reshape(kriging.predict_lattice(x, y), (2, -1)), by_point, atol=2e-7)


@given(st.floats(-100, 100), st.floats(0.1, 10))
def test_the_mean_is_linear_in_the_values_and_the_variance_ignores_them(shift, scale):
    mean, variance = OrdinaryKriging(SAMPLES, MODEL).predict(*TARGETS)
    moved = OrdinaryKriging(Samples.of(X, Y, shift + scale * VALUES), MODEL).predict(*TARGETS)
    assert_allclose(moved, [shift + scale * mean, variance], atol=1e-8)


def test_without_a_nugget_the_mean_of_repeats_has_its_standard_error():
    values = [1.0, 2.0, 4.0]
    kriging = OrdinaryKriging(Samples.of([0] * 3, [0] * 3, values), Matern(sill=1, range_m=9000, smoothness=0.5))
    assert_allclose(np.ravel(kriging.predict([0.0], [0.0])), [np.mean(values), np.var(values, ddof=1) / 3], rtol=1e-6)


def test_the_far_variance_is_that_beyond_every_range():
    kriging = OrdinaryKriging(SAMPLES, MODEL)
    assert kriging.far_variance == pytest.approx(kriging.predict([1e7], [1e7])[1][0])
