"""Numbers and lists as a sentence or a chart shows them."""

import math
from collections.abc import Iterable

PERCENT = "\N{NO-BREAK SPACE}%"


def rounded(value: float, digits: int = 2) -> str:
    """To some significant digits, and never with an exponent.

    >>> rounded(0.04567), rounded(2), rounded(0.996), rounded(12345), rounded(0)
    ('0.046', '2.0', '1.0', '12,000', '0')
    """
    if value == 0 or not math.isfinite(value):
        return f"{value:g}"
    nearest = float(f"{value:.{digits}g}")
    decimals = digits - 1 - math.floor(math.log10(abs(nearest)))
    return f"{nearest:,.{max(decimals, 0)}f}"


def percent(share: float) -> str:
    """A small share keeps a decimal, so that it does not read as none."""
    if 0 < share < 0.0005:
        return f"under 0.1{PERCENT}"
    decimals = 1 if 0 < share < 0.095 else 0
    return f"{100 * share:.{decimals}f}{PERCENT}"


def span(low: str, high: str) -> str:
    """
    >>> span("1.2", "1.5"), span("1.2", "1.2")
    ('1.2 to 1.5', '1.2')
    """
    return low if low == high else f"{low} to {high}"


def agreeing(count: float, one: str, several: str) -> str:
    """The words that agree with a count.

    >>> agreeing(1, "has", "have"), agreeing(0, "has", "have")
    ('has', 'have')
    """
    return one if round(count) == 1 else several


def counted(count: float, noun: str, plural: str | None = None) -> str:
    """
    >>> counted(1, "station"), counted(1200, "station"), counted(2, "building has", "buildings have")
    ('1 station', '1,200 stations', '2 buildings have')
    """
    return f"{count:,.0f} {agreeing(count, noun, plural or f'{noun}s')}"


def joined(items: Iterable[str]) -> str:
    """
    >>> joined(["a", "b", "c"]), joined(["a"])
    ('a, b and c', 'a')
    """
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def sigma_verdict(mean_z2: float) -> str:
    """How a stated uncertainty compares with the misses, whose mean square in sigmas should be 1."""
    if mean_z2 > 1.5:
        return "too small"
    return "larger than needed" if mean_z2 < 0.6 else "about right"
