"""The fragility that the typology implies, beside the published curves that come with the damage surveys."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.optimize import least_squares
from scipy.special import ndtr

from geosite.hazards.damage.assumptions.class_mix import built_in_class_mix
from geosite.hazards.damage.assumptions.shares import default_shares
from geosite.hazards.damage.assumptions.typology import STATES
from geosite.hazards.damage.assumptions.typology_table import built_in_typology
from geosite.hazards.damage.classes import CODE_LEVELS, EMS_LETTERS, FLOORS, MASONRY, class_set
from geosite.hazards.damage.time_histories.assessment import AS_IT_YIELDS
from geosite.hazards.damage.time_histories.demand import Demand
from geosite.hazards.damage.time_histories.monte_carlo import DRAW_COLUMNS, MonteCarlo
from geosite.hazards.damage.time_histories.scenario_motions import scenario_pairs
from geosite.shaking.measure import PGA, Measure
from geosite.shaking.models.boore_atkinson import BOORE_ATKINSON
from tests.ground_motion import ln_motion
from tests.support import alike_stock, shared

MAGNITUDE, DISTANCE_KM, VS30_MPS = 6.3, 10.0, 450.0
REALISATIONS = 200
PGA_G = np.geomspace(0.02, 5, 25)
# A class or a letter of EMS-98, its floors or code level, its storeys, and the published curves that are like it.
KINDS = [
    ("A", None, 2, ["italy A"]),
    ("B", None, 2, ["italy B"]),
    ("C", None, 2, ["italy C"]),
    ("adobe", "flexible", 1, ["gem MUR-ADO_LWAL-DNO_H1"]),
    ("adobe", "flexible", 2, ["gem MUR-ADO_LWAL-DNO_H2"]),
    ("rubble_stone", "flexible", 2, ["gem MUR-STRUB_LWAL-DNO_H2"]),
    ("dressed_stone", "flexible", 2, ["gem MUR-STDRE_LWAL-DNO_H2"]),
    ("old_brick", "flexible", 2, ["gem MUR-CL99_LWAL-DNO_H2", "hazus URM.L.PC"]),
    ("modern_brick", "rigid", 2, ["italy D"]),
    ("confined_masonry", "moderate", 2, []),
    ("reinforced_masonry", "moderate", 2, []),
    ("infilled_frame", "low", 4, ["italy C2-M", "gem CR_LFINF-DUL_H4", "hazus C3.M.LC"]),
    ("infilled_frame", "moderate", 4, ["italy D-M", "gem CR_LFINF-DUM_H4"]),
    ("open_ground_storey", "low", 4, []),
    ("bare_frame", "low", 4, []),
    ("concrete_walls", "moderate", 8, []),
    ("steel", "low", 4, []),
    ("timber", "low", 2, []),
]


def ln_over_pga(measure):
    site = MAGNITUDE, np.array([DISTANCE_KM]), np.array([VS30_MPS])
    return (ln_motion(Measure.parse(measure), *site) - ln_motion(PGA, *site))[0]


def stock_of(name, detail, storeys):
    stock = alike_stock(PGA_G.size, np.nan, 1985 if detail in CODE_LEVELS else 1930, storeys)

    def each(value):
        return np.full(PGA_G.size, value)

    if name in EMS_LETTERS:
        return replace(stock, material=each(float(MASONRY)), ems_letter=each(float(EMS_LETTERS.index(name))))
    stock = replace(stock, classes=each(class_set(name)))
    if detail in FLOORS:
        return replace(stock, floors=each(float(FLOORS.index(detail))))
    return replace(stock, code_level=each(float(CODE_LEVELS.index(detail))))


def lognormal(chances):
    """The median PGA and the scatter that fit best."""
    fit = least_squares(lambda p: ndtr((np.log(PGA_G) - p[0]) / p[1]) - chances, [-1, 0.7])
    return np.exp(fit.x[0]), fit.x[1]


def published_as_pga():
    """By the curve's name: its median PGA for each state, and its scatter."""
    files = [shared(f"damage_surveys/{event}/published_curves.csv") for event in ("laquila_2009", "aigio_1995")]
    curves = {}
    for _, curve in pd.concat(map(pd.read_csv, files)).iterrows():
        over_pga = 1 if curve.measure == "PGA" else np.exp(ln_over_pga(float(curve.measure[3:-1])))
        medians = np.array([curve[f"{state}_g"] for state in STATES[1:]]) / over_pga
        curves[f"{curve.model} {curve['class']}"] = medians, curve.beta
    return curves


def described(medians, scatter):
    return " ".join(f"{median:.2f}" for median in medians) + f" ({scatter:.2f})"


def require_agreement(ratios):
    """`ratios` are our medians over the published ones, with a row for each curve and a column for each state."""
    usual = np.exp(np.log(ratios).mean())
    print(f"Ours over the published medians: {ratios.min():.2f} to {ratios.max():.2f}, and usually {usual:.2f}")
    assert 1 / 3 < ratios.min() <= ratios.max() < 3  # published curves for one kind differ by as much
    assert 1 / 1.5 < usual < 1.5


def main():
    periods_s = np.array(BOORE_ATKINSON.coefficients.periods_s)
    ln_median_g = np.log(PGA_G)[:, None] + [ln_over_pga(period_s) for period_s in periods_s]
    demand = Demand(periods_s, ln_median_g, np.zeros_like(ln_median_g))
    monte_carlo = MonteCarlo(
        shares=default_shares(),
        typology=built_in_typology(),
        mix=built_in_class_mix(),
        pairs=scenario_pairs(MAGNITUDE, np.full(PGA_G.size, DISTANCE_KM), demand, count=20, seed=0),
        realisations=REALISATIONS,
        seed=0,
        scaled_over=AS_IT_YIELDS,
    )
    published = published_as_pga()
    ratios = []
    for name, detail, storeys, alike in KINDS:
        draws = dict(zip(DRAW_COLUMNS, monte_carlo.draws(stock_of(name, detail, storeys), demand, 0).T, strict=True))
        medians, scatters = np.transpose([lognormal(draws[state].mean(axis=0)) for state in STATES[1:]])
        theirs = "; ".join(f"{curve}: {described(*published[curve])}" for curve in alike)
        ours = f"{np.median(draws['period_s']):.2f} | {described(medians, scatters.mean())}"
        print(f"| {name}, {detail}, {storeys} | {ours} | {theirs}", flush=True)
        ratios += [medians / published[curve][0] for curve in alike]
    require_agreement(np.array(ratios))
