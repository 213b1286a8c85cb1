"""The colours and labels of one band."""

import math
from dataclasses import dataclass, replace
from itertools import cycle, pairwise

import numpy as np

from geosite._arrays import Floats
from geosite.grid.maps import Classes, Map, Ramp, Steps
from geosite.outputs.colour_maps import colours_along
from geosite.outputs.round_numbers import even_steps, ladder_steps, written

_MOST_STOPS = 9
_LEAST_RATIO = 2.0  # of the ends of a logarithmic ramp
_MOST_RATIO = 1000.0  # beyond it, the smallest values would take the colours from those that matter
_USED_OF_COLOUR_MAP = (0.04, 0.96)  # the palest end could be taken for nodata on a white page
_ONE_COLOUR = 0.05  # of a ramp: the eye tells no smaller part of it apart
_ROUNDING = 2e-3  # of a step
_NEGLIGIBLE = 1e-30


@dataclass(frozen=True)
class Stop:
    value: float
    colour: str
    label: str


@dataclass(frozen=True)
class Legend:
    """A stop for each class, or the stops of a ramp, which are round numbers and are drawn evenly spaced."""

    stops: list[Stop]
    classed: bool
    stepped: bool = False  # each class is a span of values, which ends at its stop
    only_value: str | None = None  # in words, if the band has the same value or class everywhere

    def paint(self, values: Floats) -> Floats:
        """Red, green, blue and opacity, each from 0 to 255. NaN is transparent."""
        from PIL.ImageColor import getrgb

        known = np.isfinite(values)
        at = [stop.value for stop in self.stops]
        colours = np.array([getrgb(stop.colour)[:3] for stop in self.stops])
        filled = np.where(known, values, at[0])
        if self.stepped:
            channels = [channel[np.searchsorted(at, filled)] for channel in colours.T]
        else:
            channels = [np.interp(filled, at, channel) for channel in colours.T]
        return np.dstack([*channels, 255 * known]).round().astype(np.uint8)


def class_legend(classes: Classes) -> Legend:
    entries = zip(classes.by_value.items(), cycle(classes.colours))
    return Legend([Stop(float(value), colour, label) for (value, label), colour in entries], classed=True)


def _step_legend(steps: Steps) -> Legend:
    between = [f"{low:g} to {high:g}" for low, high in pairwise(steps.limits)]
    labels = [f"up to {steps.limits[0]:g}", *between, f"over {steps.limits[-1]:g}"]
    ends = [*map(float, steps.limits), np.inf]
    return Legend(list(map(Stop, ends, steps.colours, labels)), classed=True, stepped=True)


def _span(ramp: Ramp, least: float, most: float) -> tuple[float, float]:
    """No narrower than the quantity's least span. A band of one value, or of none, still needs a ramp that rises."""
    if ramp.limits is not None:
        return ramp.limits
    if not least <= most:
        least = most = 1.0
    if ramp.centre is not None:
        least = min(least, ramp.centre)
        most = max(most, ramp.centre)
    if ramp.logarithmic and least > 0:
        widening = math.sqrt(max(_LEAST_RATIO * least / most, 1.0))
        return max(least / widening, most / _MOST_RATIO), most * widening
    span = max(most - least, ramp.least_span)
    if span <= max(1e-6 * abs(most), _NEGLIGIBLE):
        span = 0.2 * abs(most) if abs(most) > _NEGLIGIBLE else 1.0
    low = least - (span - (most - least)) / 2
    if least >= 0:
        low = max(low, 0.0)
    return low, low + span


def _shares_of_colour_map(ramp: Ramp, values: list[float]) -> Floats:
    if ramp.centre is None:
        return np.linspace(*_USED_OF_COLOUR_MAP, len(values))
    # A step below the centre is as strong a colour as a step above it.
    steps = np.arange(len(values)) - np.searchsorted(values, ramp.centre)
    farthest = np.abs(steps).max()
    return np.interp(steps, (-farthest, farthest), _USED_OF_COLOUR_MAP)


def _ramp_stops(ramp: Ramp, least: float, most: float) -> list[Stop]:
    low, high = _span(ramp, least, most)
    spaced = ladder_steps if ramp.logarithmic and low > 0 else even_steps
    values = spaced(low, high, _MOST_STOPS)
    labels = list(map(written, values))
    if least < values[0] - _ROUNDING * (values[1] - values[0]):
        labels[0] = f"≤ {labels[0]}"
    if most > values[-1] + _ROUNDING * (values[-1] - values[-2]):
        labels[-1] = f"≥ {labels[-1]}"
    colours = colours_along(ramp.colour_map, tuple(_shares_of_colour_map(ramp, values)))
    return list(map(Stop, values, colours, labels))


def _range_in_words(least: float, most: float, step: float) -> str:
    """To a fifth of the legend's step or better, and one value to a digit more."""
    decimals = -math.floor(math.log10(step / 5) + _ROUNDING)
    if most - least < _ROUNDING * step:
        return written(round(float(most), decimals + 1))
    low, high = (written(round(float(value), decimals)) for value in (least, most))
    return f"about {low}" if low == high else f"{low} to {high}"


def _only_value(legend: Legend, least: float, most: float) -> str | None:
    if not least <= most:
        return None
    at = [stop.value for stop in legend.stops]
    if legend.classed:
        lowest, highest = np.searchsorted(at, [least, most]).clip(max=len(at) - 1)
        return legend.stops[lowest].label if at and lowest == highest else None
    start, end = np.interp([least, most], at, np.linspace(0, 1, len(at)))
    if end - start > _ONE_COLOUR:
        return None
    return _range_in_words(least, most, step=np.diff(at).min())


def legend_of(
    described: Map, band: str, least: float, most: float, of_all_bands: tuple[float, float] | None = None
) -> Legend:
    """From the band's extremes, or from those `of_all_bands` if the map's bands share a ramp."""
    colours = described.band_colours.get(band, described.colours)
    if isinstance(colours, Steps):
        legend = _step_legend(colours)
    elif isinstance(colours, Classes):
        legend = class_legend(colours)
    else:
        extremes = of_all_bands if colours.shared and of_all_bands is not None else (least, most)
        legend = Legend(_ramp_stops(colours, *extremes), classed=False)
    return replace(legend, only_value=_only_value(legend, least, most))
