"""[amplification] and [validation]: their keys."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import Field, WrapValidator, field_validator, model_validator

from geosite.io.section import Input, Positive, Section
from geosite.shaking.measure import Measure
from geosite.shaking.models.kinds import SITE_MODELS, or_own_model
from geosite.shaking.recordings.keys import RecordingKeys

if TYPE_CHECKING:
    SiteModelName = str
else:
    SiteModelName = Annotated[Literal[tuple(SITE_MODELS)], WrapValidator(or_own_model)]


class AmplificationKeys(RecordingKeys):
    periods: Annotated[tuple[Any, ...], Field(min_length=1)] = ("PGA", 0.2, 0.5, 1.0, 2.0)
    method: Literal["conditioned", "published"] = "conditioned"
    site_model: SiteModelName | None = None
    observed: Input = None

    @field_validator("periods")
    @classmethod
    def _distinct_periods(cls, periods: tuple[Any, ...]) -> tuple[Any, ...]:
        counts = Counter(map(Measure.parse, periods))
        if repeated := [measure for measure, count in counts.items() if count > 1]:
            raise ValueError(f"{repeated[0]} is listed twice. Keep one")
        return tuple(measure.as_period for measure in counts)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.refuse_beside("observed", "site_model")
        keys = [key for key in RecordingKeys.model_fields if getattr(self, key)]
        if self.observed is None and keys:
            raise ValueError(f"{keys[0]} describes a table of observations. Add observed, or remove it")
        return self

    @property
    def measures(self) -> tuple[Measure, ...]:
        return tuple(map(Measure.parse, self.periods))


class ValidationKeys(Section):
    block_km: Positive | None = None
