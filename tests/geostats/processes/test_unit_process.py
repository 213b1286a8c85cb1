import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geosite.geostats.processes import local_process
from geosite.geostats.processes.gaussian_process import GaussianProcess
from geosite.geostats.processes.places import Places
from geosite.geostats.processes.unit_process import UnitProcess
from geosite.geostats.variograms.models import Exponential
from tests.support import gaussian_field


def process(xy, units, *rows):
    return UnitProcess(xy, units, np.array(rows), guide=rows[0], same_site_m=25)


def fill_beside_dense_sand(seed, count):
    """Unit 7 is high and varied, and unit 3 low and even."""
    random = np.random.default_rng(seed)
    xy = random.uniform(0, 5000, (count, 2))
    in_fill = xy[:, 0] < 3200
    field = gaussian_field(random, xy, Exponential(sill=0.8, range_m=2500, nugget=0.2))
    return xy, np.where(in_fill, 7, 3), np.where(in_fill, 4 + 1.3 * field, 0.8 + 0.3 * field)


def test_ranges_hold_new_samples_in_units_of_unlike_scatter():
    errors = {7: [], 3: []}
    for seed in range(12):
        xy, units, values = fill_beside_dense_sand(seed, 200)
        means, sds = process(xy[:50], units[:50], values[:50]).at(xy[50:], units[50:])
        for unit, found in errors.items():
            found.extend(((values[50:] - means[0]) / sds[0])[units[50:] == unit])
    assert 0.7 < np.mean(np.square(errors[7])) < 1.4
    assert 0.4 < np.mean(np.square(errors[3])) < 1.4  # a unit with few samples borrows scatter from the whole


def test_a_steep_rise_in_one_unit_stops_at_its_boundary():
    random = np.random.default_rng(0)
    xy = random.uniform(0, 5000, (50, 2))
    units = (xy[:, 0] > 4000).astype(int)
    values = np.where(units, 0.5, 6 * xy[:, 1] / 5000) + random.normal(0, 0.1, 50)
    means, _ = process(xy, units, values).at(np.array([[3990.0, 4800], [4010, 4800]]), np.array([0, 1]))
    assert_allclose(means[0], [5.8, 0.5], atol=0.5)


def test_a_sample_left_out_takes_its_twin_along_and_informs_nothing():
    xy, units, values = fill_beside_dense_sand(1, 30)
    xy[1] = xy[0] + 5
    units[1] = units[0]
    changed = values.copy()
    changed[:2] += 10
    fitted = process(xy, units, values, changed)
    means, _ = fitted.left_out
    assert_allclose(means[1, :2], means[0, :2], atol=0.002)

    whole = fitted._process
    hidden = np.hypot(*(whole.samples.xy - xy[0]).T) < 25
    others = GaussianProcess(whole.samples.take(~hidden), whole.prior)
    expected, _ = others.at(Places.of(whole.samples.take(hidden)))
    assert_allclose(np.sort(means[0, :2]), np.sort(expected * values.std() + values.mean()))


def test_a_lone_sample_is_drawn_toward_the_whole_more_than_many_are():
    random = np.random.default_rng(2)
    xy = random.uniform(0, 5000, (41, 2))
    units = np.repeat([0, 1, 2], [20, 20, 1])
    values = np.where(units > 0, 3.0, 0.0) + np.append(random.normal(0, 1, 40), 0)
    means, sds = process(xy, units, values).at(np.full((4, 2), 1e6), np.arange(4))
    assert values.mean() < means[0, 2] < means[0, 1] and sds[0, 2] > sds[0, 1]
    assert np.isnan(means[0, 3])


def test_local_systems_agree_with_the_whole(monkeypatch):
    xy, units, values = fill_beside_dense_sand(3, 200)
    whole = process(xy, units, values, values**2).left_out
    monkeypatch.setattr(local_process, "MOST_AT_ONCE", 100)
    assert_allclose(process(xy, units, values, values**2).left_out, whole, rtol=1e-4, atol=1e-4)


@settings(max_examples=15)
@given(st.integers(0, 999), st.integers(1, 6), st.sampled_from([10, 5000]), st.sampled_from([0, 0.2, 1]))
def test_any_six_samples_give_finite_answers_and_constants_stay_constant(seed, unit_count, side_m, share_not_zero):
    random = np.random.default_rng(seed)
    xy = random.uniform(0, side_m, (6, 2))
    units = random.integers(0, unit_count, 6)
    values = random.uniform(0, 6, 6) * (random.random(6) < share_not_zero)
    means, sds = process(xy, units, values, np.full(6, 2.0)).at(xy + 1, units)
    assert np.isfinite([means, sds]).all()
    assert means[1] == pytest.approx(2) and sds[1] == pytest.approx(0)
