"""What damage costs: repairs, unusable homes, and the people who lose them."""

from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.hazards.damage.city import City
from geosite.hazards.damage.products.groups import Group, Members
from geosite.hazards.damage.products.ranges import in_each_state
from geosite.io.numbers_in_words import agreeing, counted

# For slight, moderate, extensive and complete damage.
_REPAIR_RATIOS = (0.02, 0.10, 0.50, 1.0)
_REPAIR_SOURCE = "the Hazus earthquake manual's"
_UNUSABLE_RATIOS = (0.0, 0.4, 1.0, 1.0)  # for a short or a long time, or collapsed
_UNUSABLE_SOURCE = "after Dolce et al. 2021, for Italy"


@dataclass(frozen=True, eq=False, kw_only=True)
class Loss:
    """One column of the results. A row of buildings loses its amount times the ratio of its state."""

    name: str
    amounts: Floats  # of each analysed row; NaN where its file gives none
    ratios: Floats  # for each of the five states
    of_homes: bool  # only housing counts, and a ratio is the chance that a home is lost whole
    counts_buildings: bool = False

    def members(self, group: Group) -> Members:
        return group.homes if self.of_homes else group.members

    def expected(self, members: Members) -> Floats:
        """For each member."""
        return self.amounts[members.rows] * members.share * (self.ratios @ in_each_state(members.reached))

    @property
    def mean_squares(self) -> Floats:
        """Of the share of its amount that one building loses, in each state."""
        return self.ratios if self.of_homes else self.ratios**2


def _repair_ratios(city: City) -> Floats:
    return np.array([0, *(city.keys.repair_ratios or _REPAIR_RATIOS)])


def _unusable_ratios(city: City) -> Floats:
    return np.array([0, *(city.keys.unusable_ratios or _UNUSABLE_RATIOS)])


def losses_of(city: City) -> list[Loss]:
    """None, unless the study names a column of values or of occupants."""
    unusable = _unusable_ratios(city)
    losses = []
    if city.values is not None:
        losses.append(Loss(name="repair_cost", amounts=city.values, ratios=_repair_ratios(city), of_homes=False))
    if city.values is not None or city.occupants is not None:
        losses.append(
            Loss(name="unusable_homes", amounts=city.counts, ratios=unusable, of_homes=True, counts_buildings=True)
        )
    if city.occupants is not None:
        losses.append(Loss(name="displaced_occupants", amounts=city.occupants, ratios=unusable, of_homes=True))
    return losses


def require_amounts_for_ratios(city: City) -> None:
    if city.keys.repair_ratios and city.values is None:
        raise InputError('[damage] repair_ratios needs the buildings\' values. Name their column with value = "...".')
    if city.keys.unusable_ratios and not losses_of(city):
        raise InputError('[damage] unusable_ratios needs occupants or value. Name a column with occupants = "...".')


def _in_words(ratios: Floats) -> str:
    slight, moderate, extensive, complete = (f"{100 * ratio:g}" for ratio in ratios[1:])
    return f"{slight}, {moderate}, {extensive} and {complete} %"


def loss_assumptions(city: City) -> list[str]:
    keys = city.keys
    sentences = []
    if city.values is not None:
        source = "repair_ratios" if keys.repair_ratios else f"{_REPAIR_SOURCE}; replace them with repair_ratios"
        sentences.append(
            f"Repairs cost {_in_words(_repair_ratios(city))} of a building's value, from slight to complete damage "
            f"({source})."
        )
    if losses_of(city):
        source = "unusable_ratios" if keys.unusable_ratios else f"{_UNUSABLE_SOURCE}; replace them with unusable_ratios"
        sentences.append(
            f"Of the buildings for housing, {_in_words(_unusable_ratios(city))} are unusable, from slight to complete "
            f"damage ({source})."
        )
        without_use = city.counts[city.stock.unknown["sector"]].sum()
        uses_are_drawn = keys.fragility is None and city.shares["sector"].highs.any()
        if without_use and not uses_are_drawn:
            verb = agreeing(without_use, "counts", "count")
            sentences.append(f"{counted(without_use, 'building')} of unknown use {verb} as housing.")
    for loss in losses_of(city):
        if blanks := np.isnan(loss.amounts).sum():
            sentences.append(f"The total of {loss.name} leaves out {counted(blanks, 'row')} whose cell is empty.")
    return sentences
