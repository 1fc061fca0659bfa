"""Orders of integer keys. A key and its tie are packed into one word, and the words are sorted.

NumPy sorts many with vector code. For a query's few, the calls would cost more than a kernel of our own
does, and on some processors its wide instructions slow all that follows.
"""

import numpy as np

from substream.machine.arrays import INT32, INT64, Array, Int32s, Int64s
from substream.machine.bits import bit_length
from substream.machine.jit import inlined, kernel, lean_kernel
from substream.machine.layout import ONE

SHORT = 2**17
_DIGIT_BITS, _FEW, _INSERTED, _LONG_RUN = 11, 128, 16, 256


def is_sorted(keys: Array) -> bool:
    return bool((keys[1:] >= keys[:-1]).all())


def stable_order(keys: Array) -> Int32s:
    runs = 1 + np.count_nonzero(keys[1:] < keys[:-1])
    if runs == 1:
        return np.arange(len(keys), dtype=np.int32)
    if runs * _LONG_RUN < len(keys):  # NumPy merges them
        return keys.argsort(kind="stable").astype(np.int32)
    keys, order = np.require(keys, np.int64, ["C", "W"]), np.arange(len(keys), dtype=np.int32)
    return order if _order_by_counting(keys, order) else least_first(keys, order, len(keys))[1]


@kernel
def _order_by_counting(keys: Int64s, order: Int32s) -> bool:
    """False if the keys span more numbers than there are keys."""
    least, most, _ = _bounds(keys, order)
    if np.uint64(most) - np.uint64(least) > np.uint64(len(keys)):
        return False
    places = np.zeros(most - least + 2, np.uint32)
    for at in range(np.uint64(len(keys))):
        places[np.uint64(keys[at] - least + 1)] += 1
    for at in range(ONE, np.uint64(len(places))):
        places[at] += places[at - ONE]
    for at in range(np.uint64(len(keys))):
        key = np.uint64(keys[at] - least)
        order[places[key]], places[key] = at, places[key] + 1
    return True


def least_first(keys: Int64s, ties: Int32s, count: int) -> tuple[Int64s, Int32s]:
    """The `count` least keys in order, and their `ties`: distinct numbers from 0, which order equal keys."""
    size = len(keys)
    words, ordered = np.empty(size, INT64), np.empty(size, INT32)
    if size > SHORT or not sort_short(keys, ties, count, words, ordered):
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
def _bounds(keys: Int64s, ties: Int32s) -> tuple[int, int, int]:
    least, most, all_ties = np.iinfo(np.int64).max, np.iinfo(np.int64).min, 0
    for at in range(np.uint64(len(keys))):
        least, most, all_ties = min(least, keys[at]), max(most, keys[at]), all_ties | ties[at]
    return least, most, all_ties


@lean_kernel
def _pack(keys: Int64s, ties: Int32s, words: Int64s) -> tuple[int, int, int]:
    """Return the least key, how many of the keys' lowest bits did not fit, and the width of a tie."""
    least, most, all_ties = _bounds(keys, ties)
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
def sort_short(keys: Int64s, ties: Int32s, count: int, words: Int64s, ordered: Int32s) -> bool:
    """False if the keys do not fit."""
    least, dropped, tie_bits = _pack(keys, ties, words)
    if dropped:
        return False
    if len(words) <= _INSERTED or count <= min(_FEW, len(words) // 4):
        for at in range(1, len(words)):  # only the first `count` end up right
            _put_back(words, words[np.uint64(at)], np.uint64(min(at, count)))
    else:
        stretches = np.empty((len(words) // _INSERTED + 1, 2), np.int64)
        _sort_by_digits(words, np.empty_like(words), np.empty((2, 2**_DIGIT_BITS), np.uint32), stretches)
    _unpack(words[:count], least, tie_bits, ordered)
    return True


@inlined
def _put_back(words: Int64s, moving: int, place: np.uint64) -> np.uint64:
    """Before the greater words that stand before its place. Return the new one."""
    at = place
    while at and words[at - ONE] > moving:
        words[at], at = words[at - ONE], at - ONE
    words[at] = moving
    return at


@lean_kernel
def _sort_by_digits(words: Int64s, spare: Int64s, places: Array, stretches: Int64s) -> None:
    """A stretch is sorted by about as many leading bits as tell its words apart. Insertion mends the runs
    that share those, but where it has to move a word far, the run becomes a stretch of its own.
    """
    stretches[0, 0], stretches[0, 1], pending = 0, len(words), 1
    while pending:
        pending -= 1
        first, some = stretches[pending, 0], words[stretches[pending, 0] : stretches[pending, 1]]
        shift, at, size = _sort_by_two_digits(some, spare, places[0], places[1]), ONE, np.uint64(len(some))
        while shift and at < size:
            moving, place, at = some[at], at, at + ONE
            if some[place - ONE] <= moving:
                continue
            begin = _put_back(some, moving, place)
            if at - begin > _INSERTED:
                while begin and (some[begin - ONE] ^ moving) >> shift == 0:
                    begin -= ONE
                while at < size and (some[at] ^ moving) >> shift == 0:
                    at += ONE
                stretches[pending, 0], stretches[pending, 1] = first + np.int64(begin), first + np.int64(at)
                pending += 1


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
