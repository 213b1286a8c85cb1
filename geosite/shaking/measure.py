"""Intensity measures: PGA, PGV and 5 %-damped pseudo-spectral acceleration."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import cast

from geosite.errors import InputError

G_MPS2 = 9.80665
G_CMPS2 = 100 * G_MPS2
LARGEST_ACCELERATION_G = 12.0  # more is a mistake of units
HIGHPASS_MARGIN = 1.25  # a record is usable down to this multiple of its high-pass corner frequency
_PGA_PERIOD_S = 0.01


@dataclass(frozen=True)
class Measure:
    """One intensity measure. PGA and SA are in g, PGV in cm/s.

    >>> [str(Measure.parse(text)) for text in ("pga", 1, "SA(0.50)")]
    ['PGA', 'SA(1.0)', 'SA(0.5)']
    """

    kind: str  # "PGA", "PGV" or "SA"
    period_s: float = 0.0  # 0 for PGA and PGV

    @classmethod
    def parse(cls, value: "str | float | Measure") -> "Measure":
        """From "PGA", "PGV", "SA(0.5)" or a period in seconds."""
        text = str(value).strip().upper()
        if text in ("PGA", "PGV"):
            return cls(text)
        try:
            period_s = float(re.sub(r"^P?SA\((.*)\)$", r"\1", text))
        except ValueError:
            period_s = math.nan
        if not 0 < period_s < math.inf:
            raise InputError(f'{value!r} is not a period. Give "PGA", "PGV" or seconds above zero.')
        return cls("SA", float(f"{period_s:.6g}"))  # rounded, so that 0.1 + 0.2 and 0.3 are one measure

    @classmethod
    def parse_all(cls, values: Iterable[str | float] | float) -> tuple["Measure", ...]:
        """A lone period counts as a list of one."""
        is_lone = isinstance(values, str) or not isinstance(values, Iterable) or getattr(values, "ndim", 1) == 0
        if is_lone:
            return (cls.parse(cast(str | float, values)),)
        return tuple(cls.parse(value) for value in cast(Iterable[str | float], values))

    def __str__(self) -> str:
        return f"SA({self.period_s})" if self.kind == "SA" else self.kind

    @property
    def as_period(self) -> str | float:
        """As a study file writes it."""
        return self.period_s if self.kind == "SA" else self.kind


PGA = Measure("PGA")
PGV = Measure("PGV")


def period_of(measure: Measure) -> float:
    """Of an acceleration, in seconds. PGA is the short end of the spectrum."""
    return _PGA_PERIOD_S if measure == PGA else measure.period_s
