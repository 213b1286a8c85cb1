"""Progress of a run, on standard error."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.console import Console

_SECONDS_BETWEEN_LINES = 10

Listener = Callable[[str, int, int | None], None]  # takes a stage's title, its steps done, and its steps in all
_listener: ContextVar[Listener | None] = ContextVar("geosite_progress_listener", default=None)


@contextmanager
def progress_sent_to(listener: Listener) -> Iterator[None]:
    """Progress that would be shown goes to `listener` instead."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def _sent(listener: Listener, title: str, steps: int | None) -> Callable[[], None]:
    listener(title, 0, steps)
    done = count(1)
    return lambda: listener(title, next(done), steps)


def _standard_error() -> "Console":
    from rich.console import Console

    return Console(stderr=True, markup=False, highlight=False)


@contextmanager
def _bar(console: "Console", title: str, steps: int | None) -> Iterator[Callable[[], None]]:
    from rich.progress import BarColumn, MofNCompleteColumn, TextColumn, TimeElapsedColumn
    from rich.progress import Progress as Bars

    counts = [MofNCompleteColumn()] if steps else []
    columns = TextColumn(title, markup=False), BarColumn(), *counts, TimeElapsedColumn()
    with Bars(*columns, console=console, transient=True) as bars:
        task = bars.add_task(title, total=steps)
        yield lambda: bars.advance(task)


def _logged(console: "Console", title: str, steps: int | None) -> Callable[[], None]:
    console.print(f"{title} ...", soft_wrap=True)
    done, last_line = count(1), time.monotonic()

    def advance() -> None:
        nonlocal last_line
        step = next(done)
        if time.monotonic() - last_line > _SECONDS_BETWEEN_LINES:
            last_line = time.monotonic()
            console.print(f"  {step} of {steps}")

    return advance


class Progress:
    """Bars on a terminal or in a notebook, lines in a log, or nothing."""

    def __init__(self, *, shown: bool) -> None:
        self._console = _standard_error() if shown else None
        self._listener = _listener.get() if shown else None

    @contextmanager
    def stage(self, title: str, steps: int | None = None) -> Iterator[Callable[[], None]]:
        """Yields a function to call after each step."""
        console = self._console
        if console is None:
            yield lambda: None
        elif self._listener is not None:
            yield _sent(self._listener, title, steps)
        elif console.is_terminal or console.is_jupyter:
            with _bar(console, title, steps) as advance:
                yield advance
        else:
            yield _logged(console, title, steps)

    def track(self, title: str, items: list[int]) -> Iterator[int]:
        with self.stage(title, len(items)) as advance:
            for item in items:
                yield item
                advance()
