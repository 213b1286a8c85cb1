"""[site_response]: the keys of a zone simulation, its checked inputs, and running it."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import Annotated, Any, Literal, Self

import numpy as np
import pandas as pd
from dask.base import tokenize
from pydantic import Field, model_validator

from geosite._version import __version__
from geosite.errors import InputError, concerning, listing, warn
from geosite.io.section import Input, Number, Positive, Section
from geosite.io.table import as_text, read_table
from geosite.jobs import Runner
from geosite.shaking.measure import PGA, Measure
from geosite.shaking.records.reading import read_records
from geosite.shaking.records.record import Record
from geosite.shaking.reference_rock import rock_model
from geosite.shaking.stochastic import StochasticModel
from geosite.soil.column import SoilProfile, Sublayers
from geosite.soil.equivalent_linear import Settings
from geosite.soil.excitation import RANDOM_FREQUENCIES_HZ, Spectrum, excitation_of, spectrum_of
from geosite.soil.profile_tables import PROFILE_ID, split_profiles
from geosite.soil.soil_tables import read_curves, soil_profile_from
from geosite.soil.toro import TORO_MODELS
from geosite.soil.zones.fit import flattened, zone_tables
from geosite.soil.zones.intensity_model import Thresholds, best_f3
from geosite.soil.zones.model import ZoneModel
from geosite.soil.zones.runs import Batch, Campaign, Randomisation, ZoneRuns, batches, run_batch

# Dense enough for the peak of f1 and for the shapes of phi_MRD.
_PERIODS_S = (0.02, 0.04, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.85, 1, 1.5, 2, 3, 5)
_FEWEST_MOTIONS = 10
_DT_S = 0.01

Count = Annotated[int, Field(strict=True, ge=1, le=10_000)]
Magnitude = Annotated[Number, Field(ge=2, le=8)]
Distance = Annotated[Number, Field(ge=2, le=1200)]


class SiteResponseKeys(Section):
    profiles: Input
    curves: Input = None
    synthetic: bool = False
    water_table_m: Annotated[Number, Field(ge=0)] | None = None
    k0: Annotated[Number, Field(ge=0.2, le=4)] = 0.5
    method: Literal["time_series", "rvt"] = "time_series"
    records: list[Input] | None = None
    scale_to_pga_g: tuple[Annotated[Positive, Field(le=3)], ...] | None = None
    motions: Annotated[Count, Field(ge=_FEWEST_MOTIONS)] = 108
    magnitudes: tuple[Magnitude, Magnitude] = (3.5, 7.0)
    distances_km: tuple[Distance, Distance] = (3.0, 60.0)
    stress_bar: Annotated[Number, Field(ge=1, le=1000)] = 100.0
    kappa_s: Annotated[Number, Field(ge=0.005, le=0.2)] = 0.02
    realisations: Annotated[Count, Field(ge=2)] = 50
    toro_class: Literal["A", "B", "C", "D"] = "C"
    random_layering: bool = True
    curve_zones: tuple[str | int, ...] | None = None
    curve_samples: Annotated[Count, Field(ge=10)] | None = None
    interlayer: Literal["full", "partial"] = "full"
    f3_g: Positive | None = None
    sigma_between_g: tuple[Positive, Positive] | None = None
    max_frequency_hz: Annotated[Number, Field(ge=0, le=100)] = 25.0
    strain_ratio: Annotated[Number, Field(ge=0.1, le=1)] = 0.65
    tolerance: Annotated[Positive, Field(le=0.1)] = 0.002
    damping_cap: Annotated[Positive, Field(le=0.45)] = 0.15
    seed: Annotated[int, Field(strict=True, ge=0)] = 0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.interlayer == "partial" and self.curve_samples is None:
            raise ValueError("the nine-point rule needs full correlation. Add curve_samples = 250")
        if self.records is None and self.scale_to_pga_g is not None:
            raise ValueError("scale_to_pga_g has no effect without records. Remove it")
        if self.records is not None and (idle := {"motions", "magnitudes", "distances_km"} & self.model_fields_set):
            raise ValueError(f"{min(idle)} has no effect beside records. Remove one of them")
        if self.sigma_between_g is not None and self.sigma_between_g[0] >= self.sigma_between_g[1]:
            raise ValueError("sigma_between_g must be [low, high]")
        return self


def _recorded(keys: SiteResponseKeys) -> list[Record]:
    channels = [
        c for source in keys.records or [] for c in ([source] if isinstance(source, Record) else read_records(source))
    ]
    records = [record for record in channels if not record.vertical]
    if verticals := len(channels) - len(records):
        warn(f"[site_response] records: {verticals} vertical channels are not used.")
    if keys.scale_to_pga_g:
        records = [
            replace(r, acceleration_g=r.acceleration_g * pga / r.pga_g) for r in records for pga in keys.scale_to_pga_g
        ]
    peaks = [record.pga_g for record in records]
    if len(records) < _FEWEST_MOTIONS or not 0 < 5 * min(peaks) <= max(peaks):
        raise InputError(
            f"[site_response] records: the fit needs {_FEWEST_MOTIONS} horizontal motions or more, "
            f"whose PGAs span a factor "
            f"of 5; there are {len(records)}. Add records, or scale_to_pga_g = [0.01, 0.03, 0.1, 0.2, 0.4]."
        )
    return records


@dataclass(frozen=True, eq=False)
class SimulatedZones:
    """The zones' fitted model, and the tables that state and explain it, by file name."""

    model: ZoneModel
    tables: dict[str, pd.DataFrame]


@dataclass(frozen=True, eq=False)
class Simulation:
    keys: SiteResponseKeys
    label: str
    profiles: dict[str, SoilProfile]
    curve_zones: list[str]
    records: list[Record]
    measures: tuple[Measure, ...]

    @classmethod
    def of(cls, keys: SiteResponseKeys, wanted: tuple[Measure, ...]) -> "Simulation":
        table = read_table(keys.profiles, "[site_response] profiles")
        curves = {} if keys.curves is None else read_curves(keys.curves)
        parts = split_profiles(table, table.require("the zone", "zone(_id)?", *PROFILE_ID))
        profiles = {zone: soil_profile_from(rows, curves, keys.water_table_m, keys.k0) for zone, rows in parts.items()}
        for zone, profile in profiles.items():
            with concerning(f"{table.label}, zone {zone}"):
                Sublayers(profile, keys.max_frequency_hz).column()
        if len(rocks := {profile.velocities.vs_mps[-1] for profile in profiles.values()}) > 1:
            raise InputError(
                f"{table.label}: the zones end in different rocks ({listing(sorted(rocks))} m/s). "
                f"Give all one half-space."
            )
        curve_zones = list(profiles if keys.curve_zones is None else dict.fromkeys(map(as_text, keys.curve_zones)))
        if unknown := [zone for zone in curve_zones if zone not in profiles]:
            raise InputError(f"[site_response] curve_zones: {listing(unknown)} are not in {table.label}. Correct them.")
        if 0 < len(curve_zones) < min(3, len(profiles)):
            raise InputError(
                "[site_response] curve_zones: the other zones' phi_MRD is regressed on these. Name 3 or more."
            )
        if not curve_zones:
            warn("[site_response]: curve_zones is empty, so sigma leaves out the uncertainty of the soils' curves.")
        measures = {PGA, *map(Measure.parse, _PERIODS_S), *wanted}
        records = [] if keys.records is None else _recorded(keys)
        return cls(
            keys,
            table.label,
            profiles,
            curve_zones,
            records,
            tuple(sorted(measures, key=lambda m: (m.period_s, m.kind))),
        )

    @property
    def zones(self) -> list[str]:
        return list(self.profiles)

    @property
    def synthetic(self) -> bool:
        return self.keys.synthetic

    @property
    def reference_vs30_mps(self) -> float:
        return float(next(iter(self.profiles.values())).velocities.vs_mps[-1])

    @property
    def stochastic(self) -> StochasticModel:
        return rock_model(2000 if self.reference_vs30_mps < 2500 else 3000, self.keys.kappa_s, self.keys.stress_bar)

    @property
    def description(self) -> str:
        keys, motions = self.keys, len(self.records) or self.keys.motions
        draws, profiles = keys.curve_samples or 9, keys.realisations
        count = len(self.profiles) * motions * profiles + len(self.curve_zones) * (
            motions * (1 + draws) + 2 * draws * profiles
        )
        return (
            f"{len(self.profiles)} zones from {self.label}, {profiles} profiles each, {motions} "
            f"{'recorded' if self.records else 'synthetic'} motions ({keys.method}); curves varied in "
            f"{len(self.curve_zones)} zones; {count:,} analyses"
        )

    def _motions(self) -> list[Record | Spectrum]:
        keys, model = self.keys, self.stochastic
        if self.records:
            return [spectrum_of(record) if keys.method == "rvt" else record for record in self.records]
        random = np.random.default_rng(keys.seed)
        shares = (np.arange(keys.motions) + 0.5) / keys.motions  # a Latin square of magnitude and log distance
        magnitudes = np.interp(shares, [0, 1], keys.magnitudes)
        distances_km = np.exp(np.interp(random.permutation(shares), [0, 1], np.log(keys.distances_km)))
        if keys.method == "time_series":
            return [model.simulate(m, km, random, _DT_S) for m, km in zip(magnitudes, distances_km, strict=True)]
        return [
            Spectrum(
                RANDOM_FREQUENCIES_HZ, model.fourier_gs(RANDOM_FREQUENCIES_HZ, m, km), float(model.duration_s(m, km))
            )
            for m, km in zip(magnitudes, distances_km, strict=True)
        ]

    @cached_property
    def campaign(self) -> Campaign:
        keys = self.keys
        travel_time_s = max(profile.travel_time_s for profile in self.profiles.values())
        how = Randomisation(
            TORO_MODELS[keys.toro_class],
            keys.realisations,
            keys.random_layering,
            keys.curve_samples,
            keys.interlayer == "partial",
            keys.seed,
        )
        motions = [excitation_of(motion, travel_time_s) for motion in self._motions()]
        settings = Settings(keys.strain_ratio, keys.tolerance)
        return Campaign(motions, self.measures, how, settings, keys.max_frequency_hz, keys.damping_cap)

    def runs(self, runner: Runner) -> dict[str, ZoneRuns]:
        campaign = self.campaign
        shared = (__version__, campaign.rock, campaign.measures, campaign.randomisation, campaign.settings)
        shared_key = tokenize(repr(shared[2:]), *shared[:2], campaign.max_frequency_hz, campaign.damping_cap)
        jobs: dict[Batch, Any] = {}
        for zone, profile in self.profiles.items():
            layers = profile.velocities
            zone_key = tokenize(
                shared_key,
                layers.thickness_m,
                layers.vs_mps,
                layers.density_kgm3,
                repr(profile.soils),
                profile.water_table_m,
            )
            for batch in batches(zone, campaign, with_curves=zone in self.curve_zones):
                jobs[batch] = tokenize(zone_key, repr(batch)), partial(run_batch, profile, campaign, batch)
        results = dict(zip(jobs, runner(list(jobs.values())), strict=True))
        return {
            zone: ZoneRuns.of({b: values for b, values in results.items() if b.zone == zone}) for zone in self.profiles
        }

    def thresholds(self, runs: dict[str, ZoneRuns]) -> Thresholds:
        """As in the field's V7 model, sigma changes over about the decade below f3, unless the study says otherwise."""
        flat = [flattened(run.gm_vs, self.campaign) for run in runs.values()]
        rock, in_g = self.campaign.rock, np.array([measure.kind != "PGV" for measure in self.measures])
        f3 = best_f3(flat[0][0], [ln_af for _, ln_af, _ in flat])
        low, high = np.minimum(np.maximum(f3 / 10, np.quantile(rock, 0.15, axis=0)), f3 / 1.5), f3
        if self.keys.sigma_between_g is not None:
            low, high = (
                np.where(in_g, stated, own) for stated, own in zip(self.keys.sigma_between_g, (low, high), strict=True)
            )
        return Thresholds(np.where(in_g, self.keys.f3_g or f3, f3), low, high)

    def tables(self, runner: Runner) -> dict[str, pd.DataFrame]:
        runs = self.runs(runner)
        tables = zone_tables(self.profiles, runs, self.campaign, self.thresholds(runs))
        tables["zone_model"]["synthetic"] = self.synthetic
        total = tables["site_response"][["analyses", "unconverged", "over_1_percent_strain"]].sum()
        if total.iloc[1:].any():
            warn(
                f"Of {total.iloc[0]:,} site-response analyses, "
                f"{total.iloc[1]:,} did not converge and {total.iloc[2]:,} passed "
                "1 % strain, where the method is unreliable. They are kept in the fit; see site_response.csv."
            )
        return tables

    def run(self, runner: Runner) -> SimulatedZones:
        """Run every analysis and fit the zones' model."""
        tables = self.tables(runner)
        model = ZoneModel.fitted(
            "[site_response]",
            tables["zone_model"],
            self.measures,
            rock_mps=self.reference_vs30_mps,
            synthetic=self.synthetic,
        )
        return SimulatedZones(model, tables)
