"""What a curve's measure, unit and numbers must be. The caller names the file and the place in each error."""

import re

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, listing
from geosite.hazards.damage.fragility.curves import Lognormal, Tabulated
from geosite.io.tables.table import plain_name
from geosite.shaking.measure import PGA, PGV, Measure
from geosite.shaking.recordings.column_names import model_unit, unit_size

_LARGEST_BETA = 2.0
_LARGEST_FALL = 0.05  # of a tabulated chance: curves from counts of buildings are a little ragged
_FIRST_DAMAGE_G = (0.002, 4.0)  # no building's median of slight damage lies outside
_FIRST_DAMAGE_CMPS = (0.8, 400.0)
_MEASURE = re.compile(
    r"(?:(?P<pga>pga|peak_ground_acceleration)|(?P<pgv>pgv|peak_ground_velocity)"
    r"|(?:p?sa|(?:peak_)?spectral_acceleration)_?(?:t_)?(?P<period>(?!0\d)\d*\.?\d+)(?:_?s|_?sec)?)"
    r"(?:_(?:in_)?(?P<unit>.+))?"
)


def written_unit(plain_unit: str, text: str) -> str:
    """A plain name has lost any percent sign that the text had."""
    return "%g" if "%" in text and plain_unit == "g" else plain_unit


def measure_and_unit(text: str) -> tuple[Measure, str]:
    """The unit is blank where the text has none.

    >>> [(str(measure), unit) for measure, unit in map(measure_and_unit, ["Sa(0.3 s)", "PGA [%g]"])]
    [('SA(0.3)', ''), ('PGA', '%g')]
    """
    if not text.strip():
        raise InputError("no measure of shaking is given. Give PGA, PGV, or SA with its period, as in SA(0.3).")
    parts = _MEASURE.fullmatch(plain_name(re.sub(r"(?<![\d])\.(?=\d)", "0.", text)))
    if parts is not None:
        measure = PGA if parts["pga"] else PGV if parts["pgv"] else Measure.parse(parts["period"])
        unit = written_unit(parts["unit"] or "", text)
        if not unit or unit_size(unit, measure) is not None:
            return measure, unit
    raise InputError(
        f'the curves are in "{text.strip():.40}", which the shaking does not give. Use curves in PGA, PGV, or SA with '
        "its period, as in SA(0.3); those in displacement, drift, intensity or average SA cannot be used."
    )


def size_of(units: list[str], measure: Measure) -> float:
    """In g or cm/s, of a unit that may be stated in several places, or nowhere."""
    stated = [unit for unit in dict.fromkeys(units) if unit]
    sizes = [unit_size(unit, measure) for unit in stated]
    known = [size for size in sizes if size is not None]
    if len(known) < len(sizes):
        raise InputError(
            f"{stated[sizes.index(None)]} is no unit of {measure}. Give accelerations in g, %g, m/s2 or cm/s2, "
            "and PGV in cm/s or m/s."
        )
    if known and not np.allclose(known, known[0]):
        raise InputError(f"the unit is given as {' and as '.join(stated)}. Keep the right one.")
    return known[0] if known else 1.0


def _require_credible(first_median: float, measure: Measure) -> None:
    lowest, highest = _FIRST_DAMAGE_CMPS if measure == PGV else _FIRST_DAMAGE_G
    if not lowest <= first_median <= highest:
        raise InputError(
            f"slight damage has a median {measure} of {first_median:.3g} {model_unit(measure)}, which looks like "
            f"another unit. Convert the curves to {model_unit(measure)}, or in a table state their unit."
        )


def checked_lognormal(measure: Measure, medians: Floats, betas: Floats) -> Lognormal:
    if np.isnan([medians, betas]).any():
        raise InputError("a median or a beta is missing. Give them for all four states.")
    if (medians <= 0).any():
        raise InputError("a median is not above zero. Give the median itself, not its logarithm.")
    if (np.diff(medians) < 0).any():
        numbers = listing(f"{median:.3g}" for median in medians)
        raise InputError(f"the medians ({numbers}) fall from one state to a worse one. Check their order.")
    if odd := [beta for beta in betas if not 0 < beta <= _LARGEST_BETA]:
        raise InputError(
            f"a beta is {odd[0]:.3g}. Give the standard deviation of the natural logarithm, above 0 and up to "
            f"{_LARGEST_BETA:g}."
        )
    _require_credible(medians[0], measure)
    return Lognormal(measure=measure, medians=medians, betas=betas)


def checked_tabulated(measure: Measure, levels: Floats, rows: list[Floats], no_damage_limit: float) -> Tabulated:
    """`rows` are the chances of each state. They rise from zero at a limit that lies below the first level."""
    if levels.size < 2 or levels[0] < 0 or (np.diff(levels) <= 0).any():
        raise InputError("the levels of shaking do not rise. Give two or more, from the weakest.")
    if odd := [row.size for row in rows if row.size != levels.size]:
        raise InputError(f"a state has {odd[0]} chances for {levels.size} levels of shaking. Give one for each level.")
    chances = np.array(rows)
    if ((chances < 0) | (chances > 1)).any():
        raise InputError("a chance is not from 0 to 1. Give fractions, not percentages.")
    if (np.maximum.accumulate(chances, axis=1) - chances > _LARGEST_FALL).any():
        raise InputError("a chance falls as the shaking grows. Give the chances of reaching or passing each state.")
    if chances[0, 0] < 0.5 <= chances[0, -1]:
        _require_credible(float(np.interp(0.5, chances[0], levels)), measure)
    if no_damage_limit < levels[0]:
        levels = np.append(no_damage_limit, levels)
        chances = np.pad(chances, ((0, 0), (1, 0)))
    return Tabulated(measure=measure, levels=levels, chances=chances, no_damage_limit=no_damage_limit)
