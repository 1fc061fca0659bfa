"""Orders of integer keys. A key and its tie are packed into one word, and the words are sorted.

NumPy sorts many with vector code. For a query's few, the calls would cost more than a kernel of our own
does, and on some processors its wide instructions slow all that follows.
"""

import numpy as np

from substream.machine.arrays import INT32, INT64, Array, Int32s, Int64s
from substream.machine.bits import bit_length
from substream.machine.jit import inlined, kernel, lean_kernel
from substream.machine.layout import ONE

SHORT = 2**16
_DIGIT_BITS, _FEW, _INSERTED = 11, 128, 16


def is_sorted(keys: Array) -> bool:
    return bool((keys[1:] >= keys[:-1]).all())


def stable_order(keys: Array) -> Int32s:
    positions = np.arange(len(keys), dtype=np.int32)
    if is_sorted(keys):
        return positions
    return least_first(np.require(keys, np.int64, ["C", "W"]), positions, len(keys))[1]


def least_first(keys: Int64s, ties: Int32s, count: int) -> tuple[Int64s, Int32s]:
    """The `count` least keys in order, and their `ties`: distinct numbers from 0, which order equal keys."""
    size = len(keys)
    words, ordered = np.empty(size, INT64), np.empty(size, INT32)
    if size > SHORT or not _sort_short(keys, ties, count, words, ordered):
        words, ordered = _sort_any(keys, ties, count, words)
    return (words, ordered) if count >= size else (words[:count], ordered[:count])


def _sort_any(keys: Int64s, ties: Int32s, count: int, words: Int64s) -> tuple[Int64s, Int32s]:
    least, dropped, tie_bits = _pack(keys, ties, words)
    if 2 * count < len(words):
        words.partition(count)
        words = words[words <= words[count] | (1 << tie_bits) - 1] if dropped else words[:count].copy()
    words.sort()
    ordered = np.empty(len(words), np.int32)
    _unpack(words, least, tie_bits, ordered)
    if dropped:
        key_of = np.empty(1 << tie_bits, np.int64)
        key_of[ties] = keys
        words = key_of.take(ordered)
        if not is_sorted(words):  # it nearly is, which a stable sort is quick to mend
            order = words.argsort(kind="stable")
            words, ordered = words.take(order), ordered.take(order)
    return words, ordered


@lean_kernel
def _pack(keys: Int64s, ties: Int32s, words: Int64s) -> tuple[int, int, int]:
    """Return the least key, how many of the keys' lowest bits did not fit, and the width of a tie."""
    least, most, all_ties = np.iinfo(np.int64).max, np.iinfo(np.int64).min, 0
    for at in range(np.uint64(len(keys))):
        least, most, all_ties = min(least, keys[at]), max(most, keys[at]), all_ties | ties[at]
    tie_bits = bit_length(np.uint64(all_ties))
    dropped = max(0, bit_length(np.uint64(most) - np.uint64(least)) + tie_bits - 63)
    for at in range(np.uint64(len(keys))):
        above = np.uint64(keys[at]) - np.uint64(least)
        words[at] = np.int64(above >> np.uint64(dropped)) << tie_bits | ties[at]
    return least, dropped, tie_bits


@lean_kernel
def _unpack(words: Int64s, least: int, tie_bits: int, ties: Int32s) -> None:
    for at in range(np.uint64(len(words))):
        ties[at], words[at] = words[at] & (1 << tie_bits) - 1, (words[at] >> tie_bits) + least


@kernel
def _sort_short(keys: Int64s, ties: Int32s, count: int, words: Int64s, ordered: Int32s) -> bool:
    """False if the keys do not fit."""
    least, dropped, tie_bits = _pack(keys, ties, words)
    if dropped:
        return False
    if len(words) <= _INSERTED or count <= min(_FEW, len(words) // 4):
        _insert(words, count)
    else:
        stretches = np.empty((len(words) // _INSERTED + 1, 2), np.int64)
        _sort_by_digits(words, np.empty_like(words), np.empty((2, 2**_DIGIT_BITS), np.uint32), stretches)
    _unpack(words[:count], least, tie_bits, ordered)
    return True


@inlined
def _insert(words: Int64s, count: int) -> None:
    """Only the first `count` end up right."""
    for at in range(1, len(words)):
        moving, place = words[np.uint64(at)], np.uint64(min(at, count))
        while place and words[place - ONE] > moving:
            words[place], place = words[place - ONE], place - ONE
        words[place] = moving


@lean_kernel
def _sort_by_digits(words: Int64s, spare: Int64s, places: Array, stretches: Int64s) -> None:
    """A stretch is sorted by about as many leading bits as tell its words apart. Long runs that share those
    come next, and insertion mends the short ones.
    """
    stretches[0, 0], stretches[0, 1], pending = 0, len(words), 1
    while pending:
        pending -= 1
        first, some = stretches[pending, 0], words[stretches[pending, 0] : stretches[pending, 1]]
        shift, at = _sort_by_two_digits(some, spare, places[0], places[1]), 0
        while shift and at + _INSERTED < len(some):
            end = at + 1
            if (some[np.uint64(at)] ^ some[np.uint64(at + _INSERTED)]) >> shift == 0:
                while end < len(some) and (some[np.uint64(at)] ^ some[np.uint64(end)]) >> shift == 0:
                    end += 1
                stretches[pending, 0], stretches[pending, 1], pending = first + at, first + end, pending + 1
            at = end
    _insert(words, len(words))


@lean_kernel
def _sort_by_two_digits(words: Int64s, spare: Int64s, lows: Array, highs: Array) -> int:
    """The highest in which the words differ. Return how many bits lie below them."""
    size, differing = np.uint64(len(words)), 0
    for at in range(size):
        differing |= words[at] ^ words[0]
    bits = min(_DIGIT_BITS, bit_length(size) - 1)
    shift, mask = max(0, bit_length(np.uint64(differing)) - 2 * bits), np.uint64((1 << bits) - 1)
    low, high = np.uint64(shift), np.uint64(shift + bits)
    for digit in range(mask + ONE):
        lows[digit] = highs[digit] = 0
    for at in range(size):
        word = np.uint64(words[at])
        lows[word >> low & mask] += 1
        highs[word >> high & mask] += 1
    lower = higher = 0
    for digit in range(mask + ONE):
        lows[digit], lower = lower, lower + lows[digit]
        highs[digit], higher = higher, higher + highs[digit]
    _scatter(words, size, low, mask, lows, spare)
    _scatter(spare, size, high, mask, highs, words)
    return shift


@inlined
def _scatter(
    words: Int64s, size: np.uint64, shift: np.uint64, mask: np.uint64, places: Array, into: Int64s
) -> None:
    for at in range(size):
        word, digit = words[at], np.uint64(words[at]) >> shift & mask
        place = places[digit]
        into[place], places[digit] = word, place + 1
