"""Shaking that someone has mapped already: a ShakeMap's grid, or rasters of median and sigma."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from affine import Affine
from pyproj import CRS

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.grid.extent import Extent
from geosite.grid.grid import Window
from geosite.grid.raster import Raster, bilinear
from geosite.grid.sites import Sites
from geosite.shaking.measure import LARGEST_ACCELERATION_G, PGA, PGV, Measure, period_of
from geosite.shaking.recordings.column_names import model_unit, unit_size

LARGEST_SIGMA = 2.5  # of ln motion: a larger number is a motion or a percentage
_LARGEST_PGV_CMPS = 1000.0


@dataclass(frozen=True)
class MotionUnit:
    """`size` is in g, or for PGV in cm/s."""

    size: float
    is_logarithmic: bool

    @classmethod
    def parse(cls, name: str, measure: Measure) -> "MotionUnit | None":
        """From a name such as "%g" or "ln(g)". None if it is no unit of that measure."""
        logarithm = re.fullmatch(r"ln\s*\((.*)\)", name.strip(), re.IGNORECASE)
        size = unit_size(logarithm[1] if logarithm else name.strip(), measure)
        return None if size is None else cls(size, is_logarithmic=logarithm is not None)

    def ln_motion(self, values: Floats) -> Floats:
        """A motion of zero is unknown: it is a fill, or has been rounded away."""
        ln_values = values if self.is_logarithmic else np.log(np.where(values > 0, values, np.nan))
        return ln_values + np.log(self.size)


def require_possible(label: str, measure: Measure, ln_strongest: float, remedy: str) -> None:
    largest = _LARGEST_PGV_CMPS if measure == PGV else LARGEST_ACCELERATION_G
    if ln_strongest > np.log(largest):
        strongest = np.exp(min(ln_strongest, 100))
        raise InputError(
            f"{label}: {measure} reaches {strongest:.3g} {model_unit(measure)}, which no earthquake does. {remedy}."
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Nodes:
    """A raster in memory, whose cells are centred on the nodes of a grid."""

    values: Floats
    transform: Affine
    crs: CRS
    read_side = 4096

    @property
    def shape(self) -> tuple[int, int]:
        rows, columns = self.values.shape
        return rows, columns

    def read(self, window: Window) -> Floats:
        return self.values[window].astype(float)


@dataclass(frozen=True, eq=False, kw_only=True)
class ShakeMap:
    """Motion at the surface, in g or for PGV in cm/s. `sigmas` may lack any of the measures."""

    label: str
    ln_medians: dict[Measure, Raster]
    sigmas: dict[Measure, Raster | float]
    sigma_label: str = ""  # where the sigmas come from
    ln_vs30: Raster | None = None  # that its makers took for the site's effect
    magnitude: float | None = None
    epicentre: tuple[float, float] | None = None  # longitude and latitude
    is_larger_component: bool = False  # of the two horizontals, and not their geometric mean
    is_unit_assumed: bool = False

    @cached_property
    def spectrum(self) -> list[Measure]:
        """Its accelerations, from the shortest period to the longest."""
        accelerations = [measure for measure in self.ln_medians if measure != PGV]
        return sorted(accelerations, key=lambda measure: measure.period_s)

    @property
    def measures(self) -> list[Measure]:
        return [*self.spectrum, PGV] if PGV in self.ln_medians else self.spectrum

    @property
    def extent(self) -> Extent:
        first = self.ln_medians[self.measures[0]]
        return Extent.of_cells(self.label, first.crs, first.transform, first.shape)

    def weights(self, measure: Measure) -> dict[Measure, float]:
        """The measure itself, or its two neighbours with weights linear in log period. Empty if it has neither."""
        if measure in self.ln_medians:
            return {measure: 1.0}
        if measure in (PGA, PGV):
            return {}
        period_s = period_of(measure)
        shorter = [each for each in self.spectrum if period_of(each) <= period_s]
        longer = [each for each in self.spectrum if period_of(each) > period_s]
        if shorter and period_of(shorter[-1]) == period_s:
            return {shorter[-1]: 1.0}
        if not (shorter and longer):
            return {}
        ln_ends = np.log([period_of(shorter[-1]), period_of(longer[0])])
        of_longer = float(np.interp(np.log(period_s), ln_ends, [0.0, 1.0]))
        return {shorter[-1]: 1 - of_longer, longer[0]: of_longer}

    def ln_median(self, measure: Measure, sites: Sites) -> Floats:
        """Of one of its own measures."""
        return _interpolated(self.ln_medians[measure], sites)

    def sigma(self, measure: Measure, sites: Sites) -> Floats:
        """Of one of its own measures. NaN where it gives none."""
        given = self.sigmas.get(measure, np.nan)
        return np.full(len(sites), given) if isinstance(given, float) else _interpolated(given, sites)


def _interpolated(raster: Raster, sites: Sites) -> Floats:
    return sites.once(raster, lambda: bilinear(raster, sites))
