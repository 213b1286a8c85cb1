"""One piece of work in a second Python process, while this one goes on.

Work of many small steps holds the interpreter lock, so a thread would not run beside the others. The process is
started afresh: a fork is unsafe in a user's program, and multiprocessing would run that program's main file again.
It only saves time. If it fails in any way, the work is done here.
"""

import os
import pickle
import subprocess
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Any, TypeVar

from geosite.jobs import TitledTrack, serving
from geosite.jobs.clusters import imported_distributed
from geosite.jobs.packing import packed

Answer = TypeVar("Answer")

_ONE_THREAD = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"], "1")


def _is_plain_python() -> bool:
    """Inside another program, such as QGIS, sys.executable may be that program."""
    return Path(sys.executable or "").name.lower().startswith("python") and not getattr(sys, "frozen", False)


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with suppress(OSError), process:  # closes the pipes, one of which may be broken, and waits
        pass


def _started(work: Callable[..., Any], exits: ExitStack) -> IO[bytes]:
    """Gives the pipe on which its messages arrive."""
    content = packed(work)
    same_packages = {"PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)}
    process = subprocess.Popen(
        [sys.executable, "-P", serving.__file__],
        env=os.environ | _ONE_THREAD | same_packages,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
    )
    exits.callback(_end, process)
    assert process.stdin is not None and process.stdout is not None
    pickle.dump(content, process.stdin)  # as bytes, it is taken in before any slow import
    process.stdin.flush()
    return process.stdout


def _answer_from(messages: IO[bytes], track: TitledTrack) -> Any:
    while (stage := pickle.load(messages)) is not None:
        title, steps = stage
        for _ in track(title, list(range(steps))):
            pickle.load(messages)
    return pickle.load(messages)


def begin_in_second_process(
    work: Callable[[TitledTrack], Answer], track: TitledTrack, exits: ExitStack
) -> Callable[[], Answer]:
    """Gives what waits for the answer, showing the work's progress with `track`. The process ends with `exits`."""
    messages = None
    if _is_plain_python() and imported_distributed() is None:  # an array that a cluster holds cannot be passed on
        with suppress(Exception):  # not all work can be packed, and the system may forbid new processes
            messages = _started(work, exits)

    def answer() -> Answer:
        if messages is not None:
            with suppress(Exception):  # if the fault is the work's own, it is raised again below
                return _answer_from(messages, track)
        return work(track)

    return answer
