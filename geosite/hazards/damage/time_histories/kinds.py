"""Draws of what is not known of each building."""

from dataclasses import replace

import numpy as np

from geosite._arrays import Floats, Ints, Mask
from geosite.hazards.damage.assumptions.class_mix import ClassMix, Known
from geosite.hazards.damage.assumptions.typology import Kinds, Typology
from geosite.hazards.damage.classes import (
    CLASSES_OF_MATERIAL,
    CODE_LEVELS,
    CONCRETE,
    MASONRY,
    MATERIAL_OF_CLASS,
    RIGID,
    UNREINFORCED_MASONRY,
    is_among,
)
from geosite.hazards.damage.stock import Shares, Stock

_TALLEST_SAMPLED_MASONRY = 8
_FIRST_TOWERS_YEAR = 1950


def _filled(known: Floats, shares: Shares, name: str, rank: Floats, section: Ints) -> Floats:
    """An attribute as it is known, and elsewhere the value that has this rank in the shares."""
    if not np.isnan(known).any():
        return known
    return np.where(np.isnan(known), shares[name].value_at(rank, section), known)


def _age_rank(stock: Stock, material: Floats, shares: Shares, uniform: Floats) -> Floats:
    """Each building's rank from old to new: by its year, else by its material, else by chance.

    A census gives material and year apart. One rank serves both, which keeps both totals and makes the masonry the
    oldest buildings; drawn apart, they would give concrete frames of 1850.
    """
    rank = uniform
    for name, known in (("material", material), ("year", stock.year)):
        rank = np.where(np.isnan(known), rank, shares[name].rank_of(known, stock.section, jitter=uniform))
    return rank


def _storeys_without_heights(stock: Stock, shares: Shares, rank: Floats) -> Floats:
    """As given, else from a range, else from the shares. NaN where a height is to decide."""
    in_range = np.floor(stock.fewest_storeys + rank * (stock.most_storeys - stock.fewest_storeys + 1))
    storeys = np.where(np.isnan(stock.storeys), in_range, stock.storeys)
    if stock.unknown["storeys"].any():
        storeys = _filled(storeys, shares, "storeys", rank, stock.section)
    return np.where(np.isnan(stock.storeys) & ~np.isnan(stock.height_m), np.nan, storeys)


def _known(stock: Stock, classes: Ints, year: Floats, storeys: Floats) -> Known:
    return Known(
        classes=classes,
        ems_letter=stock.ems_letter,
        floors=stock.floors,
        code_level=stock.code_level,
        year=year,
        storeys=storeys,
    )


def _stated_material(stock: Stock, storeys: Floats, mix: ClassMix, random: np.random.Generator) -> Floats:
    """As given. A letter of EMS-98, or a choice of classes, may span several materials, and the mix picks one."""
    implied = np.isnan(stock.material) & ~stock.unknown["material"]
    if not implied.any():
        return stock.material
    rows = mix.draw_rows(_known(stock, stock.classes, stock.year, storeys), random)
    return np.where(implied, MATERIAL_OF_CLASS[mix.building_class[rows]], stock.material)


def _with_code_levels(
    kinds: Kinds, stated: Floats, year_is_sampled: Mask, typology: Typology, random: np.random.Generator
) -> Kinds:
    """A level that is not stated follows from the year. A sampled year is no earlier than a stated level."""
    draw = typology.drawing(kinds, random)
    first_years = np.array([draw(f"{level}_code_from_year") for level in CODE_LEVELS[1:]])
    by_year = (kinds.year >= first_years).sum(axis=0)
    never_designed = is_among(kinds.building_class, UNREINFORCED_MASONRY)
    code_level = np.where(np.isnan(stated), np.where(never_designed, 0, by_year), stated).astype(int)
    first_year = np.ceil(np.choose(np.maximum(code_level - 1, 0), first_years))
    too_early = year_is_sampled & (code_level > by_year)
    return replace(kinds, code_level=code_level, year=np.where(too_early, first_year, kinds.year))


def draw_kinds(
    stock: Stock, shares: Shares, typology: Typology, mix: ClassMix, random: np.random.Generator
) -> tuple[Kinds, Floats]:
    """A complete description of each row of the stock, and its height in metres."""
    uniform, sector_rank, storey_rank = random.random((3, len(stock)))
    storeys = _storeys_without_heights(stock, shares, storey_rank)
    about_storeys = np.where(np.isnan(storeys), stock.storeys_by_height, storeys)

    stated_material = _stated_material(stock, about_storeys, mix, random)
    age_rank = _age_rank(stock, stated_material, shares, uniform)
    material = _filled(stated_material, shares, "material", age_rank, stock.section).astype(int)
    year = _filled(stock.year, shares, "year", age_rank, stock.section)

    # A tower that is masonry only by chance is taken as post-war concrete.
    masonry_by_chance = np.isnan(stated_material) & np.isnan(stock.year) & (material == MASONRY)
    tower = masonry_by_chance & (about_storeys > _TALLEST_SAMPLED_MASONRY)
    material = np.where(tower, CONCRETE, material)
    year = np.where(tower, np.maximum(year, _FIRST_TOWERS_YEAR), year)

    classes = stock.classes & CLASSES_OF_MATERIAL[material]
    classes = np.where(classes == 0, CLASSES_OF_MATERIAL[material], classes)
    rows = mix.draw_rows(_known(stock, classes, year, about_storeys), random)
    floors = np.where(np.isnan(stock.floors), np.nan_to_num(mix.floors[rows], nan=RIGID), stock.floors)
    kinds = Kinds(
        building_class=mix.building_class[rows],
        floors=floors.astype(int),
        code_level=np.zeros(len(stock), dtype=int),  # until the year gives it
        sector=_filled(stock.sector, shares, "sector", sector_rank, stock.section).astype(int),
        year=year,
        storeys=about_storeys.astype(int),  # until the storey height gives them
        range_width=stock.range_width,
    )
    stated_level = np.where(np.isnan(stock.code_level), mix.code_level[rows], stock.code_level)
    kinds = _with_code_levels(kinds, stated_level, np.isnan(stock.year), typology, random)

    storey_height_m = typology.draw("storey_height_m", kinds, random)
    storeys = np.where(np.isnan(storeys), np.maximum(np.round(stock.height_m / storey_height_m), 1), storeys)
    height_m = np.where(np.isnan(stock.height_m), storeys * storey_height_m, stock.height_m)
    return replace(kinds, storeys=storeys.astype(int)), height_m
