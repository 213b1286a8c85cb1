"""A study's buildings, from their file to their results."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import pandas as pd

from geosite.errors import InputError, listing
from geosite.hazards.damage.buildings.files import BuildingFile, read_building_file
from geosite.hazards.damage.city import City, read_city
from geosite.hazards.damage.fragility.assessment import assess_by_curves
from geosite.hazards.damage.fragility.description import assumption_of, description_of
from geosite.hazards.damage.fragility.matching import Matched, match
from geosite.hazards.damage.fragility.measures import require_measures
from geosite.hazards.damage.fragility.reading import read_fragility
from geosite.hazards.damage.hazard import DAMAGE_CLASSES, PROBABILITY, ZONES
from geosite.hazards.damage.keys import DamageKeys
from geosite.hazards.damage.outcome import Damage
from geosite.hazards.damage.products.city_page import Scene, city_page, page_notes
from geosite.hazards.damage.products.inputs_in_words import city_in_words
from geosite.hazards.damage.products.losses import loss_assumptions, require_amounts_for_ratios
from geosite.hazards.damage.products.maps import BuiltCells
from geosite.hazards.damage.products.reported import RANGES, SURVEY, TOTALS
from geosite.hazards.damage.products.tables import buildings_table
from geosite.hazards.damage.products.totals import RANGE_ASSUMPTION, ranges_table, totals_table
from geosite.hazards.damage.survey.reading import Survey, read_survey
from geosite.hazards.damage.survey.scores import survey_table
from geosite.hazards.damage.time_histories.assessment import assess
from geosite.hazards.damage.zones.results import with_zones
from geosite.hazards.hazard import (
    Assessment,
    CheckedHazard,
    Features,
    OpenedHazard,
    require_amplified_shaking,
    require_mapped_pga,
    shaking_in_words,
)
from geosite.jobs import Runner
from geosite.layers.layer import Context
from geosite.shaking.surface import Shaking

_LEAST_LONGEST_PERIOD_S = 1.0


@dataclass(frozen=True, kw_only=True)
class CheckedCity(CheckedHazard):
    city: City
    curves: Matched | None = None  # in place of time histories
    survey: Survey | None = None

    def in_words(self, section: str) -> str:
        words = city_in_words(self.city, self.curves)
        return words if self.survey is None else f"{words} The map is {self.survey.description}."

    def _tables(self, damage: Damage, shaking: Shaking, runner: Runner) -> dict[str, pd.DataFrame]:
        totals = totals_table(damage, shaking, runner.map_here)
        tables = {TOTALS.name: totals, RANGES.name: ranges_table(totals)}
        if self.survey is not None and len(scores := survey_table(self.survey, damage, shaking.scenario)):
            tables[SURVEY.name] = scores
        return tables

    def _pages(self, damage: Damage, shaking: Shaking) -> dict[str, Callable[[str], str]]:
        if self.city.is_aggregated:
            return {}
        return {"city": partial(city_page, Scene.of(damage), shaking.scenario.magnitude)}

    def assess(self, shaking: Shaking, runner: Runner) -> Assessment:
        damage = assess(self.city, shaking, runner) if self.curves is None else assess_by_curves(self.curves, shaking)
        cells = BuiltCells.of_city(damage.city, damage.reached)
        buildings = Features(table=buildings_table(damage), column="damage_state", classes=DAMAGE_CLASSES)
        of_buildings = Assessment(
            maps={ZONES.name: cells.zones, PROBABILITY.name: cells.probability},
            tables=self._tables(damage, shaking, runner),
            features={"buildings": buildings},
            pages=self._pages(damage, shaking),
        )
        return with_zones(of_buildings, damage)


def _require_spectrum(keys: DamageKeys, context: Context) -> None:
    shakemap = context.scenario.shakemap
    if shakemap is None:
        require_amplified_shaking(context, "[damage]")
        return
    require_mapped_pga(context, "[damage]")
    if keys.scale_by != "pga" and shakemap.spectrum[-1].period_s < _LEAST_LONGEST_PERIOD_S:
        raise InputError(
            f"[damage] needs a spectrum to {_LEAST_LONGEST_PERIOD_S:g} s or more, and {shakemap.label} has "
            f'{listing(shakemap.spectrum)}. Give a ShakeMap that has one, or set scale_by = "pga".'
        )


def _bind_to_curves(file: BuildingFile, context: Context) -> CheckedCity:
    model = read_fragility(file.keys.fragility)
    matched = match(read_city(file, context), model)
    require_measures(matched.measures, model.label, context)
    return CheckedCity(
        city=matched.city,
        curves=matched,
        description=description_of(matched),
        assumptions=[assumption_of(matched, context.scenario), *page_notes(matched.city)],
    )


def _bind(file: BuildingFile, context: Context) -> CheckedCity:
    _require_spectrum(file.keys, context)
    city = read_city(file, context)
    assumption = (
        f"Buildings follow {city.typology.label}, shaken by {shaking_in_words(context.scenario, 'motion')}. "
        "The model was set with the surveys of L'Aquila and Aigio in view, where the share with extensive damage is "
        "0.75 to 2.2 times the observed. Steel and timber were held against no survey. It is no verdict on any one "
        "building."
    )
    if file.keys.typology is not None:
        assumption += " Those figures are of the built-in typology, and do not hold for yours."
    return CheckedCity(city=city, description=city.description, assumptions=[assumption, *page_notes(city)])


def _bind_with_totals(file: BuildingFile, context: Context) -> CheckedCity:
    """Ranges, losses and the survey are alike for time histories and for curves."""
    checked = _bind(file, context) if file.keys.fragility is None else _bind_to_curves(file, context)
    city = checked.city
    require_amounts_for_ratios(city)
    checked = replace(checked, assumptions=[*checked.assumptions, RANGE_ASSUMPTION, *loss_assumptions(city)])
    if file.keys.survey is None:
        return checked
    survey = read_survey(city)
    return replace(checked, survey=survey, description=f"{checked.description}; {survey.description}")


def open_buildings(keys: DamageKeys) -> OpenedHazard:
    file = read_building_file(keys)
    bind = partial(_bind_with_totals, file)
    return OpenedHazard(extent=file.extent, bind=bind, frames_the_map=True)
