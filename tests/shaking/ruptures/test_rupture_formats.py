"""One fault in every format, against its closed form; and what files state of their earthquakes."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from geosite.errors import InputError, collect_warnings
from geosite.grid.crs import GEOD, LON_LAT
from geosite.grid.sites import Sites
from geosite.shaking.measure import PGA
from geosite.shaking.ruptures.rupture import rupture_length_km
from geosite.shaking.scenario_keys import ScenarioKeys
from tests.support import shared

NRML = (
    '<?xml version="1.0"?><nrml xmlns:gml="http://www.opengis.net/gml" xmlns="http://openquake.org/xmlns/nrml/0.5">'
    '<{0}><magnitude>6.8</magnitude><rake>-90</rake><hypocenter lon="{2}" lat="{3}" depth="8"/>{1}</{0}></nrml>'
)
DEPTHS_KM = (2, 12)  # with a dip of 45°, the fault also lies from 2 to 12 km to the right of its trace
LENGTH_KM = 30


class Fault:
    """Places are km along the strike from the trace's start, and km to its right."""

    def __init__(self, lon=120.0, lat=20.0, strike_deg=40.0):
        self.start = (lon, lat)
        self.strike_deg = strike_deg

    def at(self, along_km, across_km):
        lon, lat, back_deg = GEOD.fwd(*self.start, self.strike_deg, 1000 * along_km)
        return GEOD.fwd(lon, lat, back_deg - 90, 1000 * across_km)[:2]

    def node(self, along_km, depth_km):
        return (*self.at(along_km, depth_km), depth_km)

    @property
    def trace(self):
        return [self.at(0, 0), self.at(LENGTH_KM, 0)]

    @property
    def ring(self):
        top, bottom = DEPTHS_KM
        return [self.node(*place) for place in [(0, top), (LENGTH_KM, top), (LENGTH_KM, bottom), (0, bottom), (0, top)]]

    def assert_distances(self, scenario, across_limits_km=DEPTHS_KM):
        along_km, across_km = np.mgrid[-20:51:7, -20:31:3].reshape(2, -1)
        beyond_ends_km = along_km - np.clip(along_km, 0, LENGTH_KM)
        beyond_edges_km = across_km - np.clip(across_km, *across_limits_km)
        lon, lat = np.array([self.at(*place) for place in zip(along_km, across_km, strict=True)]).T
        assert_allclose(scenario.rjb_km(Sites(lon, lat, LON_LAT)), np.hypot(beyond_ends_km, beyond_edges_km), atol=0.06)


def pos_list(points):
    return f"<gml:posList>{' '.join(str(number) for point in points for number in point)}</gml:posList>"


def line(tag, points):
    return f"<{tag}><gml:LineString>{pos_list(points)}</gml:LineString></{tag}>"


def plane(fault, first_km, last_km):
    places = {
        "topLeft": (first_km, 2),
        "topRight": (last_km, 2),
        "bottomLeft": (first_km, 12),
        "bottomRight": (last_km, 12),
    }
    corners = ['<{} lon="{}" lat="{}" depth="{}"/>'.format(name, *fault.node(*place)) for name, place in places.items()]
    return f"<planarSurface>{''.join(corners)}</planarSurface>"


def openquake_surfaces(fault):
    depths = "<dip>45</dip><upperSeismoDepth>2</upperSeismoDepth><lowerSeismoDepth>12</lowerSeismoDepth>"
    edges = [
        line("faultTopEdge", [fault.node(along_km, 2) for along_km in (0, 10, 30)]),
        line("intermediateEdge", [fault.node(along_km, 5) for along_km in (0, 30)]),
        line("faultBottomEdge", [fault.node(along_km, 12) for along_km in (30, 20, 5, 0)]),
    ]
    profiles = [line("profile", [fault.node(along_km, 2), fault.node(along_km, 12)]) for along_km in (0, 12, 30)]
    nodes = [fault.node(along_km, depth_km) for along_km in range(0, 31, 5) for depth_km in range(2, 13)]
    trace = f"<gml:LineString>{pos_list(fault.trace)}</gml:LineString>"
    return {
        "plane": ("singlePlaneRupture", plane(fault, 0, 30)),
        "planes": ("multiPlanesRupture", plane(fault, 0, 10) + plane(fault, 10, 30)),
        "kite": ("multiPlanesRupture", f"<kiteSurface>{''.join(profiles)}</kiteSurface>"),
        "simple": ("simpleFaultRupture", f"<simpleFaultGeometry>{trace}{depths}</simpleFaultGeometry>"),
        "complex": ("complexFaultRupture", f"<complexFaultGeometry>{''.join(edges)}</complexFaultGeometry>"),
        "mesh": ("griddedRupture", f"<griddedSurface>{pos_list(nodes)}</griddedSurface>"),
    }


def openquake_file(folder, fault, kind):
    path = folder / "rupture.xml"
    path.write_text(NRML.format(*openquake_surfaces(fault)[kind], *fault.at(15, 8)))
    return path


def shakemap_file(folder, fault, geometry=None, **stated):
    lon, lat = fault.at(15, 8)
    metadata = {"mag": 6.8, "lon": lon, "lat": lat, "depth": 8, "mech": "ALL", "rake": 0.0, **stated}
    geometry = geometry or {"type": "MultiPolygon", "coordinates": [[fault.ring]]}
    features = [{"type": "Feature", "properties": {}, "geometry": geometry}]
    path = folder / "rupture.json"
    path.write_text(json.dumps({"type": "FeatureCollection", "metadata": metadata, "features": features}))
    return path


def read(**keys):
    with collect_warnings() as warnings:
        return ScenarioKeys(**keys).read(), warnings


@pytest.mark.parametrize("kind", ["plane", "planes", "kite", "simple", "complex", "mesh"])
@pytest.mark.parametrize("fault", [Fault(), Fault(179.9, -17, 100)], ids=["inland", "across 180"])
def test_openquakes_surfaces_and_what_they_state(tmp_path, fault, kind):
    scenario, warnings = read(rupture=openquake_file(tmp_path, fault, kind))
    fault.assert_distances(scenario)
    assert (scenario.magnitude, scenario.rake_deg, scenario.depth_km, scenario.focal_depth_km) == (6.8, -90, 2, 8)
    assert warnings == []


def test_an_upright_mesh_keeps_its_bend(tmp_path):
    fault = Fault()
    trace = [fault.at(km, 0) for km in range(0, 21, 2)] + [fault.at(20, km) for km in range(2, 21, 2)]
    surface = f"<griddedSurface>{pos_list((*point, depth) for point in trace for depth in (1, 3))}</griddedSurface>"
    path = tmp_path / "mesh.xml"
    path.write_text(NRML.format("griddedRupture", surface, *fault.at(5, 0)))
    lon, lat = np.array([fault.at(11, 8), fault.at(5, 0)]).T
    assert_allclose(read(rupture=path)[0].rjb_km(Sites(lon, lat, LON_LAT)), [8, 0], atol=0.05)


def test_keys_override_the_file_and_say_so(tmp_path):
    path = openquake_file(tmp_path, Fault(), "plane")
    scenario, warnings = read(rupture=path, magnitude=7, rake_deg=0, depth_km=5, hypocentre_depth_km=11)
    assert (scenario.magnitude, scenario.rake_deg, scenario.depth_km, scenario.focal_depth_km) == (7, 0, 5, 11)
    assert len(warnings) == 4
    assert "states rake_deg -90; the study's 0 is used" in warnings[1]
    assert read(rupture=path, magnitude=6.8, rake_deg=270)[1] == []


@pytest.mark.parametrize(
    ("stated", "rake_deg"),
    [({}, np.nan), ({"mech": "SS"}, 0), ({"mech": "RS"}, 90), ({"mech": "NM"}, -90), ({"rake": 120}, 120)],
)
def test_shakemaps_json_and_its_rake_of_zero(tmp_path, stated, rake_deg):
    scenario, _ = read(rupture=shakemap_file(tmp_path, Fault(), **stated))
    Fault().assert_distances(scenario)
    assert_allclose([scenario.magnitude, scenario.rake_deg, scenario.depth_km], [6.8, rake_deg, 2])


def test_a_study_of_the_first_format_takes_only_the_outline(tmp_path):
    path = shakemap_file(tmp_path, Fault(), mech="RS")
    scenario, (warning,) = read(rupture=path, magnitude=6.8)
    assert_allclose([scenario.rake_deg, scenario.depth_km], [np.nan, 3])
    assert "rake_deg = 90 and depth_km = 2" in warning
    assert read(rupture=path, magnitude=6.8, model="boore_atkinson")[0].rake_deg == 90


def test_points_of_shakemap(tmp_path):
    lon, lat = Fault().at(15, 8)
    event = tmp_path / "event.xml"
    event.write_text(f'<earthquake id="a" lon="{lon}" lat="{lat}" depth="8" mag="6.8" mech="NM"/>')
    point = shakemap_file(tmp_path, Fault(), {"type": "Point", "coordinates": [lon, lat, 8]}, mech="NM")
    for path in (event, point):
        scenario, _ = read(rupture=path)
        assert scenario.rjb_km(Sites(np.array([lon]), np.array([lat + 1]), LON_LAT)) == pytest.approx(110.7, abs=0.1)
        assert (scenario.magnitude, scenario.rake_deg, scenario.depth_km, scenario.focal_depth_km) == (6.8, -90, 3, 8)


def test_a_hypocentre_far_from_its_rupture_is_named(tmp_path):
    assert "km from its rupture" in read(rupture=shakemap_file(tmp_path, Fault(), lat=-20))[1][0]


@pytest.mark.parametrize(("order", "layout"), [("lon lat", "{0} {1} {2}"), ("lat lon", "{1}\t{0}  {2}")])
def test_fault_text_in_either_order(tmp_path, order, layout):
    def written(fault):
        path = tmp_path / "a_fault.txt"
        path.write_text("# Source: made up\n>\n" + "\n".join(layout.format(*corner) for corner in fault.ring))
        return path

    Fault().assert_distances(read(rupture=written(Fault()), magnitude=7)[0])
    with pytest.raises(InputError, match="states no magnitude"):
        read(rupture=written(Fault()))
    in_italy = Fault(13, 42)
    with pytest.raises(InputError, match="Give rupture_order"):
        read(rupture=written(in_italy), magnitude=7)
    in_italy.assert_distances(read(rupture=written(in_italy), magnitude=7, rupture_order=order)[0])


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.floats(-180, 180), st.floats(-45, 45), st.floats(0, 360), st.floats(30, 89), st.booleans())
def test_a_trace_dips_to_the_side_that_is_named_however_it_is_drawn(lon, lat, strike_deg, dip_deg, is_reversed):
    fault = Fault(lon, lat, strike_deg)
    trace = shapely.LineString(fault.trace[::-1] if is_reversed else fault.trace)
    towards_deg = (strike_deg + 60) % 360
    scenario, _ = read(magnitude=7, rupture=trace, dip_deg=dip_deg, dip_towards=towards_deg, depth_km=1, bottom_km=10)
    fault.assert_distances(scenario, np.array([1, 10]) / np.tan(np.radians(dip_deg)))


def test_a_projected_trace_in_pieces_and_the_side_that_is_assumed():
    fault = Fault()
    pieces = [shapely.LineString([fault.at(first, 0), fault.at(last, 0)]) for first, last in [(0, 20), (30, 20)]]
    keys = {"magnitude": 7, "rupture": gpd.GeoSeries(pieces, crs=LON_LAT).to_crs(32651), "bottom_km": 12}
    scenario, (warning,) = read(**keys, dip_deg=45)
    fault.assert_distances(scenario, (0, 12))
    assert 'dip SE, to the right of its line as drawn. If not, give dip_towards = "NW"' in warning
    fault.assert_distances(read(**keys, dip_deg=45, dip_towards="NW")[0], (-12, 0))
    fault.assert_distances(read(**keys, dip_deg=90)[0], (0, 0))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"dip_deg": 45}, "dip_deg needs bottom_km"),
        ({"bottom_km": 10}, "bottom_km needs dip_deg"),
        ({"dip_deg": 45, "bottom_km": 2, "depth_km": 3}, "deeper than depth_km"),
        ({"dip_deg": 45, "bottom_km": 9, "dip_towards": "NE"}, "points along"),
        ({"dip_deg": 45, "bottom_km": 9, "dip_towards": "left"}, "point of the compass"),
        ({"dip_deg": 45, "bottom_km": 9, "rupture": shapely.box(0, 0, 1, 1)}, "not a fault's trace"),
        ({"rupture_order": "lon lat"}, "only for a rupture in ShakeMap's fault.txt"),
        ({"magnitude": None, "rupture": None}, "magnitude is missing"),
        ({"unit": "g"}, "unit says how to read stations"),
    ],
)
def test_keys_that_do_not_fit(keys, message):
    with pytest.raises(ValueError, match=message):
        read(**{"magnitude": 7, "rupture": shapely.LineString(Fault().trace), **keys})


def warnings_of_range(scenario, sites):
    with collect_warnings() as warnings:
        scenario.warn_of_range(sites)
    return [warning for warning in warnings if "is a point" in warning]


def test_the_cost_of_a_point_is_that_of_the_rupture_that_it_stands_for():
    fault = Fault()
    half_km = rupture_length_km(7) / 2
    assert half_km == pytest.approx(49 / 2, abs=0.1)
    sites = Sites(*np.array([fault.at(km, 0) for km in range(60)]).T, LON_LAT)
    epicentre = dict(zip(("lon", "lat"), fault.start, strict=True))
    point, _ = read(magnitude=7, epicentre=epicentre)
    whole, _ = read(magnitude=7, rupture=shapely.LineString([fault.at(-half_km, 0), fault.at(half_km, 0)]))
    ratio = np.exp(whole.ln_rock_motion(PGA, sites) - point.ln_rock_motion(PGA, sites)).max()
    (warning,) = warnings_of_range(point, sites)
    assert f"up to {ratio:.1f} times" in warning
    assert warnings_of_range(whole, sites) == []
    assert warnings_of_range(read(magnitude=5.5, epicentre=epicentre)[0], sites) == []


def test_darfields_distances_are_those_of_shakemap():
    folder = shared("earthquakes/darfield_2010")
    stations = json.loads((folder / "stationlist.json").read_text())["features"]
    lon, lat = np.array([station["geometry"]["coordinates"] for station in stations]).T
    listed_km = [station["properties"]["distances"]["rjb"] for station in stations]
    scenario, _ = read(rupture=folder / "rupture_USGS.json")
    rjb_km = scenario.rjb_km(Sites(lon, lat, LON_LAT))
    assert_allclose(rjb_km, listed_km, rtol=0.005, atol=0.2)  # three of ShakeMap's are 0.15 km off the geodesics below

    (rings,) = json.loads((folder / "rupture_USGS.json").read_text())["features"][0]["geometry"]["coordinates"]
    edge_lon, edge_lat = shapely.get_coordinates(shapely.segmentize(shapely.MultiLineString(rings), 0.001)).T
    for station in np.flatnonzero((rjb_km > 0.3) & (rjb_km < 10)):
        distances_m = GEOD.inv(*np.broadcast_arrays(lon[station], lat[station], edge_lon, edge_lat))[2]
        assert rjb_km[station] == pytest.approx(distances_m.min() / 1000, abs=0.01)


def test_kumamoto_is_the_same_in_both_formats():
    folder = shared("earthquakes/kumamoto_2016")
    sites = Sites(*np.mgrid[130:132:0.05, 32:34:0.05].reshape(2, -1), LON_LAT)
    from_json, _ = read(rupture=folder / "rupture_USGS.json")
    from_xml, _ = read(rupture=folder / "earthquake_rupture_model_USGS.xml")
    assert_allclose(from_xml.rjb_km(sites), from_json.rjb_km(sites), atol=0.005)
    assert (from_xml.magnitude, from_xml.rake_deg, from_xml.depth_km) == (7, -150, 0.5)
