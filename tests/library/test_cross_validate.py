import gstools
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from geosite import GeositeWarning, InputError
from geosite.geostats.samples import Samples
from geosite.geostats.variograms.models import Matern
from geosite.grid.sites import Sites
from geosite.library.kriged import KrigedField
from tests.support import gaussian_field, raster
from tests.wells import ANISOTROPY, GRID, MATERN, in_gstools, raster_at, wells, xy_of

WELLS = wells(25)


def cross_validate(points=WELLS, **options):
    return geosite.cross_validate(points, "level_m", **{"variogram": MATERN} | options)


def by_gstools(seen, unseen, variogram, trend=None):
    drift_seen, drift_unseen = (None if trend is None else raster_at(trend, *xy_of(part)) for part in (seen, unseen))
    peer = gstools.krige.Krige(in_gstools(variogram), xy_of(seen), seen["level_m"], ext_drift=drift_seen, exact=True)
    mean, variance = peer(xy_of(unseen), ext_drift=drift_unseen)
    return np.column_stack([mean, np.sqrt(variance)])


@pytest.mark.parametrize(("variogram", "trend"), [(MATERN, None), (MATERN | ANISOTROPY, GRID)])
def test_each_row_equals_gstools_without_that_point(variogram, trend):
    expected = np.vstack([by_gstools(WELLS.drop(row), WELLS.loc[[row]], variogram, trend) for row in WELLS.index])
    assert_allclose(cross_validate(variogram=variogram, trend=trend)[["estimate", "sigma"]], expected, atol=1e-5)


def test_a_block_equals_gstools_without_that_block():
    rows = cross_validate(block_km=10, trend=GRID)
    x, y = xy_of(WELLS)
    inside = (x < x.min() + 10_000) & (y < y.min() + 10_000)
    expected = by_gstools(WELLS[~inside], WELLS[inside], MATERN, GRID)
    assert_allclose(rows.loc[inside, ["estimate", "sigma"]], expected, atol=1e-5)


@pytest.mark.parametrize("options", [{}, {"variogram": None}, {"variogram": None, "block_km": 0.005}])
def test_a_point_sees_neither_itself_nor_its_repeat_nor_its_twin(options):
    first = WELLS[:1]
    site = pd.concat([first, first, first.set_geometry(first.translate(10, 0))])
    answers = []
    for levels in ([1.0, 2.0, 3.0], [500.0, 700.0, 600.0]):
        rows = cross_validate(pd.concat([site.assign(level_m=levels), WELLS[1:12]]), **options)
        answers.append(rows[["estimate", "sigma"]][:3])
    assert_allclose(*answers, rtol=1e-8)


def test_a_study_s_blind_sites_do_not_see_their_own_stations():
    x, y = xy_of(WELLS)
    field = KrigedField(Samples.of(x, y, WELLS["level_m"]), Matern(**MATERN))
    mean, variance, _ = field.at(Sites(x[:1] + 10, y[:1], WELLS.crs).blinded())
    expected = by_gstools(WELLS[1:], WELLS[:1].set_geometry(WELLS[:1].translate(10, 0)), MATERN)
    assert_allclose(np.column_stack([mean, np.sqrt(variance)]), expected, atol=1e-5)


def test_neighbours_in_a_small_survey_are_not_twins():
    small = WELLS.set_geometry(WELLS.scale(0.002, 0.002, origin=WELLS.geometry[0]))
    shrunk = cross_validate(small[:10], variogram=MATERN | {"range_m": 0.002 * MATERN["range_m"]})
    assert_allclose(shrunk["estimate"], cross_validate(WELLS[:10])["estimate"], atol=1e-5)


def test_scores_are_honest_on_a_gaussian_field_with_errors():
    random = np.random.default_rng(0)
    points = wells(400).assign(sd_m=np.linspace(0, 6, 400))
    truth = gaussian_field(random, np.column_stack(xy_of(points)), Matern(**MATERN))
    points["level_m"] = truth + random.normal(0, points["sd_m"])
    rows = cross_validate(points, sd_column="sd_m")
    scores = rows.attrs["scores"]
    assert scores["count"] == 400
    assert scores["rms_z"] == pytest.approx(1, abs=0.1)
    assert scores["coverage_95"] == pytest.approx(0.95, abs=0.03)
    assert scores["bias"] == pytest.approx(np.mean(points["level_m"] - rows["estimate"]))
    assert scores["rmse"] == pytest.approx(np.mean((points["level_m"] - rows["estimate"]) ** 2) ** 0.5)


def test_with_log_the_estimate_is_in_the_column_s_unit_and_the_rest_in_logs():
    logs, plain = cross_validate(WELLS.assign(level_m=np.exp(WELLS["level_m"])), log=True), cross_validate()
    assert_allclose(np.log(logs[["observed", "estimate"]]), plain[["observed", "estimate"]], atol=1e-9)
    assert_allclose(logs[["sigma", "residual", "z"]], plain[["sigma", "residual", "z"]], atol=1e-9)


def test_rows_keep_the_frame_s_index_or_the_file_s_row_numbers(tmp_path):
    points = WELLS[:5].set_axis(list("abcde")).assign(level_m=[1, np.nan, 3, 9, 5])
    rows = cross_validate(points)
    assert rows["observed"].to_dict() == {"a": 1, "c": 3, "d": 9, "e": 5}
    points.get_coordinates().join(points["level_m"]).to_csv(tmp_path / "wells.csv", index=False)
    assert list(cross_validate(tmp_path / "wells.csv", crs=points.crs).index) == [2, 4, 5, 6]


@pytest.mark.parametrize("variogram", [MATERN, None])
def test_a_point_that_alone_fixes_the_trend_is_not_scored(variogram):
    around_first = raster(lambda east, north: 1.0 * (np.hypot(east - 2500, north - 7500) < 300))
    with pytest.warns(GeositeWarning, match="row 1: not scored"):
        rows = cross_validate(WELLS[:10], trend=around_first, variogram=variogram)
    assert rows.attrs["scores"]["count"] == 9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"block_km": 0}, "above zero"),
        ({"block_km": "5"}, "above zero"),
        ({"block_km": 5000}, "holds every point"),
        ({"points": WELLS[:1]}, "too few points"),
        ({"points": pd.DataFrame({"lon": [-120, -121, 60], "lat": [36, 37, 5], "level_m": [1, 2, 3]})}, "row 3"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        cross_validate(**options)
