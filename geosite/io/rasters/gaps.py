"""The key `nodata`: values that mark gaps in a raster, though it does not declare them."""

import math
from dataclasses import dataclass, replace
from numbers import Real
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator

from geosite._arrays import Floats, Mask
from geosite.errors import InputError

_FORMS = "nodata must be a number, a list of numbers, or limits such as { below = 20, above = 5000 }"


@dataclass(frozen=True)
class Gaps:
    """`fills` are numbers as they are stored. The limits are of values, after the raster's scale and offset."""

    fills: tuple[float, ...] = ()
    below: float = -math.inf
    above: float = math.inf

    @classmethod
    def of(cls, nodata: Any) -> "Gaps":
        """From nothing, a number, a table of limits, or a list of numbers and such tables."""
        gaps = cls()
        if nodata is None:
            return gaps
        for item in nodata if isinstance(nodata, list | tuple) else [nodata]:
            if not isinstance(item, dict):
                gaps = replace(gaps, fills=(*gaps.fills, _number(item)))
            elif item and set(item) <= {"below", "above"}:
                gaps = replace(gaps, **{key: _number(value) for key, value in item.items()})  # type: ignore[arg-type]
            else:
                raise InputError(_FORMS)
        if gaps.below >= gaps.above:
            raise InputError("nodata leaves no value: below must be less than above")
        return gaps

    def among(self, stored: Floats, values: Floats) -> Mask:
        missing = (values < self.below) | (values > self.above)
        for fill in self.fills:
            missing |= np.isclose(stored, fill, rtol=1e-5, atol=0)
        return missing

    def __str__(self) -> str:
        """As a study spells it.

        >>> print(Gaps((0.0,)), Gaps((0.0, -1.0)), Gaps(below=20.0))
        0 [0, -1] { below = 20 }
        """
        items = [f"{fill:.7g}" for fill in self.fills]
        limits = {"below": self.below, "above": self.above}
        if stated := [f"{key} = {value:.7g}" for key, value in limits.items() if math.isfinite(value)]:
            items.append(f"{{ {', '.join(stated)} }}")
        return items[0] if len(items) == 1 else f"[{', '.join(items)}]"


def _number(value: Any) -> float:
    if not isinstance(value, Real) or isinstance(value, bool) or not math.isfinite(value):
        raise InputError(_FORMS)
    return float(value)


def _checked(nodata: Any) -> Any:
    Gaps.of(nodata)
    return nodata


Nodata = Annotated[Any, AfterValidator(_checked)]  # the type of the key
