"""The motion on a zone model's reference rock, which decides how nonlinear the zones are."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, concerning, warn
from geosite.grid.raster import nearest
from geosite.grid.sites import Sites
from geosite.io.choices import how_to_choose
from geosite.io.numbers_in_words import agreeing, counted
from geosite.io.rasters.opening import InputRaster, band_names, open_raster
from geosite.io.rasters.units import in_unit
from geosite.io.text import label_of
from geosite.layers.layer import Context
from geosite.shaking.measure import Measure
from geosite.shaking.models.kinds import GROUND_MOTION_MODELS
from geosite.shaking.rock.stochastic import DISTANCES_KM, MAGNITUDES, StochasticModel, require_in_range
from geosite.shaking.scenario import Scenario

NAMED_MODELS = ("stochastic", *GROUND_MOTION_MODELS)
_DISTANCES_KM = np.geomspace(*DISTANCES_KM, 120)
_LARGEST_USUAL_G = 2.0
_LEAST_PGV_PER_G = 2.0  # in cm/s; recorded motions have tens


@dataclass(frozen=True)
class RockMotion:
    """`at` gives measure by site, in g or cm/s. `statement` finishes the sentence "Amplification is ..."."""

    at: Callable[[Sites], Floats]
    statement: str
    by_empirical_model: bool = False


def _uniform(values: Floats, sites: Sites) -> Floats:
    return np.repeat(values[:, None], len(sites), axis=1)


def _at_cells(rasters: list[InputRaster], sites: Sites) -> Floats:
    return np.stack([nearest(raster, sites) for raster in rasters])


def _by_ground_motion_model(scenario: Scenario, measures: tuple[Measure, ...], sites: Sites) -> Floats:
    return np.exp([scenario.ln_rock_motion(measure, sites) for measure in measures])


def _by_distance(scenario: Scenario, ln_motion: Floats, sites: Sites) -> Floats:
    ln_distance = np.log(scenario.rupture_distance_km(sites))
    return np.exp([np.interp(ln_distance, np.log(_DISTANCES_KM), column) for column in ln_motion.T])


def _bands(source: Any, measures: tuple[Measure, ...], label: str) -> list[int]:
    """By the bands' names where they are measures, and otherwise in the order of the periods."""
    names = band_names(source, label)
    try:
        named = [Measure.parse(name) for name in names]
    except InputError:
        if len(names) != len(measures):
            remedy = f"Give one for {_each_period(measures)}"
            if len(measures) == 1 and isinstance(source, Path):
                remedy = f"Name one with {how_to_choose(source, 'band', '1')}"
            raise InputError(f"{label} has {counted(len(names), 'band')}. {remedy}.") from None
        return list(range(1, len(names) + 1))
    if missing := [measure for measure in measures if measure not in named]:
        raise InputError(f"{label} has no band called {missing[0]}. Add it, or change periods.")
    return [named.index(measure) + 1 for measure in measures]


def _require_plausible(label: str, measure: Measure, low: float, high: float, remedy: str = "") -> None:
    if not 0 <= low <= high <= (1000 if measure.kind == "PGV" else 12):
        raise InputError(f"{label}: {measure} runs from {low:g} to {high:g}. Give it in g, and PGV in cm/s.{remedy}")


def _unit_of(measure: Measure) -> str:
    return "cm/s" if measure.kind == "PGV" else "g"


def _warn_of_pgv_in_g(label: str, measures: tuple[Measure, ...], strongest: Floats) -> None:
    is_pgv = np.array([measure.kind == "PGV" for measure in measures])
    if is_pgv.any() and not is_pgv.all() and strongest[is_pgv][0] < _LEAST_PGV_PER_G * strongest[~is_pgv].max():
        warn(f"{label}: a PGV of {strongest[is_pgv][0]:g} cm/s is far too low for the other measures. Give it in cm/s.")


def _refuse_one_number_for_pgv(given: Any, measures: tuple[Measure, ...]) -> None:
    """One number is in g, unless PGV is the only measure and the number is listed, or too large for that."""
    if np.size(given) != 1 or not np.any(given) or all(measure.kind != "PGV" for measure in measures):
        return
    if len(measures) > 1 or (np.ndim(given) == 0 and given <= _LARGEST_USUAL_G):
        wanted = ", ".join(f"{measure} in {_unit_of(measure)}" for measure in measures)
        raise InputError(f"rock_motion: one number is in g, which PGV is not. Give a list: [{wanted}].")


def _from_model(name: str, context: Context, stochastic: StochasticModel) -> RockMotion:
    scenario = context.scenario
    if not scenario.has_place:
        raise InputError(f'rock_motion = "{name}" needs an earthquake. Add [scenario] with its magnitude and place.')
    statement = f"for the M {scenario.magnitude:g} scenario, with rock motion by the {name} model"
    if name in GROUND_MOTION_MODELS:
        by_model = partial(
            _by_ground_motion_model, replace(scenario, model=GROUND_MOTION_MODELS[name]), context.measures
        )
        return RockMotion(by_model, statement, by_empirical_model=True)
    with concerning("[scenario]"):
        require_in_range("magnitude", scenario.magnitude, MAGNITUDES)
    ln_motion = np.log(stochastic.peaks(context.measures, scenario.magnitude, _DISTANCES_KM))
    return RockMotion(partial(_by_distance, scenario, ln_motion), statement)


def _from_numbers(given: Any, measures: tuple[Measure, ...]) -> RockMotion:
    values = per_period(given, measures, "rock_motion")
    _refuse_one_number_for_pgv(given, measures)
    _warn_of_pgv_in_g("rock_motion", measures, values)
    for measure, value in zip(measures, values, strict=True):
        _require_plausible("rock_motion", measure, value, value)
    return RockMotion(partial(_uniform, values), "for the rock motion that the study states")


def _from_raster(source: Any, context: Context) -> RockMotion:
    label = label_of(source, "the rock_motion raster")
    rasters, strongest = [], []
    for measure, band in zip(context.measures, _bands(source, context.measures, label), strict=True):
        raster = in_unit(open_raster(source, label, band=band), _unit_of(measure))
        low, high = raster.value_range(context.area)
        remedy = ""
        if low < 0 and raster.path is not None:
            remedy = f" If a value marks gaps, give {how_to_choose(source, 'nodata', f'{low / raster.factor:.7g}')}."
        _require_plausible(raster.label, measure, low, high, remedy)
        rasters.append(raster)
        strongest.append(high)
    _warn_of_pgv_in_g(label, context.measures, np.array(strongest))
    read_as = " and ".join(dict.fromkeys(raster.label for raster in rasters))
    return RockMotion(partial(_at_cells, rasters), f"for the rock motion of {read_as}")


def rock_motion(given: Any, context: Context, stochastic: StochasticModel) -> RockMotion:
    """From the key `rock_motion`: nothing, the name of a model, numbers, or a raster."""
    if given is None:
        no_motion = partial(_uniform, np.zeros(len(context.measures)))
        return RockMotion(no_motion, "for weak motion, as no rock_motion is given")
    if isinstance(given, str):
        return _from_model(given, context, stochastic)
    if isinstance(given, list | tuple | int | float):
        return _from_numbers(given, context.measures)
    return _from_raster(given, context)


def _each_period(measures: tuple[Measure, ...]) -> str:
    return agreeing(len(measures), "the only period", f"each of the {len(measures)} periods")


def per_period(given: Any, measures: tuple[Measure, ...], key: str) -> Floats:
    try:
        return np.broadcast_to(np.array(given, dtype=float), len(measures))
    except (ValueError, TypeError):
        raise InputError(f"{key}: give one number, or one for {_each_period(measures)}.") from None
