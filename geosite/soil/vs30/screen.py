"""Vs30 values that cannot be true where they stand: marks for "missing", slipped points and other units."""

import numpy as np

from geosite._arrays import Floats, Mask
from geosite.errors import warn
from geosite.geostats.neighbours import neighbours_median, robust_sd
from geosite.io.tables.doubted_rows import Doubts, Keep, rows_to_leave_out, warn_of_surprises
from geosite.io.tables.table import Table
from geosite.shaking.models.model import VS30_LIMITS_MPS

_NEIGHBOURS = 8
_FILL_VALUES = (999.0, 999.9, 999.99)
_SOFTEST_USUAL_MPS = 50.0  # peat and young mud come down to this
_STIFFEST_USUAL_MPS = 2000.0  # only unweathered rock is stiffer
_ROCK_MPS = 760.0
_HARD_ROCK_MPS = 1500.0
_SHARE_IN_HARD_ROCK_COUNTRY = 0.2
_SLIP = 5.0  # times the neighbours' value: nearer to ten than to one
_SURPRISING = 2.5  # a value in ft/s is 3.3 times too large
_SURPRISING_SDS = 5.0


def _usual_around(vs30_mps: Floats, xy: Floats, trusted: Mask) -> Floats:
    """A flatfile repeats a station for each record, and it is to be one neighbour."""
    _, first, copy_of = np.unique(np.column_stack([xy, vs30_mps]), axis=0, return_index=True, return_inverse=True)
    return neighbours_median(xy[first], vs30_mps[first], trusted[first], _NEIGHBOURS)[copy_of]


def _fill_values(vs30_mps: Floats, is_nines: Mask, ratio: Floats) -> Mask:
    """999 is a velocity only among others like it."""
    alike_count = np.count_nonzero(~is_nines & (np.abs(vs30_mps - 999) < 50))
    is_commoner_than_chance = is_nines.sum() > alike_count + 1
    return is_nines & (is_commoner_than_chance | (ratio > 1.5))


def _slips(vs30_mps: Floats, usual_mps: Floats) -> Mask:
    """A value must be both extreme in itself and about a power of ten from its neighbours."""
    too_soft = (vs30_mps < _SOFTEST_USUAL_MPS) & (vs30_mps < usual_mps / _SLIP)
    too_stiff = (vs30_mps > _STIFFEST_USUAL_MPS) & (vs30_mps > usual_mps * _SLIP) & (usual_mps < _ROCK_MPS)
    is_hard_rock = (vs30_mps > _HARD_ROCK_MPS) & (vs30_mps <= VS30_LIMITS_MPS[1])
    # On a glaciated shield, soft clay does lie beside the hardest rock.
    is_hard_rock_country = is_hard_rock.mean() > _SHARE_IN_HARD_ROCK_COUNTRY
    return too_soft if is_hard_rock_country else too_soft | too_stiff


def impossible_vs30(table: Table, column: str, vs30_mps: Floats, xy: Floats, keep: Keep) -> Mask:
    """The rows to leave out, of values above zero at positions in metres. Those and any surprising ones are named."""
    low, high = VS30_LIMITS_MPS
    written = table.numbers(column)
    is_nines = np.isin(written, _FILL_VALUES)
    beyond_any_ground = (vs30_mps < low) | (vs30_mps > high)
    usual_mps = _usual_around(vs30_mps, xy, trusted=~beyond_any_ground & ~is_nines)
    ratio = vs30_mps / usual_mps
    impossible = beyond_any_ground | _fill_values(vs30_mps, is_nines, ratio) | _slips(vs30_mps, usual_mps)

    ln_ratio = np.log(ratio)
    ln_limit = np.clip(_SURPRISING_SDS * robust_sd(ln_ratio), np.log(_SURPRISING), np.log(_SLIP))
    surprising = (np.abs(ln_ratio) > ln_limit) & ~impossible

    def doubts(which: Mask) -> Doubts:
        described = {}
        for row in np.flatnonzero(which).tolist():
            around = "" if np.isnan(usual_mps[row]) else f" among neighbours of {usual_mps[row]:.0f} m/s"
            described[row] = f"{column} = {written[row]:g}{around}"
        return described

    reason = 'has a Vs30 that looks like a mark for "missing", a slipped decimal point or another unit'
    gone = rows_to_leave_out(table, doubts(impossible), reason, keep)
    warn_of_surprises(table, doubts(surprising))
    median_mps = np.median(vs30_mps[~gone])
    if median_mps > _HARD_ROCK_MPS:
        warn(
            f"{table.label}: the median of {column} is {median_mps:.0f} m/s, which only hard rock has. "
            "If it is in feet per second, end its name with _fps."
        )
    return gone
