"""write_geotiff, sample and plot on arrays of any quantity, and a Result in a notebook."""

import base64
import io
import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
import rasterio
import xarray as xr
from PIL import Image

import geosite
from tests.support import SOUTH, UTM, WEST, assert_opens_in_qgis, raster, strips, study

LEVEL = raster(lambda east, north: (east - 2 * north) / 1000, cell=1000).rename("level").assign_attrs(units="m")
SITES = pd.DataFrame({"well": ["007", "B"], "x": [WEST + 3400, WEST + 17_900], "y": [SOUTH + 9100, SOUTH + 200]})
LEVEL_AT_SITES = [3.5 - 2 * 9.5, 17.5 - 2 * 0.5]


@pytest.mark.parametrize(
    "saved_as",
    [
        lambda array: array,
        lambda array: array.chunk(x=7, y=6),
        lambda array: array.chunk(y=(6, 0, array.sizes["y"] - 6)),
        lambda array: array.isel(y=slice(None, None, -1)).transpose(),
        lambda array: array.rename(x="easting", y="northing"),
        lambda array: array.fillna(-1e30).rio.write_nodata(-1e30),
    ],
)
def test_a_geotiff_holds_the_values_where_they_lie(saved_as, tmp_path):
    gappy = LEVEL.where(LEVEL.x > WEST + 2000)
    with rasterio.open(geosite.write_geotiff(saved_as(gappy), tmp_path / "new" / "level.tif")) as file:
        np.testing.assert_array_equal(file.read(1, masked=True).filled(np.nan), gappy)
        assert (file.crs, file.units, file.transform) == (UTM, ("m",), LEVEL.rio.transform())
        assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
    renderer = ElementTree.parse(tmp_path / "new" / "level.qml").find(".//rasterrenderer")
    assert float(renderer.get("classificationMin")) == -40  # the round number below -36.5
    assert sorted(path.name for path in (tmp_path / "new").iterdir()) == ["level.qml", "level.tif"]


def test_bands_and_classes_keep_their_names(tmp_path):
    bands = xr.concat([LEVEL, -LEVEL], pd.Index(["spring", "autumn"], name="season"))
    with rasterio.open(geosite.write_geotiff(bands, tmp_path / "bands.tif")) as file:
        assert file.descriptions == ("spring", "autumn")
        np.testing.assert_array_equal(file.read(2), -LEVEL)
    units = geosite.rasterize(strips("sand & <silt>", "clay"), "unit", like=LEVEL)
    geosite.write_geotiff(units, tmp_path / "units.tif")
    labels = [entry.get("label") for entry in ElementTree.parse(tmp_path / "units.qml").iter("paletteEntry")]
    assert labels == ["clay", "sand & <silt>"]
    for source in (units, tmp_path / "units.tif"):
        assert geosite.sample(source, SITES, crs=UTM).iloc[:, -1].tolist() == ["sand & <silt>", "clay"]
    assert geosite.sample(tmp_path / "bands.tif", SITES, crs=UTM)["bands_spring"].tolist() == LEVEL_AT_SITES
    assert_opens_in_qgis(tmp_path / "pictures", tmp_path / "bands.tif", tmp_path / "units.tif")


@pytest.mark.parametrize("factor", [300, 0.25, -1])
def test_values_computed_from_classes_are_not_squeezed_into_bytes(factor, tmp_path):
    units = geosite.rasterize(strips("sand", "clay"), "unit", like=LEVEL)
    computed = (units * factor).assign_attrs(units.attrs)
    with pytest.warns(geosite.GeositeWarning, match="written as numbers"):
        path = geosite.write_geotiff(computed, tmp_path / "computed.tif")
    assert geosite.sample(path, SITES, crs=UTM)["computed"].tolist() == [factor, 0]


def test_a_failed_write_leaves_the_earlier_file(tmp_path):
    path = geosite.write_geotiff(LEVEL, tmp_path / "level.tif")
    before = path.read_bytes()

    def failing(block):
        raise geosite.InputError("no values")

    with pytest.raises(geosite.InputError, match="no values"):
        geosite.write_geotiff(LEVEL.chunk(x=10).map_blocks(failing, template=LEVEL.chunk(x=10)), path)
    assert path.read_bytes() == before and len(list(tmp_path.iterdir())) == 2


def test_sample_and_plot_take_any_dataset(tmp_path):
    dataset = xr.Dataset({"level": LEVEL, "sigma": abs(LEVEL).assign_attrs(units="m")})
    sampled = geosite.sample(dataset, SITES, crs=UTM)
    assert sampled["well"].tolist() == ["007", "B"] and sampled["level"].tolist() == LEVEL_AT_SITES
    figures = geosite.plot(dataset, out=tmp_path)
    assert [figure.axes[0].get_title() for figure in figures.values()] == ["level (m)", "sigma (m)"]
    assert sorted(path.name for path in tmp_path.iterdir()) == ["level.png", "sigma.png"]


@pytest.mark.parametrize(
    ("message", "call"),
    [
        ("Write one of them", lambda folder: geosite.write_geotiff(LEVEL.to_dataset(), folder / "a.tif")),
        ("not a map of numbers", lambda folder: geosite.write_geotiff(LEVEL.to_numpy(), folder / "a.tif")),
        ("no CRS", lambda folder: geosite.write_geotiff(LEVEL.drop_vars("spatial_ref"), folder / "a.tif")),
        ("End it with .tif", lambda folder: geosite.write_geotiff(LEVEL, folder / "a.png")),
        ("Select along", lambda folder: geosite.write_geotiff(LEVEL.expand_dims(a=2, b=2), folder / "a.tif")),
        ("no map depth. Choose from level", lambda folder: geosite.plot(LEVEL, "depth")),
        ("Give one of png", lambda folder: geosite.plot(LEVEL, format="doc")),
        ("lies outside the maps", lambda folder: geosite.sample(LEVEL, pd.DataFrame({"lon": [7], "lat": [45]}))),
        ("not a study's results", lambda folder: geosite.suggest(LEVEL)),
        ("whole number from 1", lambda folder: geosite.suggest(folder, 0)),
        ("Give openquake or shakemap", lambda folder: geosite.export(folder, "hazus")),
        ("is not a folder", lambda folder: geosite.init(folder / "absent")),
    ],
)
def test_bad_input(message, call, tmp_path):
    with pytest.raises(geosite.InputError, match=message):
        call(tmp_path)
    assert not list(tmp_path.iterdir())


def test_a_result_shows_a_map_in_a_notebook_without_computing_a_huge_one():
    layer = {"kind": "vs30", "raster": raster(lambda east, north: 200 + east / 40), "sd_ln": 0.3, "synthetic": True}
    result = geosite.run(study(layer, grid={"resolution_m": 2}) | {"title": "<b>Bay</b> & hills"})
    html = result._repr_html_()
    assert "&lt;b&gt;Bay&lt;/b&gt; &amp; hills" in html and "SYNTHETIC" in html
    amplification, vs30 = (
        np.asarray(Image.open(io.BytesIO(base64.b64decode(data))).convert("L"), dtype=int)
        for data in re.findall(r'base64,([^"]+)"', html)
    )
    # Both ramps darken as their values rise, and the ground stiffens eastward.
    assert amplification[:, 0].max() < amplification[:, -1].min() and vs30[:, 0].min() > vs30[:, -1].max()
