"""The sections of a study. Each room defines the keys of its own."""

from collections import Counter
from typing import TYPE_CHECKING, Annotated, Self, Union

from pydantic import Field, create_model, field_validator, model_validator

from geosite.fusion.keys import AmplificationKeys, ValidationKeys
from geosite.fusion.validation import FUSED, MEAN_ONLY
from geosite.hazards.hazard import Hazard, HazardKeys
from geosite.hazards.kinds import HAZARDS
from geosite.io.results_folder import file_stem
from geosite.io.section import Section
from geosite.layers.kinds import LAYER_KINDS
from geosite.layers.layer import LayerKeys
from geosite.library.grids import GridKeys
from geosite.outputs.captions import UNTITLED
from geosite.shaking.rock.shift import ReferenceRockKeys
from geosite.shaking.scenario_keys import ScenarioKeys
from geosite.soil.zones.keys import SiteResponseKeys

if TYPE_CHECKING:  # a type checker cannot follow types that are made from lists
    _AnyLayer = LayerKeys
    _HazardSections = Section
else:
    _AnyLayer = Annotated[Union[LAYER_KINDS], Field(discriminator="kind")]  # noqa: UP007
    _sections = {hazard.section: (hazard.keys | None, None) for hazard in HAZARDS}
    _HazardSections = create_model("HazardSections", __base__=Section, **_sections)


def _numbered(layers: list[LayerKeys]) -> list[LayerKeys]:
    """A second unnamed layer of a kind is called kind_2."""
    seen: Counter[str] = Counter()
    named = []
    for layer in layers:
        name = layer.title
        seen[name] += 1
        if layer.name is None and seen[name] > 1:
            name += f"_{seen[name]}"
        named.append(layer.model_copy(update={"name": name}))
    return named


class Study(_HazardSections):
    title: str = UNTITLED
    grid: GridKeys = GridKeys()
    scenario: ScenarioKeys | None = None
    amplification: AmplificationKeys = AmplificationKeys()
    reference_rock: ReferenceRockKeys | None = None
    site_response: SiteResponseKeys | None = None
    validation: ValidationKeys = ValidationKeys()
    layer: Annotated[list[_AnyLayer], Field(max_length=50, default_factory=list)]

    @property
    def hazards(self) -> list[tuple[Hazard, HazardKeys]]:
        """Those that have a section."""
        sections = [(hazard, getattr(self, hazard.section)) for hazard in HAZARDS]
        return [(hazard, keys) for hazard, keys in sections if keys is not None]

    @field_validator("layer")
    @classmethod
    def _distinct_names(cls, layers: list[LayerKeys]) -> list[LayerKeys]:
        named = _numbered(layers)
        stems = Counter([FUSED, MEAN_ONLY, *(file_stem(layer.title) for layer in named)])
        if taken := [stem for stem, count in stems.items() if count > 1]:
            raise ValueError(f'the name "{taken[0]}" is taken. Give each layer its own')
        return named

    @model_validator(mode="after")
    def _has_layers_or_needs_none(self) -> Self:
        """A ShakeMap holds the site's effect already, so hazards can do without amplification."""
        if self.layer:
            return self
        if self.scenario is None or self.scenario.shakemap is None or not self.hazards:
            raise ValueError(
                "layer is missing. Add a [[layer]]; only a study of damage or liquefaction whose [scenario] has a "
                "shakemap needs none"
            )
        sections = sorted(self.model_fields_set & {"reference_rock", "validation"})
        idle = [f"[{section}]" for section in sections]
        idle += [f"[amplification] {key}" for key in sorted(self.amplification.model_fields_set - {"periods"})]
        if idle:
            raise ValueError(f"{idle[0]} has no effect in a study without layers. Remove it, or add a [[layer]]")
        return self

    @model_validator(mode="after")
    def _site_response_is_mapped(self) -> Self:
        waiting = [layer.kind for layer in self.layer if layer.needs_site_response]
        if waiting and self.site_response is None:
            raise ValueError(
                f'a {waiting[0]} layer needs parameters. Add model = "table.csv" to it, or a [site_response] section'
            )
        if self.site_response is not None and not waiting:
            raise ValueError(
                "[site_response] has no effect without a zones layer that has no model. Remove one of them"
            )
        return self
