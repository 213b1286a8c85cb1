"""A measured profile continued down to a reference rock."""

import numpy as np

from geosite.soil.profile import Profile

_FIRM_ROCK_MPS = 760.0
_VELOCITY_STEP = 1.04


def continued(profile: Profile, rock_mps: float, *, gradient: bool) -> Profile:
    """A profile that ends in a half-space is whole already. Another keeps its last layer to 30 m, and then meets rock.

    Rock directly below would ring at a depth that only the drill chose. With `gradient`, velocity first grows as
    the fourth root of depth, as it does in uniform soil under its own weight, up to 760 m/s. What is added is undamped.
    """
    if np.isinf(profile.thickness_m[-1]) or profile.vs_mps[-1] >= rock_mps:
        return profile
    last_mps = profile.vs_mps[-1]
    bottom_m = max(profile.thickness_m.sum(), 30.0)
    total_growth = max(min(rock_mps, _FIRM_ROCK_MPS) / last_mps, 1.0) if gradient else 1.0
    steps = int(np.ceil(np.log(total_growth) / np.log(_VELOCITY_STEP)))

    growth_at_top = np.geomspace(1, total_growth, steps + 1)  # of each added layer, the rock among them
    added_top_m = bottom_m * growth_at_top**4
    gradient_mps = last_mps * np.sqrt(growth_at_top[:-1] * growth_at_top[1:])
    return Profile(
        thickness_m=np.diff([*profile.top_m, *added_top_m, np.inf]),
        vs_mps=np.concatenate([profile.vs_mps, gradient_mps, [rock_mps]]),
        density_kgm3=np.append(profile.density_kgm3, np.full(added_top_m.size, np.nan)),
        damping=np.append(profile.damping, np.zeros(added_top_m.size)),
    )
