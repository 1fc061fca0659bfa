"""Strings as two plain arrays, which a file can hold and a kernel can search."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from substream.machine.arrays import Array, Int32s, Int64s, frozen
from substream.machine.bits import SLACK, copy_bytes, prefetch
from substream.machine.jit import inlined, kernel, lean_kernel
from substream.machine.layout import ONE

_AHEAD, _TEXT = np.uint64(24), pa.large_string()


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
        return _as_arrow(*_take(self.offsets, self.utf8, numbers.astype(np.int32)))

    def to_arrow(self) -> pa.LargeStringArray:
        return _as_arrow(*self)


def _as_arrow(offsets: Int64s, utf8: Array) -> pa.LargeStringArray:
    return pa.Array.from_buffers(_TEXT, len(offsets) - 1, [None, pa.py_buffer(offsets), pa.py_buffer(utf8)])


@kernel
def _take(old_offsets: Int64s, old_utf8: Array, numbers: Int32s) -> tuple[Int64s, Array]:
    starts, offsets = np.empty(len(numbers), np.int64), np.empty(len(numbers) + 1, np.int64)
    size = _lay_out(old_offsets, numbers, starts, offsets)
    utf8 = np.empty(size + SLACK, np.uint8)
    _copy(old_utf8, starts, offsets, utf8)
    return offsets, utf8[:size]


@lean_kernel
def _lay_out(old_offsets: Int64s, numbers: Int32s, starts: Int64s, offsets: Int64s) -> int:
    size = offsets[0] = 0
    last = np.uint64(len(numbers) - 1)
    for row in range(np.uint64(len(numbers))):
        prefetch(old_offsets, np.int64(numbers[min(row + _AHEAD, last)]))
        number = np.uint64(np.uint32(numbers[row]))
        start, end = old_offsets[number], old_offsets[number + ONE]
        size += end - start
        starts[row], offsets[row + ONE] = start, size
    return size


@lean_kernel
def _copy(old_utf8: Array, starts: Int64s, offsets: Int64s, utf8: Array) -> None:
    last = np.uint64(len(starts) - 1)
    for row in range(np.uint64(len(starts))):
        prefetch(old_utf8, starts[min(row + _AHEAD, last)])
        copy_bytes(utf8, offsets[row], old_utf8, starts[row], starts[row] + offsets[row + ONE] - offsets[row])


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


@kernel
def find_all(texts: Texts, wanted: Texts) -> Int64s:
    places = np.empty(len(wanted.offsets) - 1, np.int64)
    for number in range(len(places)):
        start, end = wanted.offsets[number], wanted.offsets[number + 1]
        places[number] = _search(texts.offsets, texts.utf8, wanted.utf8, start, end)
    return places
