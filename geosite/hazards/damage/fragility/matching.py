"""Which curves each building takes."""

from dataclasses import dataclass
from difflib import get_close_matches

import numpy as np
import pandas as pd

from geosite._arrays import Floats, Ints, Mask
from geosite.errors import InputError, listing, warn
from geosite.hazards.damage.buildings.inventory import require_a_feasible_count
from geosite.hazards.damage.city import City
from geosite.hazards.damage.classes import ANY_CLASS, MATERIAL_OF_CLASS
from geosite.hazards.damage.fragility.by_kind import CurvesByKind, DrawnKinds, draw_classes, only_class
from geosite.hazards.damage.fragility.curves import Curves
from geosite.hazards.damage.fragility.model import NO_CURVE, FragilityModel
from geosite.hazards.damage.notations.building_words import says_nothing
from geosite.io.numbers_in_words import counted
from geosite.shaking.measure import Measure

_NAMES_LISTED = 6


@dataclass(frozen=True, eq=False, kw_only=True)
class Matched:
    """The buildings that have curves. Where no building's curves are open to chance, there is one draw."""

    city: City
    label: str  # of the curves' file
    names: list[str]
    curves: list[Curves]  # of each name
    choices: Ints  # places among them, building by draw
    attributes: dict[str, Floats]  # those that every building has, as `Damage.draws` holds them

    @property
    def measures(self) -> list[Measure]:
        return list(dict.fromkeys(curves.measure for curves in self.curves))


def _footprints(city: City, which: Mask) -> Mask:
    """From a mask over the analysed buildings, one over all."""
    among_all = np.zeros(len(city.features), dtype=bool)
    among_all[city.rows[which]] = True
    return among_all


def _by_name(city: City, model: FragilityModel) -> tuple[Ints, np.ndarray]:
    """The curves that each building's cell names, and the cell, which is blank where it says nothing."""
    if city.class_texts is None:
        return np.full(city.rows.size, NO_CURVE), np.full(city.rows.size, "", dtype=object)
    codes, texts = pd.factorize(city.class_texts)
    places = np.array([model.place_of(text) for text in texts])
    telling = np.array(["" if says_nothing(text) else text for text in texts], dtype=object)
    return places[codes], telling[codes]


def _remedy(lacking: list[str], model: FragilityModel) -> str:
    def with_nearest(name: str) -> str:
        nearest = get_close_matches(name, model.names, n=1, cutoff=0.6)
        return f'"{name:.60}" (nearest: "{nearest[0]}")' if nearest else f'"{name:.60}"'

    has = f"{model.label} has {listing(model.names, _NAMES_LISTED)}"
    if not lacking:
        return f'{has}. Name the column that gives every building one of those, with vulnerability = "..."'
    named = [*map(with_nearest, lacking[:_NAMES_LISTED]), *lacking[_NAMES_LISTED:]]
    return f"Curves are lacking for {listing(named, _NAMES_LISTED)}; {has}. Add them, or correct the names"


def _leave_out(city: City, without: Mask, lacking: list[str], model: FragilityModel) -> None:
    if without.all():
        raise InputError(f"{city.remarks.label}: no building has fragility curves. {_remedy(lacking, model)}.")
    if without.any():
        reason = "its class has no fragility curves"
        city.remarks.exclude(_footprints(city, without), reason, f". {_remedy(lacking, model)}")


def _warn_of_borrowed_shares(city: City, by_chance: Mask) -> None:
    unknown = city.stock.unknown
    borrowed = [name for name in ("material", "year") if name not in city.shares and unknown[name][by_chance].any()]
    if borrowed:
        warn(
            f"{city.remarks.label}: the curves of {counted(by_chance.sum(), 'building')} are drawn, with unknown "
            f"{' and '.join(borrowed)} sampled as in central Turin. Give their vulnerability, or your city's shares."
        )


def _attributes(
    city: City, kept: Mask, draws: int, drawn_rows: Ints, drawn: DrawnKinds | None, by_class: bool
) -> dict[str, Floats]:
    """What the file says of every building that is kept, or was drawn to choose its curves."""
    stock = city.stock
    stated = {
        "storeys": stock.storeys,
        "year": stock.year,
        "sector": stock.sector,
        "material": stock.material,
        "building_class": only_class(stock),
        "floors": stock.floors,
        "code_level": stock.code_level,
    }
    by_draw = {name: values[:, None].astype(np.float32) for name, values in stated.items()}
    if drawn is not None:
        sampled = {"material": MATERIAL_OF_CLASS[drawn.building_class]}
        if by_class:
            sampled["building_class"] = drawn.building_class
        for name, values in sampled.items():
            if draws > 1 or (values == values[:, :1]).all():
                by_draw[name] = np.repeat(by_draw[name], draws, axis=1)
                by_draw[name][drawn_rows] = values[:, :draws]
    complete = {name: values[kept] for name, values in by_draw.items() if not np.isnan(values[kept]).any()}
    return {name: np.broadcast_to(values, (kept.sum(), draws)) for name, values in complete.items()}


def match(city: City, model: FragilityModel) -> Matched:
    """By the name in a building's cell; else by its class, letter or material, which are drawn where they are open."""
    stock = city.stock
    by_kind = CurvesByKind.of(model)
    named, texts = _by_name(city, model)
    # A cell that is neither a name nor understood may be a misspelt name, and nothing may stand in for it.
    is_understood = (stock.classes != ANY_CLASS) | ~np.isnan(stock.ems_letter)
    goes_by_kind = (named == NO_CURVE) & ((texts == "") | is_understood) & by_kind.exist
    choices = np.where(goes_by_kind, by_kind.as_stated(stock), named)[:, None]
    lacking = list(dict.fromkeys(texts[(named == NO_CURVE) & ~goes_by_kind & (texts != "")]))

    drawn_rows = np.flatnonzero(goes_by_kind & (choices[:, 0] == NO_CURVE))
    drawn = None
    if drawn_rows.size:
        require_a_feasible_count(city.remarks, city.realisations)
        drawn = draw_classes(city, drawn_rows)
        choices = np.repeat(choices.astype(np.int32), city.realisations, axis=1)
        choices[drawn_rows] = by_kind.as_drawn(drawn)
        lacking += by_kind.lacking(drawn)

    kept = (choices != NO_CURVE).all(axis=1)
    _leave_out(city, ~kept, lacking, model)
    by_chance = kept & (choices != choices[:, :1]).any(axis=1)
    _warn_of_borrowed_shares(city, by_chance)
    stood_in = kept & goes_by_kind & (texts != "")
    examples = listing((f'"{text:.40}"' for text in dict.fromkeys(texts[stood_in])), 4)
    note = "its vulnerability names no curves, so it takes those of its class, letter or material"
    city.remarks.note(_footprints(city, stood_in), note, f": {examples}")

    choices = choices[kept] if by_chance.any() else choices[kept, :1]
    used = np.flatnonzero(np.bincount(choices.ravel())).tolist()
    return Matched(
        city=city.take(kept),
        label=model.label,
        names=[model.names[place] for place in used],
        curves=[model.curves(place) for place in used],
        choices=np.searchsorted(used, choices),
        attributes=_attributes(city, kept, choices.shape[1], drawn_rows, drawn, by_kind.has_classes),
    )
