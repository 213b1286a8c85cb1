"""Running a city's buildings through time histories of the study's scenario."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from dask.base import tokenize

from geosite._arrays import Floats, Ints
from geosite._version import __version__
from geosite.errors import warn
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.city import City
from geosite.hazards.damage.outcome import Damage, with_known_shaking
from geosite.hazards.damage.stock import Stock
from geosite.hazards.damage.time_histories.demand import Demand
from geosite.hazards.damage.time_histories.monte_carlo import DRAW_COLUMNS, MonteCarlo
from geosite.hazards.damage.time_histories.scenario_motions import scenario_pairs
from geosite.hazards.damage.time_histories.sensitivity import shaking_correlation
from geosite.jobs import Job, Mapper, Runner
from geosite.shaking.measure import PGA, Measure, period_of
from geosite.shaking.records.record import Record
from geosite.shaking.surface import Shaking

_DRAWS_PER_BLOCK = 15_000
_COMPACT_TYPES = {
    **dict.fromkeys(("material", "building_class", "floors", "code_level", "sector"), np.int8),
    **dict.fromkeys(("storeys", "year"), np.int16),
    "past_ultimate": np.bool_,
}
_MOST_SYNTHETIC_PAIRS = 256
_DRAWS_PER_PAIR = 100  # with fewer, the buildings' own scatter outweighs that of the records
AS_IT_YIELDS = (1.0, 1.5, 2.25)  # multiples of a building's period
_STANDING_PERIODS_S = np.array([0.3, 1.0])  # for short and for tall buildings, in correlated fields of shaking


@dataclass(frozen=True, eq=False)
class _Sway:
    monte_carlo: MonteCarlo
    stock: Stock
    demand: Demand

    @property
    def record(self) -> Record:
        return self.monte_carlo.pairs[0].north

    def take(self, buildings: Ints) -> "_Sway":
        return _Sway(self.monte_carlo, self.stock.take(buildings), self.demand.take(buildings))

    def at(self, times_s: Floats) -> tuple[Floats, Floats]:
        return self.monte_carlo.sway(self.stock, self.demand, times_s)


def _monte_carlo(city: City, shaking: Shaking, demand: Demand, each: Mapper) -> MonteCarlo:
    pairs = [pair.with_spectrum(each) for pair in city.pairs]
    if not pairs:
        count = int(np.clip(len(city.stock) * city.realisations // _DRAWS_PER_PAIR, 5, _MOST_SYNTHETIC_PAIRS))
        distance_km = shaking.scenario.rupture_distance_km(city.centres)
        pairs = scenario_pairs(shaking.scenario.magnitude, distance_km, demand, count, city.keys.seed, each)
    return MonteCarlo(
        shares=city.shares,
        typology=city.typology,
        mix=city.mix,
        pairs=pairs,
        realisations=city.realisations,
        seed=city.keys.seed,
        scaled_over=(1.0,) if city.pairs else AS_IT_YIELDS,
        by_pga=city.keys.scale_by == "pga",
    )


def _settings_key(monte_carlo: MonteCarlo) -> str:
    """A digest of all that the blocks share."""
    shares = {name: vars(share) for name, share in monte_carlo.shares.items()}
    motions = [
        (pair.north.acceleration_g, pair.east.acceleration_g, pair.north.dt_s, pair.ln_spectrum_g)
        for pair in monte_carlo.pairs
    ]
    typology = {name: vars(rows) for name, rows in monte_carlo.typology.rows.items()}
    options = (monte_carlo.realisations, monte_carlo.seed, monte_carlo.scaled_over, monte_carlo.by_pga)
    return tokenize(__version__, shares, typology, vars(monte_carlo.mix), motions, options)


def _blocks(buildings: int, realisations: int) -> list[slice]:
    size = max(_DRAWS_PER_BLOCK // realisations, 1)
    return [slice(start, start + size) for start in range(0, buildings, size)]


def _block_jobs(monte_carlo: MonteCarlo, stock: Stock, demand: Demand) -> list[Job]:
    """A job for each block of buildings. Its key covers all its inputs, as a later run may reuse its result."""
    settings_key = _settings_key(monte_carlo)
    jobs: list[Job] = []
    for block, rows in enumerate(_blocks(len(stock), monte_carlo.realisations)):
        block_stock = stock.take(rows)
        block_demand = demand.take(rows)
        key = tokenize(settings_key, block, vars(block_stock), vars(block_demand))
        jobs.append((key, partial(monte_carlo.draws, block_stock, block_demand, block)))
    return jobs


def _all_draws(monte_carlo: MonteCarlo, stock: Stock, demand: Demand, runner: Runner) -> dict[str, Floats]:
    """Each column by building and draw. A block is put in its place as it comes, so that none is held twice."""
    shape = (len(stock), monte_carlo.realisations)
    draws: dict[str, Floats] = {name: np.empty(shape, _COMPACT_TYPES.get(name, np.float32)) for name in DRAW_COLUMNS}
    blocks = _blocks(*shape)

    def put_in_place(block: int, table: Floats) -> None:
        for column, values in enumerate(draws.values()):
            values[blocks[block]] = table[:, :, column]

    runner(_block_jobs(monte_carlo, stock, demand), receive=put_in_place)
    return draws


def _warn_of_periods(periods_s: Floats, shaking: Shaking) -> None:
    known_s = shaking.site_periods_s
    shakemap = shaking.scenario.shakemap
    beyond = (periods_s < known_s[0]) | (periods_s > known_s[-1])
    if beyond.any():
        warn(
            f"{beyond.sum():,} of the buildings have periods outside the {known_s[0]:g}-{known_s[-1]:g} s of "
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
        ln_median_g = demand.ln_motion_g(every, periods_s, deviate=0)
        columns |= {"sa_g": np.exp(ln_median_g), "sa_sigma": demand.sigma_at(every, periods_s)}
    return columns


def _standing_measures(demand: Demand, periods_s: Floats, by_pga: bool) -> tuple[tuple[Measure, ...], Ints]:
    """A measure or two of the study's shaking, and the place of the nearest one for each building."""
    if by_pga:
        return (PGA,), np.zeros(periods_s.size, dtype=int)

    def nearest(known_s: Floats, wanted_s: Floats) -> Ints:
        return np.abs(np.log(wanted_s[:, None] / known_s)).argmin(axis=1)

    standing_s = demand.periods_s[nearest(demand.periods_s, _STANDING_PERIODS_S)]
    used_s, places = np.unique(standing_s[nearest(standing_s, periods_s)], return_inverse=True)
    return Measure.parse_all(used_s), places


def assess(city: City, shaking: Shaking, runner: Runner) -> Damage:
    """Draws every building many times, and shakes each draw."""
    demand = Demand.at(shaking, city.centres)
    known = np.asarray(~np.isnan(demand.ln_median_g).any(axis=1))
    if not known.all():
        city = with_known_shaking(city, known, shaking.scenario)
        demand = demand.take(known)

    monte_carlo = _monte_carlo(city, shaking, demand, runner.map_here)
    draws = _all_draws(monte_carlo, city.stock, demand, runner)
    deviates = draws.pop("deviate")

    periods_s = np.median(draws["period_s"], axis=1)
    if shaking.scenario.shakemap is None or not monte_carlo.by_pga:
        _warn_of_periods(periods_s, shaking)
    given_shaking = _given_shaking(city, shaking, demand, periods_s)
    sigma = given_shaking["pga_sigma" if monte_carlo.by_pga else "sa_sigma"]
    material = np.median(draws["material"], axis=1).astype(int)
    measures, own_measure = _standing_measures(demand, periods_s, monte_carlo.by_pga)

    return Damage(
        city=city,
        draws=draws,
        given_shaking=given_shaking,
        measures=measures,
        own_measure=own_measure,
        shaking_correlation=np.array([shaking_correlation(draws[s], deviates, sigma, material) for s in STATES[1:]]),
        sway=_Sway(monte_carlo, city.stock, demand),
    )
