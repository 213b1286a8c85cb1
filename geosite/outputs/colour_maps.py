"""Colours along a named colour map. Those of our own maps are listed, which spares every run matplotlib's import."""

from functools import cache

import numpy as np

_REVERSED = "_r"  # the ending of a name, as in matplotlib
# Evenly spaced colours. Viridis is by Nathaniel Smith, Stéfan van der Walt and Eric Firing. The others are
# ColorBrewer schemes, by Cynthia Brewer (https://colorbrewer2.org).
_LISTED = {
    "BuPu": "f7fcfd e0ecf4 bfd3e6 9ebcda 8c96c6 8c6bb1 88419d 810f7c 4d004b",
    "Oranges": "fff5eb fee6ce fdd0a2 fdae6b fd8d3c f16913 d94801 a63603 7f2704",
    "RdYlBu": "a50026 d73027 f46d43 fdae61 fee090 ffffbf e0f3f8 abd9e9 74add1 4575b4 313695",
    "YlGnBu": "ffffd9 edf8b1 c7e9b4 7fcdbb 41b6c4 1d91c0 225ea8 253494 081d58",
    "YlOrRd": "ffffcc ffeda0 fed976 feb24c fd8d3c fc4e2a e31a1c bd0026 800026",
    "viridis": "440154 481769 472a7a 433d84 3d4e8a 355e8d 2e6d8e 297b8e 23898e "
    "1f978b 21a585 2eb37c 46c06f 65cb5e 89d548 b0dd2f d8e219 fde725",
}


def _from_matplotlib(colour_map: str, shares: tuple[float, ...]) -> tuple[str, ...]:
    from matplotlib import colormaps
    from matplotlib.colors import to_hex

    return tuple(map(to_hex, colormaps[colour_map](np.array(shares))))


@cache  # most bands of a study ask for the same ones
def colours_along(colour_map: str, shares: tuple[float, ...]) -> tuple[str, ...]:
    """At shares of the way from its first colour to its last. Any name that matplotlib knows will do.

    >>> colours_along("Oranges_r", (0.0, 1.0))
    ('#7f2704', '#fff5eb')
    """
    listed = _LISTED.get(colour_map.removesuffix(_REVERSED))
    if listed is None:
        return _from_matplotlib(colour_map, shares)
    colours = np.frombuffer(bytes.fromhex(listed), np.uint8).reshape(-1, 3)
    if colour_map.endswith(_REVERSED):
        colours = colours[::-1]
    places = np.linspace(0, 1, len(colours))
    blended = np.column_stack([np.interp(shares, places, channel) for channel in colours.T])
    return tuple(f"#{colour.tobytes().hex()}" for colour in blended.round().astype(np.uint8))
