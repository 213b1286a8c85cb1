"""Running a city's buildings through the study's scenario."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from dask.base import tokenize

from geosite._arrays import Floats
from geosite._version import __version__
from geosite.errors import InputError, warn
from geosite.hazards.damage.city import City
from geosite.hazards.damage.monte_carlo import DRAW_COLUMNS, Demand, MonteCarlo
from geosite.hazards.damage.motions import MotionPair
from geosite.hazards.damage.stock import Stock
from geosite.hazards.damage.typology import STATES
from geosite.hazards.hazard import lack_of_shaking
from geosite.jobs import Job, Runner
from geosite.shaking.measure import PGA, Measure, period_of
from geosite.shaking.scenario import Scenario
from geosite.shaking.stochastic import DISTANCES_KM, MAGNITUDES, StochasticModel
from geosite.shaking.surface import Shaking

_DRAWS_PER_BLOCK = 5000
_SYNTHETIC_PAIRS = 5


def surface_demand(city: City, shaking: Shaking) -> Demand:
    """The spectrum at each building."""
    periods_s = np.array(shaking.spectrum_periods_s)
    ln_median_g, sigma = shaking.at(Measure.parse_all(periods_s), city.centres)
    return Demand(periods_s, ln_median_g.T, sigma.T)


def _synthetic_pairs(city: City, scenario: Scenario) -> list[MotionPair]:
    """Only their duration and spectral shape matter, as they are scaled; the kappa is that of ordinary firm rock."""
    model = StochasticModel(kappa_s=0.04, stress_bar=100)
    random = np.random.default_rng(city.keys.seed)
    magnitude = float(np.clip(scenario.magnitude, *MAGNITUDES))
    distance_km = float(np.clip(np.median(scenario.rupture_distance_km(city.centres)), *DISTANCES_KM))
    motions = [model.simulate(magnitude, distance_km, random, 0.005) for _ in range(2 * _SYNTHETIC_PAIRS)]
    return [MotionPair(north, east) for north, east in zip(motions[::2], motions[1::2], strict=True)]


@dataclass(frozen=True, eq=False)
class Damage:
    """`draws` has each of DRAW_COLUMNS as building by draw, for the city's analysed buildings."""

    city: City
    monte_carlo: MonteCarlo
    demand: Demand
    draws: dict[str, Floats]
    given_shaking: dict[str, Floats]  # by the name of its column

    @cached_property
    def reached(self) -> Floats:
        """The chance of reaching each state but "none": state by building."""
        return np.array([self.draws[state].mean(axis=1, dtype=float) for state in STATES[1:]])


def _with_known_shaking(city: City, demand: Demand, scenario: Scenario) -> tuple[City, Demand]:
    """Leaves out, with a remark, the buildings at which the shaking is unknown."""
    known = np.asarray(~np.isnan(demand.ln_median_g).any(axis=1))
    lacking = np.isin(np.arange(len(city.features)), city.rows[~known])
    city.remarks.exclude(lacking, f"{lack_of_shaking(scenario)} there")
    if not known.any():
        raise InputError(
            f"{city.remarks.label}: {lack_of_shaking(scenario)} at any building. Add one that covers them."
        )
    return city.take(known), demand.take(known)


def _settings_key(monte_carlo: MonteCarlo) -> str:
    """A digest of all that the blocks share."""
    shares = {name: vars(share) for name, share in monte_carlo.shares.items()}
    motions = [
        (pair.north.acceleration_g, pair.east.acceleration_g, pair.north.dt_s, pair.ln_spectrum_g)
        for pair in monte_carlo.pairs
    ]
    options = (monte_carlo.realisations, monte_carlo.seed, monte_carlo.by_pga)
    return tokenize(__version__, shares, monte_carlo.typology.rows, motions, options)


def _block_jobs(monte_carlo: MonteCarlo, stock: Stock, demand: Demand) -> list[Job]:
    """A job for each block of buildings. Its key covers all its inputs, as a later run may reuse its result."""
    settings_key = _settings_key(monte_carlo)
    buildings_per_block = max(_DRAWS_PER_BLOCK // monte_carlo.realisations, 1)
    jobs: list[Job] = []
    for block, start in enumerate(range(0, len(stock), buildings_per_block)):
        rows = slice(start, start + buildings_per_block)
        block_stock = stock.take(rows)
        block_demand = demand.take(rows)
        key = tokenize(settings_key, block, vars(block_stock), vars(block_demand))
        jobs.append((key, partial(monte_carlo.draws, block_stock, block_demand, block)))
    return jobs


def _warn_of_periods(periods_s: Floats, shaking: Shaking) -> None:
    known_s = shaking.site_periods_s
    shakemap = shaking.scenario.shakemap
    beyond = (periods_s < known_s[0]) | (periods_s > known_s[-1])
    if beyond.any():
        warn(
            f"{beyond.sum():,} buildings have periods outside the {known_s[0]:g}-{known_s[-1]:g} s of "
            f"{'[amplification]' if shakemap is None else shakemap.label}, and take its value at the nearest end. "
            "Add periods."
        )


def _given_shaking(city: City, shaking: Shaking, demand: Demand, periods_s: Floats) -> dict[str, Floats]:
    """At each building, the median and sigma of PGA, and of the spectrum at its period if that was used."""
    columns: dict[str, Floats] = {}
    by_pga = city.keys.scale_by == "pga"
    if by_pga or period_of(PGA) in shaking.site_periods_s:  # else it would have another period's amplification
        (ln_pga_g,), (pga_sigma,) = shaking.at((PGA,), city.centres)
        columns |= {"pga_g": np.exp(ln_pga_g), "pga_sigma": pga_sigma}
    if not by_pga:
        every = np.arange(periods_s.size)
        ln_median_g = demand.ln_motion_g(every, periods_s, deviate=np.zeros(every.size))
        ln_one_sigma_up_g = demand.ln_motion_g(every, periods_s, deviate=np.ones(every.size))
        columns |= {"sa_g": np.exp(ln_median_g), "sa_sigma": ln_one_sigma_up_g - ln_median_g}
    return columns


def assess(city: City, shaking: Shaking, runner: Runner) -> Damage:
    """Draws every building many times, and shakes each draw."""
    city, demand = _with_known_shaking(city, surface_demand(city, shaking), shaking.scenario)
    monte_carlo = MonteCarlo(
        shares=city.shares,
        typology=city.typology,
        pairs=city.pairs or _synthetic_pairs(city, shaking.scenario),
        realisations=city.keys.realisations,
        seed=city.keys.seed,
        by_pga=city.keys.scale_by == "pga",
    )
    results = np.concatenate(runner(_block_jobs(monte_carlo, city.stock, demand)))
    draws = {name: results[:, :, column] for column, name in enumerate(DRAW_COLUMNS)}
    periods_s = np.median(draws["period_s"], axis=1)
    if shaking.scenario.shakemap is None or not monte_carlo.by_pga:
        _warn_of_periods(periods_s, shaking)
    given_shaking = _given_shaking(city, shaking, demand, periods_s)
    return Damage(city=city, monte_carlo=monte_carlo, demand=demand, draws=draws, given_shaking=given_shaking)
