"""Whether a study's shaking can be mapped, and what is assumed in mapping it."""

from dataclasses import dataclass, field

from geosite.errors import InputError, listing
from geosite.grid.maps import Map
from geosite.grid.sites import Sites
from geosite.io.numbers_in_words import joined
from geosite.layers.layer import Context
from geosite.shaking.maps import shaking_maps
from geosite.shaking.shakemap import caveats as shakemap_caveats
from geosite.shaking.shakemap.mapped import ShakeMap
from geosite.shaking.surface import model_rock_shift


@dataclass(frozen=True, kw_only=True)
class ShakingPlan:
    maps: list[Map] = field(default_factory=list)
    understood: list[str] = field(default_factory=list)
    in_words: list[str] = field(default_factory=list)  # the same, as sentences for the report
    assumptions: list[str] = field(default_factory=list)


def _from_shakemap(shakemap: ShakeMap, context: Context, sites: Sites) -> ShakingPlan:
    scenario = context.scenario
    shakemap_caveats.require_cover(shakemap, sites, context.area)
    shakemap_caveats.require_measures(shakemap, scenario, context.measures)
    shakemap_caveats.require_credible_unit(shakemap, scenario, sites)
    return ShakingPlan(
        maps=shaking_maps(context.measures),
        understood=[shakemap_caveats.description(shakemap, scenario)],
        in_words=[
            f"The shaking of the magnitude {scenario.magnitude:g} earthquake is read from {shakemap.label}, which has "
            f"{joined(map(str, shakemap.measures))}."
        ],
        assumptions=shakemap_caveats.assumptions(shakemap, scenario, context.measures, has_layers=bool(context.layers)),
    )


def _from_model(context: Context) -> ShakingPlan:
    """The study did not ask for this map, so what stands in its way is said, and is no error."""
    model = context.scenario.model
    lacking = [measure for measure in context.measures if not model.coefficients.covers(measure)]
    if len(lacking) == len(context.measures):
        return ShakingPlan(assumptions=[f"Shaking is not mapped: {model.citation} has no {listing(lacking)}."])
    try:
        model_rock_shift("it", context.scenario, context.rock, context.measures)
    except InputError as obstacle:
        return ShakingPlan(assumptions=[f"Shaking is not mapped: {obstacle}"])
    assumptions = [
        f"The map of shaking starts from the rock motion of {model.citation} times this amplification. Their sigmas "
        "are combined, with the scatter between sites counted once."
    ]
    if lacking:
        assumptions.append(f"The shaking at {listing(lacking)} is nodata, as {model.citation} does not give it.")
    return ShakingPlan(maps=shaking_maps(context.measures), assumptions=assumptions)


def plan_shaking(context: Context, sites: Sites) -> ShakingPlan:
    """`sites` are an even sample of the map."""
    scenario = context.scenario
    if scenario.shakemap is not None:
        return _from_shakemap(scenario.shakemap, context, sites)
    return _from_model(context) if scenario.has_place else ShakingPlan()
