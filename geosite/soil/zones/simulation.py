"""A zone simulation: its checked inputs, and running it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd

from geosite._arrays import Floats
from geosite.errors import InputError, concerning, listing, warn
from geosite.io.tables.ids import match_ids
from geosite.io.tables.reading import read_table
from geosite.io.tables.table import Table
from geosite.io.tables.texts import as_text
from geosite.jobs import Runner
from geosite.shaking.measure import PGA, Measure
from geosite.shaking.records.record import Record
from geosite.shaking.rock.reference_rock import rock_model
from geosite.shaking.rock.stochastic import StochasticModel
from geosite.soil.analysis.equivalent_linear import Settings
from geosite.soil.analysis.excitation import Spectrum, excitation_of, spectrum_of
from geosite.soil.columns.column import SoilProfile, Sublayers
from geosite.soil.columns.soil_tables import read_curves, soil_profile_from
from geosite.soil.columns.toro import TORO_MODELS
from geosite.soil.profile_tables import split_profiles
from geosite.soil.zones.fit import FEWEST_CURVE_ZONES, SimulatedZones, fit_zones
from geosite.soil.zones.intensity_model import Thresholds, choose_thresholds
from geosite.soil.zones.keys import SiteResponseKeys
from geosite.soil.zones.motions import recorded_motions, synthetic_motions
from geosite.soil.zones.predictors import ground_predictors
from geosite.soil.zones.resume_keys import batch_key, campaign_key, profile_key
from geosite.soil.zones.run_statistics import flattened
from geosite.soil.zones.runs import Batch, Campaign, Randomisation, ZoneRuns, batches, run_batch
from geosite.soil.zones.tables import zone_column

__all__ = ["SimulatedZones", "Simulation", "SiteResponseKeys"]

# Dense enough for the peak of f1 and for the shapes of phi_MRD.
_PERIODS_S = (0.02, 0.04, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1, 1.5, 2, 3, 5)


@dataclass(frozen=True, eq=False)
class Simulation:
    """The checked inputs of [site_response].

    `label` is what messages call the table of profiles. `curve_zones` are those whose curves are varied.
    `records` is empty if the motions are synthetic. `predictors` describe each zone's ground.
    """

    keys: SiteResponseKeys
    label: str
    id_column: str
    profiles: dict[str, SoilProfile]
    predictors: dict[str, dict[str, float]]
    curve_zones: list[str]
    records: list[Record]
    measures: tuple[Measure, ...]

    @classmethod
    def of(cls, keys: SiteResponseKeys, wanted: tuple[Measure, ...]) -> "Simulation":
        """Read and check the inputs. The `wanted` measures are simulated beside those that the fit needs."""
        table = read_table(keys.profiles, "[site_response] profiles", layer=keys.layer)
        column = zone_column(table, named=keys.id, key="id")
        profiles = _zone_profiles(table, column, keys)
        rows = split_profiles(table, column)
        measures = {PGA, *map(Measure.parse, _PERIODS_S), *wanted}
        return cls(
            keys=keys,
            label=table.label,
            id_column=column,
            profiles=profiles,
            predictors={zone: ground_predictors(profile, rows[zone]) for zone, profile in profiles.items()},
            curve_zones=_curve_zones(keys, list(profiles), table.label),
            records=[] if keys.records is None else recorded_motions(keys),
            measures=tuple(sorted(measures, key=lambda measure: (measure.period_s, measure.kind))),
        )

    @property
    def zones(self) -> list[str]:
        return list(self.profiles)

    @property
    def synthetic(self) -> bool:
        return self.keys.synthetic

    @property
    def reference_vs30_mps(self) -> float:
        """The velocity of the half-space, which all zones share."""
        return float(self.profiles[self.zones[0]].velocities.vs_mps[-1])

    @property
    def stochastic(self) -> StochasticModel:
        """The model of synthetic motions, on whichever of its two hard rocks is nearer to the half-space."""
        rock_mps = 2000 if self.reference_vs30_mps < 2500 else 3000
        return rock_model(rock_mps, self.keys.kappa_s, self.keys.stress_bar)

    @property
    def description(self) -> str:
        """One line on what will be run, made without simulating any motion."""
        motions = len(self.records) or self.keys.motions
        realisations = self.keys.realisations
        draws = self._randomisation.draw_count
        in_every_zone = realisations * motions
        more_in_a_curve_zone = (1 + draws) * motions + 2 * draws * realisations
        analyses = len(self.profiles) * in_every_zone + len(self.curve_zones) * more_in_a_curve_zone
        return (
            f"{len(self.profiles)} zones from {self.label} (ID: {self.id_column}), {realisations} profiles each, "
            f"{motions} {'recorded' if self.records else 'synthetic'} motions ({self.keys.method}); curves varied in "
            f"{len(self.curve_zones)} zones; {analyses:,} analyses"
        )

    @property
    def _randomisation(self) -> Randomisation:
        return Randomisation(
            toro=TORO_MODELS[self.keys.toro_class],
            realisations=self.keys.realisations,
            layering=self.keys.random_layering,
            curve_samples=self.keys.curve_samples,
            partial_correlation=self.keys.interlayer == "partial",
            seed=self.keys.seed,
        )

    def _motions(self) -> list[Record | Spectrum]:
        if not self.records:
            return synthetic_motions(self.keys, self.stochastic)
        return [spectrum_of(record) if self.keys.method == "rvt" else record for record in self.records]

    @cached_property
    def campaign(self) -> Campaign:
        longest_travel_time_s = max(profile.travel_time_s for profile in self.profiles.values())
        return Campaign(
            motions=[excitation_of(motion, longest_travel_time_s) for motion in self._motions()],
            measures=self.measures,
            randomisation=self._randomisation,
            settings=Settings(strain_ratio=self.keys.strain_ratio, tolerance=self.keys.tolerance),
            max_frequency_hz=self.keys.max_frequency_hz,
            damping_cap=self.keys.damping_cap,
        )

    def runs(self, runner: Runner) -> dict[str, ZoneRuns]:
        """Every zone's analyses."""
        campaign = self.campaign
        of_campaign = campaign_key(campaign)
        jobs: dict[Batch, tuple[str, Callable[[], Floats]]] = {}
        for zone, profile in self.profiles.items():
            of_profile = profile_key(profile)
            for batch in batches(zone, campaign, with_curves=zone in self.curve_zones):
                jobs[batch] = batch_key(of_campaign, of_profile, batch), partial(run_batch, profile, campaign, batch)

        results: dict[str, dict[Batch, Floats]] = {zone: {} for zone in self.profiles}
        for batch, analyses in zip(jobs, runner(list(jobs.values())), strict=True):
            results[batch.zone][batch] = analyses
        return {zone: ZoneRuns.of(by_batch) for zone, by_batch in results.items()}

    def thresholds(self, runs: dict[str, ZoneRuns]) -> Thresholds:
        """Those that suit the analyses, unless the study states its own."""
        samples = [flattened(zone_runs.gm_vs, self.campaign) for zone_runs in runs.values()]
        rock = samples[0].rock  # the same in every zone
        thresholds = choose_thresholds(rock, [sample.ln_af for sample in samples], self.campaign.rock)

        # Stated values are in g, so PGV keeps its own.
        in_g = np.array([measure.kind != "PGV" for measure in self.measures])
        if self.keys.f3_g is not None:
            thresholds = replace(thresholds, f3=np.where(in_g, self.keys.f3_g, thresholds.f3))
        if self.keys.sigma_between_g is not None:
            low_g, high_g = self.keys.sigma_between_g
            low = np.where(in_g, low_g, thresholds.low)
            high = np.where(in_g, high_g, thresholds.high)
            thresholds = replace(thresholds, low=low, high=high)
        return thresholds

    def fitted(self, runs: dict[str, ZoneRuns], thresholds: Thresholds | None = None) -> SimulatedZones:
        """The zones' model and tables, from analyses that are done."""
        return fit_zones(
            self.predictors,
            runs,
            self.campaign,
            thresholds or self.thresholds(runs),
            rock_mps=self.reference_vs30_mps,
            synthetic=self.synthetic,
            stochastic=self.stochastic,
        )

    def run(self, runner: Runner) -> SimulatedZones:
        """Run every analysis, and fit the zones' model."""
        return self.fitted(self.runs(runner))

    def tables(self, runner: Runner) -> dict[str, pd.DataFrame]:
        """The tables of `run` alone."""
        return self.run(runner).tables


def _zone_profiles(table: Table, column: str, keys: SiteResponseKeys) -> dict[str, SoilProfile]:
    curves = {} if keys.curves is None else read_curves(keys.curves)
    profiles = {
        zone: soil_profile_from(rows, curves, keys.water_table_m, keys.k0, named_by=column)
        for zone, rows in split_profiles(table, column).items()
    }
    for zone, profile in profiles.items():
        with concerning(f"{table.label}, zone {zone}"):
            Sublayers(profile, keys.max_frequency_hz).column()  # to refuse a profile before any work is done
    rocks_mps = sorted({profile.velocities.vs_mps[-1] for profile in profiles.values()})
    if len(rocks_mps) > 1:
        raise InputError(
            f"{table.label}: the zones end in different rocks ({listing(rocks_mps)} m/s). Give all one half-space."
        )
    return profiles


def _curve_zones(keys: SiteResponseKeys, zones: list[str], label: str) -> list[str]:
    if keys.curve_zones is None:
        return zones
    named = list(dict.fromkeys(map(as_text, keys.curve_zones)))
    spelling = match_ids(named, zones)
    if unknown := [zone for zone in named if zone not in spelling]:
        raise InputError(f"[site_response] curve_zones: {listing(unknown)} are not in {label}. Correct them.")
    if not named:
        warn("[site_response]: curve_zones is empty, so sigma leaves out the uncertainty of the soils' curves.")
    elif len(named) < min(FEWEST_CURVE_ZONES, len(zones)):
        raise InputError(
            "[site_response] curve_zones: the other zones' phi_MRD is regressed on these. "
            f"Name {FEWEST_CURVE_ZONES} or more."
        )
    return [spelling[zone] for zone in named]
