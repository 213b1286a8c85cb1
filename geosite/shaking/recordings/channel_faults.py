"""Dead and clipped channels, as a recording's own samples show them."""

import numpy as np

from geosite.shaking.records.record import Record

_DEAD_SHARE = 0.02  # of the strongest channel's swing; the components of real motion are far more alike
_FEWEST_CLIPPED_SAMPLES = 6
_FLAT_WITHIN = 1e-6  # of the swing
_CROWDING = 3.0


def _is_clipped(record: Record) -> bool:
    """Whether samples pile up on an extreme: a smooth or coarsely rounded peak has as many just below it."""
    swing_g = np.ptp(record.acceleration_g)
    for signed_g in (record.acceleration_g, -record.acceleration_g):
        below_top = (signed_g.max() - signed_g) / swing_g
        on_top = below_top <= _FLAT_WITHIN
        just_below = ~on_top & (below_top <= 0.02)
        is_flat = (on_top[:-2] & on_top[1:-1] & on_top[2:]).any()
        is_finely_sampled = np.unique(signed_g).size > 100
        if is_flat and is_finely_sampled and on_top.sum() >= max(_FEWEST_CLIPPED_SAMPLES, just_below.sum() / _CROWDING):
            return True
    return False


def dead_channel(channels: list[Record]) -> str | None:
    """In words, if one of a recording's channels hardly moves."""
    swings_g = [np.ptp(channel.acceleration_g) for channel in channels]
    if min(swings_g) > _DEAD_SHARE * max(swings_g):
        return None
    weakest = channels[int(np.argmin(swings_g))]
    direction = "the vertical" if weakest.vertical else "a horizontal"
    return f"{direction} spans {min(swings_g):.2g} g, and the strongest channel {max(swings_g):.2g} g"


def clipped_channel(channels: list[Record]) -> str | None:
    """In words, if the peaks of one of a recording's channels are cut off."""
    for channel in channels:
        if np.ptp(channel.acceleration_g) > 0 and _is_clipped(channel):
            return f"its peaks are flat at {channel.pga_g:.3g} g"
    return None
