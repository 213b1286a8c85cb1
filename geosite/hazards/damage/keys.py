"""[damage]: its keys."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from geosite.hazards.hazard import HazardKeys, OpenedHazard
from geosite.io.found_files import Draft, FoundFile
from geosite.io.section import Input, as_record_lists


def _holds_buildings(file: FoundFile) -> bool:
    usual_columns = "stor(ey|ie)s|floors|(building_)?(levels|height)|building"
    return file.table is not None and file.has_polygons and bool(file.table.matching(usual_columns))


class DamageKeys(HazardKeys):
    buildings: Input
    id: str | None = None
    storeys: str | None = None
    height: str | None = None
    material: str | None = None
    year: str | None = None
    use: str | None = None
    knowledge: Literal[1, 2, 3] | str = 1
    shares: Input = None
    sections: Input = None
    section: str | None = None
    shares_section: str | None = None
    districts: Input = None
    district: str | None = None
    typology: Input = None
    records: list[list[Input]] | None = None
    scale_by: Literal["period", "pga"] = "period"
    realisations: Annotated[int, Field(strict=True, ge=2, le=2000)] = 20
    seed: Annotated[int, Field(strict=True, ge=0)] = 0
    crs: object = None
    layer: str | None = None

    _one_record_or_several = field_validator("records", mode="before")(as_record_lists)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_with(sections="shares", section="sections", shares_section="sections")
        self.require_with(sections="section", districts="district")
        return self

    @classmethod
    def draft(cls, files: list[FoundFile]) -> list[Draft]:
        return [Draft(file.keys("buildings"), [file]) for file in files if _holds_buildings(file)]

    def open(self) -> OpenedHazard:
        from geosite.hazards.damage.checked import open_buildings  # slow, and only a study with buildings needs it

        return open_buildings(self)
