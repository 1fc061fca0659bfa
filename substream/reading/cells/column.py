"""A column of text, the one form in which every format hands over its values."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from substream.machine.arrays import Array, Int64s, frozen
from substream.machine.arrow import to_numpy
from substream.machine.jit import kernel


class Cells(NamedTuple):
    """Cell `i` is the UTF-8 text `data[start[i]:end[i]]`. A missing cell is an empty one."""

    data: Array
    start: Int64s
    end: Int64s

    @classmethod
    def from_arrow(cls, text: pa.Array) -> "Cells":
        text = text.cast(pa.large_string())
        if not len(text):
            return cls.blank(0)
        _, offsets, data = text.buffers()
        bounds = np.frombuffer(offsets, np.int64, len(text) + 1, 8 * text.offset)
        start, end = bounds[:-1], bounds[1:]
        if text.null_count:
            end = np.where(to_numpy(text.is_valid()), end, start)
        return cls(np.frombuffer(data or b"", np.uint8), start, end)

    @classmethod
    def from_texts(cls, texts: Sequence[str]) -> "Cells":
        whole = "".join(texts)
        sizes = np.fromiter(
            map(len, texts if whole.isascii() else map(str.encode, texts)), np.int64, len(texts)
        )
        end = np.cumsum(sizes)
        return cls(np.frombuffer(whole.encode(), np.uint8), end - sizes, end)

    @classmethod
    def blank(cls, rows: int) -> "Cells":
        return cls(np.empty(0, np.uint8), np.zeros(rows, np.int64), np.zeros(rows, np.int64))

    @property
    def sizes(self) -> Int64s:
        return self.end - self.start

    def take(self, which: Array | slice) -> "Cells":
        return Cells(self.data, self.start[which], self.end[which])

    def text(self, row: int) -> str:
        return self.data[self.start[row] : self.end[row]].tobytes().decode(errors="replace")

    def raw(self) -> list[bytes]:
        data = self.data[: self.end.max(initial=0)].tobytes()
        return [data[start:end] for start, end in zip(self.start.tolist(), self.end.tolist(), strict=True)]

    def for_kernel(self) -> tuple[Array, Int64s, Int64s]:
        """Read-only whatever their origin, so that each kernel is compiled once."""
        return frozen(self.data), frozen(self.start), frozen(self.end)

    def to_arrow(self) -> pa.LargeStringArray:
        offsets = np.zeros(len(self.start) + 1, np.int64)
        np.cumsum(self.sizes, out=offsets[1:])
        packed = np.empty(offsets[-1], np.uint8)
        _pack(*self.for_kernel(), packed)
        buffers = [None, pa.py_buffer(offsets), pa.py_buffer(packed)]
        return pa.Array.from_buffers(pa.large_string(), len(self.start), buffers)


def captures(text: pa.Array, pattern: str) -> tuple[Array, dict[str, Cells]]:
    """Which rows match, and each named group's text."""
    found = pc.extract_regex(text, pattern)
    groups = zip(found.type, found.flatten(), strict=True)
    return to_numpy(found.is_valid()), {group.name: Cells.from_arrow(column) for group, column in groups}


@kernel
def _pack(data: Array, start: Int64s, end: Int64s, packed: Array) -> None:
    size = 0
    for row in range(len(start)):
        for at in range(start[row], end[row]):
            packed[size] = data[at]
            size += 1
