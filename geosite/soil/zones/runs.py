"""The analyses that one zone needs, cut into batches that can run in any order.

The runs are those of Bahrampouri et al. (2019), Table 1, and are named as there by what is varied: "gm" is the ground
motion, "vs" the velocity profile, and "mrd" the modulus-reduction and damping curves.
"""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geosite._arrays import Floats
from geosite.shaking.measure import Measure
from geosite.soil.analysis.equivalent_linear import Settings, analyse
from geosite.soil.analysis.excitation import Excitation
from geosite.soil.columns.column import Column, SoilProfile, Sublayers
from geosite.soil.columns.curve_scatter import CurveDraws, nine_points, random_draws
from geosite.soil.columns.toro import ToroModel, random_layering, random_velocities

MEDIAN = -1  # the realisation that is the zone's profile as given

# A realisation has two random streams.
_PROFILE_STREAM = 0
_CURVES_STREAM = 1

# A structured array with a record for each analysis: "ln_af" (by measure), "converged" and "peak_strain".
Analyses = np.ndarray


@dataclass(frozen=True)
class Randomisation:
    """Without `curve_samples` the nine-point rule is used, which needs curves fully correlated between layers."""

    toro: ToroModel
    realisations: int = 50
    layering: bool = True
    curve_samples: int | None = None
    partial_correlation: bool = False
    seed: int = 0

    @property
    def draw_weights(self) -> Floats:
        """The weight of each draw of the curves."""
        if self.curve_samples is None:
            return nine_points(layers=1).weights
        return np.full(self.curve_samples, 1 / self.curve_samples)

    @property
    def draw_count(self) -> int:
        return self.draw_weights.size


@dataclass(frozen=True, eq=False)
class Campaign:
    """What all zones share."""

    motions: list[Excitation]
    measures: tuple[Measure, ...]
    randomisation: Randomisation
    settings: Settings
    max_frequency_hz: float = 25.0
    damping_cap: float = 0.15

    @cached_property
    def rock(self) -> Floats:
        """The input motions' intensities, motion by measure."""
        return np.array([motion.intensities(self.measures) for motion in self.motions])

    @cached_property
    def weak_and_strong(self) -> list[int]:
        """The two motions that are held fixed while the ground is varied: the 10th and 90th percentile."""
        weakest_first = np.argsort(np.log(self.rock).mean(axis=1))
        return [int(weakest_first[round(share * (weakest_first.size - 1))]) for share in (0.1, 0.9)]


@dataclass(frozen=True)
class Batch:
    """One profile of a zone, with its own curves or all drawn ones, under all motions or the weak and the strong."""

    zone: str
    realisation: int
    drawn_curves: bool
    all_motions: bool

    @property
    def run_name(self) -> str:
        """The run of `ZoneRuns` that the batch is part of."""
        if self.realisation == MEDIAN:
            return "mrd_gm" if self.drawn_curves else "gm"
        return "mrd_vs" if self.drawn_curves else "gm_vs"


def batches(zone: str, campaign: Campaign, *, with_curves: bool) -> Iterator[Batch]:
    """A zone's batches. The runs that vary only the profile, or only the curves, are slices of these."""
    realisations = range(campaign.randomisation.realisations)
    for realisation in realisations:
        yield Batch(zone, realisation, drawn_curves=False, all_motions=True)
    if with_curves:
        yield Batch(zone, MEDIAN, drawn_curves=False, all_motions=True)
        yield Batch(zone, MEDIAN, drawn_curves=True, all_motions=True)
        for realisation in realisations:
            yield Batch(zone, realisation, drawn_curves=True, all_motions=False)


def _random(randomisation: Randomisation, batch: Batch, stream: int) -> np.random.Generator:
    """A stream of its own, so that no result depends on the order of work or on the other zones."""
    zone_number = zlib.crc32(batch.zone.encode())
    profile_number = batch.realisation - MEDIAN  # seeds cannot be negative
    return np.random.default_rng([randomisation.seed, zone_number, profile_number, stream])


def _realised(median: SoilProfile, randomisation: Randomisation, batch: Batch) -> SoilProfile:
    if batch.realisation == MEDIAN:
        return median
    random = _random(randomisation, batch, _PROFILE_STREAM)
    layered = random_layering(median, random) if randomisation.layering else median
    return random_velocities(layered, randomisation.toro, random)


def _curve_draws(profile: SoilProfile, randomisation: Randomisation, batch: Batch) -> CurveDraws:
    layers = len(profile.soils)
    if randomisation.curve_samples is None:
        return nine_points(layers)
    if randomisation.partial_correlation:
        interlayer = randomisation.toro.interlayer_correlation(profile.velocities)
    else:
        interlayer = np.ones(layers)
    return random_draws(interlayer, randomisation.curve_samples, _random(randomisation, batch, _CURVES_STREAM))


def _columns(median: SoilProfile, campaign: Campaign, batch: Batch) -> list[Column]:
    """The batch's profile, once for each draw of its curves."""
    profile = _realised(median, campaign.randomisation, batch)
    sublayers = Sublayers(profile, campaign.max_frequency_hz, campaign.damping_cap)
    if not batch.drawn_curves:
        return [sublayers.column()]
    draws = _curve_draws(profile, campaign.randomisation, batch)
    return [sublayers.column(deviates) for deviates in zip(draws.modulus, draws.damping, strict=True)]


def empty_analyses(shape: tuple[int, ...], measures: int) -> Analyses:
    return np.zeros(shape, dtype=[("ln_af", float, (measures,)), ("converged", bool), ("peak_strain", float)])


def run_batch(median: SoilProfile, campaign: Campaign, batch: Batch) -> Analyses:
    """A batch's analyses, draw by motion."""
    columns = _columns(median, campaign, batch)
    motions = range(len(campaign.motions)) if batch.all_motions else campaign.weak_and_strong
    analyses = empty_analyses((len(columns), len(motions)), len(campaign.measures))
    for draw, column in enumerate(columns):
        for place, motion in enumerate(motions):
            excitation = campaign.motions[motion]
            response = analyse(column, excitation, campaign.settings)
            surface = excitation.intensities(campaign.measures, response._transfer)
            analyses["ln_af"][draw, place] = np.log(surface / campaign.rock[motion])
            analyses["converged"][draw, place] = response.converged
            analyses["peak_strain"][draw, place] = response.peak_strain
    return analyses


@dataclass(frozen=True)
class ZoneRuns:
    """A zone's analyses, each run profile by draw by motion. Only a zone whose curves are varied has the last three."""

    gm_vs: Analyses
    gm: Analyses | None = None
    mrd_gm: Analyses | None = None
    mrd_vs: Analyses | None = None

    @classmethod
    def of(cls, results: dict[Batch, Analyses]) -> "ZoneRuns":
        by_run: dict[str, list[Analyses]] = {}
        for batch, analyses in results.items():
            by_run.setdefault(batch.run_name, []).append(analyses)
        return cls(**{name: np.stack(by_profile) for name, by_profile in by_run.items()})

    @property
    def every_analysis(self) -> Analyses:
        runs = (self.gm_vs, self.gm, self.mrd_gm, self.mrd_vs)
        return np.concatenate([run.ravel() for run in runs if run is not None])
