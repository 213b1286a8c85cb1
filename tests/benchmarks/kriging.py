"""Mean and variance on a million cells, beside PyKrige and GSTools on a part of them."""

from unittest.mock import patch

import gstools
import numpy as np
from pykrige.ok import OrdinaryKriging as PyKrige
from threadpoolctl import threadpool_limits

from geosite.geostats.processes.kriging import OrdinaryKriging
from geosite.geostats.samples import Samples
from geosite.geostats.variograms import tabulated
from geosite.geostats.variograms.models import Matern
from tests.benchmarks._timing import timed

AXIS = np.arange(1000) * 100.0
PEER_ROWS = 20  # the peers' cost is linear in the cells, and their memory too


def compare(count, smoothness):
    x, y, values = np.random.default_rng(0).uniform(0, [[1e5], [1e5], [1]], (3, count))
    ours = Matern(sill=1.0, range_m=20_000, smoothness=smoothness, nugget=0.1)
    theirs = gstools.Matern(dim=2, var=1.0, len_scale=5000, nu=0.8, nugget=0.1)
    rows = AXIS[:PEER_ROWS]

    def krige(compiled):
        """A process changes to compiled loops once it has done enough to repay the second that numba takes to start."""
        with patch.object(tabulated, "_VALUES_WORTH_COMPILING", 0 if compiled else np.inf):
            return timed(lambda: OrdinaryKriging(Samples.of(x, y, values), ours).predict_lattice(AXIS, AXIS), repeats=4)

    peers = {
        "PyKrige": lambda: PyKrige(x, y, values, variogram_model=theirs).execute("grid", AXIS, rows),
        "GSTools": lambda: [part.T for part in gstools.krige.Ordinary(theirs, (x, y), values).structured((AXIS, rows))],
    }
    if smoothness == 0.5:
        exponential = {"psill": 1.0, "range": 3 * 5000 * 2**0.5, "nugget": 0.1}
        peers = {
            "PyKrige's C backend": lambda: PyKrige(x, y, values, "exponential", exponential).execute(
                "grid", AXIS, rows, backend="C"
            )
        }
    for name, peer in peers.items():
        expected, part_seconds = timed(peer, repeats=2)
        peer_seconds = part_seconds * AXIS.size / PEER_ROWS
        answer, seconds = krige(compiled=True)
        _, first_seconds = krige(compiled=False)
        difference = np.abs(np.array(answer)[:, :PEER_ROWS] - np.array(expected)).max()
        assert difference < 1e-5
        print(
            f"{count} stations, smoothness {smoothness}: {seconds:.2f} s, {peer_seconds / seconds:.0f} times {name}, "
            f"or {peer_seconds / first_seconds:.0f} before numba is started; largest difference {difference:.0e}"
        )


def share_of_product_rate(count):
    """Cell by cell, without the short cut for far stations. The triangular product takes count² operations a cell."""
    x, y, values = np.random.default_rng(0).uniform(0, 1e5, (3, count))
    kriging, square = (
        OrdinaryKriging(Samples.of(x, y, values), Matern(sill=1.0, range_m=2e4, smoothness=0.8, nugget=0.1)),
        np.ones((2000, 2000)),
    )
    best = 2 * 2000**3 / timed(np.matmul, square, square, repeats=3)[1]
    plain = count**2 * 200_000 / timed(kriging.predict, np.tile(AXIS, 200), np.repeat(AXIS[:200], 1000), repeats=2)[1]
    lattice = count**2 * 1e6 / timed(kriging.predict_lattice, AXIS, AXIS)[1]
    print(
        f"of the matrix product's {best / 1e9:.0f} GFLOP/s: {plain / best:.0%} at points, "
        f"as if {lattice / best:.0%} on a grid"
    )


def main():
    with threadpool_limits(1):
        for smoothness in (0.8, 0.5):
            compare(52, smoothness)
            compare(500, smoothness)
        share_of_product_rate(500)
