"""OpenQuake's fragility models, in NRML 0.4 and 0.5. Their limits mean what they do in its engine, version 3.26."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, concerning, warn
from geosite.hazards.damage.fragility.checks import checked_lognormal, checked_tabulated, measure_and_unit, size_of
from geosite.hazards.damage.fragility.curves import Curves, Lognormal
from geosite.hazards.damage.fragility.model import FragilityModel, given_twice
from geosite.hazards.damage.fragility.states import four_states
from geosite.io.tables.texts import as_text
from geosite.io.xml_files import tag_of, xml_root

_NOTABLE_CHANCE = 0.01


@dataclass(frozen=True, kw_only=True)
class _Function:
    """What the file says of one class. The two versions put the same facts in different elements."""

    facts: dict[str, str]  # attributes, by their names in lower case
    levels: str
    moments: dict[str, tuple[str, str]]  # by state
    chances: dict[str, str]  # by state


def _within(element: Element, *tags: str) -> list[Element]:
    return [each for each in element.iter() if tag_of(each).casefold() in tags]


def _text_of(element: Element) -> str:
    return as_text(" ".join(element.itertext()))


def _function(element: Element, model: Element) -> _Function:
    shared_levels = [child for child in model if tag_of(child) == "IML"]  # the oldest files state them once
    levels = (_within(element, "imls", "iml") or shared_levels)[:1]
    facts = {key.casefold(): value for each in (model, element, *levels) for key, value in each.attrib.items()}
    by_state = {child.attrib["ls"].strip().casefold(): child for child in element if "ls" in child.attrib}
    return _Function(
        facts=facts,
        levels=" ".join(map(_text_of, levels)),
        moments={
            state: (params.get("mean", ""), params.get("stddev", ""))
            for state, child in by_state.items()
            for params in _within(child, "params")
        },
        chances={state: _text_of(poes) for state, child in by_state.items() for poes in _within(child, "poes")},
    )


def _numbers(text: str, what: str) -> Floats:
    try:
        numbers = np.array(text.split(), dtype=float)
    except ValueError:
        numbers = np.array([np.nan])
    if not numbers.size or not np.isfinite(numbers).all():
        raise InputError(f'{what} is "{text:.40}". Give numbers with decimal points, set apart by spaces.')
    return numbers


def _limit(function: _Function, name: str) -> float:
    """Zero where there is none."""
    return max(float(_numbers(function.facts.get(name.casefold(), "0"), name)[0]), 0.0)


def _medians_and_betas(function: _Function, states: list[str]) -> tuple[Floats, Floats]:
    """The file gives the mean and standard deviation of the intensity itself."""
    shape = function.facts.get("shape", function.facts.get("type", "logncdf"))
    if shape not in ("logncdf", "lognormal"):
        raise InputError(f'the shape is "{shape:.40}". Give a lognormal curve (logncdf) or a discrete one.')
    means = np.array([_numbers(function.moments[state][0], "mean")[0] for state in states])
    deviations = np.array([_numbers(function.moments[state][1], "stddev")[0] for state in states])
    if (means <= 0).any() or (deviations <= 0).any():
        raise InputError("a mean or stddev is not above zero. Give those of the intensity, not of its logarithm.")
    betas = np.sqrt(np.log1p((deviations / means) ** 2))
    return means * np.exp(-(betas**2) / 2), betas


def _within_limits(curves: Lognormal, lowest: float, highest: float, no_damage_limit: float, place: str) -> Curves:
    if not (lowest or highest or no_damage_limit):
        return curves
    if 0 < highest <= lowest:
        raise InputError("maxIML is not above minIML. Correct them.")
    held = curves.held_beyond(lowest, highest or np.inf)
    if no_damage_limit >= lowest:
        return replace(held, no_damage_limit=no_damage_limit)
    if held.chances[0, 0] > _NOTABLE_CHANCE:
        warn(
            f"{place}: as in OpenQuake, shaking below minIML counts as minIML, so even the weakest damages "
            f"{100 * held.chances[0, 0]:.0f} % of the buildings. Lower minIML, or raise noDamageLimit above it."
        )
    return held


def _curves(functions: list[_Function], states: list[str], label: str, name: str) -> Curves:
    function = functions[0]
    place = f'{label}, "{name}"'
    with concerning(place):
        if any(other != function for other in functions):
            raise given_twice()
        measure, unit = measure_and_unit(function.facts.get("imt", ""))
        size = size_of([unit, function.facts.get("imlunit", "")], measure)
        if size != 1:
            warn(f"{label}: the curves are converted from their stated unit, which OpenQuake would ignore.")
        if lacking := [state for state in states if state not in (function.moments or function.chances)]:
            raise InputError(f"the state {lacking[0]} has no curve. Give one for each of limitStates.")
        no_damage_limit = size * _limit(function, "noDamageLimit")
        if function.moments:
            medians, betas = _medians_and_betas(function, states)
            lowest, highest = (size * _limit(function, limit) for limit in ("minIML", "maxIML"))
            curves = checked_lognormal(measure, size * medians, betas)
            return _within_limits(curves, lowest, highest, no_damage_limit, place)
        chances = [_numbers(function.chances[state], "poes") for state in states]
        return checked_tabulated(measure, size * _numbers(function.levels, "imls"), chances, no_damage_limit)


def _the_model(path: Path) -> Element:
    root = xml_root(path)
    models = _within(root, "fragilitymodel")
    if _within(root, "vulnerabilitymodel"):
        raise InputError(f"{path.name} is a vulnerability model, which gives losses. Give the fragility model.")
    if len(models) != 1:
        raise InputError(f"{path.name} has {len(models)} fragilityModel elements. Give an OpenQuake file with one.")
    category = models[0].get("lossCategory", "structural")
    if category != "structural":
        warn(f'{path.name}: its lossCategory is "{category:.40}", but the results are shown as damage to buildings.')
    return models[0]


def read_openquake(path: Path) -> FragilityModel:
    model = _the_model(path)
    listed = " ".join(map(_text_of, _within(model, "limitstates"))).replace(",", " ").casefold().split()
    states = four_states(listed, path.name)
    functions: dict[str, list[_Function]] = {}
    for element in _within(model, "fragilityfunction", "ffs"):
        name = as_text(element.get("id", "")) or " ".join(map(_text_of, _within(element, "taxonomy")))
        if not name:
            raise InputError(f"{path.name}: a fragility function has no id or taxonomy. Give it its class's name.")
        functions.setdefault(name, []).append(_function(element, model))
    if not functions:
        raise InputError(f"{path.name} has no fragilityFunction. Check that the file is whole.")
    readers = {name: partial(_curves, own, states, path.name, name) for name, own in functions.items()}
    return FragilityModel(label=path.name, readers=dict(readers))
