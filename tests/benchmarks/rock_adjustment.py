"""The whole table of Boore & Campbell (2017): 13 magnitudes, 30 distances, 25 measures."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import geosite
from tests.benchmarks._timing import timed
from tests.support import shared


def compare_with_the_published_factors():
    """Those for PGA and PGV on 2,000 over 3,000 m/s are the part of the tables that is at hand."""
    published = pd.read_csv(shared("models/bc17_pga_pgv_2000_over_3000.csv"))
    for magnitude, rows in published.groupby("mag"):
        ours = geosite.adjust(
            ["PGA", "PGV"], from_vs30_mps=3000, to_vs30_mps=2000, magnitude=magnitude, distance_km=rows["rrup_km"]
        )
        assert_allclose(ours, rows.iloc[:, 2:], rtol=0.005)
    print(f"{2 * len(published)} published factors are met within 0.5 %")


def main():
    periods, distances = ["PGA", "PGV", *np.geomspace(0.01, 10, 23)], np.geomspace(2, 1200, 30)
    keys = {"from_vs30_mps": 760, "to_vs30_mps": 3000, "kappa_s": 0.02, "distance_km": distances}
    table, seconds = timed(lambda: [geosite.adjust(periods, magnitude=m, **keys) for m in np.arange(2, 8.1, 0.5)])
    print(f"{np.size(table):,} factors: {seconds:.1f} s")
    compare_with_the_published_factors()
