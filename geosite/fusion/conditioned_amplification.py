"""Observed amplification by the method `conditioned`: the layers are the prior, and the observations correct it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from geosite._arrays import Floats, Mask, filled
from geosite.fusion.conditioned_vs30 import TERRAIN_SDS
from geosite.fusion.conditioning import Conditioned, Expectation, Guide, Habits
from geosite.fusion.landscape import SampledLandscape
from geosite.fusion.observations import Observations
from geosite.fusion.vs30_model import Vs30Model
from geosite.geostats.samples import Samples
from geosite.grid.sites import Sites
from geosite.layers.layer import Layer
from geosite.library.estimate import Estimate, Estimator
from geosite.shaking.measure import Measure
from geosite.shaking.models.model import SiteModel

_HABITS = Habits(level_sd=2.0, usual_sd=0.45, gamma_mean=0.0, gamma_sd=0.15, has_unit_effects=False, exact=False)
_SITE_SD = 0.4  # about the scatter of ln amplification between sites of equal Vs30
_RECORDED_TERRAIN = 1.2  # times the prior sd of each of Vs30's terrain coefficients
_USUAL_VS30_SLOPE = -0.5  # for a measure that the site model does not cover
_LN_WEAK_PGA_G = np.log(0.001)


def _vs30_slope(site_model: SiteModel, measure: Measure) -> float:
    """How ln amplification changes with ln Vs30 in weak motion, between 300 and 600 m/s."""
    if not site_model.coefficients.covers(measure):
        return _USUAL_VS30_SLOPE
    (soft, stiff), *_ = site_model.ln_site_terms((measure,), np.log([300.0, 600.0]), np.full(2, _LN_WEAK_PGA_G))
    return float((stiff - soft) / np.log(2))


@dataclass(frozen=True, eq=False)
class _Clue:
    """Something that amplification follows. `slope` is how, where theory says; `slope_sd` is the doubt of that."""

    source: Estimator
    slope: float | None
    slope_sd: float

    def at(self, sites: Sites, row: int) -> tuple[Floats, Floats]:
        estimate = self.source.at(sites)
        row = min(row, len(estimate.mean) - 1)  # one row may serve every measure
        return estimate.mean[row], estimate.variance[row]


def _clues(layers: tuple[Layer, ...], vs30: Vs30Model, vs30_slope: float) -> list[_Clue]:
    clues = []
    if vs30.by_layer:
        clues.append(_Clue(vs30.fused, vs30_slope, slope_sd=0.25))
    for layer in layers:
        if layer.amplification is not None:
            clues.append(_Clue(layer.amplification.values, 1.0, slope_sd=0.5))
        elif layer.vs30 is None:
            clues.append(_Clue(layer.predictor.values, None, slope_sd=0.5))
    return clues


def _mean_of_known(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(known.mean()) if known.size else 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class _AmplificationExpectation:
    """Each clue is taken about its mean at the stations, so that none needs to know the observations' rock."""

    clues: list[_Clue]
    row: int
    ground: SampledLandscape
    observed: Samples

    @cached_property
    def _usual(self) -> list[tuple[float, float]]:
        """Each clue's mean and variance at the stations."""
        at_stations = [clue.at(self.ground.stations, self.row) for clue in self.clues]
        return [(_mean_of_known(mean), _mean_of_known(variance)) for mean, variance in at_stations]

    def __call__(self, sites: Sites) -> Expectation:
        guides = []
        weighted_sum, precision = np.zeros((2, len(sites)))
        for clue, (usual_mean, _) in zip(self.clues, self._usual, strict=True):
            values, variance = clue.at(sites, self.row)
            departure = filled(values - usual_mean)
            guides.append(Guide(columns=departure[:, None], sd=clue.slope_sd))
            if clue.slope is not None:
                weight = filled(1 / (clue.slope**2 * variance + _SITE_SD**2))
                weighted_sum += weight * clue.slope * departure
                precision += weight
        if self.ground.landscape.terrain_at is not None:
            by_name = self.ground.terrain_columns(sites).items()
            guides += [Guide(columns=columns, sd=_RECORDED_TERRAIN * TERRAIN_SDS[name]) for name, columns in by_name]
        precision = np.where(precision > 0, precision, _SITE_SD**-2)
        return Expectation(
            mean=self.observed.values.mean() + weighted_sum / precision,
            variance=np.maximum(1 / precision, self.observed.values.var()),
            guides=guides,
        )

    def excess_variance(self, sites: Sites, coefficients: Floats) -> Floats:
        """What the clues add where they are known less well than at the stations, whose scatter holds the rest."""
        with_theory = sum(clue.slope is not None for clue in self.clues)
        excess = np.zeros(len(sites))
        for clue, (_, usual_variance), correction in zip(self.clues, self._usual, coefficients[1:], strict=False):
            slope = correction if clue.slope is None else correction + clue.slope / with_theory
            _, variance = clue.at(sites, self.row)
            excess += slope**2 * np.fmax(variance - usual_variance, 0)
        return excess


@dataclass(frozen=True, eq=False)
class ConditionedAmplification(Estimator):
    """A field for each measure; None where validation has left it no observation."""

    fields: list[Conditioned | None]
    layers: tuple[Layer, ...]

    @classmethod
    def of(
        cls,
        vs30: Vs30Model,
        observations: Observations,
        measures: tuple[Measure, ...],
        site_model: SiteModel,
        like: "ConditionedAmplification | None" = None,
    ) -> "ConditionedAmplification":
        """`like` is the same fit with more stations."""
        fields: list[Conditioned | None] = []
        grounds: dict[bytes, SampledLandscape] = {}  # most measures are observed at the same stations
        for row, (measure, values) in enumerate(zip(measures, observations.ln_amplification, strict=True)):
            known = ~np.isnan(values)
            if not known.any():
                fields.append(None)
                continue
            ground = grounds.setdefault(
                known.tobytes(), SampledLandscape(vs30.landscape, observations.sites.take(known))
            )
            observed = Samples(ground.stations.x, ground.stations.y, values[known], np.zeros(known.sum()))
            clues = _clues(vs30.layers, vs30, _vs30_slope(site_model, measure))
            expect = _AmplificationExpectation(clues=clues, row=row, ground=ground, observed=observed)
            earlier = None if like is None else like.fields[row]
            fields.append(Conditioned(measured=observed, ground=ground, expect=expect, habits=_HABITS, like=earlier))
        return cls(fields, vs30.layers)

    def unlike(self, sites: Sites) -> Floats:
        """The most over the measures."""
        unlike = np.max([field.at(sites).unlike for field in self.fields if field is not None], axis=0)
        return np.where(self._has_data(sites).any(axis=0), unlike, np.nan)

    def _has_data(self, sites: Sites) -> Mask:
        has_data = np.zeros((len(self.fields), len(sites)), dtype=bool)
        for layer in self.layers:
            has_data |= ~np.isnan(layer.predictor.values.at(sites).mean)
        return has_data

    def _estimate(self, sites: Sites) -> Estimate:
        mean, variance = np.full((2, len(self.fields), len(sites)), np.nan)
        for row, field in enumerate(self.fields):
            if field is not None:
                assert isinstance(field.expect, _AmplificationExpectation)
                corrected = field.at(sites)
                excess = field.expect.excess_variance(sites, field.process.coefficients)
                mean[row] = corrected.mean
                variance[row] = corrected.variance + (1 - corrected.settled) * excess
        has_data = self._has_data(sites)
        return Estimate(np.where(has_data, mean, np.nan), np.where(has_data, variance, np.nan))
