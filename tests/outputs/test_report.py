"""The report's sentences, charts and tables, from tables and bands that are made up here."""

import re
from dataclasses import replace
from html import unescape

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import binomtest

import geosite
from geosite.fusion.maps import AMPLIFICATION, SIGMA
from geosite.hazards.damage.products.reported import damage_account
from geosite.hazards.liquefaction.products.reported import SOUNDINGS, liquefaction_account
from geosite.hazards.reported import Comparison
from geosite.outputs.bands import Band
from geosite.outputs.page.axes import Axis, tick_label
from geosite.outputs.page.chart import SIDE
from geosite.outputs.page.comparison_chart import comparison_chart
from geosite.outputs.page.described_tables import described_tables
from geosite.outputs.page.fit_charts import regression_gallery
from geosite.outputs.page.table import ShownTable
from geosite.outputs.report import report_page
from geosite.shaking.maps import SHAKING
from tests.support import SOUTH, UTM, WEST, raster, study

MANIFEST = {
    "geosite_version": "1",
    "settings": {},
    "synthetic": [],
    "no_shown_skill": [],
    "inputs": [],
    "assumptions": [],
    "warnings": [],
}
ODD_NAME = "<i>A & B</i>"


def band(described, name, values):
    return [Band(map=described, name=name, grid=None, legend=None, read=lambda: np.array(values, dtype=float))]


MAPS = [
    band(AMPLIFICATION, "SA(1.0)", [*np.linspace(1, 3, 101), np.nan]),
    band(SIGMA, "SA(1.0)", [np.log(2) / 1.96]),
    band(SHAKING, "PGA", [0.388, 0.39, 0.394]),
]


def page_of(tables, maps=MAPS, **manifest):
    return report_page("Title", MANIFEST | manifest, maps, tables, "", rock_vs30_mps=760, magnitude=6.5)


def opening_of(page):
    text = re.sub(r"<[^>]+>", "", page[page.index("<header") : page.index("</header>")])
    return " ".join(unescape(text).split())


@pytest.fixture(scope="module")
def observed():
    random = np.random.default_rng(0)
    east, north = random.uniform(1000, 19_000, (2, 12))
    vs30 = 200 + east / 40
    amplification = (760 / vs30) ** 0.6 * np.exp(random.normal(0, 0.05, 12))
    names = [ODD_NAME, *(f"S{number}" for number in range(11))]
    return pd.DataFrame({"station": names, "x": WEST + east, "y": SOUTH + north, "amp_1.0": amplification})


@pytest.fixture(scope="module")
def calibrated(observed):
    layer = {"kind": "vs30", "raster": raster(lambda east, north: 200 + east / 40), "sd_ln": 0.3}
    keys = study(layer)
    keys["amplification"] = {
        "periods": [1.0],
        "observed": observed,
        "crs": UTM,
        "method": "published",
    }
    return geosite.run(keys)


def test_the_opening_gives_the_ranges_of_the_maps_and_says_what_was_not_checked():
    tables = {"validation": pd.DataFrame(columns=["measure", "layer", "rmse"])}
    opening = opening_of(page_of(tables, synthetic=["slope"], no_shown_skill=["No shown skill."], warnings=["a", "b"]))
    for words in (
        "period of 1 s by a factor of 1.1 to 2.9 over nine tenths of the map, with a median of 2.0.",
        "reaches a factor of 2.0 above and below",
        "magnitude 6.5, peak ground acceleration (PGA) is about 0.39 g nearly everywhere.",
        "The shaking comes from a model of many earthquakes, and was not checked",
        "The amplification was not checked",
        "No shown skill.",
        "SYNTHETIC data in: slope",
        "2 warnings",
    ):
        assert words in opening


def test_the_opening_gives_the_peak_of_shaking_that_is_strong_on_little_of_the_map():
    tables = {"validation": pd.DataFrame(columns=["measure", "layer", "rmse"])}
    maps = [band(SHAKING, "PGV", [*np.linspace(1, 3, 99), 40])]
    assert "and a peak of about 40 cm/s." in opening_of(page_of(tables, maps))


def test_a_map_without_data_is_said_to_have_none():
    tables = {"validation": pd.DataFrame(columns=["measure", "layer", "rmse"])}
    opening = opening_of(page_of(tables, [band(AMPLIFICATION, "PGA", [np.nan]), band(SHAKING, "PGA", [np.nan])]))
    assert opening.count("No cell of the map has a value") == 2


def test_the_stations_left_out_give_back_the_scores(calibrated, observed):
    stations = calibrated.tables["validation_stations"].set_index("station").loc[observed["station"]]
    assert_allclose(stations["observed"], observed["amp_1.0"])
    error = np.log(stations["left_out"] / stations["observed"])
    scores = calibrated.validation.set_index("layer").loc["fused"]
    assert_allclose(np.sqrt(np.mean(error**2)), scores["rmse"])
    assert_allclose(np.mean((error / stations["left_out_sigma"]) ** 2), scores["mean_z2"])


@pytest.mark.parametrize(("rmse", "skill"), [(0.1, "That is better"), (0.198, "That is no better")])
def test_the_opening_holds_the_map_against_the_plain_mean(calibrated, rmse, skill):
    validation = calibrated.validation.assign(rmse=np.where(calibrated.validation["layer"] == "fused", rmse, 0.2))
    opening = opening_of(page_of(calibrated.tables | {"validation": validation}))
    assert (
        f"At 12 stations left out of the map, amplification was typically missed by a factor of {np.exp(rmse):.2f}"
        in opening
    )
    assert f"{skill} than the plain mean of the other stations (1.22)" in opening


def test_a_regressions_line_is_the_least_squares_line_of_its_dots(calibrated):
    (chart,) = regression_gallery(calibrated.tables).charts
    across, down, _ = zip(*chart.dots.named, strict=True)
    ends = np.array(re.findall(r"-?[\d.]+", chart.line), dtype=float).reshape(2, 2)
    assert_allclose(np.polyval(np.polyfit(across, down, 1), ends[:, 0]), ends[:, 1], atol=0.3)
    assert chart.frame.x.label == "Vs30 (m/s)"


def test_the_page_has_words_for_our_names_and_keeps_a_users_as_text(calibrated):
    page = page_of(calibrated.tables, inputs=calibrated.record["inputs"])
    assert ODD_NAME not in page and page.count("<title>&lt;i&gt;A &amp; B&lt;/i&gt;: observed") == 2
    assert "The mean of the other stations" in page
    assert not re.search(r"mean_only|fused|rmse|\bnan\b|of disk", page)


def test_every_column_of_every_table_has_a_heading_in_words():
    for described in described_tables():
        assert described.columns, described.name
        for column in described.columns:
            assert column.heading[0].isupper() or column.heading[0].isdigit(), column
            assert "_" not in column.heading, column


def soundings(lpi):
    names = [f"S{number}" for number in range(len(lpi))]
    columns = {"sounding": names, "lpi": lpi, "settlement_mm": 0.0, "lpi_left_out": np.nan, "z_left_out": np.nan}
    return pd.DataFrame(columns).assign(depth_plot="a b.svg", lsn=[np.nan, *lpi[1:]], unit="")


def test_a_long_table_is_cut_after_its_worst_rows_and_has_no_empty_column():
    shown = ShownTable.of(replace(SOUNDINGS, most_rows=13), soundings([99.0, *range(30)]))
    assert [column.heading for column in shown.columns] == ["Sounding", "LPI", "LSN", "Settlement (mm)"]
    assert [cell.text for cell in shown.rows[0]] == ["S0", "99.0", "\N{EN DASH}", "0"]
    assert shown.rows[1][1].text == "29.0" and shown.rows[0][0].address == "a%20b.svg"
    assert (len(shown.rows), shown.rows_in_file, shown.is_folded) == (13, 31, True)


@pytest.mark.parametrize(
    ("lpi", "words"),
    [([0, 5], ["at none of 2 soundings"]), ([0, 6, 15, 16], ["at 3 of 4 soundings", "severe, at 1 of them"])],
)
def test_the_opening_counts_the_soundings_that_liquefy(lpi, words):
    answer = " ".join(liquefaction_account({SOUNDINGS.name: soundings(lpi)}).answer)
    assert all(each in answer for each in words)


def test_a_survey_is_charted_for_the_states_that_it_has_with_wilsons_interval():
    totals = {"buildings": 40, "extensive_or_worse": 4.4, "extensive_or_worse_p05": 1, "extensive_or_worse_p95": 9}
    survey = {"group": "all", "name": "all", "buildings": 40, "score": 0.2, "score_of_mean": 0.2}
    survey |= {f"observed_{state}": np.nan for state in ("slight", "extensive", "complete")}
    survey |= {"observed_moderate": 0.25, "predicted_moderate": 0.5}
    tables = {"damage_totals": [totals | {"buildings_without_result": 0}], "damage_survey": [survey]}
    account = damage_account({name: pd.DataFrame(rows) for name, rows in tables.items()})
    assert "in 4 of 40 buildings" in account.answer[0] and account.answer[0].endswith("range of 1 to 9.")
    assert "had moderate damage or worse" in account.trust[0] and "is no better than" in account.trust[0]
    (comparison,) = account.checks[0].comparisons
    interval = binomtest(10, 40).proportion_ci(method="wilson")
    assert_allclose(comparison.points[["low", "high"]].iloc[0], 100 * np.array(interval), rtol=1e-5)


def compared(observed, predicted):
    points = pd.DataFrame({"observed": observed, "predicted": predicted})
    points = points.assign(name=points.index.astype(str), low=points["predicted"] / 2, high=points["predicted"] * 2)
    return comparison_chart(Comparison(title="", verdict="", points=points, observed_label="", predicted_label=""))


def test_a_station_that_recorded_more_than_was_predicted_lies_above_the_diagonal():
    (across, down, name), on_the_line = compared([4, 1, np.nan], [2, 1, 1]).dots.named
    assert name == "0: observed 4.00, predicted 2.00" and SIDE - down > across
    assert on_the_line[0] == pytest.approx(SIDE - on_the_line[1])


def test_many_stations_make_a_small_chart_that_names_the_worst_miss():
    random = np.random.default_rng(0)
    predicted = np.exp(random.normal(6, 0.5, 20_000))
    observed = predicted * np.exp(random.normal(0, 0.3, predicted.size))
    observed[77] = 8 * predicted[77]
    chart = compared(observed, predicted)
    assert len(repr(chart)) < 50_000 and chart.band and not chart.bars
    assert chart.dots.named[0][2].startswith("77:")


@settings(max_examples=40, derandomize=True, deadline=None)
@given(least=st.floats(1e-8, 1e4), ratio=st.floats(1, 1e5), logarithmic=st.booleans())
def test_an_axis_holds_its_values_and_has_a_few_round_ticks(least, ratio, logarithmic):
    values = [least, least * ratio]
    axis = Axis.spanning(values, "", logarithmic=logarithmic)
    assert ((axis.share(values) >= 0) & (axis.share(values) <= 1)).all()
    assert 2 <= len({tick_label(tick) for tick in axis.ticks}) == len(axis.ticks) <= 8
    assert all(float(f"{tick:.2g}") == tick for tick in axis.ticks)
