"""The text formats in which strong-motion networks publish records.

A new format is a file here that defines a `TextFormat`, and a line in `FORMATS`.
"""

from geosite.shaking.records.formats import afad, cesmd, cosmos, esm, geonet, knet, peer, smc
from geosite.shaking.records.formats.parsing import TextFormat

# The first that recognises a file reads it.
FORMATS = [
    geonet.FORMAT,
    cesmd.FORMAT,
    cosmos.FORMAT,
    smc.FORMAT,
    knet.FORMAT,
    esm.FORMAT,
    peer.FORMAT,
    afad.FORMAT,
]


def format_of(lines: list[str]) -> TextFormat | None:
    """By content, as these formats' file endings vary."""
    return next((candidate for candidate in FORMATS if candidate.recognises(lines)), None)
