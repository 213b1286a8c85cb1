"""Where a run's work is done: in threads of this process, or on a dask.distributed cluster."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from itertools import islice
from typing import Any, TypeVar

import dask
from dask.system import CPU_COUNT
from threadpoolctl import threadpool_limits

from geosite._version import __version__
from geosite.errors import GeositeError, InputError
from geosite.jobs.clusters import imported_distributed
from geosite.jobs.parcel import Parcel

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_CONNECT_S, _FIRST_WORKER_S = 5, 30


def _received(parcel: Parcel) -> Parcel:
    threadpool_limits(1)  # a worker runs many tasks side by side
    return parcel


def _apply(work: Callable[[Item], Answer], item: Item) -> Answer:
    return work(item)


@dataclass(frozen=True)
class Workers:
    """Answers come back to this process, which alone writes files."""

    threads: int
    client: Any = None

    @property
    def here(self) -> "Workers":
        """The threads of this process, for work on its own files."""
        return Workers(self.threads)

    def each(self, work: Callable[[Item], Answer], items: Sequence[Item]) -> Iterator[tuple[int, Answer]]:
        """Each item's number and answer, as they finish. Only a few are under way, which bounds the memory."""
        if self.client is not None:
            return self._on_cluster(work, items)
        return self._in_threads(work, items)

    def all(
        self, work: Callable[[Item], Answer], items: Sequence[Item], advance: Callable[[], None] = lambda: None
    ) -> list[Answer]:
        """The answers in the order of the items."""
        answers = {}
        for number, answer in self.each(work, items):
            answers[number] = answer
            advance()
        return [answers[number] for number in range(len(items))]

    def _in_threads(self, work: Callable[[Item], Answer], items: Sequence[Item]) -> Iterator[tuple[int, Answer]]:
        pool = ThreadPoolExecutor(self.threads)
        try:
            yield from _few_at_a_time(lambda item: pool.submit(work, item), items, self.threads + 1, wait)
        finally:
            pool.shutdown(cancel_futures=True)

    def _on_cluster(self, work: Callable[[Item], Answer], items: Sequence[Item]) -> Iterator[tuple[int, Answer]]:
        import distributed

        # Sent once, and as a task: the scheduler can rebuild a task's result when its worker dies.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            shared = self.client.submit(_received, Parcel(work), pure=False)
        submit = partial(self.client.submit, _apply, shared, pure=False)

        def wait_there(futures: list[Any], return_when: str) -> Any:
            with self.client.as_current():
                return distributed.wait(futures, return_when=return_when)

        try:
            yield from _few_at_a_time(submit, items, 2 * sum(self.client.nthreads().values()) + 1, wait_there)
        except (distributed.KilledWorker, distributed.CancelledError, distributed.comm.CommClosedError) as error:
            raise GeositeError(
                f"the cluster gave up ({type(error).__name__}). See that its scheduler runs and that its workers have "
                "memory enough, then run again; finished simulations are kept."
            ) from None


def _few_at_a_time(
    submit: Callable[[Any], Any], items: Sequence[Any], most: int, wait_for: Callable[..., Any]
) -> Iterator[tuple[int, Any]]:
    waiting = enumerate(items)
    running: dict[Any, int] = {}
    while True:
        running |= {submit(item): number for number, item in islice(waiting, most - len(running))}
        if not running:
            return
        for future in wait_for(list(running), return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.result()


def _open_client() -> Any:
    distributed = imported_distributed()
    try:
        return None if distributed is None else distributed.default_client()
    except ValueError:
        return None


def _connect(address: str) -> Any:
    from distributed import Client

    if not re.fullmatch(r"(\w+://)?\S+:\d+/?", address):
        raise InputError(f'the scheduler is "{address}". Give its address, as tcp://HOST:PORT.')
    try:
        return Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError, TypeError):
        raise InputError(
            f"the scheduler at {address} is unreachable. Start one with: dask scheduler, or leave --scheduler out."
        ) from None


def _require_ready(client: Any) -> None:
    try:
        client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
    except TimeoutError:
        raise InputError(
            f"the scheduler has no workers. Start some with: dask worker {client.scheduler.address}"
        ) from None

    def installed() -> str | None:  # local, so that it travels whole to a worker that lacks the package
        try:
            return import_module("geosite").__version__
        except ImportError:
            return None

    if others := [worker for worker, version in client.run(installed).items() if version != __version__]:
        raise InputError(f"the worker {others[0]} lacks geosite {__version__}. Install it there.")


@contextmanager
def started_workers(workers: int | None, scheduler: str | None) -> Iterator[Workers]:
    """With neither, a Client that is open is used, and otherwise every core."""
    if workers is not None and (scheduler is not None or not 1 <= workers <= 1024):
        raise InputError("give either workers, from 1 to 1,024, or a scheduler, whose cluster has its own.")
    threads = workers or dask.config.get("num_workers", None) or CPU_COUNT
    client = None
    if scheduler is not None:
        client = _connect(scheduler)
    elif workers is None:
        client = _open_client()
    try:
        if client is not None:
            _require_ready(client)
        yield Workers(threads, client)
    finally:
        if client is not None and scheduler is not None:
            client.close()
