from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import geosite
from geosite.cli.respond import respond
from geosite.soil.analysis.excitation import spectrum_of
from tests.peers import soil_table

SYNTHETIC = geosite.simulate_record(5.5, 15, kappa_s=0.03, dt_s=0.01)


@pytest.fixture
def inputs(tmp_path):
    soil_table(3).to_csv(tmp_path / "soil.csv", index=False)
    time_s = 0.01 * np.arange(SYNTHETIC.acceleration_g.size)
    pd.DataFrame({"time_s": time_s, "ew_g": SYNTHETIC.acceleration_g}).to_csv(tmp_path / "rock.csv", index=False)
    return tmp_path / "soil.csv", tmp_path / "rock.csv"


@pytest.mark.parametrize("name", ["surface.csv", "new/surface.AT2"])
@pytest.mark.parametrize(
    ("header", "component", "azimuth_deg"),
    [
        ({}, "synthetic surface", None),
        ({"component": "HN1", "azimuth_deg": 5, "dt_s": 1 / 256}, "005", 5),
        ({"component": "=H1, (left)"}, "surface H1 left", None),
        ({"component": ""}, "surface", None),
    ],
)
def test_the_file_reads_back_whole(tmp_path, name, header, component, azimuth_deg):
    rock = replace(SYNTHETIC, highpass_hz=0.2, **header)
    response = geosite.respond(soil_table(3), rock)
    (read,) = geosite.read_records(response.write_surface(tmp_path / name))
    assert_allclose(read.acceleration_g, response.surface.acceleration_g, rtol=1e-7)
    assert (read.dt_s, read.component, read.azimuth_deg) == (rock.dt_s, component, azimuth_deg)
    assert read.highpass_hz == (0.2 if name.endswith("AT2") else None)


def test_the_command_writes_the_record_whose_amplification_it_prints(inputs, tmp_path, capsys):
    respond(*inputs, periods="PGA", surface=tmp_path / "top.csv", frequency_dependent=True)
    printed = float(capsys.readouterr().out.split(",")[-1])
    (read,) = geosite.read_records(tmp_path / "top.csv")
    expected = geosite.respond(soil_table(3), SYNTHETIC, frequency_dependent=True).surface.pga_g
    assert read.pga_g == pytest.approx(printed * SYNTHETIC.pga_g) == pytest.approx(expected, rel=1e-5)


def test_a_file_that_says_synthetic_gives_a_synthetic_surface(inputs, tmp_path):
    profile, rock = inputs
    rock.write_text("# Synthetic motion\n" + rock.read_text())
    respond(profile, rock, surface=tmp_path / "top.at2")
    assert geosite.read_records(tmp_path / "top.at2")[0].component == "synthetic surface"


def test_what_cannot_be_written_is_refused_and_leaves_nothing(inputs, tmp_path):
    with pytest.raises(geosite.InputError, match="Remove --rvt"):
        respond(*inputs, surface=tmp_path / "top.csv", rvt=True)
    with pytest.raises(geosite.InputError, match="is an input"):
        respond(*inputs, surface=inputs[1])
    with pytest.raises(geosite.InputError, match=r"\.csv or \.at2"):
        respond(*inputs, surface=tmp_path / "top.sac")
    with pytest.raises(geosite.GeositeError, match="not a folder"):
        respond(*inputs, surface=inputs[0] / "top.csv")
    with pytest.raises(geosite.InputError, match="not time series"):
        geosite.respond(soil_table(3), spectrum_of(SYNTHETIC)).write_surface(tmp_path / "top.csv")
    assert sorted(tmp_path.iterdir()) == sorted(inputs)
