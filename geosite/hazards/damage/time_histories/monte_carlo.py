"""Monte Carlo draws of buildings, shaken, and their chances of each state of damage."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.special import ndtr, ndtri

from geosite._arrays import Floats, Ints
from geosite.hazards.damage.assumptions.class_mix import ClassMix
from geosite.hazards.damage.assumptions.typology import STATES, Typology
from geosite.hazards.damage.classes import UNREINFORCED_MASONRY, is_among
from geosite.hazards.damage.stock import Shares, Stock
from geosite.hazards.damage.structures.backbone import Backbone
from geosite.hazards.damage.structures.rocking import Support, rocking_chances
from geosite.hazards.damage.time_histories.demand import Demand, bracket
from geosite.hazards.damage.time_histories.drawn import Drawn, draw_buildings
from geosite.hazards.damage.time_histories.motions import PERIODS_S, MotionPair, Motions

KIND_COLUMNS = ("storeys", "material", "building_class", "floors", "code_level", "year", "sector")
DRAW_COLUMNS = ("deviate", "period_s", "drift", "past_ultimate", "out_of_plane", *KIND_COLUMNS, *STATES[1:])
_EXTENSIVE = STATES[1:].index("extensive")


def stratified_deviates(buildings: int, realisations: int, random: np.random.Generator) -> Floats:
    """Standard normal values, building after building. A building's draws take one value from each stratum."""
    strata = random.permuted(np.tile(np.arange(realisations), (buildings, 1)), axis=1).ravel()
    within_stratum = random.uniform(1e-6, 1 - 1e-6, strata.size)
    return ndtri((strata + within_stratum) / realisations)


def shaking_and_quality(
    stratified: Floats, sigma: Floats, quality_sd_ln: Floats, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Two independent standard normal deviates for each draw.

    Damage follows the shaking over the quality. That ratio is given the stratified values, which steadies the results.
    """
    angle = np.arctan2(quality_sd_ln, sigma)
    harmless = random.standard_normal(stratified.size)  # it raises the shaking and the quality alike
    shaking = np.cos(angle) * stratified + np.sin(angle) * harmless
    quality = np.cos(angle) * harmless - np.sin(angle) * stratified
    return shaking, quality


def equivalent_drift(backbone: Backbone, roof_m: Floats, drawn: Drawn, roof_factor: Floats) -> Floats:
    """The drift to set against storey limits: the roof's, raised for height, or that in a local mechanism if worse."""
    storeys = drawn.kinds.storeys
    in_storey = backbone.in_weakest_storey_m(roof_m) * storeys / drawn.height_m
    local = np.where(backbone.mechanism_storeys < storeys, in_storey, 0.0)
    return np.maximum(roof_m / drawn.height_m / roof_factor, local)


@dataclass(frozen=True, eq=False, kw_only=True)
class MonteCarlo:
    """What all buildings share.

    A record is scaled to a building's motion over `scaled_over`, which are multiples of the building's period. With
    `by_pga`, it is scaled by its peak instead.
    """

    shares: Shares
    typology: Typology
    mix: ClassMix
    pairs: list[MotionPair]
    realisations: int
    seed: int
    scaled_over: tuple[float, ...] = (1.0,)
    by_pga: bool = False

    @cached_property
    def _ln_spectra_g(self) -> Floats:
        """Pair by period."""
        return np.array([pair.ln_spectrum_g for pair in self.pairs])

    @cached_property
    def _ln_mean_spectrum_g(self) -> Floats:
        return self._ln_spectra_g.mean(axis=0)

    def _anchor_s(self, period_s: Floats, demand: Demand) -> Floats:
        """The nearest period at which the study's shaking may be used."""
        return np.minimum(period_s, PERIODS_S[0] if self.by_pga else demand.periods_s[-1])

    def _scale(self, pair: Ints | int, demand: Demand, building: Ints, period_s: Floats, deviate: Floats) -> Floats:
        """The factor that brings each building's pair, which is a place in `pairs`, to its motion."""
        anchors_s = self._anchor_s(np.outer(self.scaled_over, period_s), demand)
        below, above, share = bracket(PERIODS_S, anchors_s)
        recorded = (1 - share) * self._ln_spectra_g[pair, below] + share * self._ln_spectra_g[pair, above]
        return np.exp((demand.ln_motion_g(building, anchors_s, deviate) - recorded).mean(axis=0))

    def _ground_g(self, demand: Demand, building: Ints, deviate: Floats, period_s: Floats) -> Floats:
        """The study's spectrum, continued by the records' shape."""
        anchor_s = self._anchor_s(period_s, demand)
        at_period, at_anchor = np.interp(np.log([period_s, anchor_s]), np.log(PERIODS_S), self._ln_mean_spectrum_g)
        return np.exp(demand.ln_motion_g(building, anchor_s, deviate) + at_period - at_anchor)

    def _peak_roofs_m(self, drawn: Drawn, stock: Stock, demand: Demand, building: Ints, deviate: Floats) -> Floats:
        """Direction by draw. The draws take the pairs of records in turn, from the strongest shaking down."""
        period_s = drawn.period_s
        by_shaking = np.argsort(-demand.ln_motion_g(building, period_s, deviate))
        pair = np.empty_like(by_shaking)
        pair[by_shaking] = np.arange(building.size) % len(self.pairs)
        # Both directions go at once: the more oscillators step together, the less each costs.
        motions = Motions(
            pairs=self.pairs,
            own=np.tile(pair, 2),
            azimuth_deg=np.concatenate([stock.azimuth_deg[building], stock.azimuth_deg[building] + 90]),
            scale=np.tile(self._scale(pair, demand, building, period_s, deviate), 2),
        )
        along_length, along_width = drawn.backbones
        return motions.peak_roof_m(along_length.followed_by(along_width), np.tile(drawn.damping, 2)).reshape(2, -1)

    def _drift_chances(self, drawn: Drawn, roof_m: Floats, random: np.random.Generator) -> Floats:
        """Of reaching each state, whose drift limit is lognormal. The worse direction counts."""
        draw = self.typology.drawing(drawn.kinds, random)
        roof_factor = draw("roof_drift_factor")
        limit_sd_ln = draw("drift_sd_ln")
        directions = zip(drawn.backbones, roof_m, strict=True)
        drift = np.max([equivalent_drift(backbone, roof, drawn, roof_factor) for backbone, roof in directions], axis=0)
        chances = [ndtr(np.log(drift / drawn.quality / draw(f"drift_{state}")) / limit_sd_ln) for state in STATES[1:]]
        return np.minimum.accumulate(chances)  # ranges of limits may overlap

    def _rocking_chances(
        self, drawn: Drawn, roof_m: Floats, demand: Demand, building: Ints, deviate: Floats, random: np.random.Generator
    ) -> Floats:
        """Of reaching each state through a wall that moves out of its plane."""
        rows = np.flatnonzero(is_among(drawn.kinds.building_class, UNREINFORCED_MASONRY))
        kinds = drawn.kinds.take(rows)
        backbone = drawn.backbones[0].take(rows)
        # A building passes on no more force than its strength. The top storey's wall has its middle half a storey down.
        elastic_sway_m = np.minimum(roof_m[0, rows], backbone.overstrength * backbone.yield_m)
        support = Support(
            ground_g=partial(self._ground_g, demand, building[rows], deviate[rows]),
            building_period_s=backbone.period_s,
            building_sway_m=elastic_sway_m * (1 - 0.5 / kinds.storeys),
        )
        draw = self.typology.drawing(kinds, random)
        chances = np.zeros((len(STATES) - 1, building.size))
        chances[:, rows] = rocking_chances(draw, drawn.height_m[rows] / kinds.storeys, drawn.quality[rows], support)
        return chances

    def draws(self, stock: Stock, demand: Demand, block: int) -> Floats:
        """Building by draw by DRAW_COLUMNS. Each block of buildings has its own random stream."""
        random = np.random.default_rng([self.seed, block])
        building = np.repeat(np.arange(len(stock)), self.realisations)
        drawn = draw_buildings(stock.take(building), self.shares, self.typology, self.mix, random)
        stratified = stratified_deviates(len(stock), self.realisations, random)
        sigma = demand.sigma_at(building, self._anchor_s(drawn.period_s, demand))
        deviate, quality_deviate = shaking_and_quality(stratified, sigma, drawn.quality_sd_ln, random)
        drawn = drawn.as_built(quality_deviate)
        roof_m = self._peak_roofs_m(drawn, stock, demand, building, deviate)
        by_drift = self._drift_chances(drawn, roof_m, random)
        by_rocking = self._rocking_chances(drawn, roof_m, demand, building, deviate, random)
        by_either = by_drift + by_rocking - by_drift * by_rocking
        ultimate_m = np.array([backbone.ultimate_m for backbone in drawn.backbones])
        columns = {
            "deviate": deviate,
            "period_s": drawn.period_s,
            "drift": roof_m.max(axis=0) / drawn.height_m,
            "past_ultimate": (roof_m > ultimate_m).any(axis=0),
            "out_of_plane": by_rocking[_EXTENSIVE],
            **{name: getattr(drawn.kinds, name) for name in KIND_COLUMNS},
            **dict(zip(STATES[1:], by_either, strict=True)),
        }
        table = np.column_stack([columns[name] for name in DRAW_COLUMNS]).astype(np.float32)
        return table.reshape(len(stock), self.realisations, -1)

    def sway(self, stock: Stock, demand: Demand, times_s: Floats) -> tuple[Floats, Floats]:
        """One draw of each building, of ordinary quality, under the first pair at the median motion.

        Returns its height, and its roof's displacement as east and north by building by time.
        """
        drawn = draw_buildings(stock, self.shares, self.typology, self.mix, np.random.default_rng(self.seed))
        pair = self.pairs[0]
        scale = self._scale(0, demand, np.arange(len(stock)), drawn.period_s, np.zeros(len(stock)))
        roof_m = np.zeros((2, len(stock), times_s.size), np.float32)
        for turn, backbone in enumerate(drawn.backbones):
            azimuth_deg = stock.azimuth_deg + 90 * turn
            angle = np.radians(azimuth_deg)[:, None]
            along_axis_m = pair.roof_m(backbone, drawn.damping, azimuth_deg, scale, times_s)
            roof_m[0] += np.sin(angle) * along_axis_m
            roof_m[1] += np.cos(angle) * along_axis_m
        return drawn.height_m, roof_m
