import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from geosite import InputError
from tests.support import SOUTH, WEST, hills, raster
from tests.wells import ANISOTROPY, GRID, MATERN, in_gstools, wells

WELLS = wells()
WITH_ERRORS = pd.concat([WELLS, WELLS[:1].assign(level_m=WELLS["level_m"][0] + 1)]).assign(sd_m=np.arange(41) % 4)


def simulate(points=WELLS, **options):
    return geosite.simulate(points, "level_m", **{"like": GRID, "variogram": MATERN, "count": 3} | options)


@pytest.mark.parametrize(
    ("points", "options"),
    [
        (WELLS, {"variogram": None}),
        (WELLS, {"variogram": MATERN | ANISOTROPY, "trend": GRID, "like": GRID[2:-2, 2:-2].rio.reproject(4326)}),
        (WELLS, {"variogram": {"model": "exponential", "sill": 3000, "range_m": 2e6}}),
        (WITH_ERRORS, {"variogram": MATERN | {"nugget": 10}, "sd_column": "sd_m"}),
    ],
    ids=["fitted", "anisotropy and trend in degrees", "range beyond the grid", "errors and repeats"],
)
def test_each_cell_has_the_mean_and_sigma_of_kriging(points, options):
    count = 500
    kriged = geosite.krige(points, "level_m", **{"like": GRID} | options).compute()
    draws = simulate(points, count=count, **options).to_numpy()
    uncertain = kriged.sigma.to_numpy() > 1e-3
    z = (draws - kriged.estimate.to_numpy())[:, uncertain] / kriged.sigma.to_numpy()[uncertain]
    # 4.5 standard errors, as some 400 cells are tested.
    assert np.abs(z.mean(axis=0)).max() < 4.5 / np.sqrt(count)
    assert np.abs(z.std(axis=0) - 1).max() < 4.5 / np.sqrt(2 * count)
    assert z.std() == pytest.approx(1, abs=0.02)
    assert np.mean(np.abs(z) < 1.96) == pytest.approx(0.95, abs=0.01)


@pytest.mark.parametrize(
    "variogram", [MATERN | ANISOTROPY, {"model": "spherical", "sill": 30, "range_m": 4000}], ids=["matern", "spherical"]
)
def test_realisations_have_the_variogram_in_each_direction(variogram):
    """The one well is too far off to bear on differences between cells."""
    far_well = WELLS[:1].set_geometry(WELLS[:1].translate(-60_000, 0))
    draws = simulate(far_well, like=raster(hills, cell=250.0), variogram=variogram, count=60).to_numpy()
    for south, east in [(0, 1), (1, 0), (3, 3), (3, -3), (8, 0), (0, 8), (30, 0)]:
        shifted = np.roll(draws, (-south, -east), axis=(1, 2))
        differences = (shifted - draws)[:, : 80 - south, max(-east, 0) : 80 - max(east, 0)]
        semivariances = (differences**2).mean(axis=(1, 2)) / 2
        expected = in_gstools(variogram).vario_spatial([[250.0 * east], [-250.0 * south]])[0]
        assert abs(semivariances.mean() - expected) < 4 * semivariances.std() / np.sqrt(60)


@pytest.mark.parametrize("nugget", [0.0, 3.0])
def test_every_realisation_passes_through_the_measurements(nugget):
    draws = simulate(variogram=MATERN | {"nugget": nugget}).compute()
    for well in WELLS[:3].itertuples():
        assert_allclose(draws.sel(x=well.geometry.x, y=well.geometry.y), well.level_m, atol=1e-4)


def test_a_realisation_is_the_same_in_any_tile_window_or_count():
    like = raster(hills, cell=70.0, side=21_000.0)
    window = {"x": slice(250, 262), "y": slice(245, 270)}  # across four tiles
    whole = simulate(like=like, count=2, seed=7).isel(window)
    assert_allclose(simulate(like=like.isel(window), count=52, seed=7)[:2], whole, atol=1e-5)


def test_seeds_and_realisations_differ():
    draws = np.vstack([simulate(seed=seed, count=52).to_numpy().reshape(52, -1) for seed in (0, 1)])
    correlations = np.corrcoef(draws - draws.mean(axis=0))
    assert np.abs(correlations[np.triu_indices(104, 1)]).max() < 0.7


def test_log_draws_are_in_the_column_s_unit():
    assert_allclose(np.log(simulate(WELLS.assign(level_m=np.exp(WELLS["level_m"])), log=True)), simulate(), atol=1e-5)


def test_the_result_is_lazy_and_georeferenced():
    like = raster(hills, cell=20.0, west=WEST, south=SOUTH)
    draws = simulate(like=like, count=120)
    assert draws.chunks is not None
    assert draws.dims == ("realisation", "y", "x")
    assert list(draws.realisation) == list(range(120))
    assert (draws.rio.crs, draws.rio.transform()) == (like.rio.crs, like.rio.transform())


@pytest.mark.parametrize("options", [{"count": 0}, {"count": 2.5}, {"count": True}, {"seed": -1}, {"seed": None}])
def test_bad_input(options):
    with pytest.raises(InputError, match="whole number"):
        simulate(**options)
