"""Flatfiles with rows that cannot be true, and in ShakeMap's units."""

import numpy as np
import pandas as pd
import pytest

import geosite
from geosite.errors import collect_warnings
from geosite.shaking.measure import Measure
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from geosite.shaking.models.model import SourceToSite

SLOPE = np.geomspace(0.002, 0.2, 24)
RJB_KM = np.tile([5.0, 20, 60], 8)
EARTHQUAKE = SourceToSite(magnitude=np.full(24, 6.0), rjb_km=RJB_KM, rake_deg=np.nan)
FIRST_TWO = np.arange(24) < 2


def motion_g(period):
    """Synthetic: b0 is 0 and b1 is -0.1."""
    return np.exp(BOORE_ATKINSON.ln_rock_motion(Measure.parse(period), EARTHQUAKE)) * SLOPE**-0.1


def fit(keep=None, **columns):
    flatfile = pd.DataFrame({"slope": SLOPE, "magnitude": 6.0, "rjb_km": RJB_KM, **columns})
    with collect_warnings() as warnings:
        row = geosite.fit_slope_model(flatfile, keep=keep).iloc[0]
    return row, "\n".join(warnings)


@pytest.mark.parametrize(
    ("gain", "columns", "reason"),
    [
        (1e-3, {}, "dead sensor"),
        (1e3, {}, "wrong gain"),
        (2, {"station_type": np.where(FIRST_TWO, "macroseismic", "seismic")}, "felt report"),
        (0.25, {"sensor_depth_m": np.where(FIRST_TWO, 100, 0)}, "borehole"),
    ],
)
def test_faulty_rows_are_named_and_left_out_unless_kept(gain, columns, reason):
    pga = motion_g("PGA") * np.where(FIRST_TWO, gain, 1)
    row, warnings = fit(pga=pga, **columns)
    assert (row.n, row.b1) == (22, pytest.approx(-0.1))
    assert reason in warnings
    assert fit(keep=[1], pga=pga, **columns)[0].n == 23


@pytest.mark.parametrize("scale", [1, 100])
def test_psa03_is_in_g_or_in_per_cent(scale):
    row, warnings = fit(psa03=scale * motion_g(0.3))
    assert (row.measure, row.b0) == ("SA(0.3)", pytest.approx(0, abs=1e-9))
    assert ("is read in %g" in warnings) == (scale == 100)


def test_a_column_of_units():
    row, _ = fit(pga=980.665 * motion_g("PGA"), units="cm/s2")
    assert row.b0 == pytest.approx(0, abs=1e-9)


def test_a_flatfile_is_not_told_of_keys_that_it_lacks():
    with pytest.raises(geosite.InputError, match=r"Add columns magnitude and rjb_km\.$"):
        geosite.fit_slope_model(pd.DataFrame({"slope": SLOPE, "pga": 0.1}))
