import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from geosite.errors import InputError, collect_warnings
from geosite.hazards.damage.fragility.curves import Lognormal, Tabulated
from geosite.hazards.damage.fragility.reading import read_fragility
from geosite.shaking.measure import PGA, PGV

MEDIANS = np.array([0.1, 0.2, 0.4, 0.8])
STATES = ["slight", "moderate", "extensive", "complete"]
DEVIATES = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000)
HEADER = "class,measure,slight_g,moderate_g,extensive_g,complete_g,beta\n"


@pytest.fixture
def read(tmp_path):
    """The curves of the class A in a file with this text, and the warnings."""

    def curves_and_warnings(text):
        path = tmp_path / ("curves.xml" if text.startswith("<") else "curves.csv")
        path.write_text(text, "utf-8")
        with collect_warnings() as warnings:
            model = read_fragility(path)
            return model.curves(model.place_of("A")), " ".join(warnings)

    return curves_and_warnings


def nrml(body, states="slight moderate extensive complete"):
    return (
        '<nrml xmlns="http://openquake.org/xmlns/nrml/0.5"><fragilityModel id="synthetic">'
        f"<limitStates>{states}</limitStates>{body}</fragilityModel></nrml>"
    )


def moments():
    shapes = [stats.lognorm(0.6, scale=median) for median in MEDIANS]
    return {state: f'mean="{each.mean()}" stddev="{each.std()}"' for state, each in zip(STATES, shapes, strict=True)}


def continuous(facts='imt="PGA"'):
    params = "".join(f'<params ls="{state}" {numbers}/>' for state, numbers in moments().items())
    return nrml(f'<fragilityFunction id="A" format="continuous"><imls {facts}/>{params}</fragilityFunction>')


def discrete(facts='imt="PGA"', levels="0.2 0.4 0.8", poes=("0.4 0.8 1", "0.2 0.6 1", "0.1 0.4 0.8", "0 0.2 0.6")):
    rows = "".join(f'<poes ls="{state}">{row}</poes>' for state, row in zip(STATES, poes, strict=True))
    return nrml(f'<fragilityFunction id="A" format="discrete"><imls {facts}>{levels}</imls>{rows}</fragilityFunction>')


def at(curves, *intensities):
    return curves.reached(np.log(intensities), np.zeros(len(intensities)))


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "A,PGA,0.1,0.2,0.4,0.8,0.6\nunused,MMI,9,8,7,6,5",
        HEADER + "A,PGA,0.1,0.2,0.4,0.8,0.6\n" * 2,
        "Typology;IMT;Median_DS1;Median_DS2;Median_DS3;Median_DS4;Beta\nA;PGA (g);0,1;0,2;0,4;0,8;0,6",
        "class,measure,D1 (%g),D2 (%g),D3 (%g),D4 (%g),D5 (%g),beta\nA,pga,10,20,40,80,160,0.6",
        "class,measure,unit,LS4,LS3,LS2,LS1,beta\nA,PGA,m/s²,7.84532,3.92266,1.96133,0.980665,0.6",
        "class,slight_pga_gal,moderate_pga_gal,severe_pga_gal,collapse_pga_gal,beta\nA,98.07,196.13,392.27,784.53,0.6",
        "taxonomy,imt,damage state,median_g,beta\n"
        + "".join(f"A,PGA,DS{n + 1},{MEDIANS[n]},0.6\n" for n in (3, 0, 1, 2)),
        "ID,Demand-Type,Demand-Unit,"
        + ",".join(f"LS{n}-Family,LS{n}-Theta_0,LS{n}-Theta_1" for n in range(1, 5))
        + "\nLF.A,Peak Ground Acceleration,g,"
        + ",".join(f"lognormal,{median},0.6" for median in MEDIANS),
        continuous(),
    ],
)
def test_every_layout_gives_the_same_curves(read, text):
    curves, warnings = read(text)
    assert curves.measure == PGA
    assert_allclose([curves.medians, curves.betas], [MEDIANS, [0.6] * 4], rtol=1e-4)
    assert ("both complete" in warnings) if "D5" in text else not warnings


def test_a_frame_with_a_beta_for_each_state_and_no_unit():
    columns = dict(zip(STATES, 100 * MEDIANS, strict=True)) | {f"beta_{s}": 0.5 + n / 10 for n, s in enumerate(STATES)}
    with collect_warnings() as warnings:
        curves = read_fragility(pd.DataFrame([{"class": "A", "measure": "PGV"} | columns])).curves(0)
    assert curves.measure == PGV and "taken to be in cm/s" in warnings[0]
    assert_allclose([curves.medians, curves.betas], [100 * MEDIANS, [0.5, 0.6, 0.7, 0.8]])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "A,,0.1,0.2,0.4,0.8,0.6", 'curves.csv, row 2, "A": no measure'),
        (HEADER.replace("measure,", "") + "A,0.1,0.2,0.4,0.8,0.6", "Add a column measure"),
        *[
            (HEADER + f"A,{measure},0.1,0.2,0.4,0.8,0.6", "which the shaking does not give")
            for measure in ("MMI", "AvgSA(0.5)", "Sd(0.3)", "SA", "SA03", "SA(0.3) avg")
        ],
        (HEADER + "A,PGV,10,20,40,80,0.6", "g is no unit of PGV"),
        (HEADER + "A,PGA (m/s2),1,2,4,8,0.6", "given as m_s2 and as g"),
        (HEADER + "A,PGA,0.1,0.4,0.2,0.8,0.6", "fall from one state"),
        (HEADER + "A,PGA,0.1,0.2,0.4,0.8,60", "a beta is 60"),
        (HEADER + "A,PGA,0.1,0.2,0.4,,0.6", "is missing"),
        (HEADER + "A,PGA,-2.3,-1.6,-0.9,-0.2,0.6", "not its logarithm"),
        (HEADER + "A,PGA,98,196,392,785,0.6", "another unit"),
        (HEADER + "A,PGA,0.1,0.2,0.4,0.8,0.6\nA,PGA,0.1,0.2,0.4,0.9,0.6", 'rows 2, 3, "A": the class is given twice'),
        ("class,measure,ds1,ds2,ds3,beta\nA,PGA,0.1,0.2,0.4,0.6", "has the states ds1, ds2, ds3. Give four"),
        ("class,measure,d1,d2,d3,d4,d5,d6,beta\nA,PGA,1,2,3,4,5,6,0.6", "Give four"),
        ("class,measure,d2,d3,d4,d5,beta\nA,PGA,1,2,3,4,0.6", "Give four"),
        (HEADER.replace("beta", "cov") + "A,PGA,0.1,0.2,0.4,0.8,0.6", "no column for the beta"),
        (continuous('imt="MMI"'), 'curves.xml, "A": the curves are in "MMI"'),
        (continuous('imt="PGA" minIML="2" maxIML="1"'), "maxIML is not above"),
        (discrete(levels="0.2 0.4"), "3 chances for 2 levels"),
        (discrete(levels="0,2 0,4 0,8"), "decimal points"),
        (discrete(levels="200 400 800"), "another unit"),
        (discrete(poes=["40 80 100"] * 4), "not percentages"),
        (discrete(poes=["0.2 0.5 0.1"] * 4), "reaching or passing"),
        (nrml("", "minor major"), "Give four"),
        ("<nrml><vulnerabilityModel/></nrml>", "Give the fragility model"),
    ],
)
def test_doubtful_curves_get_a_message(read, text, message):
    with pytest.raises(InputError) as raised:
        read(text)
    assert message in str(raised.value)


def test_the_limits_of_a_continuous_function(read):
    curves, warnings = read(continuous('imt="PGA" minIML="0.08" maxIML="1"'))
    held = stats.lognorm.cdf([0.08, 0.3, 1], 0.6, scale=MEDIANS[:, None])
    assert_allclose(at(curves, 0.001, 0.3, 5), held, atol=1e-3)
    assert "even the weakest damages 35 %" in warnings
    curves, warnings = read(continuous('imt="PGA" minIML="0.08" maxIML="1" noDamageLimit="0.1"'))
    assert_allclose(at(curves, 0.099, 0.3), held[:, :2] * [0, 1], atol=1e-3)
    assert not warnings


def test_the_limits_of_a_discrete_function(read):
    intensities = (0.05, 0.15, 0.25, 0.35, 2)
    for limit, slight in {0: [0.1, 0.3, 0.5, 0.7, 1], 0.1: [0, 0.2, 0.5, 0.7, 1], 0.3: [0, 0, 0, 0.7, 1]}.items():
        curves, _ = read(discrete(f'imt="PGA" noDamageLimit="{limit}"'))
        assert_allclose(at(curves, *intensities)[0], slight, atol=1e-9)


def test_version_0_4(read):
    def old(levels, curves):
        return nrml(f'<ffs noDamageLimit="0.01"><taxonomy>A</taxonomy>{levels}{curves}</ffs>')

    params = "".join(f'<ffc ls="{state}"><params {numbers}/></ffc>' for state, numbers in moments().items())
    curves, _ = read(old('<IML IMT="SA(0.3)" minIML="0.01" maxIML="9" imlUnit="g"/>', params))
    assert str(curves.measure) == "SA(0.3)"
    assert_allclose(np.diag(at(curves, *MEDIANS)), 0.5, atol=1e-3)
    poes = "".join(f'<ffd ls="{state}"><poEs>0 {1 - n / 4}</poEs></ffd>' for n, state in enumerate(STATES))
    curves, _ = read(old('<IML IMT="PGA">0.1 0.5</IML>', poes))
    assert_allclose(at(curves, 0.3)[:, 0], [0.5, 0.375, 0.25, 0.125])


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.floats(-5, 2), st.floats(0.05, 1.2), st.floats(0, 0.5))
def test_the_mean_of_a_table_is_that_of_many_intensities(ln_median, sigma, limit):
    levels = np.array([0.1, 0.3, 1.0])
    chances = np.array([[0.3, 0.9, 1], [0.1, 0.5, 1], [0, 0.2, 0.7], [0, 0, 0.4]])
    intensities = np.exp(ln_median + sigma * DEVIATES)
    expected = [np.mean(np.interp(intensities, levels, row) * (intensities >= limit)) for row in chances]
    curves = Tabulated(measure=PGA, levels=levels, chances=chances, no_damage_limit=limit)
    assert_allclose(curves.reached(np.array([ln_median]), np.array([sigma]))[:, 0], expected, atol=1e-4)


def test_a_tabulated_lognormal_keeps_its_beta_and_its_mean():
    exact = Lognormal(measure=PGA, medians=MEDIANS, betas=np.array([0.3, 0.5, 0.7, 0.9]))
    table = exact.held_beyond(0, np.inf)
    assert_allclose(1 / table.steepness, exact.betas, rtol=0.01)
    shaking = np.linspace(-5, 2, 30), np.full(30, 0.6)
    assert_allclose(table.reached(*shaking), exact.reached(*shaking), atol=1e-3)
