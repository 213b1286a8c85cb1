"""The report's map, used in a real browser as a reader would."""

import atexit
import re
import shutil
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from affine import Affine
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pyproj import CRS, Transformer

from geosite.fusion.maps import AMPLIFICATION, DOMINANT_LAYER, SIGMA, VS30
from geosite.grid.grid import Grid
from geosite.grid.hillshade import Hillshade
from geosite.grid.maps import Classes, Dimension, Ramp, Steps
from geosite.hazards.damage.hazard import ZONES
from geosite.hazards.damage.zones.described import SEVERE_ZONES, SHARE_CLASSES
from geosite.hazards.hazard import Features
from geosite.hazards.liquefaction.hazard import SETTLEMENT
from geosite.io.scratch_raster import ScratchRaster
from geosite.jobs.workers import Workers
from geosite.outputs.context import MapContext
from geosite.outputs.explorer import cells, overlays, thinning
from geosite.outputs.explorer.fragment import explorer_html
from geosite.outputs.explorer.packing import Scale
from geosite.outputs.raster_file import RasterFile
from tests.browser import Browser
from tests.support import SOUTH, UTM, WEST

HOSTILE = '</script><img src=x onerror="document.title=1"><!--<b>&amp; {{ 1 }}'
GRID = Grid.covering(CRS(UTM), (WEST, SOUTH, WEST + 20_000, SOUTH + 15_000), 100)
MEASURES = Dimension("measure", ("PGA", "SA(0.2)", "SA(1.0)", "SA(4.0)"))
RANDOM = np.random.default_rng(0)
STATION = (WEST + 4000, SOUTH + 11_000)
RECORDER = (WEST + 16_000, SOUTH + 11_000)


def written(folder, described, values, grid=GRID):
    file = RasterFile(described, folder / f"{described.name}.tif", "")
    scratch = ScratchRaster(folder, described.plane_count, grid.shape)
    atexit.register(scratch.close)  # the page reads it
    scratch.write(grid.whole, np.reshape(values, (-1, *grid.shape)))
    return file.write(grid, {}, scratch)


def page_of(folder, files, context=None, features=None, tables=None):
    fragment = explorer_html(files, context or MapContext(), features or {}, tables or {}, Workers(2))
    page = folder / "page.html"
    page.write_text(f'<!doctype html><meta charset="utf-8"><title>page</title>{fragment}', "utf-8")
    return page


class Reader:
    """Of one page at a time."""

    def __init__(self, browser):
        self.browser = browser

    def open(self, page, anchor="", **size):
        self.browser.open(f"{page.as_uri()}#{anchor}".replace(".html#", f".html?{RANDOM.random()}#"), **size)
        self.browser.wait_for("document.querySelector('#explorer[data-ready]')")
        self.box = self.box_of("canvas")
        self.middle = np.array([self.box["x"] + self.box["width"] / 2, self.box["y"] + self.box["height"] / 2])

    def box_of(self, selector):
        return self.browser.value(f"document.querySelector({selector!r}).getBoundingClientRect().toJSON()")

    def texts(self, selector):
        return self.browser.value(f"[...document.querySelectorAll({selector!r})].map(each => each.textContent)")

    def pixel(self, x, y, grid=GRID):
        """While the whole map is shown, with a margin of 4 %."""
        west, south, east, north = grid.bounds
        scale = 0.96 * min(self.box["width"] / (east - west), self.box["height"] / (north - south))
        return self.middle + scale * np.array([x - (west + east) / 2, (south + north) / 2 - y])

    def click(self, pixel):
        """The x and y that the page then gives."""
        self.browser.value("document.querySelector('.ex-value')?.remove()")
        self.browser.drag(pixel, pixel)
        self.browser.wait_for("document.querySelector('.ex-value')")
        return np.array(re.fullmatch(r"x (\S+), y (\S+)", self.texts(".ex-faint")[0]).groups(), dtype=float)

    def press_button(self, selector):
        box = self.box_of(selector)
        self.browser.drag(*[(box["x"] + 9, box["y"] + 9)] * 2)

    def choose(self, selector, value, caption):
        select = f"document.querySelector({selector!r})"
        self.browser.value(f"{select}.value = {value!r}; {select}.dispatchEvent(new Event('change'))")
        self.browser.wait_for(f"document.querySelector('.ex-legend').textContent.includes({caption!r})")

    def values(self, name):
        return self.texts(f"[data-map={name}] span:last-child")

    def colour(self, pixel):
        return self.browser.picture().getpixel(tuple(map(int, pixel)))

    def metres_per_pixel(self):
        return (self.click(self.middle + np.array([100, 0])) - self.click(self.middle))[0] / 100


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    profile = tmp_path_factory.mktemp("profile")
    started = Browser(profile)
    yield started
    started.close()
    shutil.rmtree(profile, ignore_errors=True)


@pytest.fixture
def reader(browser):
    yield Reader(browser)
    assert not browser.errors
    assert all(address.startswith(("file:", "data:")) for address in browser.requests)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """No two neighbouring cells are alike, and the south-western corner has no data."""
    folder = tmp_path_factory.mktemp("maps")
    amplification = RANDOM.lognormal(0.3, 0.5, (4, *GRID.shape))
    amplification[:, 130:, :30] = np.nan
    dominant = replace(DOMINANT_LAYER, title=HOSTILE, bands=MEASURES, colours=Classes(("slope", HOSTILE), first=1))
    return [
        written(folder, replace(AMPLIFICATION, bands=MEASURES), amplification),
        written(folder, replace(SIGMA, bands=MEASURES), RANDOM.uniform(0.3, 0.7, amplification.shape)),
        written(folder, dominant, RANDOM.integers(1, 3, amplification.shape)),
        written(folder, VS30, np.full(GRID.shape, 400)),
    ]


@pytest.fixture(scope="module")
def page(files):
    columns = {"source": [HOSTILE, "recorded", "observed"], "name": [HOSTILE, "AQV", "AQV"], "vs30": [321, None, None]}
    stations = gpd.GeoDataFrame(columns, geometry=shapely.points([STATION, RECORDER, RECORDER]), crs=UTM)
    lon, lat = Transformer.from_crs(UTM, 4326, always_xy=True).transform(*RECORDER)
    row = {"station": "AQV", "measure": "SA(1.0)", "lon": lon, "lat": lat, "recorded": 0.123, "observed": 2.5}
    tables = dict.fromkeys(["shaking_stations", "validation_stations"], pd.DataFrame([row]))
    shade = np.ones(GRID.shape)
    shade[:20] = 0
    rupture = gpd.GeoSeries([shapely.LineString([(WEST - 60_000, SOUTH), (WEST - 60_000, SOUTH + 15_000)])], crs=UTM)
    context = MapContext(hillshade=Hillshade(GRID, shade), stations=stations, rupture=rupture)
    return page_of(files[0].path.parent, files, context, tables=tables)


def sampled(file, place):
    with rasterio.open(file.path) as raster:
        return next(raster.sample([place]))


def test_a_click_gives_the_geotiffs_values_and_the_95_percent_band(reader, page, files):
    reader.open(page, "SA(1.0)")
    for place in [(WEST + 50, SOUTH + 14_950), (WEST + 19_950, SOUTH + 2150), (WEST + 7350, SOUTH + 2250)]:
        assert_allclose(reader.click(reader.pixel(*place)), place, rtol=0, atol=5)
        median, sigma, layer, _ = (sampled(file, place) for file in files)
        last_digit = 10 ** (np.floor(np.log10(median)) - 2)
        assert (abs(np.array(reader.values("amplification"), dtype=float) - median) <= last_digit).all()
        assert_allclose(np.array(reader.values("sigma"), dtype=float), sigma, rtol=0, atol=0.000501)
        assert reader.values("dominant_layer") == [("slope", HOSTILE)[int(number) - 1] for number in layer]
        assert reader.values("vs30") == ["400 m/s"]
        assert reader.texts(".ex-value") == [reader.values("amplification")[2]]

    dots = np.array([re.findall(r"[\d.]+", text.split(": ")[1]) for text in reader.texts(".ex-chart title")], float)
    assert_allclose(dots, median[:, None] * np.exp(np.outer(sigma, [0, -1.96, 1.96])), rtol=0.007)
    script = "[...document.querySelectorAll('.ex-chart circle')].map(dot => dot.cx.baseVal.value)"
    pga, short, middle, long = reader.browser.value(script)
    assert pga < short and (middle - short) / (long - short) == pytest.approx(np.log(5) / np.log(20), abs=1e-4)

    reader.click(reader.pixel(WEST + 1000, SOUTH + 1000))
    assert reader.values("amplification") == ["no data"] * 4 and not reader.texts(".ex-chart")


def test_the_map_opens_on_the_period_that_the_report_quotes(reader, page):
    reader.open(page)
    assert reader.browser.value("document.querySelector('.ex-bands').value") == "SA(1.0)"
    assert 'alt="Amplification at 1.0 s' in page.read_text("utf-8")


def test_the_switch_paints_each_band_as_its_legend_does(reader, page, files):
    reader.open(page, "%zz")
    place = (WEST + 7350, SOUTH + 2250)
    reader.choose(".ex-bands", "SA(4.0)", "4.0 s")
    for file, caption in zip(files[:2], ("Amplification at 4.0 s", "sigma"), strict=True):
        reader.choose(".ex-maps", file.map.name, caption)
        legend = file.bands[3].legend
        assert reader.texts(".ex-ramp span") == [stop.label for stop in legend.stops]
        expected = legend.paint(sampled(file, place)[3:, None])[0, 0, :3]
        assert_allclose(reader.colour(reader.pixel(*place)), expected, atol=2)

    reader.choose(".ex-maps", "vs30", "The same everywhere: 400")
    in_shadow = reader.colour(reader.pixel(place[0], SOUTH + 14_250))
    assert sum(in_shadow) < 0.8 * sum(reader.colour(reader.pixel(*place)))


def test_the_mouse_keys_and_fingers_pan_and_zoom(reader, page):
    reader.open(page)
    browser, middle = reader.browser, reader.middle
    whole = reader.metres_per_pixel()
    aside = middle + np.array([120, -80])
    place = reader.click(aside)

    browser.mouse("Wheel", *aside, deltaX=0, deltaY=-300)
    browser.value("new Promise(requestAnimationFrame)")
    assert reader.metres_per_pixel() == pytest.approx(whole / 2, rel=1e-3)
    assert_allclose(reader.click(aside), place, rtol=0, atol=whole)  # wheel events are at whole pixels
    browser.drag(aside, middle)
    assert_allclose(reader.click(middle), place, rtol=0, atol=whole)
    browser.press("+")
    browser.press("ArrowUp")
    assert_allclose(reader.click(middle) - place, [0, 60 * whole / 4], atol=whole)
    reader.press_button(".ex-out")
    assert reader.metres_per_pixel() == pytest.approx(whole / 2, rel=1e-3)

    reader.press_button(".ex-reset")
    step = np.array([40, 0])
    browser.touch("Start", middle - step, middle + step)
    browser.touch("Move", middle - 3 * step, middle + 3 * step)
    browser.touch("End")
    assert reader.metres_per_pixel() == pytest.approx(whole / 3, rel=1e-2)

    reader.press_button(".ex-far")
    middle_x, _ = reader.click(middle)
    on_the_rupture = middle + np.array([(WEST - 60_000 - middle_x) / reader.metres_per_pixel(), 0])
    assert max(reader.colour(on_the_rupture)) < 100


def test_stations_say_their_names_and_values_and_text_stays_text(reader, page):
    reader.open(page, "dominant_layer/SA(0.2)")
    reader.browser.mouse("Moved", *reader.pixel(*STATION))
    reader.browser.wait_for("!document.querySelector('.ex-tip').hidden")
    assert reader.texts(".ex-tip p, .ex-tip span:last-child") == [f"Station {HOSTILE}", HOSTILE, "321 m/s"]
    assert HOSTILE in reader.texts(".ex-legend span") and HOSTILE in reader.texts("option")
    reader.click(reader.pixel(*RECORDER))
    said = reader.texts(".ex-place .ex-feature p, .ex-place .ex-feature span:last-child")
    assert said == ["Station AQV", "2.5", "Recording station AQV", "0.123 g"]
    assert reader.browser.value("[document.title, document.querySelectorAll('b, img').length]") == ["page", 1]


@pytest.mark.parametrize(
    ("crs", "west", "north", "cell_m"),
    [
        ("EPSG:32760", 700_000, 8_200_000, 2000),  # over the date line
        ("EPSG:3031", -100_000, 100_000, 2000),  # around a pole
        ("EPSG:3035", 3_000_000, 5_000_000, 25_000),  # a continent
    ],
)
def test_longitude_and_latitude_are_pyprojs(reader, tmp_path, crs, west, north, cell_m):
    grid = Grid(CRS(crs), Affine(cell_m, 0, west, 0, -cell_m, north), (100, 100))
    reader.open(page_of(tmp_path, [written(tmp_path, VS30, np.full(grid.shape, 400), grid)]))
    for offset in [(-253, 171), (31, -9), (207, 243)]:
        place = reader.click(reader.middle + offset)
        lat, north_or_south, lon, east_or_west = re.split(r"° |, ", reader.texts(".ex-position")[0])
        lat = float(lat) * {"N": 1, "S": -1}[north_or_south]
        lon = float(lon) * {"E": 1, "W": -1}[east_or_west]
        exact = Transformer.from_crs(4326, crs, always_xy=True).transform(lon, lat)
        assert np.hypot(*(place - exact)) < 0.002 * cell_m


def test_it_fits_a_phone_prints_without_controls_and_has_a_picture_without_scripts(reader, page):
    browser = reader.browser
    visible = "[...document.querySelectorAll({!r})].some(each => each.checkVisibility())".format
    reader.open(page, width=360, height=700)
    reader.click(reader.middle)
    assert browser.value("document.documentElement.scrollWidth") <= 360 and not browser.value(visible("img"))

    browser.call("Emulation.setEmulatedMedia", media="print")
    shown = [browser.value(visible(each)) for each in ("canvas", ".ex-ramp", "select, button, input")]
    browser.call("Emulation.setEmulatedMedia", media="")
    assert shown == [True, True, False]

    browser.call("Emulation.setScriptExecutionDisabled", value=True)
    browser.open(page.as_uri())
    shown = [browser.value(visible(each)) for each in ("img", "canvas, select")]
    browser.call("Emulation.setScriptExecutionDisabled", value=False)
    assert shown == [True, False] and browser.value("document.querySelector('img').naturalWidth") == 200


def town(folder):
    """One cell of the worst class, a town with a hole in it, and one building."""
    classes = np.full(GRID.shape, np.nan)
    classes[50:100, 50:100] = 1
    classes[7, 191] = 6
    ring = shapely.box(WEST + 5000, SOUTH + 5000, WEST + 10_000, SOUTH + 10_000)
    ring = ring.difference(shapely.box(WEST + 8000, SOUTH + 8000, WEST + 9500, SOUTH + 9500))
    hamlet = shapely.box(WEST + 19_100, SOUTH + 14_200, WEST + 19_200, SOUTH + 14_300)
    columns = {"zone": [1, 2], "severe_class": [6, 1], "severe_share": [0.6, 0.025], "district": ["", HOSTILE]}
    zones = gpd.GeoDataFrame(columns, geometry=[hamlet, ring], crs=UTM)
    outlines = [None, shapely.box(WEST + 9980, SOUTH + 7480, WEST + 10_020, SOUTH + 7520)]
    buildings = gpd.GeoDataFrame({"state": [None, 3], "storeys": [None, 4]}, geometry=outlines, crs=UTM).to_crs(4326)
    features = {
        "buildings": Features(table=buildings, column="state", classes=ZONES.colours),
        "severe_damage_zones": Features(table=zones, column="severe_class", classes=SHARE_CLASSES, leads=True),
    }
    return [written(folder, ZONES, classes.clip(max=4)), written(folder, SEVERE_ZONES, classes)], features


def test_zones_open_the_map_and_a_click_finds_them_and_buildings(reader, tmp_path, files):
    maps, features = town(tmp_path)
    reader.open(page_of(tmp_path, files + maps, features=features))
    reader.click(reader.pixel(WEST + 6000, SOUTH + 6000))
    assert reader.texts(".ex-value, .ex-feature p, .ex-feature span:last-child") == [
        "1 to 5 %",
        "Zone 2",
        HOSTILE,
        "2.5 %",
    ]
    reader.click(reader.pixel(WEST + 9000, SOUTH + 9000))
    assert not reader.texts(".ex-feature")
    reader.click(reader.pixel(WEST + 19_150, SOUTH + 14_250) + np.array([-4, 4]))
    assert reader.texts(".ex-value, .ex-feature p") == ["50 % or more", "Zone 1"]

    for key in "++++":
        reader.browser.press(key)
    reader.click(reader.middle + np.array([3, 0]))
    assert reader.texts(".ex-place .ex-feature span:last-child") == [ZONES.colours.labels[3], "4"]


def test_a_map_over_its_budget_is_thinned_says_so_and_keeps_a_hamlet(reader, tmp_path, files, monkeypatch):
    monkeypatch.setattr(cells, "MOST_BYTES", 40_000)
    monkeypatch.setattr(thinning, "_READ_SIDE", 64)
    monkeypatch.setattr(overlays, "_MOST_VERTICES", 4)
    maps, features = town(tmp_path)
    reader.open(page_of(tmp_path, files + maps, features=features))
    note = " ".join(reader.texts(".ex-live .ex-note")[0].split())
    square_m = int(re.search(r"each square of (\d+) m shows one of its cells of 100 m", note)[1])
    assert square_m >= 300 and "geosite sample" in note and "buildings.gpkg, severe_damage_zones.gpkg" in note
    hamlet = (WEST + 19_150, SOUTH + 14_250)
    reader.click(reader.pixel(*hamlet))
    assert reader.texts(".ex-value") == ["50 % or more"]
    assert_allclose(np.array(reader.values("sigma"), dtype=float), sampled(files[1], hamlet), atol=0.000501)


@settings(max_examples=6)
@given(step=st.integers(2, 40))
def test_thinning_keeps_a_cell_with_data_in_every_square_that_has_one(files, step):
    kept = thinning.Thinning.of(GRID.shape, step, files[:1])
    with rasterio.open(files[0].path) as file:
        values = file.read(masked=True).filled(np.nan)
    shown = np.array([kept.read(plane) for plane in files[0].planes])
    assert (np.array([kept.rows, kept.columns]) // step == np.indices(kept.rows.shape)).all()
    assert np.array_equal(shown, values[:, kept.rows, kept.columns], equal_nan=True)
    rows, columns = np.nonzero(np.isfinite(values[0]))
    assert np.isfinite(shown[0, rows // step, columns // step]).all()


@given(
    values=st.lists(st.floats(-1e4, 1e4, width=32) | st.floats(49.5, 50.5, width=32), min_size=1).map(np.array),
    colours=st.sampled_from([Ramp("BuPu"), Ramp("BuPu", logarithmic=True), SETTLEMENT.colours]),
)
def test_codes_keep_values_to_a_step_and_in_their_class(values, colours):
    scale = Scale.of(values, colours)
    limits = colours.limits if isinstance(colours, Steps) else ()
    codes = scale.codes(values, limits)
    kept = np.round((codes - 1 + scale.first) * scale.step, 9)
    assert codes.min() > 0 and codes.max() < 2**16
    assert_allclose(kept, np.log(values) if scale.logarithmic else values, rtol=0, atol=scale.step)
    assert (np.searchsorted(limits, kept) == np.searchsorted(limits, values)).all()
