"""A raster's values at stations, read once however often validation asks for them."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from geosite._arrays import Floats
from geosite.grid.sites import Sites

_MOST_SITES = 10_000


@dataclass(eq=False)
class Remembered:
    """Keeps one value a position, for the first few thousand scattered sites. Tiles and crowds pass through."""

    _known: dict[tuple[str, float, float], float] = field(default_factory=dict)

    def at(self, sites: Sites, compute: Callable[[Sites], Floats]) -> Floats:
        if sites.tile is not None or len(sites) > _MOST_SITES:
            return compute(sites)
        crs = sites.crs.srs
        keys = [(crs, x, y) for x, y in zip(sites.x.tolist(), sites.y.tolist(), strict=True)]
        is_new = np.array([key not in self._known for key in keys], dtype=bool)
        values = np.array([self._known.get(key, np.nan) for key in keys], dtype=float)
        if is_new.any():
            values[is_new] = compute(sites.take(is_new))
            if len(self._known) < _MOST_SITES:
                self._known.update(zip(keys, values.tolist(), strict=True))
        return values
