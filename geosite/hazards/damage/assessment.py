"""Running a city's buildings through the study's scenario."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import geopandas as gpd
import numpy as np
import pandas as pd
from dask.base import tokenize

from geosite._arrays import Floats
from geosite._version import __version__
from geosite.errors import InputError, warn
from geosite.hazards.damage.city import City
from geosite.hazards.damage.maps import median_state
from geosite.hazards.damage.monte_carlo import DRAW_COLUMNS, Assessment, Demand
from geosite.hazards.damage.motions import MotionPair
from geosite.hazards.damage.typology import ERAS, MATERIALS, SECTORS, STATES, era_of
from geosite.jobs import Runner
from geosite.shaking.measure import Measure
from geosite.shaking.scenario import Scenario
from geosite.shaking.stochastic import DISTANCES_KM, MAGNITUDES, StochasticModel
from geosite.shaking.surface import SurfaceShaking

_DRAWS_PER_BLOCK = 5000
_SYNTHETIC_PAIRS = 5


def surface_demand(city: City, shaking: SurfaceShaking) -> Demand:
    model_periods_s = shaking.scenario.model.coefficients.periods_s
    amplified_s = np.clip(shaking.amplified_periods_s, model_periods_s[0], model_periods_s[-1])
    periods_s = np.unique([*model_periods_s, *amplified_s])
    ln_median_g, sigma = shaking.at(Measure.parse_all(periods_s), city.centres)
    return Demand(periods_s, ln_median_g.T, sigma.T)


def _synthetic_pairs(city: City, scenario: Scenario) -> list[MotionPair]:
    """Only their duration and spectral shape matter, as they are scaled; the kappa is that of ordinary firm rock."""
    model, random = StochasticModel(kappa_s=0.04, stress_bar=100), np.random.default_rng(city.keys.seed)
    magnitude = float(np.clip(scenario.magnitude, *MAGNITUDES))
    distance_km = float(np.clip(np.median(scenario.rupture_distance_km(city.centres)), *DISTANCES_KM))
    motions = (model.simulate(magnitude, distance_km, random, 0.005) for _ in range(2 * _SYNTHETIC_PAIRS))
    return [MotionPair(north, east) for north, east in zip(motions, motions, strict=True)]


@dataclass(frozen=True, eq=False)
class Damage:
    """`draws` has each of DRAW_COLUMNS as building by draw, for the city's analysed buildings."""

    city: City
    assessment: Assessment
    demand: Demand
    draws: dict[str, Floats]

    @cached_property
    def reached(self) -> Floats:
        """State by building."""
        return np.array([self.draws[state].mean(axis=1, dtype=float) for state in STATES[1:]])

    def _commonest(self, classes: Floats, names: tuple[str, ...]) -> np.ndarray:
        return np.array(names, dtype=object)[np.argmax([(classes == i).sum(axis=1) for i in range(len(names))], axis=0)]

    def buildings(self) -> gpd.GeoDataFrame:
        """Every footprint as it was given, with its results or its reason."""
        city, draws, stock = self.city, self.draws, self.city.stock
        columns = {
            "period_s": np.median(draws["period_s"], axis=1),
            "drift_mean": draws["drift"].mean(axis=1),
            "drift_sd_ln": np.log(draws["drift"]).std(axis=1, ddof=1),
            **{f"p_{state}": chances for state, chances in zip(STATES[1:], self.reached, strict=True)},
            "damage_state": pd.array(median_state(self.reached), dtype="Int32"),
            "p_past_ultimate": draws["past_ultimate"].mean(axis=1),
            "storeys": pd.array(np.median(draws["storeys"], axis=1).round(), dtype="Int32"),
            "material": self._commonest(draws["material"], MATERIALS),
            "era": self._commonest(era_of(draws["year"]), ERAS),
            "sector": self._commonest(draws["sector"], SECTORS),
            "length_m": stock.length_m,
            "width_m": stock.width_m,
            "azimuth_deg": stock.azimuth_deg,
        }
        unknown = np.isnan([np.fmin(stock.storeys, stock.height_m), stock.material, stock.year, stock.sector]).T
        columns["sampled"] = [" ".join(np.array(["storeys", "material", "era", "sector"])[row]) for row in unknown]
        columns |= {} if city.districts is None else {"district": city.districts}
        results = pd.DataFrame(columns, index=city.rows).reindex(city.features.index)
        results = results.assign(note=city.remarks.notes, reason=city.remarks.reasons)
        results = results.assign(synthetic=True) if city.keys.synthetic else results
        # A GeoPackage's names ignore case, and it keeps fid for itself.
        taken, names = {"fid", "geom", *results.columns}, []
        for name in map(str, city.features.columns):
            while name.casefold() in taken:
                name += "_given"
            taken.add(name.casefold())
            names.append(name)
        return city.features.set_axis(names, axis=1).join(results)

    def totals(self) -> pd.DataFrame:
        """The expected number of buildings in each state. A sampled building is shared among its draws' groups."""
        count = self.assessment.realisations
        reached = np.stack([self.draws[state].ravel() for state in STATES[1:]], axis=1).astype(float)
        within = pd.DataFrame(-np.diff(reached, prepend=1, append=0) / count, columns=list(STATES))
        groups = {"all": pd.Categorical.from_codes(np.zeros(len(within), dtype=int), ["all"])}
        for group, codes, names in (
            ("sector", self.draws["sector"], SECTORS),
            ("era", era_of(self.draws["year"]), ERAS),
            ("material", self.draws["material"], MATERIALS),
        ):
            groups[group] = pd.Categorical.from_codes(codes.ravel().astype(int), names)
        if self.city.districts is not None:
            groups["district"] = pd.Categorical(
                np.where(self.city.districts == "", "(none)", self.city.districts)
            ).repeat(count)
        table = pd.concat(
            {group: within.groupby(labels, observed=True).sum() for group, labels in groups.items()},
            names=["group", "name"],
        )
        return table.assign(buildings=table.sum(axis=1))[["buildings", *STATES]].reset_index().astype({"name": str})


def assess(city: City, shaking: SurfaceShaking, runner: Runner) -> Damage:
    demand, keys = surface_demand(city, shaking), city.keys
    known = np.asarray(~np.isnan(demand.ln_median_g).any(axis=1))
    city.remarks.exclude(np.isin(np.arange(len(city.features)), city.rows[~known]), "no layer has data there")
    if not known.any():
        raise InputError(f"{city.remarks.label}: no layer has data at any building. Add one that covers them.")
    districts = None if city.districts is None else city.districts[known]
    city = replace(
        city,
        rows=city.rows[known],
        outlines=city.outlines[known],
        centres=city.centres.take(known),
        stock=city.stock.take(known),
        districts=districts,
    )
    demand, pairs = demand.take(known), city.pairs or _synthetic_pairs(city, shaking.scenario)
    assessment = Assessment(city.shares, city.typology, pairs, keys.realisations, keys.seed, keys.scale_by == "pga")

    motions = [
        (pair.north.acceleration_g, pair.east.acceleration_g, pair.north.dt_s, pair.ln_spectrum_g) for pair in pairs
    ]
    shares = {name: vars(share) for name, share in city.shares.items()}
    shared = tokenize(__version__, shares, city.typology.rows, motions, keys.realisations, keys.seed, keys.scale_by)
    size, jobs = max(_DRAWS_PER_BLOCK // keys.realisations, 1), []
    for block, start in enumerate(range(0, len(city.stock), size)):
        stock, shaken = city.stock.take(slice(start, start + size)), demand.take(slice(start, start + size))
        jobs.append(
            (tokenize(shared, block, vars(stock), vars(shaken)), partial(assessment.draws, stock, shaken, block))
        )
    draws = dict(zip(DRAW_COLUMNS, np.moveaxis(np.concatenate(runner(list(jobs))), 2, 0), strict=True))

    periods_s, amplified = np.median(draws["period_s"], axis=1), shaking.amplified_periods_s
    if beyond := ((periods_s < amplified[0]) | (periods_s > amplified[-1])).sum():
        warn(
            f"{beyond:,} buildings have periods outside the {amplified[0]:g}-{amplified[-1]:g} s of "
            f"[amplification], and take "
            "its value at the nearest end. Add periods."
        )
    return Damage(city, assessment, demand, draws)
