"""The keys of a study's [site_response] section."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from geosite.io.section import Input, Number, Positive, Section

FEWEST_MOTIONS = 10

Count = Annotated[int, Field(strict=True, ge=1, le=10_000)]
Magnitude = Annotated[Number, Field(ge=2, le=8)]
Distance = Annotated[Number, Field(ge=2, le=1200)]


class SiteResponseKeys(Section):
    """docs/study-file.md says what each key means."""

    profiles: Input
    layer: str | None = None
    id: str | None = None
    curves: Input = None
    synthetic: bool = False
    water_table_m: Annotated[Number, Field(ge=0)] | None = None
    k0: Annotated[Number, Field(ge=0.2, le=4)] = 0.5

    # The input motions.
    method: Literal["time_series", "rvt"] = "time_series"
    records: list[Input] | None = None
    scale_to_pga_g: tuple[Annotated[Positive, Field(le=3)], ...] | None = None
    motions: Annotated[Count, Field(ge=FEWEST_MOTIONS)] = 108
    magnitudes: tuple[Magnitude, Magnitude] = (3.5, 7.0)
    distances_km: tuple[Distance, Distance] = (3.0, 60.0)
    stress_bar: Annotated[Number, Field(ge=1, le=1000)] = 100.0
    kappa_s: Annotated[Number, Field(ge=0.005, le=0.2)] = 0.02

    # The random profiles and curves.
    realisations: Annotated[Count, Field(ge=2)] = 50
    toro_class: Literal["A", "B", "C", "D"] = "C"
    random_layering: bool = True
    curve_zones: tuple[str | int, ...] | None = None
    curve_samples: Annotated[Count, Field(ge=10)] | None = None
    interlayer: Literal["full", "partial"] = "full"

    # The fitted model.
    f3_g: Positive | None = None
    sigma_between_g: tuple[Positive, Positive] | None = None

    # Each analysis.
    max_frequency_hz: Annotated[Number, Field(ge=0, le=100)] = 25.0
    strain_ratio: Annotated[Number, Field(ge=0.1, le=1)] = 0.65
    tolerance: Annotated[Positive, Field(le=0.1)] = 0.002
    damping_cap: Annotated[Positive, Field(le=0.45)] = 0.15

    seed: Annotated[int, Field(strict=True, ge=0)] = 0

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.interlayer == "partial" and self.curve_samples is None:
            raise ValueError("the nine-point rule needs full correlation. Add curve_samples = 250")
        if self.records is None and self.scale_to_pga_g is not None:
            raise ValueError("scale_to_pga_g has no effect without records. Remove it")
        if self.records is not None and (idle := {"motions", "magnitudes", "distances_km"} & self.model_fields_set):
            raise ValueError(f"{min(idle)} has no effect beside records. Remove one of them")
        if self.sigma_between_g is not None and self.sigma_between_g[0] >= self.sigma_between_g[1]:
            raise ValueError("sigma_between_g must be [low, high]")
        return self
