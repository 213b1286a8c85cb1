"""Random numbers that are a function of position, so that a place has the same one in any tile or order."""

import numpy as np
from scipy.special import ndtri

from geosite._arrays import Floats, Ints
from geosite.geostats.samples import COINCIDENT_M


def scrambled(bits: Ints) -> Ints:
    """The mixing function of SplitMix64 (Steele et al. 2014): near inputs give unrelated outputs."""
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


def position_keys(x: Floats, y: Floats) -> Ints:
    """A number for each millimetre square. The squares are offset, so that no round coordinate lies on an edge."""
    column, row = (np.floor(axis / COINCIDENT_M + 0.382).astype(np.int64).view(np.uint64) for axis in (x, y))
    return scrambled(scrambled(column) + row)


def white_noise(positions: Ints, key: np.uint64) -> Floats:
    """Standard normal numbers that depend on the key and on `position_keys` alone."""
    top_52_bits = scrambled(positions + key) >> np.uint64(12)
    return ndtri((top_52_bits + 0.5) / 2**52)
