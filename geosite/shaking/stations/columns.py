"""The motion and its error in each row of a table of one earthquake's stations."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError, listing, warn
from geosite.io.tables.doubted_rows import are_strays
from geosite.io.tables.table import Table, plain_name
from geosite.shaking.measure import PGA, PGV, Measure
from geosite.shaking.recordings.column_names import MeasureColumn, described_columns
from geosite.shaking.recordings.keys import RecordingKeys
from geosite.shaking.recordings.tables import beyond_any_record, measure_columns, unscreened_ln_values

# A 1 or 2 is a component only where it cannot be a period, as it is in sa_1.
_ONE_HORIZONTAL = re.compile(
    r"[ _-](h1|h2|ns|ew|n|e|north|east)(?=$|[ _(\[])|(?:(?<=value)|(?<=pga)|(?<=pgv))_[12]$|^(h1|h2|ns|ew)[ _-]",
    re.IGNORECASE,
)
_MEAN_OF_HORIZONTALS = r"rotd_?50|geo_?mean|^gm_"
_LN_SIGMA = re.compile(r"[ _]ln[ _]?sigma$", re.IGNORECASE)
_LARGEST_LN_SIGMA = 3.0
_LARGEST_PGV_CMPS = 1000.0


@dataclass(frozen=True, kw_only=True)
class RowMotions:
    """The arrays are by measure and row."""

    measures: tuple[Measure, ...]
    ln_motion: Floats
    ln_sigma: Floats
    description: str

    def joined_with(self, other: "RowMotions") -> "RowMotions":
        """With other measures of the same rows."""
        measures = self.measures + other.measures
        order = [measures.index(measure) for measure in in_order(set(measures))]
        return RowMotions(
            measures=in_order(set(measures)),
            ln_motion=np.vstack([self.ln_motion, other.ln_motion])[order],
            ln_sigma=np.vstack([self.ln_sigma, other.ln_sigma])[order],
            description=f"{self.description}; {other.description}",
        )


def in_order(measures: set[Measure]) -> tuple[Measure, ...]:
    return tuple(sorted(measures, key=lambda measure: (measure.period_s, measure.kind)))


def _with_unit(table: Table, column: MeasureColumn) -> MeasureColumn:
    if not column.may_be_percent or column.unit_column is not None:
        return column
    warn(f'{table.label} has ShakeMap\'s column names, so its accelerations are read in %g. If not, give unit = "g".')
    return replace(column, unit="%g")


def _ln_values(table: Table, column: MeasureColumn) -> Floats:
    """A station that lacks a measure is usual, and is not remarked on."""
    given = ~np.isnan(table.numbers(column.name))
    ln_values = np.full(len(table), np.nan)
    if given.any():
        ln_values[given] = unscreened_ln_values(table.take(given), column)

    if column.measure == PGV:
        wild = ln_values > np.log(_LARGEST_PGV_CMPS)
        fault = f"{column.name} is over {_LARGEST_PGV_CMPS:g} cm/s"
        remedy = 'State its unit under [scenario], as pgv_unit = "mm/s".'
    else:
        wild = beyond_any_record(column, ln_values)
        fault = f"{column.name} is over 12 g"
        remedy = 'State its unit under [scenario], as unit = "%g", "cm/s2" or "m/s2".'
    if wild.any():
        is_one_slip = wild.sum() == 1 and are_strays(ln_values, wild)
        is_far_above_the_rest = is_one_slip and ln_values[wild][0] > np.nanmax(ln_values[~wild]) + np.log(10)
        if not is_far_above_the_rest:
            table.refuse(wild, f"{fault}. {remedy} If only these rows are wrong, correct them.")
        warn(f"{table.label}: {fault} in {table.rows_where(wild)}, and is left out there.")
    return np.where(wild, np.nan, ln_values)


def _horizontal_pairs(table: Table, keys: RecordingKeys) -> dict[Measure, list[MeasureColumn]]:
    """Columns such as PGA_VALUE_1 and PGA_VALUE_2, or pga_ns and pga_ew."""
    bare_names = {name: _ONE_HORIZONTAL.sub("", name) for name in table.header if _ONE_HORIZONTAL.search(name)}
    described = {column.name: column for column in described_columns(list(bare_names.values()))}
    found = defaultdict(list)
    for name, bare_name in bare_names.items():
        column = described.get(bare_name)
        if column is None or column.holds != "motion":
            continue
        if unit := keys.pgv_unit if column.measure == PGV else keys.unit:
            column = replace(column, unit=unit, may_be_percent=False)
        found[column.measure].append(_with_unit(table, replace(column, name=name)))
    return {measure: columns for measure, columns in found.items() if len(columns) == 2}


def _offered(table: Table, keys: RecordingKeys) -> set[Measure]:
    """The measures that have a column of their own. One that the user names gives no other measure."""
    named = keys.columns or {}
    taken = set(map(plain_name, named.values()))
    recognised = {
        measure
        for measure, columns in measure_columns(table).items()
        if any(column.holds == "motion" and plain_name(column.name) not in taken for column in columns)
    }
    return recognised | set(Measure.parse_all(named))


def _without_amplification(table: Table) -> Table:
    ratios = {column.name for column in described_columns(table.header) if column.holds != "motion"}
    others = [index for index, name in enumerate(table.header) if name not in ratios]
    return replace(table, header=[table.header[index] for index in others], cells=table.cells[:, others])


def _one_measure(
    table: Table, column: MeasureColumn | None, pair: list[MeasureColumn] | None
) -> tuple[Floats, list[str]]:
    """Two horizontals come before a column that does not say how it combines them: it is often the larger."""
    ln_values = np.full(len(table), np.nan)
    sources = []
    if pair:
        first, second = pair
        ln_values = (_ln_values(table, first) + _ln_values(table, second)) / 2
        sources.append(f"the geometric mean of {first.description} and {second.name}")
    if column and np.isnan(ln_values).any():
        ln_values = np.where(np.isnan(ln_values), _ln_values(table, column), ln_values)
        sources.append(column.description)
    return ln_values, sources


def _ln_sigmas(table: Table, measures: tuple[Measure, ...]) -> Floats:
    """OpenQuake's PGA_LN_SIGMA and the like; 0 where there is none."""
    names = {_LN_SIGMA.sub("", name): name for name in table.header if _LN_SIGMA.search(name)}
    ln_sigma = np.zeros((len(measures), len(table)))
    for column in described_columns(list(names)):
        if column.measure in measures:
            name = names[column.name]
            stated = table.numbers(name)
            table.refuse(
                (stated < 0) | (stated > _LARGEST_LN_SIGMA),
                f"{name} is not from 0 to {_LARGEST_LN_SIGMA:g}. Give the standard deviation of ln motion.",
            )
            ln_sigma[measures.index(column.measure)] = np.nan_to_num(stated)
    return ln_sigma


def has_motions(table: Table, keys: RecordingKeys) -> bool:
    return bool(_offered(table, keys) or _horizontal_pairs(table, keys))


def _no_motions(table: Table) -> InputError:
    if measure_columns(table):
        return InputError(
            f"{table.label} holds amplification, and stations need recorded motion. "
            "Give it as observed under [amplification]."
        )
    return InputError(
        f"{table.label} has no column of motion among {table.nearest('pga pgv psa accel peak')}. "
        'Name them pga, pgv or psa_1.0, or choose them as in columns = { "PGA" = "peak" }.'
    )


def motions_in_columns(table: Table, keys: RecordingKeys) -> RowMotions:
    """Every measure that some row has."""
    if not has_motions(table, keys):
        raise _no_motions(table)
    table = _without_amplification(table)
    offered = _offered(table, keys)
    pairs = _horizontal_pairs(table, keys)

    ln_motion = {}
    descriptions = []
    for measure in in_order(offered | set(pairs)):
        column = _with_unit(table, keys.column(table, measure)) if measure in offered else None
        is_settled = column and (keys.names_column_of(measure) or re.search(_MEAN_OF_HORIZONTALS, column.name.lower()))
        ln_values, sources = _one_measure(table, column, None if is_settled else pairs.get(measure))
        if not np.isnan(ln_values).all():
            ln_motion[measure] = ln_values
            descriptions.append(" or else ".join(sources))
    if not ln_motion:
        raise InputError(f"{table.label}: its columns of motion are empty. Fill in at least one, such as {PGA}.")
    measures = tuple(ln_motion)
    return RowMotions(
        measures=measures,
        ln_motion=np.stack(list(ln_motion.values())),
        ln_sigma=_ln_sigmas(table, measures),
        description=listing(descriptions, 12),
    )
