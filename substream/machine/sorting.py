"""Stable orders of integer keys, quick on the sorted input that temporal data often is."""

from itertools import pairwise

import numpy as np

from substream.machine.arrays import Array, Int32s, Int64s, Words, frozen
from substream.machine.bits import bit_length
from substream.machine.jit import inlined, kernel, lean_kernel
from substream.machine.layout import ONE

_DIGIT_BITS = 12
_FEW, _INSERTED = 128, 12
_HALF = np.uint64(32)
LONG = 2**18
"""More keys than this are sorted in stretches, as sorting takes 30 bytes per key."""
_STRETCHES, _SAMPLES_PER_STRETCH = 16, 64


def is_sorted(keys: Array) -> bool:
    return bool((keys[1:] >= keys[:-1]).all())


def stable_order(keys: Array) -> Int32s:
    if is_sorted(keys):
        return np.arange(len(keys), dtype=np.int32)
    return _radix_order(frozen(np.ascontiguousarray(keys, np.int64)))


def least_first(keys: Int64s, ties: Int32s, count: int) -> Int32s:
    """The positions of the `count` least keys, in order. Equal keys are in order of `ties`."""
    if count <= _FEW and 4 * count < len(keys):
        return _few_least(keys, ties, count)
    if len(keys) > LONG:
        return _in_stretches(keys, ties, min(count, len(keys)))
    if count < len(keys) // 2:
        near = np.flatnonzero(keys <= np.partition(keys, count - 1)[count - 1]).astype(np.int32)
        return near.take(_by_both(keys.take(near), ties.take(near))[:count])
    return _by_both(keys, ties)[:count]


def _in_stretches(keys: Int64s, ties: Int32s, count: int) -> Int32s:
    sample = np.linspace(0, len(keys) - 1, _STRETCHES * _SAMPLES_PER_STRETCH).astype(np.int32)
    bounds = sample[_by_both(keys[sample], ties[sample])][_SAMPLES_PER_STRETCH::_SAMPLES_PER_STRETCH]
    order, done = np.empty(len(keys) + 1, np.int32), 0
    for low, high in pairwise([-1, *bounds.tolist(), -1]):
        if done < count:
            some = order[done : done + _between(keys, ties, low, high, order[done:])]
            some[:] = some.take(_by_both(keys.take(some), ties.take(some)))
            done += len(some)
    return order[:count]


@lean_kernel
def _between(keys: Int64s, ties: Int32s, low: int, high: int, found: Int32s) -> int:
    """Find the positions that sort from `low` up to before `high`. A bound of -1 is none."""
    low_key, low_tie, high_key, high_tie, size = keys[low], ties[low], keys[high], ties[high], np.uint64(0)
    for at in range(len(keys)):
        key, tie, found[size] = keys[at], ties[at], at
        begun = (low < 0) | (key > low_key) | ((key == low_key) & (tie >= low_tie))
        size += np.uint64(begun & ((high < 0) | (key < high_key) | ((key == high_key) & (tie < high_tie))))
    return int(np.int64(size))


@kernel
def _by_both(keys: Int64s, ties: Int32s) -> Int32s:
    """A stretch is sorted by about as many leading bits as tell its keys apart. Runs of equals come next."""
    order, words = np.empty(len(keys), np.int32), np.empty((2, len(keys)), np.uint64)
    places, stretches = np.empty((2, 2**_DIGIT_BITS), np.uint32), np.empty((len(keys) // 2 + 1, 2), np.int32)
    for at in range(len(keys)):
        order[at] = at
    stretches[0, 0], stretches[0, 1], pending = 0, len(keys), 1
    while pending:
        pending -= 1
        first, end = stretches[pending, 0], stretches[pending, 1]
        if end - first <= _INSERTED:
            _insert(keys, ties, order[first:end])
        elif _sort_by_leading_bits(keys, ties, order[first:end], words[0], words[1], places):
            run, ours = 0, words[0]
            for at in range(1, end - first + 1):
                if at == end - first or (ours[np.uint64(at)] ^ ours[np.uint64(at - 1)]) >> _HALF:
                    stretches[np.uint64(pending), 0], stretches[np.uint64(pending), 1] = (
                        first + run,
                        first + at,
                    )
                    pending, run = pending + (at - run > 1), at
    return order


@inlined
def _insert(keys: Int64s, ties: Int32s, order: Int32s) -> None:
    for at in range(1, len(order)):
        moving, place = np.uint32(order[at]), np.uint64(at)
        while place:
            before = np.uint32(order[place - ONE])
            if (keys[before] < keys[moving]) | (
                (keys[before] == keys[moving]) & (ties[before] <= ties[moving])
            ):
                break
            order[place], place = before, place - ONE
        order[place] = moving


@lean_kernel
def _sort_by_leading_bits(
    keys: Int64s, ties: Int32s, order: Int32s, words: Words, spare: Words, places: Array
) -> bool:
    """Or by those of the ties, if the keys are equal. `words` gets the bits. False if there are none."""
    size, bits = np.uint64(len(order)), min(_DIGIT_BITS, bit_length(np.uint64(len(order))) - 1)
    least, most = _gather(keys, order, words)
    if least == most:
        least, most = _gather(ties, order, words)
    shift = np.uint64(max(0, bit_length(np.uint64(most - least)) - 2 * bits))
    mask, upper, (low_places, high_places) = (
        np.uint64((1 << bits) - 1),
        _HALF + np.uint64(bits),
        (places[0], places[1]),
    )
    for digit in range(mask + ONE):
        low_places[digit] = high_places[digit] = 0
    for at in range(size):
        words[at] = word = words[at] - np.uint64(least) >> shift << _HALF | np.uint32(order[at])
        low_places[word >> _HALF & mask] += 1
        high_places[word >> upper] += 1
    lows = highs = 0
    for digit in range(mask + ONE):
        low_places[digit], lows = lows, lows + low_places[digit]
        high_places[digit], highs = highs, highs + high_places[digit]
    for at in range(size):
        word, place = words[at], low_places[words[at] >> _HALF & mask]
        spare[place], low_places[word >> _HALF & mask] = word, place + 1
    for at in range(size):
        word, place = spare[at], high_places[spare[at] >> upper]
        words[place], order[place], high_places[word >> upper] = word, np.uint32(word), place + 1
    return bool(least != most)


@inlined
def _gather(numbers: Array, order: Int32s, into: Words) -> tuple[np.int64, np.int64]:
    least = most = np.int64(numbers[np.uint32(order[0])])
    for at in range(np.uint64(len(order))):
        into[at] = number = np.int64(numbers[np.uint32(order[at])])
        least, most = min(least, number), max(most, number)
    return least, most


@kernel
def _few_least(keys: Int64s, ties: Int32s, count: int) -> Int32s:
    order = np.empty(count + 1, np.int32)
    for at in range(len(keys)):
        place = min(at, count)
        while place and (keys[at], ties[at]) < (keys[order[place - 1]], ties[order[place - 1]]):
            order[place] = order[place - 1]
            place -= 1
        order[place] = at
    return order[:count]


@kernel
def _radix_order(keys: Int64s) -> Int32s:
    """Sorts words that hold 32 bits of a key above its position: the low half, then the high one."""
    least = most = keys[0]
    for key in keys:
        least, most = min(least, key), max(most, key)
    spread, half = np.uint64(most - least), np.uint64(32)
    words, spare = np.empty(len(keys), np.uint64), np.empty(len(keys), np.uint64)
    for at in range(len(keys)):
        words[at] = np.uint64(keys[at] - least) << half | np.uint64(at)
    words, spare = _sort_upper_half(words, spare, spread)
    if spread >> half:
        for at in range(len(keys)):
            position = np.uint32(words[at])
            words[at] = np.uint64(keys[position] - least) >> half << half | position
        words, spare = _sort_upper_half(words, spare, spread >> half)
    order = np.empty(len(keys), np.int32)
    for at in range(len(keys)):
        order[at] = np.uint32(words[at])
    return order


@kernel
def _sort_upper_half(words: Words, spare: Words, largest: np.uint64) -> tuple[Words, Words]:
    mask, places = np.uint64(2**_DIGIT_BITS - 1), np.empty(2**_DIGIT_BITS, np.uint32)
    for low in range(0, 32, _DIGIT_BITS):
        if not largest >> np.uint64(low):
            break
        shift, before = np.uint64(32 + low), 0
        places[:] = 0
        for word in words:
            places[word >> shift & mask] += 1
        for digit in range(len(places)):
            places[digit], before = before, before + places[digit]
        for word in words:
            spare[places[word >> shift & mask]] = word
            places[word >> shift & mask] += 1
        words, spare = spare, words
    return words, spare
