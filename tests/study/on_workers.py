"""Counters that a test installs in a cluster's workers."""

from collections import Counter

from geosite.geostats.processes.gaussian_process import GaussianProcess
from geosite.grid.grid import Grid
from geosite.jobs.parcel import Parcel
from geosite.shaking.realisations import ShakingRealisations

COUNTED = [
    ("parcels", Parcel, "__init__"),
    ("fits", GaussianProcess, "__init__"),
    ("fits", ShakingRealisations, "_draw_batch"),
    ("blocks", Grid, "sites"),  # asked once for each tile
    ("blocks", ShakingRealisations, "in_block"),
]
counts = Counter()


def _counting(name, method):
    def counted(*arguments, **options):
        counts[name] += 1
        return method(*arguments, **options)

    return counted


def start_counting():
    for name, owner, method in COUNTED:
        setattr(owner, method, _counting(name, getattr(owner, method)))


def take_counts():
    taken = counts.copy()
    counts.clear()
    return taken
