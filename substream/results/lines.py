"""Rows of text from columns of cells, for JSON and CSV."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from substream.machine.arrays import Array, Int64s, frozen
from substream.machine.arrow import joined
from substream.machine.bits import SLACK, copy_bytes, lowest_bit
from substream.machine.jit import inlined, lean_kernel
from substream.model.texts import Texts
from substream.results.export_note import FORMULA

_MOST_COLUMNS = 8
_MOST_DIGITS = 22
# Beside what CSV demands: padding and comment marks, and whatever a spreadsheet may take for a delimiter.
_NEEDS_QUOTES = r'[",;|\t\r\n]|^[ #%`]| $'


class Pieces(NamedTuple):
    starts: Int64s
    ends: Int64s
    utf8: Array

    @classmethod
    def of(cls, texts: Texts) -> "Pieces":
        return cls(texts.offsets[:-1], texts.offsets[1:], texts.utf8)

    @classmethod
    def of_text(cls, array: pa.Array) -> "Pieces":
        return cls.of(Texts.of(array))


def number_texts(ticks: Int64s, decimals: int) -> Texts:
    """Exact, with no exponent and no trailing zero."""
    end = SLACK + (_MOST_DIGITS + decimals) * len(ticks)
    offsets, utf8 = np.empty(len(ticks) + 1, np.int64), np.empty(end + SLACK, np.uint8)
    first = _write_digits(frozen(np.ascontiguousarray(ticks)), decimals, offsets, utf8, end)
    offsets -= first
    return Texts(frozen(offsets), frozen(utf8[first:]))


def lines(columns: list[Pieces], around: list[str], first: bytes = b"") -> Array:
    """`first`, then each row: a cell of each column, with the texts of `around` before, between and after."""
    if len(columns) > _MOST_COLUMNS:
        front = _as_one(columns[:_MOST_COLUMNS], around[1:_MOST_COLUMNS])
        return lines([front, *columns[_MOST_COLUMNS:]], [around[0], *around[_MOST_COLUMNS:]], first)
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


def _as_one(columns: list[Pieces], between: list[str]) -> Pieces:
    sizes = np.sum([cells.ends - cells.starts for cells in columns], axis=0) + len("".join(between).encode())
    utf8 = np.concatenate([lines(columns, ["", *between, ""]), np.zeros(SLACK, np.uint8)])
    return Pieces.of(Texts(frozen(np.concatenate([[0], np.cumsum(sizes)])), frozen(utf8)))


def csv_lines(columns: list[Pieces], first: bytes = b"", ending: str = "\n") -> bytes:
    return lines(columns, ["", *[","] * (len(columns) - 1), ending], first).tobytes()


@lean_kernel
def _interleave(columns: tuple[Pieces, ...], offsets: Int64s, around: Array, written: Array) -> None:
    count, rows = len(offsets) - 2, len(columns[0].starts)
    at = 0
    for row in range(rows):
        for column in range(count):
            at = copy_bytes(written, at, around, offsets[column], offsets[column + 1])
            cells = columns[column]
            at = copy_bytes(written, at, cells.utf8, cells.starts[row], cells.ends[row])
        at = copy_bytes(written, at, around, offsets[count], offsets[count + 1])


@inlined
def _eight_digits(number: np.uint64) -> np.uint64:
    """A digit per byte, the first lowest. All parts are halved at once, by products with 1/100 and 1/10."""
    upper = number // np.uint64(10_000)
    parts = upper | (number - upper * np.uint64(10_000)) << np.uint64(32)
    upper = parts * np.uint64(5243) >> np.uint64(19) & np.uint64(0x0000007F0000007F)
    parts = upper | (parts - upper * np.uint64(100)) << np.uint64(16)
    upper = parts * np.uint64(103) >> np.uint64(10) & np.uint64(0x000F000F000F000F)
    return upper | (parts - upper * np.uint64(10)) << np.uint64(8)


@lean_kernel
def _write_digits(ticks: Int64s, decimals: int, offsets: Int64s, utf8: Array, at: int) -> int:
    """Written from the last digit of the last number backwards, which needs no counting first."""
    ten, zeros = np.uint64(10), np.uint64(0x3030303030303030)
    offsets[-1] = at
    for row in range(len(ticks) - 1, -1, -1):
        rest, end = np.uint64(abs(ticks[row])), at
        for _ in range(decimals):
            if at < end or rest % ten:
                at -= 1
                utf8[np.uint64(at)] = zeros | rest % ten
            rest //= ten
        if at < end:
            at -= 1
            utf8[np.uint64(at)] = ord(".")
        while True:
            digits, rest = _eight_digits(rest % np.uint64(10**8)), rest // np.uint64(10**8)
            at -= 8
            for byte in range(8):
                utf8[np.uint64(at + byte)] = (digits | zeros) >> np.uint64(8 * byte)
            if not rest:
                break
        at += int(np.int64(lowest_bit(digits | np.uint64(1 << 56)))) >> 3  # past the leading zeros
        if ticks[row] < 0:
            at -= 1
            utf8[np.uint64(at)] = ord("-")
        offsets[row] = at
    return at


def csv_cells(text: pa.Array) -> pa.Array:
    """An apostrophe before each cell that a spreadsheet may run, or that already looks escaped."""
    return pc.replace_substring_regex(text, f"^({FORMULA})", r"'\1", max_replacements=1)


def csv_quoted(text: pa.Array) -> pa.Array:
    in_quotes = joined('"', pc.replace_substring(text, '"', '""'), '"')
    return pc.if_else(pc.match_substring_regex(text, _NEEDS_QUOTES), in_quotes, text)
