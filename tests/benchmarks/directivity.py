"""The real record pairs of the directivity paper, from their files to the table."""

import pandas as pd
from numpy.testing import assert_allclose

import geosite
from tests.benchmarks._timing import timed
from tests.support import shared


def main():
    index = shared("records/directivity/index.csv")
    table, seconds = timed(geosite.directivity, index)
    ratios = {q: (table[f"{q}_normal"] / table[f"{q}_parallel"]).median() for q in ("csr", "cycles", "csr75")}
    print(
        f"{len(table)} pairs in {seconds:.1f} s; median normal over parallel:",
        *(f"{q} {r:.2f}" for q, r in ratios.items()),
    )
    print(f"{(~table['trusted']).sum()} pass 1 % strain or do not converge")
    pulse_indicators = pd.read_csv(index, index_col="file")["pi"]  # Green & Lee, Table 1
    assert_allclose(table["pi"], pulse_indicators[table["file"]], atol=0.02)
    assert ratios["cycles"] < 1 < ratios["csr75"] < ratios["csr"], "the trends are not Green & Lee's"
