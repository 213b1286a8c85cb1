"""The reference rock of a study's maps, and bringing layers onto it."""

from dataclasses import dataclass, replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from geosite._arrays import Floats
from geosite.errors import InputError, concerning
from geosite.grid.sites import Sites
from geosite.io.section import Number, Positive, Section
from geosite.library.estimate import Estimate, Estimator
from geosite.shaking.measure import Measure
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from geosite.shaking.rock.reference_rock import HARD_ROCKS_MPS, adjust
from geosite.shaking.rock.stochastic import DISTANCES_KM
from geosite.shaking.scenario import WEAK_MOTION, Scenario

_DISTANCES_KM = np.geomspace(*DISTANCES_KM, 30)
_CONVERSIONS = {
    "cena": "Reference rocks are converted by Boore & Campbell (2017), whose 760 m/s site is a thin layer over hard "
    "rock in central and eastern North America. The conversion's own uncertainty is not in sigma.",
    "boore_atkinson": "Reference rocks are converted by the linear site term of Boore & Atkinson (2008).",
}


class ReferenceRockKeys(Section):
    """The keys of [reference_rock]."""

    vs30_mps: Annotated[Positive, Field(ge=150, le=4000)]
    conversion: Literal["cena", "boore_atkinson"] | None = None
    kappa_s: Number | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.kappa_s is not None and self.conversion != "cena":
            raise ValueError('kappa_s has no effect without conversion = "cena". Remove it')
        return self

    @property
    def assumptions(self) -> list[str]:
        return [] if self.conversion is None else [_CONVERSIONS[self.conversion]]


@dataclass(frozen=True, eq=False)
class RockShift:
    """ln of the motion on a layer's rock over that on the study's: distance by measure, or one row for all."""

    ln_factors: Floats
    scenario: Scenario

    def at(self, sites: Sites) -> Floats:
        """To be added to ln amplification: measure by site, or one column for all sites."""
        if len(self.ln_factors) == 1:
            return self.ln_factors.T
        ln_distance = np.log(self.scenario.rupture_distance_km(sites))
        return np.stack([np.interp(ln_distance, np.log(_DISTANCES_KM), column) for column in self.ln_factors.T])


def _require_conversion(rocks: str, from_mps: float, rock: ReferenceRockKeys) -> None:
    """`rocks` says in words which two differ."""
    low_mps, high_mps = BOORE_ATKINSON.vs30_range_mps
    for vs30_mps in (from_mps, rock.vs30_mps):
        if not low_mps <= vs30_mps <= high_mps and vs30_mps not in HARD_ROCKS_MPS:
            raise InputError(
                f"{rocks}; no conversion covers {vs30_mps:g} m/s. Set vs30_mps = {from_mps:g} under [reference_rock], "
                "or give a zones layer its own rock_factors."
            )
    if rock.conversion is None:
        raise InputError(
            f'{rocks}. Under [reference_rock], state vs30_mps and name a conversion: "boore_atkinson" (180-1300 m/s) '
            'or "cena" (to 2000 or 3000 m/s, in central and eastern North America). '
            "A zones layer may give its own rock_factors instead."
        )
    involves_hard_rock = from_mps in HARD_ROCKS_MPS or rock.vs30_mps in HARD_ROCKS_MPS
    if involves_hard_rock and rock.conversion != "cena":
        raise InputError(f'{rocks}; conversion = "{rock.conversion}" covers 180-1300 m/s only. Name another.')


def _by_own_site_term(
    scenario: Scenario, from_mps: float, to_mps: float, measures: tuple[Measure, ...]
) -> RockShift | None:
    """None unless the scenario's model has a linear site term that covers both rocks."""
    model = scenario.model
    low_mps, high_mps = model.vs30_range_mps
    if not (model.converts_rocks and low_mps <= min(from_mps, to_mps) and max(from_mps, to_mps) <= high_mps):
        return None
    any_ln_pga_g = np.zeros(2)
    on_own_rock, on_study_rock = model.ln_site_terms(measures, np.log([from_mps, to_mps]), any_ln_pga_g).T
    return RockShift((on_own_rock - on_study_rock)[None], scenario)


def rock_shift(
    subject: str, from_mps: float, rock: ReferenceRockKeys, measures: tuple[Measure, ...], scenario: Scenario
) -> RockShift | None:
    """None where the rocks are the same.

    No conversion holds everywhere, so none is made unless it is named, or the scenario's model brings its own.
    """
    if from_mps == rock.vs30_mps:
        return None
    if rock.conversion is None and (shift := _by_own_site_term(scenario, from_mps, rock.vs30_mps, measures)):
        return shift
    rocks = (
        f"{subject} is relative to rock of {from_mps:g} m/s, and the study's reference rock is {rock.vs30_mps:g} m/s"
    )
    _require_conversion(rocks, from_mps, rock)
    scenario = WEAK_MOTION if scenario.source is None else scenario
    with concerning(rocks):
        # Soil over the study's rock is soil over its own rock, times its own rock over the study's.
        factors = adjust(
            [measure.as_period for measure in measures],
            from_vs30_mps=rock.vs30_mps,
            to_vs30_mps=from_mps,
            kappa_s=rock.kappa_s,
            magnitude=scenario.magnitude if rock.conversion == "cena" else None,
            distance_km=_DISTANCES_KM,
        )
    return RockShift(np.log(factors), scenario)


@dataclass(frozen=True, eq=False)
class _Shifted(Estimator):
    amplification: Estimator
    shift: RockShift

    def _estimate(self, sites: Sites) -> Estimate:
        estimate = self.amplification.at(sites)
        return replace(estimate, mean=estimate.mean + sites.once(self.shift, lambda: self.shift.at(sites)))


def shifted(amplification: Estimator, shift: RockShift | None) -> Estimator:
    """The same amplification, over the study's reference rock."""
    return amplification if shift is None else _Shifted(amplification, shift)
