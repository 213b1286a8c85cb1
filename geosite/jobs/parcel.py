"""Work that may travel to a cluster's workers, with the fitted models that it holds."""

import pickle
import threading
from collections.abc import Callable
from typing import Any

import cloudpickle

from geosite.errors import GeositeWarning, collect_warnings
from geosite.jobs.clusters import imported_distributed


def _is_on_a_worker() -> bool:
    distributed = imported_distributed()
    try:
        return distributed is not None and distributed.get_worker() is not None
    except ValueError:
        return False


class Parcel:
    """A function that is packed only if it leaves this process, and unpacked once wherever it is called.

    Give it to dask as a task of its own, on which the others depend. It then reaches each worker once.
    A worker passes on the bytes that it received, since its threads may be filling the function's caches.
    """

    def __init__(self, work: Callable[..., Any] | None, packed: bytes = b"") -> None:
        self._work = work
        self._packed = packed
        self._unpacking = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Parcel, (None, self._packed or cloudpickle.dumps(self._work))

    def _unpacked(self) -> Callable[..., Any]:
        with self._unpacking:
            if self._work is None:
                self._work = pickle.loads(self._packed)
            return self._work

    def __call__(self, *arguments: Any) -> Any:
        work = self._unpacked()
        if not _is_on_a_worker():
            return work(*arguments)

        import distributed

        with collect_warnings() as messages:
            answer = work(*arguments)
        for message in messages:
            distributed.warn(message, GeositeWarning)  # reaches the user, who does not read the worker's log
        return answer
