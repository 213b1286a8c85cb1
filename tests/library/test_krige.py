import geopandas as gpd
import gstools
import numpy as np
import pandas as pd
import pytest
import skgstat
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pykrige.ok import OrdinaryKriging
from pykrige.uk import UniversalKriging
from pyproj import Geod

import geosite
from geosite import GeositeWarning, InputError
from tests.support import SOUTH, UTM, WEST, hills, raster, stations
from tests.wells import ANISOTROPY, GRID, MATERN, cells_of, in_gstools, raster_at, ridges, wells, xy_of

WELLS = wells()
RIDGES = raster(ridges, cell=250.0)
NAMED = [{"model": name, "sill": 30, "range_m": 9000, "nugget": 3} for name in ("exponential", "spherical", "gaussian")]
VARIOGRAMS = [MATERN, MATERN | ANISOTROPY, MATERN | {"nugget": 0.0}, *NAMED, NAMED[1] | ANISOTROPY]


def krige(points=WELLS, column="level_m", **options):
    return geosite.krige(points, column, **{"like": GRID, "variogram": MATERN} | options)


def flat(kriged):
    return kriged[["estimate", "sigma"]].to_dataarray().to_numpy().reshape(2, -1)


def assert_equals_peer(kriged, mean_and_variance):
    mean, variance = mean_and_variance
    assert_allclose(flat(kriged), [mean, np.sqrt(np.abs(variance))], atol=1e-5, rtol=0)


@pytest.mark.parametrize("variogram", VARIOGRAMS)
def test_ordinary_kriging_equals_gstools_and_pykrige(variogram):
    kriged, model, values = krige(variogram=variogram), in_gstools(variogram), WELLS["level_m"].to_numpy()
    assert_equals_peer(kriged, gstools.krige.Ordinary(model, xy_of(WELLS), values, exact=True)(cells_of(GRID)))
    assert_equals_peer(kriged, OrdinaryKriging(*xy_of(WELLS), values, model).execute("points", *cells_of(GRID)))


@pytest.mark.parametrize("variogram", VARIOGRAMS[:2])
@pytest.mark.parametrize("trend", [[GRID], [GRID, RIDGES]], ids=["one", "two"])
def test_external_drift_equals_gstools_and_pykrige(variogram, trend):
    kriged, model, values = krige(variogram=variogram, trend=trend), in_gstools(variogram), WELLS["level_m"].to_numpy()
    at_wells = [raster_at(array, *xy_of(WELLS)) for array in trend]
    at_cells = [raster_at(array, *cells_of(GRID)) for array in trend]
    peer = gstools.krige.ExtDrift(model, xy_of(WELLS), values, at_wells, exact=True, pseudo_inv=False)
    assert_equals_peer(kriged, peer(cells_of(GRID), ext_drift=at_cells))
    peer = UniversalKriging(*xy_of(WELLS), values, model, drift_terms=["specified"], specified_drift=at_wells)
    assert_equals_peer(kriged, peer.execute("points", *cells_of(GRID), specified_drift_arrays=at_cells))


def test_many_points_on_fine_cells_equal_gstools_with_trend_and_anisotropy():
    """Here far points act through a patch's nodes."""
    points, variogram = wells(300), MATERN | ANISOTROPY
    like = raster(hills, cell=10.0, side=700.0, west=WEST + 9000, south=SOUTH + 9000)
    drift = raster_at(RIDGES, *xy_of(points))
    peer = gstools.krige.ExtDrift(in_gstools(variogram), xy_of(points), points["level_m"], drift, exact=True)
    kriged = krige(points, like=like, variogram=variogram, trend=RIDGES).isel(x=slice(0, None, 3), y=slice(0, None, 3))
    assert_equals_peer(kriged, peer(cells_of(kriged), ext_drift=raster_at(RIDGES, *cells_of(kriged))))


def test_measurement_errors_equal_gstools():
    points, variogram = wells(on_centres=0).assign(sd_m=np.linspace(0.5, 4, 40)), MATERN | {"nugget": 0.0}
    peer = gstools.krige.Ordinary(in_gstools(variogram), xy_of(points), points["level_m"], cond_err=points["sd_m"] ** 2)
    assert_equals_peer(krige(points, variogram=variogram, sd_column="sd_m"), peer(cells_of(GRID)))


def test_a_skgstat_variogram_is_the_dict_of_its_parameters():
    manual = {"fit_method": "manual", "fit_range": 9000, "fit_sill": 30, "fit_nugget": 3, "use_nugget": True}
    for variogram in NAMED:
        given = skgstat.Variogram(np.column_stack(xy_of(WELLS)), WELLS["level_m"], model=variogram["model"], **manual)
        assert_allclose(flat(krige(variogram=given)), flat(krige(variogram=variogram)), atol=1e-5)


def test_the_long_axis_runs_clockwise_from_north():
    one_well = gpd.GeoDataFrame({"level_m": [1.0]}, geometry=gpd.points_from_xy([WEST + 9500], [SOUTH + 9500]), crs=UTM)
    sigma = krige(one_well, variogram=MATERN | {"azimuth_deg": 45, "minor_range_m": 2000}).sigma
    north_east, north_west = (sigma.sel(x=WEST + east, y=SOUTH + 10_500) for east in (10_500, 8500))
    assert north_east < 0.6 * north_west


def test_log_gives_the_median_and_the_sd_of_the_logarithm():
    median, sigma = flat(krige(WELLS.assign(level_m=np.exp(WELLS["level_m"])), log=True))
    assert_allclose([np.log(median), sigma], flat(krige()), atol=1e-5)


@settings(max_examples=5)
@given(st.floats(-500, 500), st.floats(0.01, 100), st.floats(0.001, 1000))
def test_a_fitted_map_follows_the_units_of_values_and_ignores_those_of_the_trend(shift, scale, trend_scale):
    points = wells(20)
    estimate, sigma = flat(krige(points, variogram=None, trend=GRID))
    points["level_m"] = scale * (points["level_m"] + shift)
    moved = flat(krige(points, variogram=None, trend=(GRID - 77) * trend_scale))
    assert_allclose(moved / scale, [estimate + shift, sigma], atol=1e-3)


@pytest.mark.parametrize(("count", "sd_column"), [(30, None), (20, "sd_m"), (160, None)])
def test_the_variogram_is_fitted_under_the_trend(count, sd_column):
    """However steep the trend is made, sigma stays as it was."""
    points = wells(count).assign(sd_m=0.5)
    steeper = points.assign(level_m=points["level_m"] + 3 * raster_at(GRID, *xy_of(points)))
    options = {"variogram": None, "trend": GRID, "sd_column": sd_column}
    assert_allclose(krige(steeper, **options).sigma, krige(points, **options).sigma, atol=0.01)


def test_cells_without_trend_have_no_answer():
    holed = GRID.copy()
    holed[0, :4] = np.nan
    kriged = krige(wells(12), trend=holed)
    assert (kriged.isnull() == holed.isnull()).to_dataarray().all()


def test_files_and_frames_in_any_crs_agree_and_are_not_changed(tmp_path):
    points = wells(on_centres=0)
    lon, lat = xy_of(points.to_crs(4326))
    frame = pd.DataFrame({"Longitude": lon, "Latitude": lat, "level_m": points["level_m"]})
    before = frame.copy()
    frame.to_csv(tmp_path / "wells.csv", index=False)
    points.to_crs(3857).to_file(tmp_path / "wells.gpkg", layer="wells")
    GRID.rio.to_raster(tmp_path / "hills.tif")
    files = {"like": str(tmp_path / "hills.tif"), "trend": tmp_path / "hills.tif"}
    expected = flat(krige(points, trend=GRID))
    assert_allclose(flat(krige(frame, **files)), expected, atol=1e-4)
    assert_allclose(flat(krige(str(tmp_path / "wells.csv"), **files)), expected, atol=1e-4)
    assert_allclose(flat(krige(tmp_path / "wells.gpkg", layer="wells", **files)), expected, atol=1e-4)
    projected = points.get_coordinates().assign(level_m=points["level_m"])
    assert_allclose(flat(krige(projected, crs=UTM, **files)), expected, atol=1e-4)
    pd.testing.assert_frame_equal(frame, before)


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:2228", "EPSG:3857"], ids=["degrees", "feet", "mercator"])
def test_distances_are_true_metres_on_any_grid(crs):
    """With one point, the kriging variance is twice the semivariance at the distance from it."""
    like = GRID.rio.reproject(crs)
    kriged = krige(WELLS[5:6], like=like, variogram={"model": "exponential", "sill": 1.0, "range_m": 30_000})
    lon, lat = xy_of(gpd.GeoSeries.from_xy(*cells_of(like), crs=crs).to_crs(4326))
    well_lon, well_lat = (np.full(lon.size, axis[0]) for axis in xy_of(WELLS[5:6].to_crs(4326)))
    distance_m = Geod(ellps="WGS84").inv(well_lon, well_lat, lon, lat)[2]
    assert_allclose(flat(kriged)[1] ** 2, 2 * (1 - np.exp(-distance_m / 10_000)), atol=1e-3)
    assert kriged.rio.crs == like.rio.crs
    assert_allclose(kriged.x, like.x)


def test_a_grid_of_the_whole_globe_is_answered_everywhere():
    like = xr.DataArray(np.zeros((18, 36)), coords={"y": np.arange(85, -90, -10), "x": np.arange(-175, 180, 10)})
    estimate, sigma = flat(krige(like=like.rio.write_crs(4326)))
    assert np.ptp(estimate) < 1e-5
    assert (sigma**2 > MATERN["sill"] + MATERN["nugget"]).all()


def test_a_huge_grid_is_lazy():
    centres = np.arange(40_000) * 0.5 + 0.25
    like = xr.DataArray(np.broadcast_to(0, (40_000, 40_000)), coords={"y": SOUTH + centres[::-1], "x": WEST + centres})
    window = {"x": slice(20_000, 20_004), "y": slice(300, 304)}
    like = like.rio.write_crs(UTM, inplace=True)
    assert_allclose(flat(krige(like=like).isel(window)), flat(krige(like=like.isel(window))), atol=1e-5)


def test_rows_left_out_are_named():
    points = WELLS.copy()
    points.loc[[4, 6], "level_m"] = [np.nan, -9999]
    with pytest.warns(GeositeWarning, match=r"2 of 40 rows left out.*no level_m \(rows 5, 7\)"):
        assert_allclose(flat(krige(points)), flat(krige(WELLS.drop([4, 6]))))
    with pytest.warns(GeositeWarning, match="count once"):
        assert_allclose(flat(krige(pd.concat([WELLS, WELLS[:2]]))), flat(krige()))
    with pytest.warns(GeositeWarning, match=r"100 km outside the map \(row 41\)"):
        krige(pd.concat([WELLS, WELLS[:1].set_geometry(WELLS[:1].translate(0, 200_000))]))


def test_doubtful_variograms_are_warned_of():
    with pytest.warns(GeositeWarning, match="natural logarithms"):
        krige(WELLS.assign(level_m=WELLS["level_m"] + 100), log=True)
    with pytest.warns(GeositeWarning, match="grid north of EPSG:5070.*add 1[56]°"):
        krige(like=GRID.rio.reproject(5070), variogram=MATERN | ANISOTROPY, points=WELLS.to_crs(5070))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"points": [1, 2]}, "list is not a table"),
        ({"points": "absent.csv"}, "absent.csv"),
        ({"points": WELLS.set_geometry(WELLS.translate(0, 500_000))}, "every row lies over 100 km"),
        ({"points": WELLS[:4], "variogram": None}, "too few"),
        ({"points": WELLS[:6], "variogram": None, "trend": RIDGES}, "needs 7"),
        ({"points": WELLS.assign(level_m=0.0), "variogram": None}, "constant"),
        ({"points": WELLS.assign(level_m="deep")}, "not a number"),
        ({"column": "depth"}, 'no column for "depth" among level_m'),
        ({"column": None}, "column's name"),
        ({"like": None}, "like"),
        ({"log": "no"}, "True or False"),
        ({"log": True, "points": WELLS.assign(level_m=np.arange(40) - 1)}, "rows 1, 2: level_m is zero or negative"),
        ({"sd_column": "level_m"}, "missing or negative"),
        ({"sd_column": "sd", "log": True, "points": WELLS.assign(level_m=200, sd=20)}, "sd of a logarithm"),
        ({"trend": 3}, "int is not a raster"),
        ({"trend": [GRID[:, :10]]}, r"rows .*trend\[0\] has no value"),
        ({"trend": xr.ones_like(GRID)}, "constant at the points"),
        ({"trend": [GRID, (GRID / 0.3048 + 5).astype("float32")]}, "collinear"),
        ({"trend": GRID, "variogram": None, "points": WELLS.assign(level_m=raster_at(GRID, *xy_of(WELLS)))}, "exactly"),
        ({"variogram": "spherical"}, "str is not a variogram. Give a dict"),
        ({"variogram": MATERN | {"range_m": 9}}, "not in kilometres or degrees"),
        ({"variogram": MATERN | {"range_m": 0.08}}, "not in kilometres or degrees"),
        ({"variogram": MATERN | {"range": 9000}}, "has no range"),
        ({"variogram": {"sill": 1}}, "needs range_m, smoothness"),
        ({"variogram": MATERN | {"model": "linear"}}, "not a model"),
        ({"variogram": MATERN | {"sill": "30"}}, "Give a number"),
        ({"variogram": MATERN | {"nugget": np.nan}}, "not a variogram"),
        ({"variogram": MATERN | {"azimuth_deg": 30}}, "both"),
        ({"variogram": MATERN | ANISOTROPY | {"minor_range_m": 3}}, "both in metres"),
        ({"variogram": MATERN | ANISOTROPY | {"minor_range_m": 20_000}}, "long axis"),
        ({"variogram": {"model": "gaussian", "sill": 30, "range_m": 2e5}}, "nugget"),
    ],
)
def test_bad_input_gets_a_short_error_at_the_call(options, message):
    with pytest.raises(InputError, match=message) as error:
        krige(**options)
    assert len(str(error.value)) < 250


def test_a_study_s_variogram_may_be_anisotropic():
    variogram = {"sill": 1e-6, "range_m": 9000.0, "smoothness": 0.5, "nugget": 1e-7} | ANISOTROPY
    measured = stations()
    layer = {"kind": "vs30", "stations": measured, "variogram": variogram}
    result = geosite.run({"grid": {"like": GRID}, "layer": [layer]})
    slowness = krige(measured.assign(slowness=1 / measured["vs30"]), "slowness", variogram=variogram)
    assert_allclose(result.maps["vs30"].squeeze(), 1 / slowness.estimate, rtol=1e-5)
