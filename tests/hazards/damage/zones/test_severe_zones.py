"""The zones' geometry and sums, from made-up buildings and chances."""

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from pyproj import CRS

from geosite.grid.grid import Grid, windows
from geosite.grid.sites import Sites
from geosite.hazards.damage.zones.zoning import Zones
from tests.support import SOUTH, UTM, WEST

ORIGIN = np.array([WEST, SOUTH])
LIMITS = [0, 0.01, 0.05, 0.1, 0.2, 0.3, 0.5, 1.001]
STATES = ["expected_none", "expected_slight", "expected_moderate", "expected_extensive", "expected_complete"]


def lattice(width_m, height_m, step_m=25):
    return np.mgrid[0:width_m:step_m, 0:height_m:step_m].reshape(2, -1).T.astype(float)


def zones_of(xy, severe, counts=1.0, outlines=None):
    x, y = (xy + ORIGIN).T
    severe = np.broadcast_to(severe, x.shape)
    reached = np.array([severe**0.25, severe**0.5, severe, severe**2])
    outlines = shapely.box(x - 5, y - 5, x + 5, y + 5) if outlines is None else outlines
    return Zones.of(Sites(x, y, CRS(UTM)), outlines, np.broadcast_to(counts, x.shape), reached)


def covers(table, east_m, north_m):
    return shapely.intersects_xy(table.geometry.to_numpy(), WEST + east_m, SOUTH + north_m).any()


def towns(seed):
    """Towns, hamlets and farms, under shaking that varies from street to street."""
    random = np.random.default_rng(seed)
    sizes = random.choice([1, 5, 60, 900], random.integers(1, 5))
    xy = np.vstack([random.uniform(0, 2500, 2) + random.normal(0, 8 * size**0.5, (size, 2)) for size in sizes])
    severe = np.exp(-2.5 + 2 * np.sin(xy[:, 0] / 170) * np.cos(xy[:, 1] / 230) + random.normal(0, 0.5, len(xy)))
    counts = random.choice([0.3, 1, 4, 200], len(xy), p=[0.3, 0.4, 0.29, 0.01]) if seed % 2 else np.ones(len(xy))
    return xy, severe.clip(max=1), counts


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(0, 10_000))
def test_each_building_is_in_one_sound_zone_whose_class_is_that_of_its_own_buildings(seed):
    xy, severe, counts = towns(seed)
    table = zones_of(xy, severe, counts).table()
    polygons = table.geometry.to_numpy()
    assert table.is_valid.all() and set(table.geom_type) == {"Polygon"}
    assert shapely.union_all(polygons).area == pytest.approx(table.area.sum(), rel=1e-9)

    holds = shapely.intersects_xy(polygons[:, None], *(xy + ORIGIN).T)
    assert (holds.sum(axis=0) == 1).all()
    assert_allclose(table["buildings"], holds @ counts)
    assert_allclose(table["expected_severe"], holds @ (counts * severe))
    assert_allclose(table[STATES].sum(axis=1), table["buildings"])
    assert_allclose(table[STATES[3:]].sum(axis=1), table["expected_severe"])
    share = holds @ (counts * severe) / (holds @ counts)
    assert_array_equal(table["severe_class"], np.searchsorted(LIMITS, share, side="right") - 1)

    for first, second in shapely.STRtree(polygons).query(polygons, predicate="touches").T:
        if polygons[first].intersection(polygons[second]).length > 0:
            assert table["severe_class"][first] != table["severe_class"][second]
            assert table["buildings"][first] >= 50


def test_the_order_of_rows_changes_nothing():
    xy = lattice(1200, 800)
    random = np.random.default_rng(0)
    severe = random.uniform(0, 1, len(xy)) * xy[:, 0] / 1200
    order = random.permutation(len(xy))
    table = zones_of(xy, severe).table()
    shuffled = zones_of(xy[order], severe[order]).table()
    assert len(table) > 3 and table.geom_equals_exact(shuffled, 0.01).all()
    assert_allclose(table["expected_severe"], shuffled["expected_severe"])


def test_borders_lie_where_the_share_crosses_a_limit_however_single_buildings_scatter():
    xy = lattice(3000, 600)
    trend = 0.11 + 0.18 * xy[:, 0] / 3000  # 20 % at 1,500 m
    table = zones_of(xy, trend + np.random.default_rng(0).uniform(-0.1, 0.1, len(xy))).table()
    assert table["severe_class_name"].tolist() == ["20 to 30 %", "10 to 20 %"]
    assert table.geometry[0].bounds[0] - WEST == pytest.approx(1500, abs=150)


def test_streets_and_yards_are_in_but_a_river_a_park_and_the_country_are_out():
    xy = lattice(1500, 900)
    x, y = xy.T
    river = abs(x - 1000) < 70
    park = np.hypot(x - 400, y - 450) < 130
    yard = np.hypot(x - 700, y - 200) < 45
    table = zones_of(xy[~(river | park | yard)], 0.15).table()
    assert len(table) == 2 and covers(table, 700, 200) and covers(table, 112, 112)
    assert not any(covers(table, *place) for place in [(1000, 450), (400, 450), (-50, 450)])


def test_a_lone_building_lies_in_its_zone_wherever_it_stands_and_however_large_it_is():
    corners = lattice(15, 15, 7) + 0.01
    for place in [*corners, *(corners + np.array([1113, 1273]))]:  # the latter lie about a corner of four tiles
        table = zones_of(place[None], 1.0).table()
        assert table["severe_class_name"].tolist() == ["50 % or more"] and table.area[0] < 3000
    factory = shapely.box(WEST - 200, SOUTH - 40, WEST + 200, SOUTH + 40)
    assert zones_of(np.zeros((1, 2)), 0.0, outlines=np.array([factory])).polygons[0].contains(factory)


def test_rows_of_thousands_take_the_land_that_they_would_cover_and_no_more():
    xy = np.array([[0.0, 0], [0, 0], [1200, 0], [9000, 0]])
    table = zones_of(xy, np.array([0.5, 0.7, 0.02, 0.15]), np.array([1000.0, 3000, 4000, 2000])).table()
    assert_allclose(table["severe_share"], [0.65, 0.15, 0.02])
    assert table["area_km2"][1] == pytest.approx(2000 * 500 / 1e6, rel=0.12) and not covers(table, 5000, 0)


def test_a_ruined_hamlet_ranks_before_a_town_but_a_lone_house_does_not():
    xy = np.vstack([lattice(50, 50), [[500, 500]], lattice(250, 250) + 2000])
    districts = np.array(["Ford", "Mill", "Mill", "Mill", "Farm"] + ["Town"] * 100, dtype=object)
    table = zones_of(xy, np.where(xy[:, 0] < 1000, 0.9, 0.1)).table(districts)
    assert table["district"].tolist() == ["Mill", "Town", "Farm"]
    assert table["severe_class_name"][1] == "10 to 20 %"  # a limit belongs to the class above it


@pytest.mark.parametrize("cell_m", [5, 1000])
def test_the_raster_follows_the_polygons_and_shows_every_hamlet_in_any_tiles(cell_m):
    xy = np.vstack([lattice(900, 400), lattice(50, 50) + 1100])
    zones = zones_of(xy + 1, xy[:, 0] / 1500)
    grid = Grid.covering(CRS(UTM), (WEST - 100, SOUTH - 100, WEST + 1200, SOUTH + 1200), cell_m)
    sites = grid.sites(grid.whole)
    classes = zones.on_the_grid()(sites)

    table = zones.table()
    holds = shapely.contains_xy(table.geometry.to_numpy()[:, None], sites.x + 1e-6, sites.y - 1e-6)
    zone, cell = np.nonzero(holds)
    assert_array_equal(classes[cell], table["severe_class"].to_numpy()[zone])
    column, row = np.floor(~grid.transform @ tuple((xy + 1 + ORIGIN).T)).astype(int)
    built = holds.any(axis=0)
    built[row * grid.shape[1] + column] = True
    assert_array_equal(np.isfinite(classes), built)
    assert classes.reshape(grid.shape)[row[-1], column[-1]] == 6

    for window in windows(*grid.whole, grid.shape[0] // 2, grid.shape[1] // 2):
        assert_array_equal(zones.on_the_grid()(grid.sites(window)), classes.reshape(grid.shape)[window].ravel())
