"""Monte Carlo draws of buildings, shaken, and their chances of each state of damage."""

from collections.abc import Iterator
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
        """The motion that lies `deviate` sigmas above the median, linear in log period."""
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


def _batches(kinds: Kinds) -> Iterator[tuple[int, int, Ints]]:
    """A material, a number of storeys, and rows that have both."""
    for material, storeys in np.unique(np.column_stack([kinds.material, kinds.storeys]), axis=0).tolist():
        alike = np.flatnonzero((kinds.material == material) & (kinds.storeys == storeys))
        batch_count = min(1 + alike.size * storeys**2 // _MATRIX_ENTRIES, alike.size)
        for rows in np.array_split(alike, batch_count):
            yield material, storeys, rows


def draw_buildings(stock: Stock, shares: Shares, typology: Typology, random: np.random.Generator) -> Drawn:
    """Samples what is not known of each building, and sizes its structure."""
    kinds, height_m = draw_kinds(stock, shares, typology, random)
    backbone_fields = np.empty((2, len(fields(Backbone)), len(stock)))  # direction by field by building
    for material, storeys, rows in _batches(kinds):
        shell = structures.Shell(
            storeys=storeys,
            sides_m=np.stack([stock.length_m[rows], stock.width_m[rows]]),
            perimeter_m=stock.perimeter_m[rows],
            storey_height_m=height_m[rows] / storeys,
            year=kinds.year[rows],
        )
        draw = cache(partial(typology.draw, kinds=kinds.take(rows), random=random))
        if material == MASONRY:
            backbones = structures.masonry(shell, draw)
        else:
            backbones = structures.frame(shell, draw, steel=material == STEEL)
        backbone_fields[:, :, rows] = [list(vars(backbone).values()) for backbone in backbones]
    return Drawn(
        kinds=kinds,
        height_m=height_m,
        backbones=[Backbone(*direction) for direction in backbone_fields],
        damping=typology.draw("damping", kinds, random),
    )


def stratified_deviates(buildings: int, realisations: int, random: np.random.Generator) -> Floats:
    """Standard normal values, building after building.

    The motion's scatter matters most, so each building's draws take one value from each stratum of it.
    """
    strata = random.permuted(np.tile(np.arange(realisations), (buildings, 1)), axis=1).ravel()
    within_stratum = random.uniform(1e-6, 1 - 1e-6, strata.size)
    return ndtri((strata + within_stratum) / realisations)


def equivalent_drift(backbone: Backbone, roof_m: Floats, drawn: Drawn, roof_factor: Floats) -> Floats:
    """The drift to set against storey limits: the roof's, raised for height, or that in a local mechanism if worse."""
    storeys = drawn.kinds.storeys
    elastic_m = np.minimum(roof_m, backbone.overstrength * backbone.yield_m)
    in_storey_m = elastic_m * backbone.peak_drift_share + (roof_m - elastic_m) / backbone.mechanism_storeys
    local = np.where(backbone.mechanism_storeys < storeys, in_storey_m * storeys / drawn.height_m, 0.0)
    return np.maximum(roof_m / drawn.height_m / roof_factor, local)


@dataclass(frozen=True, eq=False, kw_only=True)
class MonteCarlo:
    """What all buildings share. With `by_pga`, records are scaled by their peak and not at each building's period."""

    shares: Shares
    typology: Typology
    pairs: list[MotionPair]
    realisations: int
    seed: int
    by_pga: bool = False

    def _scale(self, pair: MotionPair, demand: Demand, building: Ints, period_s: Floats, deviate: Floats) -> Floats:
        """The factor that brings the pair to each building's motion."""
        if self.by_pga:
            period_s = np.full_like(period_s, PERIODS_S[0])
        recorded = np.interp(np.log(period_s), np.log(PERIODS_S), pair.ln_spectrum_g)
        return np.exp(demand.ln_motion_g(building, period_s, deviate) - recorded)

    def _peak_roofs_m(self, drawn: Drawn, stock: Stock, demand: Demand, building: Ints, deviate: Floats) -> Floats:
        """Direction by draw. The draws take the pairs of records in turn."""
        roof_m = np.empty((2, building.size))
        for number, pair in enumerate(self.pairs):
            rows = np.arange(building.size) % len(self.pairs) == number
            scale = self._scale(pair, demand, building[rows], drawn.period_s[rows], deviate[rows])
            for turn, backbone in enumerate(drawn.backbones):
                azimuth_deg = stock.azimuth_deg[building[rows]] + 90 * turn
                roof_m[turn, rows] = pair.peak_roof_m(backbone.take(rows), drawn.damping[rows], azimuth_deg, scale)
        return roof_m

    def _chances(self, drawn: Drawn, roof_m: Floats, random: np.random.Generator) -> dict[str, Floats]:
        """Of reaching each state, whose drift limit is lognormal. The worse direction counts."""
        draw = partial(self.typology.draw, kinds=drawn.kinds, random=random)
        roof_factor = draw("roof_drift_factor")
        limit_sd_ln = draw("drift_sd_ln")
        directions = zip(drawn.backbones, roof_m, strict=True)
        drift = np.max([equivalent_drift(backbone, roof, drawn, roof_factor) for backbone, roof in directions], axis=0)
        chances = [ndtr(np.log(drift / draw(f"drift_{state}")) / limit_sd_ln) for state in STATES[1:]]
        never_rising = np.minimum.accumulate(chances)  # a user's ranges of limits may overlap
        return dict(zip(STATES[1:], never_rising, strict=True))

    def draws(self, stock: Stock, demand: Demand, block: int) -> Floats:
        """Building by draw by DRAW_COLUMNS. Each block of buildings has its own random stream."""
        random = np.random.default_rng([self.seed, block])
        building = np.repeat(np.arange(len(stock)), self.realisations)
        drawn = draw_buildings(stock.take(building), self.shares, self.typology, random)
        deviate = stratified_deviates(len(stock), self.realisations, random)
        roof_m = self._peak_roofs_m(drawn, stock, demand, building, deviate)
        ultimate_m = np.array([backbone.ultimate_m for backbone in drawn.backbones])
        columns = {
            "period_s": drawn.period_s,
            "drift": roof_m.max(axis=0) / drawn.height_m,
            "storeys": drawn.kinds.storeys,
            "material": drawn.kinds.material,
            "year": drawn.kinds.year,
            "sector": drawn.kinds.sector,
            "past_ultimate": (roof_m > ultimate_m).any(axis=0),
            **self._chances(drawn, roof_m, random),
        }
        table = np.column_stack([columns[name] for name in DRAW_COLUMNS]).astype(np.float32)
        return table.reshape(len(stock), self.realisations, -1)

    def sway(self, stock: Stock, demand: Demand, times_s: Floats) -> tuple[Floats, Floats]:
        """One draw of each building, under the first pair at the median motion.

        Returns its height, and its roof's displacement as east and north by building by time.
        """
        drawn = draw_buildings(stock, self.shares, self.typology, np.random.default_rng(self.seed))
        pair = self.pairs[0]
        scale = self._scale(pair, demand, np.arange(len(stock)), drawn.period_s, np.zeros(len(stock)))
        roof_m = np.zeros((2, len(stock), times_s.size))
        for turn, backbone in enumerate(drawn.backbones):
            azimuth_deg = stock.azimuth_deg + 90 * turn
            angle = np.radians(azimuth_deg)[:, None]
            along_axis_m = pair.roof_m(backbone, drawn.damping, azimuth_deg, scale, times_s)
            roof_m += np.stack([np.sin(angle), np.cos(angle)]) * along_axis_m
        return drawn.height_m, roof_m
