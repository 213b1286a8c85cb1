"""The unit that a raster declares, in its usual spellings, and the raster in the unit that is wanted."""

import re
import unicodedata
from dataclasses import dataclass, replace

from geosite.errors import InputError, warn
from geosite.io.rasters.opening import InputRaster

_G_MPS2 = 9.80665
_NO_UNIT = r"|1|-|none|n/a|unknown|unspecified|undefined|unitless|dimensionless"
_METRES = r"(m|met(er|re)s?|metros?|metri)"
_SECONDS = r"(s|secs?|seconds?)"
_PER_SECOND = rf"((/|per|p){_SECONDS}|{_SECONDS}-1)"
_PER_SECOND_SQUARED = rf"((/|per|p){_SECONDS}(2|squared|(/|per){_SECONDS})|{_SECONDS}-2)"
_OF_A_HEIGHT = r"(asl|amsl|msl|above.*|below.*|bgl|bgs|navd.*|ngvd.*|nap)?"


@dataclass(frozen=True, kw_only=True)
class Unit:
    """`size` is in the SI unit of its `kind`. `spellings` is a pattern for its name without spaces or case."""

    name: str
    kind: str
    size: float
    spellings: str


_LENGTHS = (
    ("m", 1.0, _METRES),
    ("km", 1000.0, rf"(k|kilo){_METRES}"),
    ("dm", 0.1, rf"(d|deci){_METRES}"),
    ("cm", 0.01, rf"(c|centi){_METRES}"),
    ("mm", 0.001, rf"(m|milli){_METRES}"),
    # The US survey foot is longer by two parts in a million, which no height or speed shows.
    ("ft", 0.3048, r"(us-?|international|intl)?(survey)?(f|ft|foot|feet)(-?us(survey)?|international|intl)?"),
    ("in", 0.0254, r"(in|inch|inches)"),
)
_DERIVED = (("length", "", _OF_A_HEIGHT), ("speed", "/s", _PER_SECOND), ("acceleration", "/s²", _PER_SECOND_SQUARED))
_UNITS = (
    *(
        Unit(name=name + ending, kind=kind, size=size, spellings=spellings + spelled_ending)
        for name, size, spellings in _LENGTHS
        for kind, ending, spelled_ending in _DERIVED
    ),
    Unit(name="g", kind="acceleration", size=_G_MPS2, spellings="g|gn|g0"),
    Unit(name="%g", kind="acceleration", size=_G_MPS2 / 100, spellings="(%|pct|percent)-?(of)?g|g%"),
    Unit(name="mg", kind="acceleration", size=_G_MPS2 / 1000, spellings="mg|milli-?g"),
    Unit(name="gal", kind="acceleration", size=0.01, spellings="gals?"),
    Unit(name="kine", kind="speed", size=0.01, spellings="kines?"),
    # An angle is no multiple of a gradient, so these are only named here.
    Unit(name="m/m", kind="slope", size=1.0, spellings=rf"{_METRES}(/|per){_METRES}|mm-1|ft/ft|ratio|rise/run"),
    Unit(name="percent", kind="slope", size=1.0, spellings="(%|pct|percent|percentage|prozent)(rise|slope)?"),
    Unit(name="degrees", kind="slope", size=1.0, spellings="°|(arc|decimal)?deg(rees?)?|degrés?|grados|gradi"),
    Unit(name="radians", kind="slope", size=1.0, spellings="rad(ians?)?"),
)
_BY_NAME = {unit.name: unit for unit in _UNITS}


def _plain(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold().replace("−", "-")
    return re.sub(r"[\s_.*^·()\[\]{}]", "", text)


def _declared_text(raster: InputRaster, kind: str) -> str:
    """Empty if it declares none. A compound CRS gives the unit of lengths."""
    if not re.fullmatch(_NO_UNIT, _plain(raster.unit)):
        return raster.unit
    return raster.vertical_unit if kind == "length" else ""


def declared_unit(raster: InputRaster, *, like: str, taken_as: str | None = None) -> Unit | None:
    """The raster's unit, if it is of the same kind as the one named. Any other that it declares is warned of."""
    kind = _BY_NAME[like].kind
    text = _declared_text(raster, kind)
    if not text:
        return None
    for unit in _UNITS:
        if unit.kind == kind and re.fullmatch(unit.spellings, _plain(text)):
            return unit
    if re.match(r"\s*(ln|log)", text.casefold()):
        raise InputError(f'{raster.label} holds logarithms ("{text}"). Give the values themselves, with units {like}.')
    warn(
        f'{raster.label} declares the unit "{text}", which is no known unit of {kind}. '
        f"It is read as {taken_as or like}; if that is wrong, convert it."
    )
    return None


def stated_or_declared(raster: InputRaster, *, key: str, stated: str | None, like: str) -> Unit | None:
    """The unit that a key states, or else the raster's own. The user is told if they differ."""
    declared = declared_unit(raster, like=like, taken_as=stated)
    if stated is None:
        return declared
    if declared is not None and declared.name != stated:
        warn(
            f'{raster.label} declares {declared.name}, but is read as {key} = "{stated}" says. '
            f"If the raster is right, remove {key}."
        )
    return _BY_NAME[stated]


def in_unit(raster: InputRaster, wanted: str) -> InputRaster:
    """The raster in a unit of length, speed or acceleration, such as "m", "m/s", "cm/s" or "g".

    One that declares no unit is taken to be in that one. The label of one that is converted says so.
    """
    declared = declared_unit(raster, like=wanted)
    if declared is None or declared.name == wanted:
        return raster
    factor = declared.size / _BY_NAME[wanted].size
    return replace(raster, label=f"{raster.label} (read as {declared.name}, which it declares)", factor=factor)
