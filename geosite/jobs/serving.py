"""The script that `second_process` starts. It reads pickled work from standard input, and answers with pickles.

Each stage of the work sends its title and its number of steps, and then a message after each step. None says that the
stages are over, and the work's answer follows it.
"""

import gc
import os
import pickle
import sys
import threading
from collections.abc import Iterator
from typing import Any


def _end_with_the_first_process() -> None:
    """That holds this one's input open for as long as it lives."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _unpacked(packed: bytes) -> Any:
    """This imports the libraries. What they make lives on, so it is not searched for garbage."""
    gc.disable()
    work = pickle.loads(packed)
    gc.freeze()
    gc.enable()
    return work


def _serve() -> None:
    messages = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # what the work prints must not get among the messages

    def send(message: object) -> None:
        pickle.dump(message, messages)
        messages.flush()

    def track(title: str, items: list[int]) -> Iterator[int]:
        send((title, len(items)))
        for item in items:
            yield item
            send(item)

    work = _unpacked(pickle.load(sys.stdin.buffer))
    # Not before the imports: on Windows, loading a library can wait for a thread that reads standard input.
    threading.Thread(target=_end_with_the_first_process, daemon=True).start()
    answer = work(track)
    send(None)
    send(answer)
    os._exit(0)


if __name__ == "__main__":
    _serve()
