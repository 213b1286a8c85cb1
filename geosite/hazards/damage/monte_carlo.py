"""Monte Carlo draws of buildings, shaken, and their chances of each state of damage."""

from dataclasses import dataclass, fields
from functools import cache, partial

import numpy as np
from scipy.special import ndtr, ndtri

from geosite._arrays import Floats, Ints, Mask
from geosite.hazards.damage import structures
from geosite.hazards.damage.backbone import Backbone
from geosite.hazards.damage.motions import PERIODS_S, MotionPair
from geosite.hazards.damage.stock import Shares, Stock, draw_kinds
from geosite.hazards.damage.typology import MASONRY, STATES, STEEL, Kinds, Typology

DRAW_COLUMNS = ("period_s", "drift", "storeys", "material", "year", "sector", "past_ultimate", *STATES[1:])
_MATRIX_ENTRIES = 200_000  # bounds the memory of a batch of tall frames


@dataclass(frozen=True)
class Demand:
    """Each building's ln surface motion in g and its sigma, building by period."""

    periods_s: Floats
    ln_median_g: Floats
    sigma: Floats

    def take(self, which: Mask | Ints | slice) -> "Demand":
        return Demand(self.periods_s, self.ln_median_g[which], self.sigma[which])

    def ln_motion_g(self, building: Ints, period_s: Floats, deviate: Floats) -> Floats:
        position = np.interp(np.log(period_s), np.log(self.periods_s), np.arange(self.periods_s.size))
        below = np.minimum(position.astype(int), self.periods_s.size - 2)
        low, high = (self.ln_median_g[building, i] + deviate * self.sigma[building, i] for i in (below, below + 1))
        return low + (position - below) * (high - low)


@dataclass(frozen=True)
class Drawn:
    """Complete buildings, one for each row of a stock. `backbones` is along the length, then the width."""

    kinds: Kinds
    height_m: Floats
    backbones: list[Backbone]
    damping: Floats

    @property
    def period_s(self) -> Floats:
        return np.sqrt(self.backbones[0].period_s * self.backbones[1].period_s)


def draw_buildings(stock: Stock, shares: Shares, typology: Typology, random: np.random.Generator) -> Drawn:
    kinds, height_m = draw_kinds(stock, shares, typology, random)
    values = np.empty((2, len(fields(Backbone)), len(stock)))
    for material, storeys in np.unique(np.column_stack([kinds.material, kinds.storeys]), axis=0).tolist():
        alike = np.flatnonzero((kinds.material == material) & (kinds.storeys == storeys))
        for rows in np.array_split(alike, min(1 + alike.size * storeys**2 // _MATRIX_ENTRIES, alike.size)):
            sides_m = np.stack([stock.length_m[rows], stock.width_m[rows]])
            shell = structures.Shell(
                storeys, sides_m, stock.perimeter_m[rows], height_m[rows] / storeys, kinds.year[rows]
            )
            draw = cache(partial(typology.draw, kinds=kinds.take(rows), random=random))
            built = (
                structures.masonry(shell, draw)
                if material == MASONRY
                else structures.frame(shell, draw, steel=material == STEEL)
            )
            values[:, :, rows] = [list(vars(backbone).values()) for backbone in built]
    return Drawn(
        kinds, height_m, [Backbone(*direction) for direction in values], typology.draw("damping", kinds, random)
    )


def _rows_of(backbone: Backbone, rows: Mask) -> Backbone:
    return Backbone(*(values[rows] for values in vars(backbone).values()))


def _equivalent_drift(backbone: Backbone, roof_m: Floats, drawn: Drawn, roof_factor: Floats) -> Floats:
    """The drift to set against storey limits: the roof's, raised for height, or that in a local mechanism if worse."""
    storeys = drawn.kinds.storeys
    elastic_m = np.minimum(roof_m, backbone.overstrength * backbone.yield_m)
    in_storey_m = elastic_m * backbone.peak_drift_share + (roof_m - elastic_m) / backbone.mechanism_storeys
    local = np.where(backbone.mechanism_storeys < storeys, in_storey_m * storeys / drawn.height_m, 0.0)
    return np.maximum(roof_m / drawn.height_m / roof_factor, local)


@dataclass(frozen=True, eq=False)
class Assessment:
    """What all buildings share. With `by_pga`, records are scaled by their peak and not at each building's period."""

    shares: Shares
    typology: Typology
    pairs: list[MotionPair]
    realisations: int
    seed: int
    by_pga: bool = False

    def _scale(self, pair: MotionPair, demand: Demand, building: Ints, period_s: Floats, deviate: Floats) -> Floats:
        period_s = np.full_like(period_s, PERIODS_S[0]) if self.by_pga else period_s
        recorded = np.interp(np.log(period_s), np.log(PERIODS_S), pair.ln_spectrum_g)
        return np.exp(demand.ln_motion_g(building, period_s, deviate) - recorded)

    def draws(self, stock: Stock, demand: Demand, block: int) -> Floats:
        """Building by draw by DRAW_COLUMNS. Each block of buildings has its own random stream."""
        random, count = np.random.default_rng([self.seed, block]), self.realisations
        building = np.repeat(np.arange(len(stock)), count)
        drawn = draw_buildings(stock.take(building), self.shares, self.typology, random)
        # The motion's scatter matters most, so each building's draws take one value from each stratum of it.
        strata = random.permuted(np.tile(np.arange(count), (len(stock), 1)), axis=1).ravel()
        deviate = ndtri((strata + random.uniform(1e-6, 1 - 1e-6, building.size)) / count)
        roof_m = np.empty((2, building.size))
        for number, pair in enumerate(self.pairs):
            rows = np.arange(building.size) % len(self.pairs) == number
            scale = self._scale(pair, demand, building[rows], drawn.period_s[rows], deviate[rows])
            for turn, backbone in enumerate(drawn.backbones):
                azimuth_deg = stock.azimuth_deg[building[rows]] + 90 * turn
                roof_m[turn, rows] = pair.peak_roof_m(_rows_of(backbone, rows), drawn.damping[rows], azimuth_deg, scale)

        draw = partial(self.typology.draw, kinds=drawn.kinds, random=random)
        roof_factor, scatter = draw("roof_drift_factor"), draw("drift_sd_ln")
        both = list(zip(drawn.backbones, roof_m, strict=True))
        drift = np.max([_equivalent_drift(backbone, roof, drawn, roof_factor) for backbone, roof in both], axis=0)
        reached = np.minimum.accumulate(
            [ndtr(np.log(drift / draw(f"drift_{state}")) / scatter) for state in STATES[1:]]
        )
        past_ultimate = np.any([roof > backbone.ultimate_m for backbone, roof in both], axis=0)
        kinds = drawn.kinds
        columns = [
            drawn.period_s,
            roof_m.max(axis=0) / drawn.height_m,
            kinds.storeys,
            kinds.material,
            kinds.year,
            kinds.sector,
        ]
        return np.column_stack([*columns, past_ultimate, *reached]).astype(np.float32).reshape(len(stock), count, -1)

    def sway(self, stock: Stock, demand: Demand, times_s: Floats) -> tuple[Floats, Floats]:
        """One draw of each building under the first pair at the median: its height, and its roof east and north
        in time.
        """
        drawn, pair = draw_buildings(stock, self.shares, self.typology, np.random.default_rng(self.seed)), self.pairs[0]
        scale = self._scale(pair, demand, np.arange(len(stock)), drawn.period_s, np.zeros(len(stock)))
        roof_m = np.zeros((2, len(stock), times_s.size))
        for turn, backbone in enumerate(drawn.backbones):
            azimuth_deg = stock.azimuth_deg + 90 * turn
            angle = np.radians(azimuth_deg)[:, None]
            roof_m += np.stack([np.sin(angle), np.cos(angle)]) * pair.roof_m(
                backbone, drawn.damping, azimuth_deg, scale, times_s
            )
        return drawn.height_m, roof_m
