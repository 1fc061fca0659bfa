"""Strings as two plain arrays, which a file can hold and a kernel can search."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from substream.machine.arrays import BYTE, INT32, INT64, Array, Int64s, frozen
from substream.machine.arrow import from_buffers, py_buffer
from substream.machine.bits import SLACK, take_strings
from substream.machine.jit import Direct, inlined, kernel, lean_kernel

_TEXT = pa.large_string()


class Texts(NamedTuple):
    offsets: Int64s
    utf8: Array

    @classmethod
    def of(cls, strings: pa.Array) -> "Texts":
        strings = strings.cast(pa.large_string())
        _, offset_buffer, data = strings.buffers()
        offsets = np.frombuffer(offset_buffer, np.int64, len(strings) + 1, 8 * strings.offset)
        utf8 = np.frombuffer(data or b"", np.uint8)[offsets[0] : offsets[-1]]
        return cls(frozen(offsets - offsets[0] if offsets[0] else offsets), frozen(utf8))

    def take(self, numbers: Array) -> pa.LargeStringArray:
        (old_offsets, old_utf8), count, numbers = self, len(numbers), numbers.astype(INT32)
        offsets = np.empty(count + 1, INT64)
        utf8 = np.empty(2 * (count * len(old_utf8) // len(old_offsets) + SLACK), BYTE)  # a guess
        while (size := take_strings(old_offsets, old_utf8, numbers, offsets, utf8)) + SLACK > len(utf8):
            utf8 = np.empty(size + SLACK, BYTE)
        return from_buffers(_TEXT, count, [None, py_buffer(offsets), py_buffer(utf8[:size])])

    def to_arrow(self) -> pa.LargeStringArray:
        return from_buffers(_TEXT, len(self.offsets) - 1, [None, *map(py_buffer, self)])


@inlined
def _compare(offsets: Int64s, utf8: Array, number: int, wanted: Array, start: int, end: int) -> int:
    """UTF-8 bytes compare as their code points do."""
    first, length = offsets[number], offsets[number + 1] - offsets[number]
    for at in range(min(length, end - start)):
        if utf8[first + at] != wanted[start + at]:
            return -1 if utf8[first + at] < wanted[start + at] else 1
    return int(length - (end - start))


@inlined
def _search(offsets: Int64s, utf8: Array, wanted: Array, start: int, end: int) -> int:
    low, high = 0, len(offsets) - 1
    while low < high:
        middle = (low + high) // 2
        order = _compare(offsets, utf8, middle, wanted, start, end)
        if order == 0:
            return middle
        low, high = (middle + 1, high) if order < 0 else (low, middle)
    return ~low


@lean_kernel
def find(offsets: Int64s, utf8: Array, wanted: bytes) -> int:
    """A string's place among sorted ones. If it is absent, the complement of the place it would take."""
    return _search(offsets, utf8, wanted, 0, len(wanted))  # type: ignore[arg-type]


@lean_kernel
def find_joined(offsets: Int64s, utf8: Array, wanted: bytes, places: Int64s) -> bool:
    """The places of some that have a zero byte between them. False if one is absent, or has such a byte."""
    start = end = 0
    for number in range(len(places)):
        while end < len(wanted) and wanted[end] != 0:
            end += 1
        places[number] = _search(offsets, utf8, wanted, start, end)  # type: ignore[arg-type]
        if places[number] < 0:
            return False
        start = end = end + 1
    return end > len(wanted)


@kernel
def find_all(texts: Texts, wanted: Texts) -> Int64s:
    places = np.empty(len(wanted.offsets) - 1, np.int64)
    for number in range(len(places)):
        start, end = wanted.offsets[number], wanted.offsets[number + 1]
        places[number] = _search(texts.offsets, texts.utf8, wanted.utf8, start, end)
    return places


FIND = Direct(find)
