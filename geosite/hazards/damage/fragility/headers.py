"""What the names of a table's columns say: a median or a beta, of which state, and in which unit."""

import re
from dataclasses import dataclass

from geosite.hazards.damage.fragility.checks import written_unit
from geosite.hazards.damage.fragility.states import STATE_PATTERN
from geosite.io.tables.table import plain_name
from geosite.io.tables.units import is_unit
from geosite.shaking.measure import PGA, PGV
from geosite.shaking.recordings.column_names import unit_size

_BETA = r"theta_1|(?:beta|β)(?:_total|_tot)?|dispersion|zeta|(?:ln|log)_?(?:sd|std|stddev|sigma)|(?:sd|sigma)_ln|sigma"
_MEDIAN = r"theta_0|median|theta|θ"


@dataclass(frozen=True, kw_only=True)
class Heading:
    """Each text is blank where the name does not give it."""

    column: str
    is_beta: bool
    state: str
    measure: str
    unit: str


def _taken_out(pattern: str, plain: str) -> tuple[str, str]:
    """The words that match, and the rest of the name."""
    found = re.search(rf"(?:^|_)({pattern})(?:_|$)", plain)
    if found is None:
        return "", plain
    return found[1], f"{plain[: found.start()]}_{plain[found.end() :]}".strip("_")


def heading_of(column: str) -> Heading | None:
    """None for a column that holds neither medians nor betas.

    >>> heading = heading_of("Median DS2 (cm/s²)")
    >>> heading.is_beta, heading.state, heading.unit
    (False, 'ds2', 'cm_s2')
    """
    state, rest = _taken_out(STATE_PATTERN, plain_name(column))
    beta, rest = _taken_out(_BETA, rest)
    median, rest = _taken_out(_MEDIAN, rest)
    if not state and re.fullmatch(r"\d(_.+)?", rest) and (beta or median):  # as in median_1
        state, _, rest = rest.partition("_")
    measure, rest = _taken_out(r"pga|pgv|p?sa_\d+\.\d+(?:_?s)?", rest)
    unit = written_unit(rest.removeprefix("in_"), column)
    is_understood = not unit or is_unit(unit) or unit_size(unit, PGA) or unit_size(unit, PGV)
    if not (is_understood and (state or beta or median)):
        return None
    return Heading(column=column, is_beta=bool(beta), state=state, measure=measure, unit=unit)
