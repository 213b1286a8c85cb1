"""The base of every section of a study, and the kinds of value that its keys take."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationInfo, model_validator

from geosite.io.choices import choices_of, with_choices
from geosite.io.text import as_source


def resolve_path(value: Any, info: ValidationInfo | None) -> Any:
    """A name, or a file with its choices, as a Path from the study's folder if there is one; data as they are."""
    source = as_source(value)
    if not isinstance(source, Path):
        return value
    path = Path(str(source).strip().replace("\\", "/"))
    with suppress(RuntimeError):  # a name such as ~$book.xlsx is no home folder
        path = path.expanduser()
    if info is not None and info.context:
        path = info.context.get("folder", Path()) / path
    return with_choices(path, choices_of(source))


Input = Annotated[Any, AfterValidator(resolve_path)]  # a path relative to the study, or the data themselves
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Positive = Annotated[Number, Field(gt=0)]


def as_record_lists(value: Any) -> Any:
    """A record is a file or a list of its components' files; several are a list of such lists."""
    if value is None:
        return None
    if not isinstance(value, list | tuple):
        return [[value]]
    is_list_of_records = len(value) > 0 and all(isinstance(item, list | tuple) for item in value)
    return value if is_list_of_records else [value]


class Section(BaseModel):
    """Keys that are checked as they are read. An unknown key is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, arbitrary_types_allowed=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _plain_numbers(cls, keys: Any) -> Any:
        """Notebook users pass numpy scalars and arrays."""
        if not isinstance(keys, dict):
            return keys
        return {key: value.tolist() if type(value).__module__ == "numpy" else value for key, value in keys.items()}

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    def require_one_of(self, *keys: str) -> None:
        if len(self.given(*keys)) != 1:
            raise ValueError(f"give exactly one of {' and '.join(keys)}")

    def require_with(self, **needs: str) -> None:
        for key, needed in needs.items():
            if self.given(key) and not self.given(needed):
                raise ValueError(f"{key} needs {needed}. Add it")

    def refuse_beside(self, chosen: str, *keys: str) -> None:
        """A key that would have no effect is a misunderstanding."""
        if self.given(chosen) and (idle := self.given(*keys)):
            raise ValueError(f"{idle[0]} has no effect beside {chosen}. Remove one of them")
