"""Work as bytes for a second process, if it is sure to mean the same there and is not large."""

import io
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle

_MOST_BYTES = 100_000_000  # work that holds large arrays is not worth holding twice
_FOLDERS_OF_LIBRARIES = {"site-packages", "dist-packages"}


class _BoundedBytes(io.BytesIO):
    def write(self, content: Any) -> int:
        if self.tell() + memoryview(content).nbytes > _MOST_BYTES:
            raise pickle.PicklingError("the work is too large")
        return super().write(content)


def _is_library(module_name: str) -> bool:
    package, *_ = module_name.split(".")
    file = getattr(sys.modules.get(package), "__file__", None) or ""
    return package in ("geosite", *sys.stdlib_module_names) or bool(_FOLDERS_OF_LIBRARIES & set(Path(file).parts))


class _Pickler(cloudpickle.Pickler):
    """A user's module would be imported afresh, without what their program has changed in it."""

    def reducer_override(self, part: Any) -> Any:
        reduced = super().reducer_override(part)
        goes_by_name = reduced is NotImplemented and isinstance(part, FunctionType | type | ModuleType)
        if goes_by_name and not _is_library(part.__name__ if isinstance(part, ModuleType) else part.__module__):
            raise pickle.PicklingError(f"{part.__name__} is the user's own")
        return reduced


def packed(work: Callable[..., Any]) -> bytes:
    content = _BoundedBytes()
    _Pickler(content).dump(work)
    return content.getvalue()
