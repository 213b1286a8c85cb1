"""geosite lays out its GeoTIFFs itself, so GDAL is the judge of them."""

import shutil
import subprocess
from contextlib import closing

import numpy as np
import pytest
import rasterio
import rasterio.shutil
from affine import Affine
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import CRS, Transformer

from geosite.grid.grid import Grid, windows
from geosite.io.geotiff import layout
from geosite.io.geotiff.writing import GeoTiff
from geosite.io.scratch_raster import ScratchRaster

CELLS = Affine(30, 0, 500_000, 0, -30, 5_000_000)
SYSTEM_PYTHON = "/usr/bin/python3"  # GDAL's own bindings come with QGIS
VALIDATE = """
import sys
from osgeo_utils.samples.validate_cloud_optimized_geotiff import validate
for path in sys.argv[1:]:
    print(validate(path, full_check=True)[:2])
"""


def gappy_noise(bands, shape, seed=0):
    random = np.random.default_rng(seed)
    values = random.lognormal(size=(bands, *shape))
    values[random.random(values.shape) < 0.2] = np.nan
    values[:, : shape[0] // 3, : shape[1] // 2] = np.nan
    return values


def written(path, values, dtype="float32", classes=False, crs="EPSG:32632", **options):
    bands = [f"<band> é{number}" for number in range(len(values))]
    grid = Grid(CRS(crs), CELLS, values.shape[1:])
    tags = {"title": 'Città & "more"'}
    geotiff = GeoTiff(
        grid=grid, bands=bands, units=["g"] * len(bands), tags=tags, dtype=dtype, classes=classes, **options
    )
    geotiff.write(path, lambda window: values[:, *window])
    return path


def read(path, **options):
    with rasterio.open(path, **options) as file:
        return file.read(masked=True).astype(float).filled(np.nan)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    bands=st.integers(1, 5),
    shape=st.tuples(*[st.sampled_from([1, 2, 15, 16, 17, 255, 256, 257, 530])] * 2),
    dtype=st.sampled_from(["float32", "float64", "uint8"]),
    classes=st.booleans(),
)
def test_gdal_reads_back_every_value_and_statistic(tmp_path_factory, bands, shape, dtype, classes):
    values = gappy_noise(bands, shape)
    values = np.minimum(values.round(), 254) if dtype == "uint8" else values.astype(dtype)
    path = written(tmp_path_factory.mktemp("cog") / "a.tif", values, dtype, classes)
    np.testing.assert_array_equal(read(path), values)
    known = values[-1][~np.isnan(values[-1])].astype(float)
    with rasterio.open(path) as file:
        assert (file.transform, file.crs.to_epsg(), file.dtypes[0]) == (CELLS, 32632, dtype)
        assert (file.descriptions[0], file.units[0], file.tags()["title"]) == ("<band> é0", "g", 'Città & "more"')
        assert {each.name for each in file.colorinterp} <= {"gray", "undefined"}
        stated = {name.removeprefix("STATISTICS_"): float(value) for name, value in file.tags(bands).items()}
    assert stated.pop("VALID_PERCENT") == pytest.approx(100 * known.size / values[-1].size)
    if known.size:
        expected = {"MINIMUM": known.min(), "MAXIMUM": known.max(), "MEAN": known.mean(), "STDDEV": known.std()}
        assert stated == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("shape", [(600, 520), (601, 523), (1, 777), (1031, 40)])
def test_overviews_are_the_means_that_gdal_takes(tmp_path, shape):
    values = gappy_noise(2, shape).astype("float32")
    ours = written(tmp_path / "ours.tif", values, overviews_above_cells=0)
    options = {"blocksize": 256, "resampling": "average", "overviews": "ignore_existing"}
    rasterio.shutil.copy(ours, tmp_path / "gdal.tif", driver="COG", **options)
    with rasterio.open(ours) as file, rasterio.open(tmp_path / "gdal.tif") as peer:
        assert file.overviews(1) == peer.overviews(1) != []
        last = len(file.overviews(1)) - 1
    for level in (0, last):
        expected = read(tmp_path / "gdal.tif", overview_level=level)
        np.testing.assert_allclose(read(ours, overview_level=level), expected, rtol=1e-4)


def test_gdal_finds_no_fault_in_the_layout(tmp_path, monkeypatch):
    if not shutil.which(SYSTEM_PYTHON) or subprocess.run([SYSTEM_PYTHON, "-I", "-c", VALIDATE]).returncode:
        pytest.skip("needs GDAL's Python bindings, which python3-qgis brings")
    values = gappy_noise(3, (700, 1100)).astype("float32")
    paths = [written(tmp_path / "floats.tif", values), written(tmp_path / "small.tif", values[:1, -9:, -9:])]
    paths.append(written(tmp_path / "classes.tif", np.minimum(values.round(), 9), "uint8", classes=True))
    monkeypatch.setattr(layout, "_LARGEST_CLASSIC_BYTES", 0)
    paths.append(written(tmp_path / "big.tif", values))
    assert paths[-1].read_bytes()[:4] == b"II+\0"
    np.testing.assert_array_equal(read(paths[-1]), values)
    verdicts = subprocess.run([SYSTEM_PYTHON, "-I", "-c", VALIDATE, *paths], capture_output=True, text=True, check=True)
    assert verdicts.stdout.splitlines() == ["([], [])"] * len(paths)


@pytest.mark.parametrize(
    "crs", ["+proj=laea +lat_0=41 +lon_0=13 +ellps=GRS80", "EPSG:8857", "+proj=eqearth +lon_0=150"]
)
def test_a_crs_without_a_code_is_kept(tmp_path, crs):
    with rasterio.open(written(tmp_path / "a.tif", np.ones((1, 3, 3)), crs=crs)) as file:
        stored = CRS(file.crs)
    places = [Transformer.from_crs(each, 4326, always_xy=True).transform(2e5, 3e5) for each in (stored, crs)]
    assert places[0] == pytest.approx(places[1], abs=1e-8)


@settings(max_examples=20, deadline=None, derandomize=True)
@given(height=st.integers(90, 700), width=st.integers(90, 700), top=st.integers(0, 299), left=st.integers(0, 519))
def test_a_scratch_raster_gives_back_any_window_however_it_was_written(tmp_path_factory, height, width, top, left):
    values = gappy_noise(3, (300, 520))
    with closing(ScratchRaster(tmp_path_factory.getbasetemp(), 3, (300, 520), "float64")) as scratch:
        for window in reversed(list(windows(slice(0, 300), slice(0, 520), height, width))):
            scratch.write(window, values[:, *window])
        window = slice(top, min(top + width, 300)), slice(left, min(left + height, 520))
        np.testing.assert_array_equal(scratch.read(window, range(1, 3)), values[1:, *window])
