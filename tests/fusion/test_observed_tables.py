"""Observed tables as their owners publish them, with synthetic values."""

import json

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

import geosite
from geosite.errors import collect_warnings
from geosite.geostats.same_site import site_groups
from geosite.shaking.measure import PGA, Measure
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from geosite.shaking.models.model import SourceToSite
from geosite.shaking.recordings.channel_faults import clipped_channel
from geosite.shaking.recordings.residual_screen import screen_residuals
from geosite.study.loading import load_study
from geosite.study.plan import make_plan
from tests.support import SOUTH, UTM, WEST, stations, study, with_lon_lat

SITES = stations(24)
PLACES = with_lon_lat(SITES)[["station_id", "lon", "lat"]]
TRUTH = 0.7 * np.log(760 / SITES["vs30"].to_numpy())
RJB_KM = np.linspace(10, 40, 24)


def motion(period):
    """In g or cm/s, on ground whose ln amplification is TRUTH."""
    earthquake = SourceToSite(magnitude=6.0, rjb_km=RJB_KM)
    return np.exp(BOORE_ATKINSON.ln_rock_motion(Measure.parse(period), earthquake) + TRUTH)


def recorded(**columns):
    return PLACES.assign(magnitude=6.0, rjb_km=RJB_KM, **columns)


def observe(table, periods=("PGA",), sites=SITES, scenario=None, **keys):
    """The observations, and all that was said."""
    layer = {"kind": "vs30", "stations": sites}
    with collect_warnings() as said:
        plan = make_plan(*load_study(study(layer, scenario=scenario, observed=table, periods=list(periods), **keys)))
    observations = plan.evidence.observations
    return observations, " ".join([observations.description, *said])


def changed(values, rows, factor):
    return np.where(np.isin(np.arange(len(values)), rows), values * factor, values)


@pytest.mark.parametrize("factor", [1e-3, 0.01, 100, 980.7, 1e6])
def test_a_cluster_of_faulty_sensors_is_named_and_left_out(factor):
    cluster = np.argsort(SITES.distance(SITES.geometry[0])).to_numpy()[:7]
    observations, said = observe(recorded(pga=changed(motion("PGA"), cluster, factor)))
    assert_allclose(observations.ln_amplification[0], np.delete(TRUTH, cluster))
    assert all(f"S{row} (row {row + 1}): pga =" in said for row in cluster)


@pytest.mark.parametrize(("keep", "count"), [(["s2"], 23), ([3], 23), (["S2", 6], 24), (True, 24), (False, 22)])
def test_keep_keeps_by_id_or_row(keep, count):
    observations, _ = observe(recorded(pga=changed(motion("PGA"), [2, 5], 1e-3)), keep=keep)
    assert len(observations.sites) == count


def test_keep_of_a_row_that_is_not_there_is_refused():
    with pytest.raises(geosite.InputError, match="keep lists S99"):
        observe(recorded(pga=motion("PGA")), keep=["S99"])


@pytest.mark.parametrize(("column", "mark"), [("pga", 0), ("pga", -1), ("pga", 999), ("amp_pga", 9999)])
def test_a_mark_for_missing_is_not_a_value(column, mark):
    values = motion("PGA") if column == "pga" else np.exp(TRUTH)
    values[3] = mark
    observations, said = observe(recorded(**{column: values}))
    assert_allclose(np.nanmean(observations.ln_amplification), np.delete(TRUTH, 3).mean())
    assert "row 4" in said


def test_a_resonant_site_is_named_and_stays():
    table = PLACES.assign(amp_pga=np.exp(TRUTH), amp_2=changed(np.exp(TRUTH), [4], 35))
    observations, said = observe(table, ["PGA", 2])
    assert len(observations.sites) == 24
    assert "surprising but possible, and used: S4 (row 5)" in said


def test_one_record_unlike_the_others_of_its_station_is_left_out():
    random = np.random.default_rng(0)
    records = [PLACES.assign(event=event, ln_amp_pga=TRUTH + random.normal(event / 5, 0.2, 24)) for event in range(6)]
    table = pd.concat(records, ignore_index=True)
    table.loc[30, "ln_amp_pga"] += np.log(9.81)
    _, said = observe(table)
    assert "1 of 144 rows left out" in said
    assert "S6 (row 31)" in said


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 1000), st.integers(8, 80), st.floats(-6, 6))
def test_ordinary_scatter_at_any_level_is_never_impossible(seed, count, level):
    random = np.random.default_rng(seed)
    residuals = random.normal(level, 0.6, (1, count))
    assert not screen_residuals(residuals, (PGA,), random.uniform(0, 1e5, (count, 2))).impossible.any()


@pytest.mark.parametrize(
    ("column", "usual", "odd", "reason"),
    [
        ("STATION_TYPE", "seismic", "macroseismic", "felt report"),
        ("netid", "CI", "CIIM", "felt report"),
        ("source", "JMA intensity meter", "DYFI", "felt report"),
        ("sensor_depth_m", 2, 100, "borehole"),
        ("housing_code", "FIB", "BUI", "building"),
        ("GMX's C1", "A", "E", "structure"),
        ("Sensor location", "free field, near a building", "Roof of building", "building"),
        ("location", "Golden Gate Bridge Park", "borehole", "borehole"),
        ("component", "HNE", "HNZ", "vertical"),
        ("quality", "good", "BAD", "faulty"),
        ("flag", 0, "G", "faulty"),
        ("clipped", False, True, "faulty"),
        ("usable", "yes", "no", "faulty"),
        ("notes", "not clipped", "N channel clipped", "faulty"),
        ("late_triggered_flag_01", 0, 1, "faulty"),
    ],
)
def test_what_a_table_says_of_its_rows_is_honoured(column, usual, odd, reason):
    table = recorded(pga=changed(motion("PGA"), [0, 1], 2), **{column: [odd] * 2 + [usual] * 22})
    observations, said = observe(table)
    assert_allclose(observations.ln_amplification[0], TRUTH[2:])
    assert reason in said
    assert f"{column} = {odd}" in said
    assert len(observe(table, keep=True)[0].sites) == 24


def test_quality_codes_that_are_not_understood_are_named():
    observations, said = observe(recorded(pga=motion("PGA"), quality=["A", "B", "C"] * 8))
    assert len(observations.sites) == 24
    assert "codes of quality (A, B, C) are not understood" in said


@pytest.mark.parametrize(
    ("columns", "keys"),
    [
        ({"PGA_VALUE": ("PGA", 1), "SA(1.0)_VALUE": (1, 1)}, {}),
        ({"pga": ("PGA", 100), "pgv": ("PGV", 1), "psa03": (0.3, 100), "psa10": (1, 100), "psa30": (3, 100)}, {}),
        ({"pga": ("PGA", 1), "psa03": (0.3, 1), "psa10": (1, 1)}, {}),
        ({"psa_0.5": (0.5, 1), "psa_10": (10, 1)}, {}),
        ({"sa_0_2": (0.2, 1), "sa_1_0": (1, 1)}, {}),
        ({"pga_%_g": ("PGA", 100), "PGV (in/s)": ("PGV", 1 / 2.54)}, {}),
        ({"pga_pctg": ("PGA", 100), "pgv_mm_s": ("PGV", 10)}, {}),
        ({"pga": ("PGA", 100), "pgv": ("PGV", 0.01)}, {"unit": "%g", "pgv_unit": "m/s"}),
        ({"peak accel": ("PGA", 980.665)}, {"columns": {"PGA": "peak accel"}, "unit": "cm/s2"}),
        ({"psa10": (1, 100)}, {"columns": {"1": {"0": "psa10"}}}),
    ],
)
def test_every_spelling_of_a_motion_gives_the_same_amplification(columns, keys):
    table = recorded(**{name: motion(period) * size for name, (period, size) in columns.items()})
    observations, _ = observe(table, [period for period, _ in columns.values()], **keys)
    assert_allclose(observations.ln_amplification, np.tile(TRUTH, (len(columns), 1)))


def test_a_column_of_units_is_honoured_row_by_row():
    table = recorded(pga=motion("PGA") * ([1, 100, 9.80665] * 8), units=["g", "%g", "m/s²"] * 8)
    assert_allclose(observe(table)[0].ln_amplification[0], TRUTH)


def test_amp_10_by_itself_is_in_doubt():
    table = PLACES.assign(amp_10=np.exp(TRUTH))
    assert "amp_10 is taken for SA(10.0)" in observe(table, [10])[1]
    with pytest.raises(geosite.InputError, match=r'tenths of a second.*columns = \{ "1.0" = "amp_10" \}'):
        observe(table, [1])
    assert_allclose(observe(table, [1], columns={"1.0": "amp_10"})[0].ln_amplification[0], TRUTH)
    assert "amp_10 as SA(1.0)" in observe(table.assign(amp_03=2.0), [1])[1]


def test_a_whole_column_in_per_cent_is_refused_though_few_values_exceed_12():
    values = 100 * motion("PGA")
    with pytest.raises(geosite.InputError, match=r'over 12 g.*unit = "%g"'):
        observe(recorded(pga=values * 12.1 / np.sort(values)[-2]))


def test_a_missing_column_is_told_with_the_nearest():
    with pytest.raises(geosite.InputError, match=r'nearest other names are PGA_max.*"PGA" = "PGA_max"'):
        observe(recorded(PGA_max=0.1))


def test_an_esm_flatfile():
    first = np.arange(24) == 0
    columns = {
        "event_id": "XX-2000-0001",
        "ML": 5.7,
        "Mw": np.where(first, np.nan, 6),
        "EMEC_Mw": 6,
        "station_code": PLACES["station_id"],
        "sensor_depth_m": np.nan,
        "epi_dist": np.where(first, RJB_KM, 99),
        "JB_dist": np.where(first, np.nan, RJB_KM),
        "U_hp": np.where(first, 0.5, 0.1),
        "U_pga": -1.0,
        "rotD50_pga": 980.665 * motion("PGA"),
        "rotD100_pga": 1.0,
        "rotD50_pgv": motion("PGV"),
        "rotD50_T90": 30.0,
        "rotD50_T2_000": 980.665 * motion(2),
    }
    observations, said = observe(pd.DataFrame(columns), ["PGA", "PGV", 2])
    assert_allclose(observations.ln_amplification, [TRUTH, TRUTH, np.where(first, np.nan, TRUTH)])
    assert "rotD50_pga in cm/s2" in said


def test_an_nga_flatfile():
    first = np.arange(24) == 0
    columns = {
        "Record Sequence Number": range(24),
        "EQID": 25,
        "Earthquake Name": "Synthetic",
        "Earthquake Magnitude": 6.0,
        "Magnitude Type": "Mw",
        "Rake Angle (deg)": -999,
        "Joyner-Boore Dist. (km)": RJB_KM,
        "Station Latitude": PLACES["lat"],
        "Station Longitude": PLACES["lon"],
        "Lowest Usable Freq - H1 (Hz)": 0.1,
        "Lowest Usable Freq - Ave. Component (Hz)": np.where(first, 0.6, 0.5),
        "PGA (g)": np.where(first, -999, motion("PGA")),
        "T2.000S": motion(2),
    }
    observations, _ = observe(pd.DataFrame(columns), ["PGA", 2])
    assert_allclose(observations.ln_amplification, [np.where(first, np.nan, TRUTH)] * 2)


def test_keys_name_the_sheet_the_id_the_event_and_the_magnitude(tmp_path):
    one = recorded(pga=motion("PGA")).drop(columns=["lon", "lat"]).rename(columns={"magnitude": "size"})
    table = pd.concat([one.assign(shock="a"), one.assign(shock="b")])
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        PLACES.to_excel(book, sheet_name="places", index=False)
        table.assign(tag=table["station_id"], station_id="x").to_excel(book, sheet_name="records", index=False)
    keys = {"layer": "records", "id": "tag", "event_column": "shock", "magnitude_column": "size"}
    observations, said = observe(tmp_path / "book.xlsx", **keys)
    assert_allclose(observations.ln_amplification[0], TRUTH, atol=1e-6)
    assert "terms of 2 events removed (column shock)" in said


def test_a_shakemap_station_list(tmp_path):
    def station(row, factor=1, flag="0", kind="seismic"):
        channels = [
            {"name": name, "amplitudes": [{"name": "pga", "value": 10 * factor * share, "units": "%g", "flag": flag}]}
            for name, share in (("HNE", 2), ("HNN", 0.5), ("HNZ", 7))
        ]
        properties = {"code": f"S{row}", "station_type": kind, "pga": "null", "channels": channels}
        return {"properties": properties, "geometry": {"coordinates": [PLACES["lon"][row], PLACES["lat"][row]]}}

    odd = [station(0, kind="macroseismic"), station(1, flag="G"), station(2, 12, "Outlier"), station(3, 1, "Outlier")]
    (tmp_path / "list.json").write_text(json.dumps({"features": odd + [station(row) for row in range(4, 24)]}))
    scenario = {"magnitude": 6, "epicentre": {"lon": -123.3, "lat": 36.2}}
    observations, said = observe(tmp_path / "list.json", scenario=scenario)
    expected, _ = observe(PLACES[3:].assign(pga=0.1), scenario=scenario)
    assert_allclose(observations.ln_amplification, expected.ln_amplification)
    assert "ShakeMap flags S3" in said


def record_files(folder, faults):
    """A synthetic recording for each of eight stations; `faults` alters the channels of some."""
    for row in range(8):
        channels = np.random.default_rng(row).normal(0, 0.03, (3, 600)).cumsum(axis=1) / 10
        channels -= channels.mean(axis=1, keepdims=True)
        north, east, up = faults.get(row, np.asarray)(channels)
        columns = {"time_s": 0.01 * np.arange(600), "ns_g": north, "ew_g": east, "up_g": up}
        pd.DataFrame(columns).to_csv(folder / f"{row}.csv", index=False)
    return recorded()[:8].assign(files=[str(folder / f"{row}.csv") for row in range(8)])


def test_dead_and_clipped_channels_of_record_files(tmp_path):
    faults = {1: lambda channels: channels * [[1], [1e-4], [1]], 2: lambda channels: channels.clip(-0.02, 0.02)}
    observations, said = observe(record_files(tmp_path, faults))
    assert len(observations.sites) == 6
    assert "S1 (row 2): a horizontal spans" in said
    assert "S2 (row 3): its peaks are flat at 0.02 g" in said


def test_a_smooth_or_coarsely_rounded_peak_is_not_clipped():
    wave = np.sin(np.arange(5000) / 50)
    assert not any(clipped_channel([geosite.Record(values, 0.01)]) for values in (wave, wave.round(3), wave.round(1)))


def test_an_f0_layer_goes_on_without_a_dead_channel(tmp_path):
    table = record_files(
        tmp_path, {1: lambda channels: channels * [[1], [1], [1e-4]], 2: lambda channels: channels * [[0], [1], [1]]}
    )
    keys = study({"kind": "f0", "stations": table}, observed=PLACES.assign(ln_amp_1=TRUTH))
    said = " ".join(geosite.check(keys).split())
    assert "f0: 6 stations" in said
    assert "S1 (row 2): the vertical spans" in said
    assert "S2 (row 3): a channel is lacking or dead" in said


def test_a_line_of_close_stations_is_not_one_station():
    line = gpd.points_from_xy(WEST + 5000 + 20 * np.arange(60), np.full(60, SOUTH + 5000))
    observations, _ = observe(gpd.GeoDataFrame({"ln_amp_pga": np.linspace(0, 1.2, 60)}, geometry=line, crs=UTM))
    assert len(observations.sites) >= 30


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(0, 1000))
def test_all_points_of_a_site_are_near_one_another(seed):
    xy = np.random.default_rng(seed).uniform(0, 150, (40, 2))
    site = site_groups(*np.vstack([xy, xy]).T, 25)
    assert (site[:40] == site[40:]).all()
    assert all(pdist(xy[site[:40] == label]).max(initial=0) <= 25 for label in range(site.max() + 1))


def test_the_terms_of_local_events_leave_the_ground_its_amplification():
    slopes = []
    for seed in range(12):
        random = np.random.default_rng(seed)
        sites = stations(60, seed)
        truth = 0.7 * np.log(760 / sites["vs30"].to_numpy()) + random.normal(0, 0.1, 60)
        records = []
        for event in range(40):
            near = np.argsort(sites.distance(sites.geometry[random.integers(60)])).to_numpy()[:5]
            values = truth[near] + random.normal(0, 0.4) + random.normal(0, 0.3, 5)
            records.append(sites.iloc[near].assign(event=event, ln_amp_pga=values))
        table = pd.concat(records)
        observations, _ = observe(table, sites=sites)
        ln_vs30 = np.log(table.drop_duplicates("station_id")["vs30"])
        slopes.append(np.polyfit(ln_vs30, observations.ln_amplification[0], 1)[0])
    assert np.mean(slopes) == pytest.approx(-0.7, abs=0.1)  # one trial scatters by about 0.15
