"""The hillshade, and what `plot` draws."""

import io
from xml.etree.ElementTree import fromstring

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from pyproj import Transformer

import geosite
from geosite.grid.hillshade import Topography
from geosite.io.rasters.opening import open_raster
from geosite.library.like import grid_of
from geosite.outputs.array_bands import bands_of_array
from geosite.outputs.catalogue import map_of
from geosite.outputs.context import HILLSHADE_FILE, read_context, write_hillshade
from tests.support import SOUTH, UTM, WEST, hills, raster, stations, study

DEPTH = raster(lambda east, north: east / 1000, cell=1000).rename("depth").assign_attrs(units="m")


def shade_of(heights, *, is_dem=True):
    return Topography(open_raster(heights, "the DEM"), is_dem).hillshade(grid_of(DEPTH))


def words(figure):
    return [text.get_text().replace("\n", " ") for text in figure.findobj(Text) if text.get_text()]


@pytest.mark.parametrize(("rise_east", "rise_north"), [(0, 0), (-0.7, 0), (0, 0.7), (0.7, 0), (-0.5, 0.5)])
def test_a_plane_is_shaded_by_the_cosine_of_its_angle_to_the_sun(rise_east, rise_north):
    normal = np.array([-rise_east, -rise_north, 1])
    sun = np.array([-0.5, 0.5, np.sqrt(0.5)])
    expected = min(normal @ sun / np.linalg.norm(normal) / sun[2], 1)
    shade = shade_of(raster(lambda east, north: rise_east * east + rise_north * north, cell=500))
    assert shade.values[2:-2, 2:-2] == pytest.approx(expected, abs=0.005)


def test_slopes_alone_darken_what_is_steep_and_a_few_cells_give_no_relief():
    shade = shade_of(raster(lambda east, north: np.where(east > 10_000, 0.5, 0), cell=500), is_dem=False)
    assert 0 < shade.values[5, -5] < shade.values[5, 5] == 1
    assert shade_of(raster(hills, cell=5000)) is None


def test_a_hillshade_comes_back_from_its_file_and_a_spoilt_one_is_left_out(tmp_path):
    shade = shade_of(raster(hills, cell=500).where(lambda heights: heights.x > WEST + 3000))
    write_hillshade(shade, tmp_path, "Hills")
    stored = read_context(tmp_path, [HILLSHADE_FILE]).hillshade
    assert stored.grid.bounds == pytest.approx(grid_of(DEPTH).bounds) and np.isnan(stored.values).any()
    np.testing.assert_allclose(stored.values, shade.values, atol=0.002)
    assert read_context(tmp_path, []).hillshade is None
    (tmp_path / HILLSHADE_FILE).write_text("spoilt")
    with pytest.warns(geosite.GeositeWarning, match="drawn without it"):
        assert read_context(tmp_path, [HILLSHADE_FILE]).hillshade is None


def test_a_study_is_drawn_with_its_context_and_says_that_it_is_synthetic():
    layers = {"kind": "slope", "dem": raster(hills), "synthetic": True}, {"kind": "vs30", "stations": stations()}
    lon, lat = Transformer.from_crs(UTM, 4326, always_xy=True).transform(WEST + 10_000, SOUTH - 30_000)
    scenario = {"magnitude": 5, "epicentre": {"lon": lon, "lat": lat}}
    keys = study(*layers, grid={"resolution_m": 1000}, scenario=scenario, periods=[1.0])
    keys.pop("title", None)
    result = geosite.run(keys)
    assert "hillshade" not in result.maps
    (figure,) = geosite.plot(result, "amplification").values()
    assert figure.axes[0].get_title() == "Amplification at 1.0 s (factor over rock)"
    assert {"Measured Vs30", "Shaded relief", "N", "Made from synthetic data"} <= set(words(figure))
    assert "The epicentre lies 40 km south of the map's centre." in words(figure)
    np.testing.assert_allclose(np.sort(figure.axes[0].lines[0].get_xdata()), np.sort(stations().geometry.x))
    assert "Made from synthetic data" in words(geosite.plot(result.maps.vs30)["vs30"])


@pytest.mark.parametrize(("crs", "unit"), [(UTM, 1000), ("EPSG:2227", 1), ("EPSG:4326", 1)])
def test_degrees_and_points_stand_where_they_belong(crs, unit):
    """`unit` is that of the axes, in the CRS's own: kilometres only where that is metres."""
    point = pd.DataFrame({"lon": [-122.9], "lat": [36.2]})
    (figure,) = geosite.plot(DEPTH.rio.reproject(crs), points=point, dem=raster(hills, cell=1000)).values()
    axes = figure.axes[0]
    to_degrees = Transformer.from_crs(crs, 4326, always_xy=True).transform
    assert to_degrees(*axes.lines[0].get_xydata()[0]) == pytest.approx((-122.9, 36.2))
    assert len(axes.get_xticks()) >= 2 and len(axes.get_yticks()) >= 2
    for x, label in zip(axes.get_xticks(), axes.get_xticklabels(), strict=True):
        assert to_degrees(unit * x, unit * axes.get_ylim()[0])[0] == pytest.approx(
            -float(label.get_text().removesuffix("°W"))
        )
    for y, label in zip(axes.get_yticks(), axes.get_yticklabels(), strict=True):
        assert to_degrees(unit * axes.get_xlim()[0], unit * y)[1] == pytest.approx(
            float(label.get_text().removesuffix("°N"))
        )


def test_a_figure_fits_a_column_and_its_text_stays_text():
    title = "Wells at $5 & $6 <deep>"
    (figure,) = geosite.plot(DEPTH, title=title, points=stations(), points_label="_Well").values()
    page = figure.bbox_inches
    drawn = figure.get_tightbbox()
    assert page.width * 25.4 == pytest.approx(90) and page.contains(*drawn.min) and page.contains(*drawn.max)
    assert figure.legends[0].get_window_extent().y1 < figure.axes[0].bbox.y0
    svg, pdf = io.BytesIO(), io.BytesIO()
    figure.savefig(svg, format="svg", dpi=30)
    figure.savefig(pdf, format="pdf", dpi=30)
    assert {title, "depth (m)", "_Well"} <= set(fromstring(svg.getvalue()).itertext())
    assert b"/Type3" not in pdf.getvalue() and b"/FontFile2" in pdf.getvalue()


def test_one_value_is_said_and_has_no_colour_bar():
    (figure,) = geosite.plot(DEPTH.copy(data=np.full(DEPTH.shape, 12.5))).values()
    assert len(figure.axes) == 1 and "12.5 m wherever it is mapped" in words(figure)


def test_a_legend_counts_the_cells_that_its_picture_skips():
    peaked = DEPTH.copy()
    peaked[1, 1] = 70
    (band,) = bands_of_array(map_of(peaked), peaked.chunk(), side=5)
    assert band.read().max() < 20 and band.legend.stops[-1].value == 70


@pytest.mark.parametrize(
    ("message", "arguments"),
    [
        ("Give a number from 60", {"width_mm": 9}),
        ("Give text", {"title": 3}),
        ("lies outside the maps", {"points": pd.DataFrame({"lon": [7.0], "lat": [45.0]})}),
    ],
)
def test_bad_arguments(message, arguments):
    with pytest.raises(geosite.InputError, match=message):
        geosite.plot(DEPTH, **arguments)
