"""Cutting delimited text into rows and cells.

Arrow's CSV reader knows no runs of blanks, comments or ragged rows, and cannot tell a row's line.
"""

from typing import NamedTuple

import numpy as np

from substream.machine.arrays import Array, Int64s
from substream.machine.bits import lowest_bit
from substream.machine.jit import inlined, lean_kernel
from substream.reading.cells.column import Cells
from substream.reading.cells.table import Batch

_TAB, _LF, _CR, _SPACE, _QUOTE, _HASH, _PERCENT, _BACKTICK = b'\t\n\r "#%`'
_OPEN, _LITERAL = -1, -2
_WORD = 8
_EACH_BYTE, _HIGH_BITS = np.uint64(0x0101010101010101), np.uint64(0x8080808080808080)


class Split(NamedTuple):
    batch: Batch
    used: int
    """The bytes up to the end of the last whole row."""
    next_line: int
    too_long: bool
    """The row on `next_line` is longer than allowed."""


def split(
    text: bytes,
    delimiter: str,
    first_line: int = 1,
    final: bool = True,
    longest: int = 2**62,
    comments: bool = True,
) -> Split:
    """Blank rows and comments are left out, as are padding and the empty cells at the end of a row.

    A space as `delimiter` stands for any run of spaces and tabs.
    """
    # The kernel's loops stop at these last line ends, and so need no other bound.
    data = np.frombuffer(bytearray().join((text, b"\n" * _WORD)), np.uint8)
    spans = np.empty(2 * len(data) + 2, np.uint32 if len(data) < 2**32 else np.uint64)
    first_cell, lines = np.empty((2, len(data) // 2 + 2), np.int64)
    marked = np.empty(len(lines), bool)
    rows, used, next_line, too_long = _split(
        data, ord(delimiter), first_line, final, longest, comments, spans, first_cell, lines, marked
    )
    first_cell = first_cell[: rows + 1]

    def column(at: int) -> Cells:
        start, end = np.empty((2, rows), np.int64)
        _column(spans, first_cell, at, start, end)
        return Cells(data, start, end)

    batch = Batch(lines[:rows], np.diff(first_cell), column, marked[:rows] if marked[:rows].any() else None)
    return Split(batch, min(used, len(text)), next_line, too_long)


@inlined
def _is_padding(byte: int, delimiter: int) -> bool:
    return byte == _SPACE or (byte == _TAB and delimiter != _TAB)


@inlined
def _ends_cell(byte: int, delimiter: int) -> bool:
    return (byte == delimiter) | (byte == _LF) | (byte == _CR) | ((byte == _TAB) & (delimiter == _SPACE))


@inlined
def _next_mark(data: Array, at: int, delimiter: int) -> int:
    """The next delimiter or control character, eight bytes at a time. Only a word's first flag is exact."""
    while True:
        word = np.uint64(0)
        for place in range(_WORD):
            word |= np.uint64(data[np.uint64(at) + np.uint64(place)]) << np.uint64(8 * place)
        others = word ^ _EACH_BYTE * np.uint64(delimiter)
        flags = (
            (word - _EACH_BYTE * np.uint64(_CR + 1)) & ~word | (others - _EACH_BYTE) & ~others
        ) & _HIGH_BITS
        if flags:
            return at + (int(lowest_bit(flags)) >> 3)
        at += _WORD


@lean_kernel
def _closing_quote(data: Array, at: int, delimiter: int) -> int:
    """Quotes count only around a whole cell. Any others are part of the text."""
    at += 1
    while at < len(data) and (data[at] != _QUOTE or data[at + 1] == _QUOTE):
        at += 2 if data[at] == _QUOTE else 1
    if at >= len(data):
        return _OPEN
    after = at + 1
    while delimiter != _SPACE and _is_padding(data[after], delimiter):
        after += 1
    return at if _ends_cell(data[after], delimiter) else _LITERAL


@lean_kernel
def _unquote(data: Array, start: int, close: int) -> tuple[int, int]:
    """Undo doubled quotes in place. Gives the text's new end and the line ends within it."""
    end, at, breaks = start, start, 0
    while at < close:
        byte = data[at]
        breaks += byte == _LF or (byte == _CR and data[at + 1] != _LF)
        data[end] = byte
        end += 1
        at += 2 if byte == _QUOTE else 1
    return end, breaks


@lean_kernel
def _split(
    data: Array,
    delimiter: int,
    line: int,
    final: bool,
    longest: int,
    comments: bool,
    spans: Array,
    first_cell: Int64s,
    lines: Int64s,
    marked: Array,
) -> tuple[int, int, int, bool]:
    size = len(data) - _WORD
    rows = at = first_cell[0] = 0
    while at < size:
        row_start, breaks = at, 0
        cell = filled = first_cell[rows]
        while _is_padding(data[at], delimiter):
            at += 1
        lead = data[at]
        marked[rows] = (lead == _HASH) | (lead == _PERCENT)
        if marked[rows]:
            comment = data[at + 1] <= _SPACE and (data[at + 1] != _TAB or delimiter != _TAB)
        else:
            comment = lead == _BACKTICK and data[at + 1] == _BACKTICK and data[at + 2] == _BACKTICK
        while comments and comment and data[at] != _LF and data[at] != _CR:
            at += 1
        while data[at] != _LF and data[at] != _CR:
            close = _closing_quote(data, at, delimiter) if data[at] == _QUOTE else _LITERAL
            if close == _OPEN and not final:
                return rows, row_start, line, size - row_start > longest
            if close >= 0:
                start, at = at + 1, close + 1
                end, inner_breaks = _unquote(data, start, close)
                breaks += inner_breaks
                while not _ends_cell(data[at], delimiter):
                    at += 1
            else:
                start, at = at, _next_mark(data, at, delimiter)
                while not _ends_cell(data[np.uint64(at)], delimiter):
                    at = _next_mark(data, at + 1, delimiter)
                end = at
                while end > start and _is_padding(data[end - 1], delimiter):
                    end -= 1
            spans[2 * cell], spans[2 * cell + 1] = start, end
            cell += 1
            if end > start:
                filled = cell
            if data[at] == delimiter:
                at += 1
            while _is_padding(data[at], delimiter):
                at += 1
        # A last CR may be half of a CRLF.
        if at - row_start > longest or (not final and at + (data[at] == _CR) >= size):
            return rows, row_start, line, at - row_start > longest
        at += 2 if data[at] == _CR and data[at + 1] == _LF else 1
        if filled > first_cell[rows]:
            lines[rows] = line
            rows += 1
            first_cell[rows] = filled
        line += 1 + breaks
    return rows, at, line, False


@lean_kernel
def _column(spans: Array, first_cell: Int64s, at: int, start: Int64s, end: Int64s) -> None:
    for row in range(np.uint64(len(start))):
        cell = first_cell[row] + at
        if cell < first_cell[row + np.uint64(1)]:
            start[row], end[row] = spans[np.uint64(2 * cell)], spans[np.uint64(2 * cell + 1)]
        else:
            start[row] = end[row] = 0
