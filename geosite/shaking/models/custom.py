"""A user's own ground-motion model, from Python functions."""

from collections.abc import Callable, Iterable
from dataclasses import fields
from functools import partial
from numbers import Real
from typing import Any

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.coefficients import Coefficients, Row
from geosite.shaking.measure import LARGEST_ACCELERATION_G, PGA, Measure
from geosite.shaking.models.kinds import SITE_MODELS
from geosite.shaking.models.model import FIRM_ROCK_MPS, VS30_LIMITS_MPS, GroundMotionModel, SiteModel, SourceToSite
from geosite.shaking.site_scatter import site_to_site_variance

_LARGEST_PGV_CMPS = 1000.0
_LARGEST_FACTOR = 100.0
_LARGEST_SCATTER_LN = 2.0


def _as_arrays(earthquake: SourceToSite) -> SourceToSite:
    """With every field of one shape, so that a user's function need not tell numbers from arrays."""
    names = [field.name for field in fields(earthquake)]
    arrays = np.broadcast_arrays(*(np.asarray(getattr(earthquake, name), dtype=float) for name in names))
    return SourceToSite(**{name: array.copy() for name, array in zip(names, arrays, strict=True)})


def _checked(answer: Any, asker: str, *, known: np.ndarray, largest: float, wanted: str) -> Floats:
    """What a function returned, with a value for each site. It is NaN where the function's input is not `known`."""
    try:
        values = np.broadcast_to(np.asarray(answer, dtype=float), known.shape)
    except (TypeError, ValueError):
        raise InputError(f"{asker} gave {answer!r:.60}. Return one number, or one for each site.") from None
    wrong = known & ~((values > 0) & (values <= largest))
    if wrong.any():
        raise InputError(f"{asker} gave {values[wrong][0]:g}. Return {wanted}: above 0, and up to {largest:g}.")
    return np.where(known, values, np.nan)


def _range(key: str, given: Any) -> tuple[float, float]:
    is_pair = np.shape(given) == (2,) and all(isinstance(end, Real) for end in given)
    if not (is_pair and given[0] < given[1]):
        raise InputError(f"{key} is {given!r:.60}. Give two numbers, the lower first.")
    return float(given[0]), float(given[1])


def _number(key: str, given: Any, limits: tuple[float, float]) -> float:
    low, high = limits
    if not isinstance(given, Real) or not low <= float(given) <= high:
        raise InputError(f"{key} is {given!r:.60}. Give a number from {low:g} to {high:g}.")
    return float(given)


def _named_site_model(site_factor: Any) -> SiteModel | None:
    if callable(site_factor):
        return None
    if not isinstance(site_factor, str) or site_factor not in SITE_MODELS:
        raise InputError(f"site_factor is {site_factor!r:.60}. Give a function, or one of {', '.join(SITE_MODELS)}.")
    return SITE_MODELS[site_factor]


class CustomModel(GroundMotionModel):
    """A ground-motion model of your own, to give as `model` under a study's scenario.

    Its functions take and return numpy arrays, with a value for each site. They are asked only at the listed periods,
    and geosite interpolates between those in log period. Each answer is checked for its shape and size.

    Parameters
    ----------
    name : str
        What results and messages call the model.
    periods : list of str or float
        "PGA", one or more periods from 0.01 to 10 s, and "PGV" if the model has it.
    rock_motion : callable
        ``rock_motion(period, earthquake)`` is the median on the reference rock, in g, or for PGV in cm/s. `period` is
        one of `periods`. `earthquake` has the arrays `magnitude`, `rjb_km`, `rake_deg` (NaN if unspecified),
        `hypocentre_depth_km` and `top_depth_km`.
    site_factor : callable or str
        ``site_factor(period, vs30_mps, rock_pga_g)`` is the motion at a site over that on the reference rock.
        A name, such as "nga_east", borrows that site model with its reference rock and its range of Vs30.
    tau, phi : float or callable
        The standard deviations of ln motion between earthquakes and within one: numbers, or functions with the
        arguments of `rock_motion`. `phi` includes the scatter from site to site.
    reference_vs30_mps : float, optional
        The reference rock, in m/s. By default it is 760, or that of the named site model.
    magnitude_range : pair of float, default (2, 9.5)
    farthest_km : float, default 1000
    vs30_range_mps : pair of float, optional
        Beyond these three a study warns that the model is extrapolated.

    Examples
    --------
    >>> import geosite, numpy as np
    >>> def rock_motion(period, earthquake):
    ...     at_10_km = {"PGA": 0.2, 1.0: 0.1}[period] * np.exp(earthquake.magnitude - 6)
    ...     return at_10_km * 10 / np.hypot(earthquake.rjb_km, 6)
    >>> def site_factor(period, vs30_mps, rock_pga_g):
    ...     return (760 / vs30_mps) ** 0.5
    >>> model = geosite.CustomModel(
    ...     "a synthetic model", ["PGA", 1.0], rock_motion=rock_motion, site_factor=site_factor, tau=0.35, phi=0.55
    ... )
    >>> vs30 = geosite.make_grid(bounds=(7.6, 45.0, 7.7, 45.1), resolution_m=1000) + 190
    >>> study = {
    ...     "scenario": {"magnitude": 6, "epicentre": {"lon": 7.5, "lat": 45.0}, "model": model},
    ...     "amplification": {"periods": ["PGA"]},
    ...     "grid": {"resolution_m": 1000},
    ...     "layer": [{"kind": "vs30", "raster": vs30, "sd_ln": 0.3}],
    ... }
    >>> round(float(geosite.run(study).maps.amplification.mean()), 2)
    2.0
    """

    deepest_km = np.inf

    def __init__(
        self,
        name: str,
        periods: Iterable[str | float],
        *,
        rock_motion: Callable[..., Any],
        site_factor: Callable[..., Any] | str,
        tau: Callable[..., Any] | float,
        phi: Callable[..., Any] | float,
        reference_vs30_mps: float | None = None,
        magnitude_range: tuple[float, float] = (2.0, 9.5),
        farthest_km: float = 1000.0,
        vs30_range_mps: tuple[float, float] | None = None,
    ) -> None:
        self.citation = str(name)
        rows = {measure: {"period": measure.as_period} for measure in Measure.parse_all(periods)}
        self.coefficients = Coefficients(self.citation, rows)
        if PGA not in rows or not self.coefficients.periods_s:
            raise InputError(f'{name}: periods needs "PGA", which site terms take, and at least one period in seconds.')
        site_to_site_variance(tuple(rows))  # refuses a period beyond its table, which every study needs
        if not callable(rock_motion):
            raise InputError(f"rock_motion is {rock_motion!r:.60}. Give a function of period and earthquake.")
        self._rock_motion = rock_motion
        self._scatter = {"tau": tau, "phi": phi}
        for key, given in self._scatter.items():
            if not callable(given):
                _number(key, given, (0.001, _LARGEST_SCATTER_LN))
        self.magnitude_range = _range("magnitude_range", magnitude_range)
        self.farthest_km = _number("farthest_km", farthest_km, (1, 20_000))
        self._adopt_site_factor(site_factor, reference_vs30_mps, vs30_range_mps)

    def _adopt_site_factor(self, site_factor: Any, rock_mps: float | None, vs30_range_mps: Any) -> None:
        self._site_factor = site_factor
        self._borrowed = borrowed = _named_site_model(site_factor)
        if rock_mps is None:
            rock_mps = FIRM_ROCK_MPS if borrowed is None else borrowed.reference_vs30_mps
        if vs30_range_mps is None:
            vs30_range_mps = VS30_LIMITS_MPS if borrowed is None else borrowed.vs30_range_mps
        self.reference_vs30_mps = _number("reference_vs30_mps", rock_mps, (150, 4000))
        self.vs30_range_mps = _range("vs30_range_mps", vs30_range_mps)
        if borrowed is not None and borrowed.reference_vs30_mps != rock_mps:
            raise InputError(
                f'site_factor "{site_factor}" is over rock of {borrowed.reference_vs30_mps:g} m/s, not {rock_mps:g}. '
                "Give rock_motion on that rock and remove reference_vs30_mps, or give a function as site_factor."
            )

    def _ln_rock_motion(self, row: Row, earthquake: SourceToSite) -> Floats:
        period = row["period"]
        median = _checked(
            self._rock_motion(period, earthquake),
            f"{self.citation}: rock_motion at {period}",
            known=np.isfinite(earthquake.rjb_km + earthquake.magnitude),
            largest=_LARGEST_PGV_CMPS if period == "PGV" else LARGEST_ACCELERATION_G,
            wanted="the median in g (PGV in cm/s), not its logarithm",
        )
        return np.log(median)

    def _standard_deviation(self, row: Row, key: str, earthquake: SourceToSite) -> Floats:
        given = self._scatter[key]
        return _checked(
            given(row["period"], earthquake) if callable(given) else given,
            f"{self.citation}: {key} at {row['period']}",
            known=np.isfinite(earthquake.rjb_km + earthquake.magnitude),
            largest=_LARGEST_SCATTER_LN,
            wanted="the standard deviation of ln motion",
        )

    def _ln_site_term(self, row: Row, ln_vs30: Floats, ln_rock_pga_g: Floats) -> Floats:
        vs30_mps, rock_pga_g = np.exp(np.broadcast_arrays(ln_vs30, ln_rock_pga_g))
        known = np.isfinite(vs30_mps + rock_pga_g)
        factor = _checked(
            self._site_factor(row["period"], vs30_mps, rock_pga_g),
            f"{self.citation}: site_factor at {row['period']}",
            known=known,
            largest=_LARGEST_FACTOR,
            wanted="the factor, not its logarithm",
        )
        return np.log(factor)

    # The rest is what a study asks of any model, and is no part of the public interface.

    def ln_rock_motion(self, measure: Measure, earthquake: SourceToSite) -> Floats:
        return self.coefficients.blend(measure, partial(self._ln_rock_motion, earthquake=_as_arrays(earthquake)))

    def tau_and_phi(self, measure: Measure, earthquake: SourceToSite) -> tuple[Floats, Floats]:
        scatter = partial(self._standard_deviation, earthquake=_as_arrays(earthquake))
        tau = self.coefficients.blend(measure, partial(scatter, key="tau"))
        phi = self.coefficients.blend(measure, partial(scatter, key="phi"))
        return tau, phi

    def ln_site_terms(self, measures: tuple[Measure, ...], ln_vs30: Floats, ln_rock_pga_g: Floats) -> Floats:
        if self._borrowed is not None:
            return self._borrowed.ln_site_terms(measures, ln_vs30, ln_rock_pga_g)
        site_term = partial(self._ln_site_term, ln_vs30=ln_vs30, ln_rock_pga_g=ln_rock_pga_g)
        return np.stack([self.coefficients.blend(measure, site_term) for measure in measures])

    def whole_variance(self, measures: tuple[Measure, ...]) -> Floats | None:
        return None if self._borrowed is None else self._borrowed.whole_variance(measures)
