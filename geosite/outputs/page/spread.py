"""How a map's values spread over its cells, and the measures of motion in words."""

from dataclasses import dataclass

import numpy as np

from geosite.geostats.intervals import Z_95
from geosite.grid.maps import Map
from geosite.io.numbers_in_words import PERCENT, rounded
from geosite.outputs.bands import Band
from geosite.shaking.maps import SHAKING


@dataclass(frozen=True, kw_only=True)
class Spread:
    """Nine tenths of the cells lie between `low` and `high`."""

    measure: str
    low: float
    median: float
    high: float
    most: float

    @classmethod
    def of(cls, band: Band) -> "Spread | None":
        """None if the band has no data."""
        values = band.read()
        values = values[np.isfinite(values)]
        if not values.size:
            return None
        low, median, high, most = np.percentile(values, [5, 50, 95, 100]).tolist()
        return cls(measure=band.name, low=low, median=median, high=high, most=most)

    def in_words(self, unit: str = "") -> str:
        """
        >>> Spread(measure="PGA", low=0.1, median=0.2, high=0.4, most=0.5).in_words(" g")
        '0.10 to 0.40 g over nine tenths of the map, with a median of 0.20 g'
        >>> Spread(measure="PGA", low=0.388, median=0.39, high=0.394, most=0.4).in_words(" g")
        'about 0.39 g nearly everywhere'
        """
        low, median, high = (rounded(value) for value in (self.low, self.median, self.high))
        if low == high:
            return f"about {median}{unit} nearly everywhere"
        return f"{low} to {high}{unit} over nine tenths of the map, with a median of {median}{unit}"


def bands_of(maps: list[list[Band]], wanted: Map) -> dict[str, Band]:
    """By name; none if the study has no such map."""
    return {band.name: band for bands in maps for band in bands if band.map.name == wanted.name}


def first_spread(bands: dict[str, Band], measures: list[str]) -> Spread | None:
    """That of the first of the measures that is mapped and has data."""
    spreads = (Spread.of(bands[measure]) for measure in measures if measure in bands)
    return next((spread for spread in spreads if spread is not None), None)


def period_s(measure: str) -> float:
    """Of a name such as "SA(0.5)"."""
    return float(measure.removeprefix("SA(").removesuffix(")"))


def nearest_one_second(measures: list[str]) -> list[str]:
    """The spectral accelerations, beginning with the one that is most often quoted."""
    spectral = [measure for measure in measures if measure.startswith("SA(")]
    return sorted(spectral, key=lambda measure: abs(np.log(period_s(measure))))


def quoted_first(described: Map, measures: list[str]) -> list[str]:
    """A map's bands, beginning with the one that the report quotes and opens on."""
    is_of_shaking = described.topic == SHAKING.topic
    peak = ["PGA"] if is_of_shaking and "PGA" in measures else []
    return list(dict.fromkeys([*peak, *nearest_one_second(measures), *measures]))


def measure_in_words(measure: str) -> str:
    """
    >>> measure_in_words("SA(1.0)")
    'shaking at a period of 1 s'
    """
    peaks = {"PGA": "peak ground acceleration (PGA)", "PGV": "peak ground velocity (PGV)"}
    return peaks.get(measure) or f"shaking at a period of {period_s(measure):g} s"


def uncertainty_in_words(sigmas: dict[str, Band], measure: str) -> list[str]:
    """A sentence, if the measure has a map of sigma."""
    sigma = first_spread(sigmas, [measure])
    if sigma is None:
        return []
    factor = rounded(float(np.exp(Z_95 * sigma.median)))
    return [f"At a typical place, the 95{PERCENT} range reaches a factor of {factor} above and below the mapped value."]
