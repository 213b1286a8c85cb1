import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geosite.errors import InputError, collect_warnings
from geosite.grid.crs import GEOD, LON_LAT
from geosite.grid.sites import Sites
from geosite.shaking.scenario_keys import ScenarioKeys

NRML = '<?xml version="1.0"?><nrml xmlns="http://openquake.org/xmlns/nrml/0.5">{}</nrml>'
PLANE = """<planarSurface><topLeft lon="{0}" lat="40.1"/><topRight lon="{1}" lat="40.1"/>
<bottomLeft lon="{0}" lat="40"/><bottomRight lon="{1}" lat="40"/></planarSurface>"""


def rjb_km(rupture, *points):
    lon, lat = np.array(points, dtype=float).T
    return ScenarioKeys(magnitude=7, rupture=rupture).read().rjb_km(Sites(lon, lat, LON_LAT))


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.lists(st.tuples(st.integers(0, 4), st.integers(0, 4), st.integers(1, 5)), min_size=2, max_size=4))
def test_rjb_is_zero_above_any_segment_however_they_are_grouped(squares):
    boxes = [shapely.box(x / 10, y / 10, (x + side) / 10, (y + side) / 10) for x, y, side in squares]
    rings = [box.exterior for box in boxes]
    centres = shapely.get_coordinates(shapely.centroid(boxes))
    for rupture in (shapely.Polygon(rings[0], rings[1:]), shapely.MultiPolygon(boxes), shapely.MultiLineString(rings)):
        assert not rjb_km(rupture, *centres).any()


@pytest.mark.parametrize(("west", "east", "middle"), [(20, 20.4, 20.2), (179.8, -179.8, 180)])
def test_a_vertical_fault_is_its_trace(west, east, middle):
    fault = shapely.Polygon([(west, 0, 1), (east, 0, 1), (east, 0, 15), (west, 0, 15)])
    north_km = GEOD.inv(middle, 0, middle, 0.1)[2] / 1000
    assert_allclose(rjb_km(fault, (middle, 0), (middle, 0.1)), [0, north_km], atol=0.002)


def test_a_dipping_fault_across_180():
    fault = shapely.Polygon([(179.8, -17), (-179.8, -17), (-179.8, -17.2), (179.8, -17.2)])
    east_km = GEOD.inv(-179.8, -17.1, -179.5, -17.1)[2] / 1000
    assert_allclose(rjb_km(fault, (179.9, -17.1), (-179.9, -17.1), (-179.5, -17.1)), [0, 0, east_km], atol=0.01)


def test_openquakes_planes(tmp_path):
    planes = PLANE.format(20, 20.2) + PLANE.format(20.1, 20.4)
    path = tmp_path / "rupture.xml"
    path.write_text(NRML.format(f"<multiPlanesRupture><magnitude>6.5</magnitude>{planes}</multiPlanesRupture>"))
    with collect_warnings() as warnings:
        distances = rjb_km(path, (20.15, 40.05), (20.3, 40.05), (20.1, 40.2))
    assert_allclose(distances, [0, 0, GEOD.inv(20.1, 40.1, 20.1, 40.2)[2] / 1000], atol=0.01)
    assert "states magnitude 6.5" in warnings[0]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.xml", NRML.format("<simpleFaultRupture/>"), "OpenQuake's simpleFaultRupture"),
        ("a.xml", NRML.format("<sourceModel/>"), "not that of one rupture"),
        ("a.xml", NRML.format(f"<singlePlaneRupture>{PLANE}</singlePlaneRupture>"), "lon or lat of topLeft"),
        ("a.xml", NRML[:60], "damaged XML"),
        ("event.xml", '<earthquake lat="1"/>', "ShakeMap's event.xml, but lacks lon"),
        ("grid.xml", "<shakemap_grid/>", "ShakeMap's grid.xml"),
        ("a_fault.txt", "# source\n120 40 1\n120.2 40\n>\n", "line 3: not two coordinates and a depth"),
        ("a.fsp", "% Event : made up\n", "SRCMOD"),
    ],
)
def test_other_formats_are_called_by_their_names(tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        rjb_km(tmp_path / name, (0, 0))
