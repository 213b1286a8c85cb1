"""What the text formats share: how one is described, searches of headers, and blocks of numbers."""

import re
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from geosite._arrays import Floats
from geosite.errors import InputError
from geosite.shaking.records.record import Record

NUMBER = r"\d*\.?\d+(?:E[-+]?\d+)?"  # without a sign
_HEAD_LINES = 20
_HEAD_WIDTH = 200


@dataclass(frozen=True, kw_only=True)
class TextFormat:
    """A format of record files, known by a pattern in its first lines, from `signature_line` on.

    `read` turns a file's lines into its channels. It need not check each look-up in the header: a KeyError,
    IndexError, ValueError or ZeroDivisionError is reported to the user as a damaged header.
    """

    name: str
    signature: str
    signature_line: int = 0  # counted from 0
    read: Callable[[list[str]], list[Record]]

    def recognises(self, lines: list[str]) -> bool:
        return search(self.signature, head_of(lines[self.signature_line :])) is not None


def head_of(lines: list[str]) -> str:
    """The lines in which a format shows itself."""
    return "\n".join(line[:_HEAD_WIDTH] for line in lines[:_HEAD_LINES])


def search(pattern: str, text: str) -> re.Match[str] | None:
    """The first match, in either case."""
    return re.search(pattern, text, re.IGNORECASE)


def require(pattern: str, text: str, what: str) -> re.Match[str]:
    """As `search`, for something that the header must state."""
    if match := search(pattern, text):
        return match
    raise InputError(f"its header does not state {what}. Download the record again.")


def stated_text(pattern: str, text: str) -> str:
    """The pattern's first group with single spaces, for something that the header may leave out."""
    match = search(pattern, text)
    return " ".join(match[1].split()) if match else ""


def sections(lines: list[str], first_line: str) -> list[range]:
    """The spans of lines that each begin with a match of `first_line`."""
    starts = [i for i, line in enumerate(lines) if search(first_line, line)]
    ends = [*starts[1:], len(lines)]
    return [range(start, end) for start, end in zip(starts, ends, strict=True)]


def require_whole_exponent(text: str) -> None:
    """Refuse a file that stops inside its last number: 1.5E-04 cut to 1.5 would be the record's peak."""
    if text[-1:].isspace():
        return
    *before, last = _fields(text[-_HEAD_WIDTH:], width=None)[-5:]
    exponent_lengths = {len(number.upper().partition("E")[2]) for number in before}
    last_mantissa, _, last_exponent = last.upper().partition("E")
    is_sample = re.fullmatch(r"-?[\d.]*[1-9][\d.]*", last_mantissa)
    if is_sample and len(exponent_lengths) == 1 and len(last_exponent) < min(exponent_lengths):
        raise InputError("the record is truncated inside its last sample. Download it again.")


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
