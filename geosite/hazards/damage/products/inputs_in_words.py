"""The buildings that a study has read, as sentences for its report."""

from geosite.hazards.damage.buildings.building_classes import has_open_class
from geosite.hazards.damage.city import City
from geosite.hazards.damage.fragility.matching import Matched
from geosite.io.numbers_in_words import counted, joined

_ATTRIBUTES = {"storeys": "number of storeys", "sector": "use"}


def _of_the_file(city: City) -> list[str]:
    rows = f"{city.rows.size:,} of the {len(city.features):,} {city.row_noun}"
    sentences = [f"The damage study uses {rows} in {city.remarks.label}."]
    if (city.counts != 1).any():
        sentences.append(f"They stand for {counted(city.counts.sum(), 'building')}.")
    sources = city.attribute_sources
    if namesakes := [column for name, column in sources.items() if column.casefold() == name]:
        sentences.append(f"It reads the {'columns' if len(namesakes) > 1 else 'column'} {joined(namesakes)}.")
    if others := [f"the {name} from {column}" for name, column in sources.items() if column not in namesakes]:
        sentences.append(f"It takes {joined(others)}.")
    if city.usual_plans:
        sentences.append(f"A usual plan is assumed for {counted(city.usual_plans, 'row')} without a footprint or area.")
    return sentences


def _of_the_draws(city: City) -> list[str]:
    unknown = {_ATTRIBUTES.get(name, name): which.sum() for name, which in city.stock.unknown.items()}
    sentences = []
    if drawn := [f"the {name} of {count:,}" for name, count in unknown.items() if count]:
        sentences.append(f"Where the file is silent, it draws {joined(drawn)} at random.")
    if open_classes := has_open_class(city.stock).sum():
        mix = "geosite's own mix" if city.keys.class_mix is None else city.mix.label
        sentences.append(f"The structural class of {open_classes:,} of them is drawn from {mix}.")
    motions = f"{counted(len(city.pairs), 'pair')} of records" if city.pairs else "synthetic motions"
    return [*sentences, f"Each building is analysed {counted(city.realisations, 'time')}, under {motions}."]


def _of_the_curves(curves: Matched) -> list[str]:
    measures = joined(map(str, curves.measures))
    sentences = [f"Damage follows {counted(len(curves.names), 'set')} of curves in {measures}, from {curves.label}."]
    if (draws := curves.choices.shape[1]) > 1:
        sentences.append(f"A class that is not known is drawn {draws} times.")
    return sentences


def city_in_words(city: City, curves: Matched | None) -> str:
    of_the_model = _of_the_draws(city) if curves is None else _of_the_curves(curves)
    return " ".join([*_of_the_file(city), *of_the_model])
