"""What the text formats share: how one is described, searches of headers, and blocks of numbers."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.records.record import Record

NUMBER = r"\d*\.?\d+(?:E[-+]?\d+)?"  # without a sign


@dataclass(frozen=True, kw_only=True)
class TextFormat:
    """A format of record files, known by a pattern in one of its first lines.

    `read` turns a file's lines into its channels. It need not check each look-up in the header: a KeyError,
    IndexError, ValueError or ZeroDivisionError is reported to the user as a damaged header.
    """

    name: str
    signature: str
    signature_line: int = 0  # counted from 0
    read: Callable[[list[str]], list[Record]]

    def recognises(self, lines: list[str]) -> bool:
        return len(lines) > self.signature_line and search(self.signature, lines[self.signature_line]) is not None


def search(pattern: str, text: str) -> re.Match[str] | None:
    """The first match, in either case."""
    return re.search(pattern, text, re.IGNORECASE)


def require(pattern: str, text: str, what: str) -> re.Match[str]:
    """As `search`, for something that the header must state."""
    if match := search(pattern, text):
        return match
    raise InputError(f"its header does not state {what}. Download the record again.")


def _fields(line: str, width: int | None) -> list[str]:
    if width:
        return [line[start : start + width] for start in range(0, len(line), width)]
    return re.sub(r"(?<=\d)-", " -", line).split()  # a wide negative number touches the one before


def read_numbers(lines: list[str], *, start: int, count: int, width: int | None = None) -> Floats:
    """Exactly `count` numbers from `lines[start:]`, in fields of a fixed `width` or separated by spaces."""
    numbers: list[float] = []
    for line_number, line in enumerate(lines[start:], start + 1):
        try:
            numbers.extend(map(float, _fields(line.rstrip(), width)))
        except ValueError:
            # A last line that is cut inside a number is left to the count below, which calls it truncated.
            if line_number < len(lines):
                raise InputError(
                    f'line {line_number}: "{line.strip()[:40]}" is not numbers. Download the record again.'
                ) from None
    tally = f"{len(numbers):,} samples of {count:,}"
    if len(numbers) < count:
        raise InputError(f"the record is truncated: {tally}. Download it again.")
    if np.any(numbers[count:]):  # some writers fill the last line with zeros
        raise InputError(f"the record disagrees with its header: {tally}. Download it again.")
    return np.array(numbers[:count])
