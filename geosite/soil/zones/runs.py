"""The analyses that one zone needs, cut into batches that can run in any order."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geosite._arrays import Floats
from geosite.shaking.measure import Measure
from geosite.soil.column import SoilProfile, Sublayers
from geosite.soil.curve_scatter import CurveDraws, nine_points, random_draws
from geosite.soil.equivalent_linear import Settings, analyse
from geosite.soil.excitation import Excitation
from geosite.soil.toro import ToroModel, random_layering, random_velocities

MEDIAN = -1


@dataclass(frozen=True)
class Randomisation:
    """Without `curve_samples` the nine-point rule is used, which needs curves fully correlated between layers."""

    toro: ToroModel
    realisations: int = 50
    layering: bool = True
    curve_samples: int | None = None
    partial_correlation: bool = False
    seed: int = 0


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
        """Motion by measure."""
        return np.array([motion.intensities(self.measures) for motion in self.motions])

    @cached_property
    def weak_and_strong(self) -> list[int]:
        """The two motions that are held fixed while the ground is varied."""
        order = np.argsort(np.log(self.rock).mean(axis=1))
        return [int(order[round(share * (order.size - 1))]) for share in (0.1, 0.9)]

    @property
    def draw_count(self) -> int:
        return self.randomisation.curve_samples or 9

    @property
    def draw_weights(self) -> Floats:
        count = self.randomisation.curve_samples
        return np.full(count, 1 / count) if count else nine_points(1).weights


@dataclass(frozen=True)
class Batch:
    """One profile of a zone (-1 is its median), with its own curves or with all drawn ones."""

    zone: str
    realisation: int
    drawn_curves: bool
    all_motions: bool

    def size(self, campaign: Campaign) -> int:
        return (campaign.draw_count if self.drawn_curves else 1) * (len(campaign.motions) if self.all_motions else 2)


def batches(zone: str, campaign: Campaign, *, with_curves: bool) -> Iterator[Batch]:
    """Table 1's six runs are all slices of these."""
    realisations = range(campaign.randomisation.realisations)
    yield from (Batch(zone, i, drawn_curves=False, all_motions=True) for i in realisations)
    if with_curves:
        yield from (Batch(zone, MEDIAN, drawn_curves=drawn, all_motions=True) for drawn in (False, True))
        yield from (Batch(zone, i, drawn_curves=True, all_motions=False) for i in realisations)


def _random(campaign: Campaign, batch: Batch, purpose: int) -> np.random.Generator:
    """A stream of its own, so that no result depends on the order of work or on the other zones."""
    return np.random.default_rng(
        [campaign.randomisation.seed, zlib.crc32(batch.zone.encode()), batch.realisation + 1, purpose]
    )


def _realised(profile: SoilProfile, campaign: Campaign, batch: Batch) -> SoilProfile:
    if batch.realisation == MEDIAN:
        return profile
    random, how = _random(campaign, batch, 0), campaign.randomisation
    return random_velocities(random_layering(profile, random) if how.layering else profile, how.toro, random)


def _draws(profile: SoilProfile, campaign: Campaign, batch: Batch) -> CurveDraws:
    how, layers = campaign.randomisation, len(profile.soils)
    if how.curve_samples is None:
        return nine_points(layers)
    between = how.toro.interlayer_correlation(profile.velocities) if how.partial_correlation else np.ones(layers)
    return random_draws(between, how.curve_samples, _random(campaign, batch, 1))


def run_batch(median: SoilProfile, campaign: Campaign, batch: Batch) -> Floats:
    """Draw by motion: ln amplification at each measure, then whether it converged, then the peak strain."""
    profile = _realised(median, campaign, batch)
    sublayers = Sublayers(profile, campaign.max_frequency_hz, campaign.damping_cap)
    columns = [sublayers.column()]
    if batch.drawn_curves:
        draws = _draws(profile, campaign, batch)
        columns = [sublayers.column(deviates) for deviates in zip(draws.modulus, draws.damping, strict=True)]
    motions = range(len(campaign.motions)) if batch.all_motions else campaign.weak_and_strong
    periods = [measure.as_period for measure in campaign.measures]
    results = np.empty((len(columns), len(motions), len(periods) + 2))
    for column, rows in zip(columns, results, strict=True):
        for motion, row in zip(motions, rows, strict=True):
            response = analyse(column, campaign.motions[motion], campaign.settings)
            ln_af = np.log(response.intensities(periods) / campaign.rock[motion])
            row[:] = [*ln_af, response.converged, response.peak_strain]
    return results


@dataclass(frozen=True)
class ZoneRuns:
    """A zone's results, named by what was varied. Each is profile by draw by motion by (measures + 2)."""

    gm_vs: Floats
    gm: Floats | None = None
    mrd_gm: Floats | None = None
    mrd_vs: Floats | None = None

    @classmethod
    def of(cls, results: dict[Batch, Floats]) -> "ZoneRuns":
        groups: dict[str, list[Floats]] = {}
        for batch, values in results.items():
            if batch.realisation == MEDIAN:
                name = "mrd_gm" if batch.drawn_curves else "gm"
            else:
                name = "mrd_vs" if batch.drawn_curves else "gm_vs"
            groups.setdefault(name, []).append(values)
        return cls(**{name: np.stack(values) for name, values in groups.items()})

    @property
    def every_analysis(self) -> Floats:
        runs = [run for run in (self.gm_vs, self.gm, self.mrd_gm, self.mrd_vs) if run is not None]
        return np.concatenate([run.reshape(-1, run.shape[-1]) for run in runs])
