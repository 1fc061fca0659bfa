"""Numbering vertex ids as they stream by."""

import secrets

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from substream.machine.arrays import Array, Int32s, Int64s, Words
from substream.machine.arrow import to_numpy
from substream.machine.bits import prefetch
from substream.machine.jit import inlined, lean_kernel
from substream.reading.cells.column import Cells

_MIX = np.uint64(0x9E3779B97F4A7C15)
_WORD = 8
_AHEAD, _CACHED_SLOTS = 32, 2**14


class VertexNumbers:
    """A hash table from id to number. Arrow's dictionaries cannot grow from batch to batch.

    A slot is two words: a key, and the id's size beside its number. An id of up to eight bytes is its
    own key, so most look-ups touch one cache line. A longer id's key is a hash, and its text is compared.
    """

    def __init__(self) -> None:
        self.count = 0
        # A secret seed, so that no file can be made to collide. The final numbers do not depend on it.
        self._seed = np.uint64(secrets.randbits(64))
        self._slots = np.zeros((2**12, 2), np.uint64)
        self._text = np.empty(0, np.uint8)
        self._offsets = np.zeros(1, np.int64)

    def number(self, ids: Cells) -> Int32s:
        """Numbers count up in the order of first sight. No id may be empty."""
        rows = len(ids.start)
        used = int(self._offsets[self.count])
        self._text = _with_room(self._text, used, int(ids.end.sum() - ids.start.sum()))
        self._offsets = _with_room(self._offsets, self.count + 1, rows)
        keys, numbers = self._keys(ids), np.empty(rows, np.int32)
        done = 0
        while True:
            done, self.count = _look_up(
                *ids.for_kernel(),
                keys,
                self._seed,
                self._slots,
                self._text,
                self._offsets,
                self.count,
                done,
                numbers,
            )
            if done == rows:
                return numbers
            larger = np.zeros((len(self._slots) * (4 if self.count < 2**18 else 2), 2), np.uint64)
            _move(self._slots, larger, self._seed)
            self._slots = larger

    def ids(self) -> Cells:
        return Cells(self._text, self._offsets[: self.count], self._offsets[1 : self.count + 1])

    def order(self) -> Int64s:
        """The numbers, by id in code point order, which is the order of UTF-8 bytes."""
        ids = self.ids()
        if ids.sizes.max() <= _WORD and self._text[: ids.end[-1]].all():
            return np.argsort(self._keys(ids) << (8 * (_WORD - ids.sizes)).astype(np.uint64))
        return to_numpy(pc.sort_indices(ids.to_arrow()).cast(pa.int64()))

    def _keys(self, ids: Cells) -> Words:
        keys = np.empty(len(ids.start), np.uint64)
        _find_keys(*ids.for_kernel(), self._seed, keys)
        return keys


def _with_room(array: Array, used: int, more: int) -> Array:
    """The spare room costs no memory until it is written to."""
    if used + more <= len(array):
        return array
    larger = np.empty(2 * (used + more), array.dtype)
    larger[:used] = array[:used]
    return larger


@inlined
def _scrambled(word: np.uint64, seed: np.uint64) -> np.uint64:
    word = (word ^ seed) * _MIX
    word = (word ^ (word >> np.uint64(32))) * _MIX
    return word ^ (word >> np.uint64(29))


@inlined
def _word_at(data: Array, first: int, size: int) -> np.uint64:
    word = np.uint64(0)
    if first + _WORD <= len(data):
        for at in range(_WORD):  # a fixed count, which compiles to one load
            word = word << np.uint64(8) | np.uint64(data[np.uint64(first) + np.uint64(at)])
        return word >> np.uint64(8 * (_WORD - size))
    for at in range(size):
        word = word << np.uint64(8) | np.uint64(data[first + at])
    return word


@lean_kernel
def _find_keys(data: Array, start: Int64s, end: Int64s, seed: np.uint64, keys: Words) -> None:
    for row in range(np.uint64(len(start))):
        first, stop = start[row], end[row]
        key = _word_at(data, first, min(_WORD, stop - first))
        while stop - first > _WORD:
            first += _WORD
            key = _scrambled(key, seed) + _word_at(data, first, min(_WORD, stop - first))
        keys[row] = key


@lean_kernel
def _look_up(
    data: Array,
    start: Int64s,
    end: Int64s,
    keys: Words,
    seed: np.uint64,
    slots: Words,
    text: Array,
    offsets: Int64s,
    count: int,
    first: int,
    numbers: Int32s,
) -> tuple[int, int]:
    """Stops early where the table must grow. Gives the next row and the count of ids."""
    mask = np.uint64(len(slots) - 1)
    if slots.shape[1] != 2:  # never; after this test, the compiler knows the width
        return len(keys), count
    for row in range(np.uint64(first), np.uint64(len(keys))):
        if len(slots) > _CACHED_SLOTS and np.int64(row) + _AHEAD < len(keys):
            # The cache misses of many rows then overlap.
            prefetch(slots, 2 * np.int64(_scrambled(keys[row + np.uint64(_AHEAD)], seed) & mask))
        key, size = keys[row], end[row] - start[row]
        slot = _scrambled(key, seed) & mask
        while True:
            entry = np.int64(slots[slot, 1])
            number = entry & 0xFFFFFFFF
            if (slots[slot, 0] == key) & (entry >> 32 == size):
                same = True
                for at in range(size if size > _WORD else 0):
                    same &= text[np.uint64(offsets[number] + at)] == data[np.uint64(start[row] + at)]
                if same:
                    break
            elif entry == 0:
                if 2 * count >= len(slots):
                    return int(np.int64(row)), count
                slots[slot, 0], slots[slot, 1] = key, size << 32 | count
                for at in range(size):
                    text[offsets[count] + at] = data[start[row] + at]
                offsets[count + 1] = offsets[count] + size
                number, count = np.int64(count), count + 1
                break
            slot = (slot + np.uint64(1)) & mask
        numbers[row] = number
    return len(keys), count


@lean_kernel
def _move(slots: Words, larger: Words, seed: np.uint64) -> None:
    mask = np.uint64(len(larger) - 1)
    for old in range(len(slots)):
        if slots[old, 1]:
            slot = _scrambled(slots[old, 0], seed) & mask
            while larger[slot, 1]:
                slot = (slot + np.uint64(1)) & mask
            larger[slot, 0], larger[slot, 1] = slots[old, 0], slots[old, 1]
