"""How far a total may lie from its expected value: through the shaking, and through each building's own luck."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from geosite._arrays import Floats
from geosite.hazards.damage.outcome import Damage
from geosite.hazards.damage.products.groups import Members
from geosite.hazards.damage.products.shaken_places import Places, probit_of, slope_at

_RANGE = (0.05, 0.95)
_TRIALS_PER_REALISATION = 6
_MOST_CORRELATION = 0.999
_TINY = 1e-12


def in_each_state(reached: Floats) -> Floats:
    """From the chances of reaching each state but "none", on the first axis, to those of ending in each of the five."""
    return -np.diff(reached, axis=0, prepend=1, append=0)


@cache
def _even_deviates(count: int) -> Floats:
    return ndtri((np.arange(count) + 0.5) / count)


def _stratified(deviates: Floats, weights: Floats) -> Floats:
    """The same fields, shifted so that their weighted mean, which rules the total, covers its distribution evenly."""
    mean = weights @ deviates
    if not mean.any():
        return deviates
    mean /= mean.std()
    even = _even_deviates(mean.size)[mean.argsort().argsort()]
    follows_mean = deviates @ mean / mean.size
    return deviates + np.outer(follows_mean, even - mean)


@dataclass(frozen=True, eq=False, kw_only=True)
class Stake:
    """What some buildings stand to lose (themselves, their value or their occupants), gathered by place."""

    amounts: Floats  # at each place
    squares: Floats  # the sum, over a place's buildings, of the square of each one's amount
    shared_squares: Floats  # likewise, of the amount times the share of the building that is a member
    whole: float  # the amount if every building that may be a member is one
    reached: Floats  # by state, place and realisation

    @classmethod
    def of(cls, damage: Damage, members: Members, amount_of_row: Floats, places: Places) -> "Stake":
        """The buildings of a place respond as one, with the same mean chance and the same covariance with the shaking.

        `amount_of_row` is that of all the buildings of each analysed row together. Some member must have one.
        """
        has_some = amount_of_row[members.rows] > 0
        rows = members.rows[has_some]
        share = members.share[has_some]
        amount = amount_of_row[rows]
        place, used = pd.factorize(places.of_row[rows])
        member_amount = amount * share
        amounts = np.bincount(place, member_amount)
        squares = amount**2 / np.maximum(damage.city.counts[rows], 1)

        def mean_by_place(by_state: Floats) -> Floats:
            return np.array([np.bincount(place, member_amount * values) for values in by_state]) / amounts

        covariance = mean_by_place(places.covariance[:, rows])
        slope = slope_at(mean_by_place(damage.reached[:, rows]))
        correlation = np.minimum(covariance / slope, _MOST_CORRELATION)[..., None]
        probit = probit_of(mean_by_place(members.reached[:, has_some]))[..., None]
        deviates = _stratified(places.deviates[used], amounts)
        reached = ndtr((probit + correlation * deviates) / np.sqrt(1 - correlation**2))  # the formula of `Damage`
        for state in range(1, len(reached)):  # curves of unequal scatter cross, far in their tails
            np.minimum(reached[state], reached[state - 1], out=reached[state])
        return cls(
            amounts=amounts,
            squares=np.bincount(place, squares * share),
            shared_squares=np.bincount(place, squares * share**2),
            whole=amount.sum(),
            reached=reached,
        )

    def _mean_of(self, by_state: Floats) -> Floats:
        """The mean of a number that depends on the state, by place and realisation."""
        return by_state[0] + np.einsum("s,spr->pr", np.diff(by_state), self.reached)

    def count_range(self, chance_by_state: Floats, random: np.random.Generator) -> Floats:
        """The 5 and 95 % points of a number of buildings, each of which counts with a chance that its state sets.

        Given the shaking it is a sum of unequal trials, for which the binomial of the same mean and variance stands.
        """
        chance = np.clip(self._mean_of(chance_by_state), _TINY, 1)
        mean = self.amounts @ chance
        trials = np.maximum(np.rint(mean**2 / (self.shared_squares @ chance**2)), np.ceil(mean))
        counts = random.binomial(trials.astype(np.int64), mean / trials, (_TRIALS_PER_REALISATION, mean.size))
        return np.minimum(np.quantile(counts, _RANGE, method="inverted_cdf"), self.whole)

    def amount_range(self, ratios: Floats, mean_squares: Floats, random: np.random.Generator) -> Floats:
        """The 5 and 95 % points of a loss. By state, a building loses `ratios` of its amount, with those mean squares.

        Given the shaking, the beta distribution of the same mean and variance stands for the sum.
        """
        most = self.whole * (mean_squares / np.maximum(ratios, _TINY)).max()
        if most == 0:
            return np.zeros(len(_RANGE))
        ratio = self._mean_of(ratios)
        mean = np.clip(self.amounts @ ratio / most, _TINY, 1 - _TINY)
        variance = (self.squares @ self._mean_of(mean_squares) - self.shared_squares @ ratio**2) / most**2
        sharpness = np.maximum(mean * (1 - mean) / np.maximum(variance, _TINY**2) - 1, 1e-3)
        shares = random.beta(mean * sharpness, (1 - mean) * sharpness, (_TRIALS_PER_REALISATION, mean.size))
        return most * np.quantile(shares.round(9), _RANGE)
