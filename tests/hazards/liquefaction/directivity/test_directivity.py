import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from tests.support import pulse_pairs, shared


def test_the_papers_trends_on_its_real_pairs(tmp_path):
    index = shared("records/directivity/index.csv")
    command = [sys.executable, "-m", "geosite", "directivity", index, "--plot", tmp_path / "figure.png"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    assert done.stdout.startswith(
        "file,pi,csr_normal,csr_parallel,cycles_normal,cycles_parallel,csr75_normal,csr75_parallel\n"
    )
    assert (done.stderr.count("has no strike"), done.stderr.count("has no file")) == (3, 6)
    table = pd.read_csv(io.StringIO(done.stdout), index_col="file")
    assert len(table) == 18 and (tmp_path / "figure.png").stat().st_size > 20_000
    assert_allclose(table["pi"], pd.read_csv(index, index_col="file")["pi"][table.index], atol=0.02)
    csr, cycles, csr75 = ((table[f"{q}_normal"] / table[f"{q}_parallel"]).median() for q in ("csr", "cycles", "csr75"))
    assert cycles < 1 < csr75 < csr


def test_near_the_surface_the_soil_moves_as_a_block(tmp_path):
    profile = pd.DataFrame(
        {"thickness_m": [20, None], "vs_mps": [200, 760], "unit_weight_knm3": 19, "model": "linear", "damping": 0.03}
    )
    table = geosite.directivity(pulse_pairs(tmp_path), profile, water_table_m=0, depths_m=[0.1, 10])
    surface_g = geosite.respond(profile, geosite.read_records(tmp_path / "pair.csv")[0]).surface.pga_g
    assert table["csr_normal"][0] == pytest.approx(0.65 * surface_g * 19 / (19 - 9.807), rel=0.005)
    assert table["csr_normal"][1] < table["csr_normal"][0]
    assert_allclose(table["csr75_normal"], table["csr_normal"] * (table["cycles_normal"] / 13.3) ** 0.22)


def test_the_usual_depth_and_the_selection(tmp_path):
    pairs = pd.concat([pulse_pairs(tmp_path), pulse_pairs(tmp_path).assign(strike_deg=0)])
    with pytest.warns(geosite.GeositeWarning, match="row 2 .* pulse indicator is 0.00"):
        assert geosite.directivity(pairs)["depth_m"].tolist() == pytest.approx([7.3], abs=0.01)
    both = geosite.directivity(pairs, select=False)
    assert both["csr_normal"][0] == pytest.approx(both["csr_parallel"][1], rel=1e-3)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"h2_azimuth_deg": 70}, "row 1 .* not perpendicular"),
        ({"strike_deg": np.nan}, "strike_deg is missing"),
        ({"h1_azimuth_deg": np.nan}, "no azimuth"),
        ({"strike_deg": 0}, "no row has"),
    ],
)
def test_a_bad_table_gets_a_message(change, message, tmp_path):
    with pytest.raises(geosite.InputError, match=message):
        geosite.directivity(pulse_pairs(tmp_path).assign(**change))


def test_azimuths_follow_the_channels_names(tmp_path):
    pairs = pulse_pairs(tmp_path)
    usual, record = geosite.directivity(pairs), pd.read_csv(tmp_path / "pair.csv")[["time_s", "h2_g", "h1_g"]]
    record.to_csv(tmp_path / "pair.csv", index=False)
    assert_allclose(geosite.directivity(pairs)["csr_normal"], usual["csr_normal"], rtol=1e-4)
    record.set_axis(["time_s", "ew_g", "ns_g"], axis=1).to_csv(tmp_path / "pair.csv", index=False)
    with pytest.raises(geosite.InputError, match="ew points to 90°, but the table says 0°"):
        geosite.directivity(pairs)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"water_table_m": "deep"}, "water_table_m is 'deep'"),
        ({"water_table_m": -1}, "metres below the surface"),
        ({"depths_m": ["top"]}, "depths_m is"),
        ({"depths_m": [5, 31]}, "down to 30 m"),
        ({}, "the pairs: a list is not a table"),
    ],
)
def test_a_bad_argument_gets_a_message(arguments, message):
    with pytest.raises(geosite.InputError, match=message):
        geosite.directivity([], **arguments)


def test_only_a_table_of_directivity_is_plotted(tmp_path):
    table = geosite.directivity(pulse_pairs(tmp_path))
    for bad, message in (
        ("table.csv", "not a DataFrame"),
        (table.drop(columns="msf_normal"), "no column msf_normal"),
        (table[:0], "no rows"),
        (table.assign(csr_normal=np.nan), "csr_normal is not a number"),
        (table.assign(magnitude="large"), "magnitude is not a number"),
    ):
        with pytest.raises(geosite.InputError, match=message):
            geosite.plot_directivity(bad)
