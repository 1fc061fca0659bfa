"""Rows of text from columns of cells, for JSON and CSV."""

from typing import NamedTuple

import numpy as np

from substream.arrays import Array, Int64s, frozen
from substream.jit import kernel, lean_kernel
from substream.machine.bits import SLACK, copy_bytes
from substream.texts import Texts

_MOST_COLUMNS = 8
_MOST_DIGITS = 22


class Cells(NamedTuple):
    starts: Int64s
    ends: Int64s
    utf8: Array

    @classmethod
    def of(cls, texts: Texts) -> "Cells":
        return cls(texts.offsets[:-1], texts.offsets[1:], texts.utf8)


def number_texts(ticks: Int64s, decimals: int) -> Texts:
    """Exact, with no exponent and no trailing zero."""
    offsets, utf8 = _digits(frozen(np.ascontiguousarray(ticks)), decimals)
    return Texts(frozen(offsets), frozen(utf8))


def lines(columns: list[Cells], around: list[str], first: bytes = b"") -> Array:
    """`first`, then each row: a cell of each column, with the texts of `around` before, between and after."""
    pieces = [text.encode() for text in around]
    offsets = np.cumsum([0, *map(len, pieces)])
    size = sum(int(cells.ends.sum() - cells.starts.sum()) for cells in columns)
    size += len(first) + len(columns[0].starts) * int(offsets[-1])
    written = np.empty(size + SLACK, np.uint8)
    written[: len(first)] = np.frombuffer(first, np.uint8)
    # Always as many columns, so that one compiled kernel serves all.
    padded = tuple(columns + columns[:1] * (_MOST_COLUMNS - len(columns)))
    _interleave(
        padded, offsets, np.frombuffer(b"".join(pieces) + bytes(SLACK), np.uint8), written[len(first) :]
    )
    return written[:size]


@lean_kernel
def _interleave(columns: tuple[Cells, ...], offsets: Int64s, around: Array, written: Array) -> None:
    count, rows = len(offsets) - 2, len(columns[0].starts)
    at = 0
    for row in range(rows):
        for column in range(count):
            at = copy_bytes(written, at, around, offsets[column], offsets[column + 1])
            cells = columns[column]
            at = copy_bytes(written, at, cells.utf8, cells.starts[row], cells.ends[row])
        at = copy_bytes(written, at, around, offsets[count], offsets[count + 1])


@kernel
def _digits(ticks: Int64s, decimals: int) -> tuple[Int64s, Array]:
    """Written from the last digit of the last number backwards, which needs no counting first."""
    offsets, at = np.empty(len(ticks) + 1, np.int64), (_MOST_DIGITS + decimals) * len(ticks)
    utf8, ten, zero = np.empty(at + SLACK, np.uint8), np.uint64(10), np.uint64(ord("0"))
    offsets[-1] = at
    for row in range(len(ticks) - 1, -1, -1):
        rest, places = np.uint64(abs(ticks[row])), decimals
        while places and not rest % ten:
            rest, places = rest // ten, places - 1
        while True:
            at -= 1
            utf8[np.uint64(at)], rest, places = zero + rest % ten, rest // ten, places - 1
            if places == 0:
                at -= 1
                utf8[at] = ord(".")
            elif places < 0 and not rest:
                break
        if ticks[row] < 0:
            at -= 1
            utf8[at] = ord("-")
        offsets[row] = at
    return offsets - at, utf8[at:]
