"""The tags of little-endian TIFF files, as TIFF 6.0 (section 2) and BigTIFF store them."""

import struct
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

LONG, LONG8 = 4, 16
_BYTES_OF_TYPE = {1: 1, 2: 1, 3: 2, LONG: 4, 5: 8, 7: 1, 11: 4, 12: 8, LONG8: 8}
_CLASSIC_ENTRY = struct.Struct("<HHI4s")  # code, type, length, and the values or else their offset


class Tag(NamedTuple):
    value_type: int
    length: int  # in values
    content: bytes

    @classmethod
    def of(cls, numbers: Sequence[int], value_type: int = LONG) -> "Tag":
        content = b"".join(number.to_bytes(_BYTES_OF_TYPE[value_type], "little") for number in numbers)
        return cls(value_type, len(numbers), content)


Directory = dict[int, Tag]  # the tags of one image, by their codes


def first_directory(file: bytes) -> Directory:
    """Of a classic TIFF."""
    (start,) = struct.unpack_from("<I", file, 4)
    (tag_count,) = struct.unpack_from("<H", file, start)
    directory = {}
    entries = file[start + 2 : start + 2 + _CLASSIC_ENTRY.size * tag_count]
    for code, value_type, length, field in _CLASSIC_ENTRY.iter_unpack(entries):
        size = length * _BYTES_OF_TYPE[value_type]
        offset = int.from_bytes(field, "little")
        content = field[:size] if size <= len(field) else file[offset : offset + size]
        directory[code] = Tag(value_type, length, content)
    return directory


def _even(content: bytes) -> bytes:
    """Whatever follows must begin at an even offset."""
    return content + bytes(len(content) % 2)


@dataclass(frozen=True, kw_only=True)
class Format:
    """Classic TIFF and BigTIFF differ only in these."""

    signature: bytes
    offset_type: int
    tag_count_bytes: int

    @property
    def _offset_bytes(self) -> int:
        return _BYTES_OF_TYPE[self.offset_type]

    def _offset(self, number: int) -> bytes:
        return number.to_bytes(self._offset_bytes, "little")

    def _packed(self, directory: Directory, start: int, *, is_last: bool) -> bytes:
        """Its entries and the offset of the next directory, followed by the values that are too long for an entry."""
        entry_bytes = 4 + 2 * self._offset_bytes
        values_start = start + self.tag_count_bytes + len(directory) * entry_bytes + self._offset_bytes
        entries = len(directory).to_bytes(self.tag_count_bytes, "little")
        long_values = b""
        for code, tag in sorted(directory.items()):
            entries += struct.pack("<HH", code, tag.value_type) + self._offset(tag.length)
            if len(tag.content) <= self._offset_bytes:
                entries += tag.content.ljust(self._offset_bytes, b"\0")
            else:
                entries += self._offset(values_start + len(long_values))
                long_values += _even(tag.content)
        return entries + self._offset(0 if is_last else values_start + len(long_values)) + long_values

    def head(self, note: bytes, directories: Sequence[Directory]) -> bytes:
        """All that comes before the cells: the header, a note that most readers skip, and the directories."""
        first_start = len(self.signature) + self._offset_bytes + len(_even(note))
        head = self.signature + self._offset(first_start) + _even(note)
        for number, directory in enumerate(directories, 1):
            head += self._packed(directory, len(head), is_last=number == len(directories))
        return head


CLASSIC = Format(signature=b"II*\0", offset_type=LONG, tag_count_bytes=2)
BIG = Format(signature=b"II+\0\x08\0\0\0", offset_type=LONG8, tag_count_bytes=8)
