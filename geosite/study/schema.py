"""The keys of a study."""

from collections import Counter
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from geosite.fusion.validation import FUSED, MEAN_ONLY
from geosite.hazards.damage.city import DamageKeys
from geosite.hazards.liquefaction.inputs import LiquefactionKeys
from geosite.io.section import Input, Positive, Section
from geosite.layers.custom import CustomKeys
from geosite.layers.f0 import F0Keys
from geosite.layers.geology.layer import GeologyKeys
from geosite.layers.profiles import ProfilesKeys
from geosite.layers.slope.layer import SlopeKeys
from geosite.layers.vs30 import Vs30Keys
from geosite.layers.zones.layer import ZonesKeys
from geosite.library.grids import GridKeys
from geosite.shaking.measure import Measure
from geosite.shaking.rock_shift import ReferenceRockKeys
from geosite.shaking.scenario_keys import ScenarioKeys
from geosite.soil.zones.simulation import SiteResponseKeys
from geosite.study.products import file_stem

AnyLayer = SlopeKeys | GeologyKeys | Vs30Keys | F0Keys | ProfilesKeys | ZonesKeys | CustomKeys


class AmplificationKeys(Section):
    periods: Annotated[tuple[Any, ...], Field(min_length=1)] = ("PGA", 0.2, 0.5, 1.0, 2.0)
    method: Literal["conditioned", "published"] = "conditioned"
    site_model: Literal["boore_atkinson", "borcherdt"] | None = None
    observed: Input = None
    rjb_column: str | None = None
    crs: object = None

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
        if self.observed is None and (keys := self.given("rjb_column", "crs")):
            raise ValueError(f"{keys[0]} describes a table of observations. Add observed, or remove it")
        return self

    @property
    def measures(self) -> tuple[Measure, ...]:
        return tuple(map(Measure.parse, self.periods))


class ValidationKeys(Section):
    block_km: Positive | None = None


class Study(Section):
    title: str = "Untitled study"
    grid: GridKeys = GridKeys()
    scenario: ScenarioKeys | None = None
    amplification: AmplificationKeys = AmplificationKeys()
    reference_rock: ReferenceRockKeys | None = None
    site_response: SiteResponseKeys | None = None
    damage: DamageKeys | None = None
    liquefaction: LiquefactionKeys | None = None
    validation: ValidationKeys = ValidationKeys()
    layer: Annotated[list[Annotated[AnyLayer, Field(discriminator="kind")]], Field(min_length=1, max_length=50)]

    @field_validator("layer")
    @classmethod
    def _distinct_names(cls, layers: list[AnyLayer]) -> list[AnyLayer]:
        """A second unnamed layer of a kind is called kind_2."""
        seen: Counter[str] = Counter()
        named = []
        for layer in layers:
            seen[layer.title] += 1
            number = f"_{seen[layer.title]}" if layer.name is None and seen[layer.title] > 1 else ""
            named.append(layer.model_copy(update={"name": layer.title + number}))
        stems = Counter([FUSED, MEAN_ONLY, *(file_stem(layer.title) for layer in named)])
        if taken := [stem for stem, count in stems.items() if count > 1]:
            raise ValueError(f'the name "{taken[0]}" is taken. Give each layer its own')
        return named

    @model_validator(mode="after")
    def _simulated_zones_are_mapped(self) -> Self:
        waiting = any(isinstance(layer, ZonesKeys) and layer.model is None for layer in self.layer)
        if waiting and self.site_response is None:
            raise ValueError(
                'a zones layer needs parameters. Add model = "table.csv" to it, or a [site_response] section'
            )
        if self.site_response is not None and not waiting:
            raise ValueError(
                "[site_response] has no effect without a zones layer that has no model. Remove one of them"
            )
        return self
